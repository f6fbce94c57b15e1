/* tarn_filter.h is inline, so Fortran needs symbols for it. */
#include "tarn_filter.h"

#include <stdbool.h>

typedef char filter_has_the_size_in_the_module[sizeof(tarn_filter) == 4 * sizeof(int64_t) ? 1 : -1];

bool tarn_fortran_passes_double(const tarn_filter *filter, double weight, int64_t id) {
    return tarn_filter_passes(*filter, weight, (uint64_t)id);
}

bool tarn_fortran_passes_float(const tarn_filter *filter, float weight, int64_t id) {
    return tarn_filter_passes_float(*filter, weight, (uint64_t)id);
}
