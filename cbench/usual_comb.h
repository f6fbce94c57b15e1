/* Systematic resampling as most codes write it: the baseline of --mode resample. */
#ifndef CBENCH_USUAL_COMB_H
#define CBENCH_USUAL_COMB_H

#include <stddef.h>
#include <stdint.h>

/* Writes each item's copies. `offset` is in [0, 1). It checks nothing, and by rounding it may miss `size` by one. */
void usual_comb(const double *weights, size_t count, uint64_t size, double offset, uint32_t *copies);

#endif
