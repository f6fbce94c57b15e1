/* Monte Carlo transport through a slab. Tarn keeps 5,000 of the weighted surface crossings with their records, and from
 * them estimates the transmission and reflection, which this model also has in closed form.
 *
 *   monte_carlo [CYCLE]
 *
 * The run continues from slab.tarn in the working directory if that is there, on any number of ranks. With CYCLE,
 * one rank is killed in the middle of that cycle. */
#include <signal.h>
#include <unistd.h>

#include "slab.h"

enum { CYCLES = 40, CHECKPOINT_EVERY = 5 };

static const char *const checkpoint = "slab.tarn";

/* Returns the cycles that the checkpoint has behind it, or 0 if there is none. */
static int restart(tarn_sampler *sampler) {
    int found = tarn_rank(sampler) == 0 && access(checkpoint, F_OK) == 0;
    MPI_Bcast(&found, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (!found) return 0;
    require(tarn_load(sampler, checkpoint), sampler);
    /* So the cycle needs no file of its own. A checkpoint of a run that set no time still has its count of items. */
    const tarn_summary summary = summary_of(sampler);
    return (int)(summary.has_time ? summary.step : summary.items_seen / HISTORIES);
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
        require(tarn_set_time(sampler, (uint64_t)cycle, cycle), sampler);
        insert_cycle(sampler, (uint64_t)cycle);
        if (cycle == fatal_cycle && rank == ranks - 1) raise(SIGKILL);
        require(tarn_select(sampler), sampler);
        if (cycle % CHECKPOINT_EVERY == 0) require(tarn_save(sampler, checkpoint), sampler);
    }
    report(sampler);

    tarn_free(sampler);
    return MPI_Finalize();
}
