#include "offers.h"

void offer_each(tarn_feeder *feeder, const double *weights, uint64_t count, uint64_t first_id) {
    for (uint64_t i = 0; i < count; i++) tarn_offer(feeder, weights[i], first_id + i);
}

void offer_with_payloads(tarn_feeder *feeder, const double *weights, uint64_t count, uint64_t first_id,
                         uint64_t doubles) {
    for (uint64_t i = 0; i < count; i++) {
        double *payload = tarn_offer(feeder, weights[i], first_id + i);
        if (payload) write_doubles(payload, doubles, i);
    }
}
