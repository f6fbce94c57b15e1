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
    MODE_RESAMPLE,
    MODE_FRAME,
    MODE_CLIFFS,
    MODE_LOAD
};
enum { WAY_BATCH, WAY_THREADS, WAY_OFFERS, WAY_GRID };
enum { PHASE_ALL, PHASE_FRAME, PHASE_STREAM };
enum { SHAPE_ALL, SHAPE_EQUAL, SHAPE_UNIFORM, SHAPE_LOGNORMAL, SHAPE_PARETO, SHAPE_GIANTS, SHAPE_ZEROS, SHAPE_SHOCK };
enum {
    ORDER_ALL,
    ORDER_SHUFFLED,
    ORDER_ASCENDING,
    ORDER_DESCENDING,
    ORDER_HEAVY_FIRST,
    ORDER_HEAVY_LATER,
    ORDER_HEAVY_LAST,
    ORDER_STRETCHES,
    ORDER_CLUSTERED,
    ORDER_PERIODIC,
    ORDER_LIGHT_FIRST,
    ORDERS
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
    uint32_t way, phase, shape, order;
    uint64_t dimensions;
    bool all_k, all_keys; /* the option was not given, so a mode that has many cases takes each value */
    uint32_t mode, progress;
    bool to_all, no_sum, no_baselines, csv, help, version;
} options;

/* The words for each option's values, in the order of its constants and ending with null. */
extern const char *const sampling_names[], *const keys_names[], *const selection_names[];
extern const char *const kernel_names[], *const type_names[], *const input_names[], *const mode_names[];
extern const char *const goal_names[], *const scheme_names[], *const weight_scale_names[], *const placement_names[];
extern const char *const way_names[], *const phase_names[], *const shape_names[], *const order_names[];

enum { REFUSAL_SIZE = 256 };

/* Returns false, with the reason in `refusal`, for a command line that makes no sense on this many ranks. */
bool options_parse(options *parsed, int argc, char **argv, int ranks, char refusal[REFUSAL_SIZE]);
void options_print_help(FILE *out);

uint64_t options_weight_size(const options *o);
/* On one rank, with all passes and threads. */
uint64_t options_items_a_batch(const options *o);
/* Whether the mode times a way of feeding. */
bool options_time_feeding(const options *o);
/* Whether a frame is one tarn_process_batch. */
bool options_frame_in_one_call(const options *o);
/* The cells along each side of a grid with `batch_size` cells, or 0 if there is no such grid. */
uint64_t options_grid_side(const options *o);
/* How many batches, history included, the run can take before its 64-bit IDs are used up. */
uint64_t options_batch_limit(const options *o, int ranks);

#endif
