/* The loops that call tarn_offer. It is inline and belongs to its library's version, so beside an earlier release this
 * file is compiled with that release's header. It must therefore use no struct that may have grown. */
#ifndef CBENCH_OFFERS_H
#define CBENCH_OFFERS_H

#include <tarn.h>

void offer_each(tarn_feeder *feeder, const double *weights, uint64_t count, uint64_t first_id);
/* The same, and gives each candidate a payload of so many `doubles`. */
void offer_with_payloads(tarn_feeder *feeder, const double *weights, uint64_t count, uint64_t first_id,
                         uint64_t doubles);

/* They follow from the item's index, as a cell's coordinates do. */
static inline void write_doubles(double *payload, uint64_t doubles, uint64_t index) {
    for (uint64_t i = 0; i < doubles; i++) payload[i] = (double)(index + i);
}

#endif
