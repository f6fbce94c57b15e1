/* Compares the first two draws of many independent samples with their exact probabilities. */
#ifndef DRAWS_H
#define DRAWS_H

#include "verdict.h"

enum { DRAWS = 2, MOST_ITEMS = 80 };

/* How often each item was the first draw, and the second. */
typedef struct {
    double counts[DRAWS][MOST_ITEMS];
} draws;

/* The sample has two items, and `first_id` is that of item 0. */
static inline void count_draws(draws *d, const tarn_sampler *sampler, uint64_t first_id, int items) {
    tarn_item drawn[DRAWS];
    size_t count = 0;
    CHECK(tarn_local_sample(sampler, drawn, NULL, DRAWS, &count) == TARN_OK && count == DRAWS);
    for (int draw = 0; draw < DRAWS; draw++) {
        CHECK(drawn[draw].id >= first_id && drawn[draw].id - first_id < (uint64_t)items);
        d->counts[draw][drawn[draw].id - first_id]++;
    }
}

/* Collective: adds up the counts of all ranks. Each is binomial, so by Chernoff's bound a right one fails less than
 * once in 10^9, and a call less than once in 6 * 10^6. */
static inline int draws_agree(draws *d, const double *weights, int items) {
    MPI_Allreduce(MPI_IN_PLACE, d->counts, DRAWS * MOST_ITEMS, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    double total = 0, samples = 0;
    for (int i = 0; i < items; i++) {
        total += weights[i];
        samples += d->counts[0][i];
    }
    CHECK(samples > 0);
    int agree = 1;
    for (int i = 0; i < items; i++) {
        double chances[DRAWS] = {weights[i] / total, 0};
        for (int first = 0; first < items; first++) {
            if (first != i) chances[1] += weights[first] / total * weights[i] / (total - weights[first]);
        }
        for (int draw = 0; draw < DRAWS; draw++) {
            const double count = d->counts[draw][i], expected = samples * chances[draw];
            agree &= (count > 0 ? count * log(count / expected) : 0) - count + expected <= log(2e9);
        }
    }
    return agree;
}

#endif
