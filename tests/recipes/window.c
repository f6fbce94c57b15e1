/* The last N steps: the union has the exact distribution of those steps alone, and gives their total. */
#include "draws.h"

#include "recipe.inc"

static void close_window(window *w) {
    for (int i = 0; i < WINDOW_STEPS; i++) tarn_free(w->ring[i]);
    tarn_free(w->sample);
}

/* Each rank has a window of its own. Those that are counted have no step in common, and start at every place of the
 * ring. A step has more items than its sample keeps. The weights of a window's oldest step are multiplied by `bias`. */
static int windows_agree(int rank, uint32_t keys, double bias) {
    enum { STEP_ITEMS = 3, ITEMS = WINDOW_STEPS * STEP_ITEMS, WINDOWS = 6000 };
    double weights[ITEMS];
    for (int i = 0; i < ITEMS; i++) weights[i] = (1 + i % 4) * (i < STEP_ITEMS ? 5 : 1);
    const double expired[STEP_ITEMS] = {100, 100, 100};
    tarn_config config = tarn_config_of(DRAWS, (uint64_t)rank << 32);
    config.keys = keys;
    window w;
    CHECK(open_window(&w, MPI_COMM_SELF, &config) == TARN_OK);
    draws counted = {{{0}}};
    for (uint64_t round = 0, id = 0; round < WINDOWS; round++) {
        for (int step = -1; step < WINDOW_STEPS; step++, id += STEP_ITEMS) {
            double fed[STEP_ITEMS];
            for (int i = 0; i < STEP_ITEMS; i++) {
                fed[i] = step < 0 ? expired[i] : weights[step * STEP_ITEMS + i] * (step == 0 ? bias : 1);
            }
            const tarn_batch batch = tarn_batch_of(fed, STEP_ITEMS, id);
            CHECK(add_to_window(&w, &batch) == TARN_OK);
        }
        CHECK(unite_window(&w) == TARN_OK);
        count_draws(&counted, w.sample, id - ITEMS, ITEMS);
    }
    close_window(&w);
    return draws_agree(&counted, weights, ITEMS);
}

/* On all ranks together, before and after the ring is full. The weights rise, so another window has another total. */
static void check_totals(int rank) {
    enum { K = 2000, STEP_ITEMS = 5000, STEPS = 24, STEPS_A_CHECK = 6 };
    static double weights[STEP_ITEMS], values[K], totals[STEPS];
    static tarn_item items[K];
    const tarn_config config = tarn_config_of(K, 1);
    window w;
    CHECK(open_window(&w, MPI_COMM_WORLD, &config) == TARN_OK);
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < STEP_ITEMS; i++) totals[step] += weights[i] = (1 + step) * (1 + (i + rank) % 5);
        const tarn_batch batch = tarn_batch_of(weights, STEP_ITEMS, (uint64_t)(2 * step + rank) * STEP_ITEMS);
        CHECK(add_to_window(&w, &batch) == TARN_OK);
        if ((step + 1) % STEPS_A_CHECK != 0) continue;

        size_t count = 0;
        CHECK(unite_window(&w) == TARN_OK && tarn_local_sample(w.sample, items, NULL, K, &count) == TARN_OK);
        for (size_t i = 0; i < count; i++) values[i] = items[i].weight;
        tarn_estimate estimate;
        CHECK(tarn_estimate_total(w.sample, values, count, &estimate) == TARN_OK);
        double total = 0;
        for (int past = step; past >= 0 && past > step - WINDOW_STEPS; past--) total += totals[past];
        check_estimate(estimate, total);
    }
    close_window(&w);
}

int main(void) {
    const int rank = start_mpi();
    CHECK(windows_agree(rank, TARN_KEYS_JUMP, 1) && windows_agree(rank, TARN_KEYS_BY_ID, 1));
    CHECK(!windows_agree(rank, TARN_KEYS_JUMP, 1.4));
    check_totals(rank);
    return MPI_Finalize();
}
