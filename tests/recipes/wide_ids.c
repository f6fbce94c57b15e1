/* IDs that fill 64 bits, on two ranks. A particle's x is its number, so a payload shows whose it is. */
#include "verdict.h"

enum { COUNT = 2048 /* a rank */, RANK_BITS = 12, STEPS = 50, K = 1000 };

typedef struct {
    uint64_t count, step, id[COUNT];
    double energy[COUNT], x[COUNT];
} particles;

#include "recipe.inc"

static particles p = {.count = COUNT};
static tarn_item items[K];
static record kept[K];

/* The top bit is a flag, so no multiple of a number above the largest ID fits. */
static uint64_t packed_id(uint64_t number, uint64_t rank) { return UINT64_C(1) << 63 | number << RANK_BITS | rank; }

/* What the recipe replaces: the step times the number of particles, which is right only for IDs without gaps. */
static tarn_status sample_with_a_wrong_offset(tarn_sampler *sampler, particles *all) {
    tarn_batch batch = tarn_batch_of(all->energy, all->count, 0);
    batch.ids = all->id;
    batch.id_offset = all->step * 2 * COUNT;
    batch.fill = fill_record;
    batch.fill_context = all;
    return tarn_process_batch(sampler, &batch);
}

/* Gathers a sample of all steps in `items` and `kept`, and returns how many different IDs it has. */
static uint64_t different_ids_from(tarn_status (*sample_step)(tarn_sampler *, particles *)) {
    tarn_config config = tarn_config_of(K, 1);
    config.keys = TARN_KEYS_BY_ID;
    config.payload_size = sizeof(record);
    tarn_sampler *sampler = NULL;
    CHECK(tarn_init(MPI_COMM_WORLD, &config, &sampler) == TARN_OK);
    for (p.step = 0; p.step < STEPS; p.step++) CHECK(sample_step(sampler, &p) == TARN_OK);
    CHECK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items, kept, K, NULL) == TARN_OK && tarn_size(sampler) == K);
    tarn_free(sampler);

    tarn_tracker *set = NULL;
    CHECK(tarn_tracker_init(&set) == TARN_OK && tarn_tracker_add(set, items, K) == TARN_OK);
    const uint64_t different = tarn_tracker_size(set);
    tarn_tracker_free(set);
    return different;
}

/* With their own IDs, a tracker finds each sampled particle on one of the ranks. */
static void check_tracking(void) {
    static tarn_match matches[K];
    tarn_tracker *tracker = NULL;
    CHECK(tarn_tracker_init(&tracker) == TARN_OK);
    for (int i = 0; i < K; i++) {
        const tarn_item own = {own_id(&items[i], &kept[i]), 0, 0};
        CHECK(own.id == packed_id((uint64_t)kept[i].x, 0) || own.id == packed_id((uint64_t)kept[i].x, 1));
        CHECK(tarn_tracker_add(tracker, &own, 1) == TARN_OK);
    }
    tarn_batch batch = tarn_batch_of(NULL, COUNT, 0);
    batch.ids = p.id;
    size_t count = 0;
    CHECK(tarn_tracker_scan(tracker, &batch, matches, K, &count) == TARN_OK);
    uint64_t found = count;
    MPI_Allreduce(MPI_IN_PLACE, &found, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    CHECK(found == tarn_tracker_size(tracker));
    tarn_tracker_free(tracker);
}

int main(void) {
    static double xs[K];
    const int rank = start_mpi();
    double total = 0;
    for (int i = 0; i < COUNT; i++) {
        p.id[i] = packed_id((uint64_t)i, (uint64_t)rank);
        p.energy[i] = 1 + i % 4;
        p.x[i] = i;
        total += STEPS * p.x[i];
    }
    CHECK(different_ids_from(sample_with_a_wrong_offset) < K / 2);
    CHECK(different_ids_from(sample_wide_ids) == K);
    check_tracking();

    for (int i = 0; i < K; i++) xs[i] = kept[i].x;
    tarn_estimate estimate;
    CHECK(tarn_estimate_items(items, xs, K, &estimate) == TARN_OK);
    check_estimate(estimate, total);
    return MPI_Finalize();
}
