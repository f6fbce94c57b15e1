/* The model of the Monte Carlo examples, on MPI_COMM_WORLD: particles cross a slab, and leave it with a weight. */
#ifndef SLAB_H
#define SLAB_H

#include <math.h>
#include <tarn_mpi.h>

#include "example.h"

enum { K = 5000 /* the largest sample */, HISTORIES = 100000 /* a cycle */ };

/* Particles move along one axis. Lengths are in mean free paths, and a collision absorbs a share of the weight. */
static const double thickness = 2, survival = 0.8;

typedef struct {
    int32_t transmitted, collisions;
} crossing;

/* Follows a particle until it leaves the slab, and returns its weight. */
static inline double follow(uint64_t history, crossing *record) {
    uint64_t random = history;
    double x = 0, direction = 1, weight = 1;
    for (int collisions = 0;; collisions++) {
        x -= direction * log(uniform(&random));
        if (x < 0 || x > thickness) {
            *record = (crossing){x > thickness, collisions};
            return weight;
        }
        weight *= survival;
        direction = uniform(&random) < 0.5 ? -1 : 1;
    }
}

/* Inserts this rank's share of a cycle. A history's number is its ID, and the seed of its random walk. */
static inline void insert_cycle(tarn_sampler *sampler, uint64_t cycle) {
    static double weights[HISTORIES];
    static crossing records[HISTORIES];
    int ranks;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const uint64_t rank = (uint64_t)tarn_rank(sampler);
    const uint64_t begin = HISTORIES * rank / ranks, end = HISTORIES * (rank + 1) / ranks;
    const uint64_t first = cycle * HISTORIES + begin;
    for (uint64_t i = 0; i < end - begin; i++) weights[i] = follow(first + i, &records[i]);

    tarn_batch batch = tarn_batch_of(weights, end - begin, first);
    batch.payloads = records;
    tarn_insert(sampler, &batch); /* select repeats any error, on all ranks */
}

/* Collective. Its `items_seen` includes the histories behind a checkpoint or an absorbed sample. */
static inline tarn_summary summary_of(tarn_sampler *sampler) {
    tarn_summary summary = tarn_summary_of();
    require(tarn_get_summary(sampler, &summary), sampler);
    return summary;
}

/* Collective: prints the estimated reflection and transmission beside their closed forms. */
static inline void report(tarn_sampler *sampler) {
    static tarn_item items[K];
    static crossing records[K];
    static double scores[K];
    const double decay = sqrt(1 - survival), growth = sinh(decay * thickness);
    const double divisor = decay * cosh(decay * thickness) + (1 - survival / 2) * growth;
    const double exact[] = {survival / 2 * growth / divisor, decay / divisor};

    size_t count;
    const uint64_t histories = summary_of(sampler).items_seen;
    require(tarn_local_sample(sampler, items, records, K, &count), sampler);
    if (tarn_rank(sampler) == 0) printf("%" PRIu64 " of %" PRIu64 " crossings kept\n", tarn_size(sampler), histories);
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < count; i++) {
            scores[i] = records[i].transmitted == side ? items[i].weight / (double)histories : 0;
        }
        tarn_estimate tally;
        require(tarn_estimate_total(sampler, scores, count, &tally), sampler);
        if (tarn_rank(sampler) == 0) print_estimate(side ? "transmission" : "reflection", tally, exact[side]);
    }
}

#endif
