/* The command line. */
#ifndef CBENCH_OPTIONS_H
#define CBENCH_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum {
    MODE_RUN,
    MODE_SWEEP,
    MODE_CANDIDATE,
    MODE_TRACKER,
    MODE_FILES,
    MODE_GATHER,
    MODE_SNAPSHOT,
    MODE_OFFER,
    MODE_INSERT,
    MODE_THREADS,
    MODE_FILL,
    MODE_RESAMPLE
};
enum { INPUT_UNIFORM, INPUT_SKEWED, INPUT_MASKED, INPUT_LONE, INPUT_HEAVY, INPUT_EXPONENTIAL, INPUT_LOGNORMAL };
enum { PROGRESS_AUTO, PROGRESS_ALWAYS, PROGRESS_NEVER };

typedef struct {
    uint64_t k, k_max, seed, pivots, payload_size;
    uint32_t sampling, keys, selection, kernel;
    uint64_t batch_size;
    uint64_t stride; /* bytes, never 0 after parsing */
    uint32_t weight_type, input;
    double scale;
    uint64_t piece, threads;
    bool reuse;
    uint64_t passes; /* over the buffer in one batch: more than one outlast the clock's overhead, or a thread's start */
    uint64_t batches; /* 0 if `seconds` ends the run */
    double seconds;
    uint64_t history, warmup;
    uint32_t goal, scheme, weight_scale, placement;
    uint64_t record_size; /* 0: nothing is moved */
    double tilt;
    uint32_t mode, progress;
    bool to_all, no_sum, no_baselines, csv, help, version;
} options;

/* The words for each option's values, in the order of its constants and ending with null. */
extern const char *const sampling_names[], *const keys_names[], *const selection_names[];
extern const char *const kernel_names[], *const type_names[], *const input_names[], *const mode_names[];
extern const char *const goal_names[], *const scheme_names[], *const weight_scale_names[], *const placement_names[];

enum { REFUSAL_SIZE = 256 };

/* Returns false, with the reason in `refusal`, for a command line that makes no sense on this many ranks. */
bool options_parse(options *parsed, int argc, char **argv, int ranks, char refusal[REFUSAL_SIZE]);
void options_print_help(FILE *out);

uint64_t options_weight_size(const options *o);
/* On one rank, with all passes and threads. */
uint64_t options_items_a_batch(const options *o);
/* Whether the mode times a way of feeding. */
bool options_time_feeding(const options *o);
/* How many batches, history included, the run can take before its 64-bit IDs are used up. */
uint64_t options_batch_limit(const options *o, int ranks);

#endif
