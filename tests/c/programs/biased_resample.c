/* A planted bias for the particle filter among the examples, which is linked with --wrap=tarn_resample. The outcome is
 * right, but the copies follow the weights to the power 0.9. */
#include <stdlib.h>
#include <tarn.h>

typedef tarn_status resample_function(tarn_resampler *resampler, const tarn_batch *population,
                                      const tarn_resampling *how, uint32_t *copies, tarn_outcome *outcome);
resample_function __real_tarn_resample, __wrap_tarn_resample;

/* For logarithms, as packed doubles. */
tarn_status __wrap_tarn_resample(tarn_resampler *resampler, const tarn_batch *population, const tarn_resampling *how,
                                 uint32_t *copies, tarn_outcome *outcome) {
    const tarn_status status = __real_tarn_resample(resampler, population, how, copies, outcome);
    if (status != TARN_OK) return status;

    double *biased = malloc(population->count * sizeof *biased);
    if (!biased) abort();
    for (uint64_t i = 0; i < population->count; i++) biased[i] = 0.9 * ((const double *)population->weights)[i];
    const tarn_batch batch = tarn_batch_of(biased, population->count, 0);
    const tarn_status second_status = __real_tarn_resample(resampler, &batch, how, copies, NULL);
    free(biased);
    return second_status;
}
