#include "offers.h"

#if !defined(__FAST_MATH__) && !defined(__clang_analyzer__)
#error "compile this file with -ffast-math"
#endif

void offer_with_fast_math(tarn_feeder *feeder, const double *weights, uint64_t count, uint64_t first_id) {
    for (uint64_t i = 0; i < count; i++) {
        uint64_t *payload = tarn_offer(feeder, weights[i], first_id + i);
        if (payload) *payload = first_id + i;
    }
}
