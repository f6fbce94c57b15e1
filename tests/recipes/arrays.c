/* Separate arrays, on two ranks. A particle's x is its tag and its y the step, so a payload shows whose it is. */
#include "verdict.h"

enum { COUNT = 3000, STEPS = 10, K = 1000 };

/* The tags have gaps, so that the largest is far above the number of particles. */
enum { TAG_GAP = 1000, TAG_LIMIT = TAG_GAP * COUNT };

typedef struct {
    uint64_t count, tag_limit, tag[COUNT];
    double energy[COUNT], x[COUNT], y[COUNT], z[COUNT];
} particles;

#include "recipe.inc"

int main(void) {
    static particles p = {.count = COUNT, .tag_limit = TAG_LIMIT};
    static tarn_item items[K];
    static place kept[K];
    static double heights[K];
    const int rank = start_mpi();
    tarn_config config = tarn_config_of(K, 1);
    config.payload_size = sizeof(place);
    tarn_sampler *sampler = NULL;
    CHECK(tarn_init(MPI_COMM_WORLD, &config, &sampler) == TARN_OK);
    double total = 0;
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < COUNT; i++) {
            p.tag[i] = TAG_GAP * (uint64_t)i + (uint64_t)rank;
            p.energy[i] = 1 + i % 4;
            p.x[i] = (double)p.tag[i];
            p.y[i] = step;
            p.z[i] = 1 + i % 5;
            total += p.z[i];
        }
        CHECK(sample_arrays(sampler, &p, step) == TARN_OK);
    }

    CHECK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items, kept, K, NULL) == TARN_OK);
    for (int i = 0; i < K; i++) {
        CHECK(items[i].id == kept[i].y * TAG_LIMIT + kept[i].x);
        heights[i] = kept[i].z;
    }
    tarn_estimate estimate;
    CHECK(tarn_estimate_items(items, heights, K, &estimate) == TARN_OK);
    check_estimate(estimate, total);
    tarn_free(sampler);
    return MPI_Finalize();
}
