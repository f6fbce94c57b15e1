/* The two steps of a resampling on Fortran arrays. A rank that refuses its arrays tells the library in place of the
 * call, so that all ranks get the error and none is left waiting. */
#ifndef TARN_FORTRAN_RESAMPLER_H
#define TARN_FORTRAN_RESAMPLER_H

#include "array.h"
#include "tarn.h"

/* `weights` is absent, or has `count` elements. */
tarn_status tarn_fortran_count_copies(tarn_resampler *resampler, fortran_array *weights, size_t count,
                                      const tarn_resampling *how, uint32_t *copies, tarn_outcome *outcome);

/* Moves `count` records, which may have gaps, to memory that has none. */
tarn_status tarn_fortran_move_packed(tarn_resampler *resampler, const uint32_t *copies, fortran_array *records,
                                     size_t count, size_t record_size, void *out, size_t capacity);

/* Fails on all ranks. */
tarn_status tarn_fortran_no_memory(tarn_resampler *resampler, const char *for_what);

#endif
