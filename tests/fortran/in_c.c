/* The C calls with which the Fortran tests compare their results. All arrays are packed. */
#include "tarn.h"

/* Resamples a whole population in one process. */
tarn_status resample_in_c(uint64_t seed, const double *weights, uint64_t count, const tarn_resampling *options,
                          uint32_t *copies, tarn_outcome *outcome) {
    const tarn_batch batch = tarn_batch_of(weights, count, 0);
    tarn_resampling how = *options;
    how.struct_size = sizeof how;
    *outcome = tarn_outcome_of();
    tarn_resampler *resampler = NULL;
    tarn_status status = tarn_resampler_init_local(seed, &resampler);
    if (status == TARN_OK) status = tarn_resample(resampler, &batch, &how, copies, outcome);
    tarn_resampler_free(resampler);
    return status;
}

tarn_status ask_in_c(tarn_sampler *sampler, uint32_t statistic, const double *values, const double *measure,
                     const int32_t *groups, uint32_t group_count, double probability, tarn_answer *answers) {
    tarn_query query = tarn_query_of(statistic, values, (size_t)tarn_local_size(sampler));
    query.measure = measure;
    query.groups = groups;
    query.group_count = group_count;
    query.probability = probability;
    return tarn_ask(sampler, &query, answers);
}
