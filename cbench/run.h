/* One timed stream: history, warm-up, timed batches, size check. */
#ifndef CBENCH_RUN_H
#define CBENCH_RUN_H

#include <tarn.h>

#include "options.h"

/* Over the timed batches. Only doubles, so that the ranks can reduce it as an array. */
typedef struct {
    double insert_seconds, select_seconds;
    double median_batch_seconds, median_sum_seconds;
    double insertions, selections, selection_rounds, collectives, messages, bytes_sent;
    double memory_bytes, local_size;
} figures;

typedef struct {
    figures mean, max; /* over the ranks; on rank 0 only */
    uint64_t batches, size;
    uint32_t kernel;
} result;

/* Collective. Ends the program if the sampler fails or its size is wrong. */
result run_stream(const options *o);

/* Collective: a sampler with these options. Like the next three, it ends the job if it fails. */
tarn_sampler *run_sampler(const options *o);
tarn_stats run_stats(const tarn_sampler *sampler);
/* For the status of a collective call. */
void run_check(const tarn_sampler *sampler, tarn_status status);
/* For a stream that has had so many items on each rank. */
void run_check_size(const options *o, const tarn_sampler *sampler, uint64_t items);

#endif
