/* Thinning again: on two ranks, each event is kept with the chance that one thinning of the whole stream gives it. */
#include "verdict.h"

#include "recipe.inc"

enum { RANKS = 2, STEPS = 10, STEP_EVENTS = RANKS * LARGEST_BATCH, EVENTS = STEPS * STEP_EVENTS, STREAMS = 100 };

/* Events are counted by their step and by their kind. One in 200 is of the last kind, which is sure to be kept. */
enum { KINDS = 4, CLASSES = STEPS + KINDS };

static int step_of(uint64_t id) { return (int)(id / STEP_EVENTS); }
static int kind_of(uint64_t id) { return id % 200 == 0 ? KINDS - 1 : (int)(id % (KINDS - 1)); }

static double weight_of(uint64_t id) {
    const double of_kind[KINDS] = {1, 3, 8, 5000};
    return of_kind[kind_of(id)] * (1 + step_of(id) % 3);
}

/* The events that are not sure to be kept share the other places. */
static double level_of_stream(void) {
    double light = 0;
    int places = K;
    for (uint64_t id = 0; id < EVENTS; id++) {
        if (kind_of(id) == KINDS - 1) {
            places--;
        } else {
            light += weight_of(id);
        }
    }
    return light / places;
}

static void add_to_classes(double counts[CLASSES], uint64_t id, double amount) {
    counts[step_of(id)] += amount;
    counts[STEPS + kind_of(id)] += amount;
}

/* The weights of the first step are multiplied by `bias`. */
static const pool *run_stream(tarn_resampler *resampler, int rank, double bias) {
    static pool p;
    p.count = 0;
    for (int step = 0; step < STEPS; step++) {
        const uint64_t first = (uint64_t)step * STEP_EVENTS + (uint64_t)rank * LARGEST_BATCH;
        for (uint64_t id = first; id < first + LARGEST_BATCH; id++) {
            p.events[p.count++] = (event){weight_of(id) * (step == 0 ? bias : 1), id};
        }
        CHECK(thin_again(resampler, &p) == TARN_OK);
    }
    return &p;
}

/* The inclusions of pivotal sampling are negatively correlated, so Chernoff's bound holds for each count. By that, a
 * right one fails less than once in 10^9. */
static int counts_agree(tarn_resampler *resampler, int rank, double bias) {
    const double level = level_of_stream();
    double counts[CLASSES] = {0}, expected[CLASSES] = {0};
    for (uint64_t id = 0; id < EVENTS; id++) add_to_classes(expected, id, STREAMS * fmin(1, weight_of(id) / level));
    for (int stream = 0; stream < STREAMS; stream++) {
        const pool *p = run_stream(resampler, rank, bias);
        for (const event *e = p->events; e < p->events + p->count; e++) {
            CHECK(bias != 1 || fabs(e->weight / fmax(weight_of(e->id), level) - 1) < 1e-12);
            add_to_classes(counts, e->id, 1);
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, counts, CLASSES, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);

    int agree = 1;
    double kept = 0;
    for (int step = 0; step < STEPS; step++) kept += counts[step];
    CHECK(kept == STREAMS * K && counts[CLASSES - 1] == expected[CLASSES - 1]);
    for (int c = 0; c < CLASSES; c++) {
        agree &= counts[c] * log(counts[c] / expected[c]) - counts[c] + expected[c] <= log(2e9);
    }
    return agree;
}

int main(void) {
    const int rank = start_mpi();
    tarn_resampler *resampler = NULL;
    CHECK(tarn_resampler_init(MPI_COMM_WORLD, 1, &resampler) == TARN_OK);
    CHECK(counts_agree(resampler, rank, 1));
    CHECK(!counts_agree(resampler, rank, 1.2));
    puts("the share of each step and kind that is kept agrees with its weight");
    tarn_resampler_free(resampler);
    return MPI_Finalize();
}
