/* Forward decay: the sample has the exact distribution of the decayed weights through thousands of eras, also just
 * when a sampler takes over. Both kinds of totals come out right. */
#include "draws.h"

#include "recipe.inc"

static decay open_decay(MPI_Comm comm, tarn_config config, int64_t half_life) {
    config.payload_size = sizeof(int64_t);
    decay d = {.config = config, .half_life = half_life};
    CHECK(tarn_init(comm, &config, &d.pair[0]) == TARN_OK);
    CHECK(tarn_init_beside(d.pair[0], &config, &d.pair[1]) == TARN_OK);
    return d;
}

static void close_decay(decay *d) {
    tarn_free(d->pair[0]);
    tarn_free(d->pair[1]);
}

/* Each rank has samplers of its own, and a half-life of one step. The samples that are counted lie so far apart that
 * one has an item from before the last about once in 10^12, and so are independent but for that. The weights of the
 * step before each are multiplied by `bias`. Returns whether those at the start of an era agree, plus the others. */
static int samples_that_agree(int rank, uint32_t keys, double bias) {
    enum { STEP_ITEMS = 2, APART = MOST_ITEMS / STEP_ITEMS, ERAS = 1000 };
    const double energy[STEP_ITEMS] = {1, 3}, biased[STEP_ITEMS] = {bias, 3 * bias};
    tarn_config config = tarn_config_of(DRAWS, (uint64_t)rank << 32);
    config.keys = keys;
    decay d = open_decay(MPI_COMM_SELF, config, 1);
    draws at_start = {{{0}}}, later = {{{0}}};
    for (int64_t step = 0; step <= ERAS * ERA; step++) {
        const uint64_t id = (uint64_t)step * STEP_ITEMS;
        CHECK(add_with_decay(&d, step, (step + 1) % APART ? energy : biased, STEP_ITEMS, id) == TARN_OK);
        if (step == 0 || step % APART != 0) continue;
        count_draws(step % ERA ? &later : &at_start, recent_sample(&d, step), id + STEP_ITEMS - MOST_ITEMS, MOST_ITEMS);
    }
    close_decay(&d);
    double decayed[MOST_ITEMS];
    for (int i = 0; i < MOST_ITEMS; i++) decayed[i] = ldexp(energy[i % STEP_ITEMS], i / STEP_ITEMS);
    return draws_agree(&at_start, decayed, MOST_ITEMS) + draws_agree(&later, decayed, MOST_ITEMS);
}

/* On all ranks together, at the last step of an era and the first of the next. */
static void check_totals(int rank, double scale) {
    enum { K = 2000, STEP_ITEMS = 1000, HALF_LIFE = 3, RECENT_STEPS = 4 };
    static double energy[STEP_ITEMS], decayed[K], recent[K];
    static tarn_item items[K];
    static int64_t steps[K];
    double step_total = 0, decayed_total = 0;
    for (int i = 0; i < STEP_ITEMS; i++) {
        energy[i] = scale * (1 + (i + rank) % 5);
        step_total += energy[i] / scale;
    }
    decay d = open_decay(MPI_COMM_WORLD, tarn_config_of(K, 1), HALF_LIFE);
    for (int64_t now = 0; now <= ERA * HALF_LIFE; now++) {
        CHECK(add_with_decay(&d, now, energy, STEP_ITEMS, (uint64_t)(2 * now + rank) * STEP_ITEMS) == TARN_OK);
        decayed_total = decayed_total * pow(0.5, 1.0 / HALF_LIFE) + step_total;
        if (now < ERA * HALF_LIFE - 1) continue;

        size_t count = 0;
        CHECK(tarn_local_sample(recent_sample(&d, now), items, steps, K, &count) == TARN_OK);
        for (size_t i = 0; i < count; i++) {
            decayed[i] = energy_at(&d, now, &items[i], now) / scale;
            recent[i] = steps[i] > now - RECENT_STEPS ? energy_at(&d, now, &items[i], steps[i]) / scale : 0;
        }
        tarn_estimate estimate;
        CHECK(tarn_estimate_total(recent_sample(&d, now), decayed, count, &estimate) == TARN_OK);
        check_estimate(estimate, decayed_total);
        CHECK(tarn_estimate_total(recent_sample(&d, now), recent, count, &estimate) == TARN_OK);
        check_estimate(estimate, RECENT_STEPS * step_total);
    }
    close_decay(&d);
}

int main(void) {
    const int rank = start_mpi();
    CHECK(samples_that_agree(rank, TARN_KEYS_JUMP, 1) == 2 && samples_that_agree(rank, TARN_KEYS_BY_ID, 1) == 2);
    CHECK(samples_that_agree(rank, TARN_KEYS_JUMP, 1.8) == 0);
    check_totals(rank, 1e-270);
    check_totals(rank, 1e180 / 5);
    return MPI_Finalize();
}
