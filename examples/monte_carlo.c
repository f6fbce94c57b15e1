/* Monte Carlo transport through a slab. Tarn keeps 5,000 of the weighted surface crossings with their records, and from
 * them estimates the transmission and reflection, which this model also has in closed form.
 *
 *   monte_carlo [CYCLE]
 *
 * The run continues from slab.tarn in the working directory if that is there, on any number of ranks. With CYCLE,
 * one rank is killed in the middle of that cycle. */
#include <math.h>
#include <signal.h>
#include <tarn_mpi.h>
#include <unistd.h>

#include "example.h"

enum { K = 5000, CYCLES = 40, HISTORIES = 100000 /* a cycle */, CHECKPOINT_EVERY = 5 };

static const char *const checkpoint = "slab.tarn";

/* Particles move along one axis. Lengths are in mean free paths, and a collision absorbs a share of the weight. */
static const double thickness = 2, survival = 0.8;

typedef struct {
    int32_t transmitted, collisions;
} crossing;

/* Follows a particle until it leaves the slab, and returns its weight. */
static double follow(uint64_t history, crossing *record) {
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

static void insert_cycle(tarn_sampler *sampler, int cycle, int rank, int ranks) {
    static double weights[HISTORIES];
    static crossing records[HISTORIES];
    uint64_t begin = (uint64_t)HISTORIES * rank / ranks, end = (uint64_t)HISTORIES * (rank + 1) / ranks;
    uint64_t first = (uint64_t)cycle * HISTORIES + begin;
    for (uint64_t i = 0; i < end - begin; i++) weights[i] = follow(first + i, &records[i]);

    tarn_batch batch = tarn_batch_of(weights, end - begin, first);
    batch.payloads = records;
    tarn_insert(sampler, &batch); /* select repeats any error, on all ranks */
}

static void report(tarn_sampler *sampler) {
    static tarn_item items[K];
    static crossing records[K];
    static double scores[K];
    double decay = sqrt(1 - survival), growth = sinh(decay * thickness);
    double divisor = decay * cosh(decay * thickness) + (1 - survival / 2) * growth;
    double exact[] = {survival / 2 * growth / divisor, decay / divisor};

    size_t count;
    require(tarn_local_sample(sampler, items, records, K, &count), sampler);
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < count; i++) {
            scores[i] = records[i].transmitted == side ? items[i].weight / (CYCLES * HISTORIES) : 0;
        }
        tarn_estimate tally;
        require(tarn_estimate_total(sampler, scores, count, &tally), sampler);
        if (tarn_rank(sampler) == 0) print_estimate(side ? "transmission" : "reflection", tally, exact[side]);
    }
}

/* Returns the cycles that the checkpoint has behind it, or 0 if there is none. */
static int restart(tarn_sampler *sampler) {
    int found = tarn_rank(sampler) == 0 && access(checkpoint, F_OK) == 0;
    MPI_Bcast(&found, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (!found) return 0;
    require(tarn_load(sampler, checkpoint), sampler);

    /* The sampler has counted the histories, so the cycle needs no file of its own. */
    tarn_stats stats = tarn_stats_of();
    require(tarn_get_stats(sampler, &stats), sampler);
    MPI_Allreduce(MPI_IN_PLACE, &stats.items_seen, 1, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD);
    return (int)(stats.items_seen / HISTORIES);
}

int main(int argc, char **argv) {
    int rank, ranks, fatal_cycle = argc > 1 ? atoi(argv[1]) : 0;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, 7);
    config.keys = TARN_KEYS_BY_ID; /* so that a restart does not even change which crossings are kept */
    config.payload_size = sizeof(crossing);
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);

    int done = restart(sampler);
    if (done && rank == 0) printf("restarting after cycle %d\n", done);
    for (int cycle = done + 1; cycle <= CYCLES; cycle++) {
        insert_cycle(sampler, cycle, rank, ranks);
        if (cycle == fatal_cycle && rank == ranks - 1) raise(SIGKILL);
        require(tarn_select(sampler), sampler);
        if (cycle % CHECKPOINT_EVERY == 0) require(tarn_save(sampler, checkpoint), sampler);
    }
    report(sampler);

    tarn_free(sampler);
    return MPI_Finalize();
}
