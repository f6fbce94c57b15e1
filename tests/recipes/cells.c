/* Atoms in cells, on two ranks. An atom's x is its tag and its y the step, so a payload shows whose it is. */
#include "verdict.h"

enum { CELLS = 200, CELL_ROOM = 16, STEPS = 10, K = 1000 };

/* The tags have gaps, so that the largest is far above the number of atoms. */
enum { TAG_GAP = 1000, TAG_LIMIT = TAG_GAP * CELLS * CELL_ROOM };

typedef struct {
    int count, filled[CELLS];
    uint64_t tag_limit, tag[CELLS * CELL_ROOM];
    double mass, position[CELLS * CELL_ROOM][3], momentum[CELLS * CELL_ROOM][3];
} cells;

#include "recipe.inc"

/* Returns the sum of the atoms' z momenta. The padding is NaN, which Tarn would report. */
static double move_atoms(cells *c, int rank, int step) {
    double total = 0;
    for (int i = 0; i < CELLS * CELL_ROOM; i++) {
        const int cell = i / CELL_ROOM;
        c->filled[cell] = (cell + step) % CELL_ROOM;
        const int is_atom = i % CELL_ROOM < c->filled[cell];
        c->tag[i] = TAG_GAP * (uint64_t)i + (uint64_t)rank;
        c->position[i][0] = (double)c->tag[i];
        c->position[i][1] = step;
        c->momentum[i][2] = is_atom ? 1.0 + i % 3 : NAN;
        if (is_atom) total += c->momentum[i][2];
    }
    return total;
}

int main(void) {
    static cells c = {.count = CELLS, .tag_limit = TAG_LIMIT, .mass = 2};
    static tarn_item items[K];
    static snapshot kept[K];
    static double momenta[K];
    const int rank = start_mpi();
    tarn_config config = tarn_config_of(K, 1);
    config.payload_size = sizeof(snapshot);
    tarn_sampler *sampler = NULL;
    CHECK(tarn_init(MPI_COMM_WORLD, &config, &sampler) == TARN_OK);
    double total = 0;
    for (int step = 0; step < STEPS; step++) {
        total += move_atoms(&c, rank, step);
        offer_atoms(sampler, &c, step);
        if (step % 5 == 4) CHECK(tarn_select(sampler) == TARN_OK);
    }

    CHECK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items, kept, K, NULL) == TARN_OK);
    for (int i = 0; i < K; i++) {
        momenta[i] = kept[i].momentum[2];
        CHECK(items[i].id == kept[i].position[1] * TAG_LIMIT + kept[i].position[0]);
        CHECK(items[i].weight == momenta[i] * momenta[i] / 4);
    }
    tarn_estimate estimate;
    CHECK(tarn_estimate_items(items, momenta, K, &estimate) == TARN_OK);
    check_estimate(estimate, total);
    tarn_free(sampler);
    return MPI_Finalize();
}
