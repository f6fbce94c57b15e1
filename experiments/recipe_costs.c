/* Times the recipes for the last N steps and for recent steps, beside an ordinary stream, and prints CSV.
 * recipes.sh takes their code from the manual. The argument is the items of a step on each rank. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <tarn_mpi.h>

/* The linter reads this file without the recipes. */
#if __has_include("recipes.inc")
#include "recipes.inc"

enum { K = 1000, HALF_LIFE = 10, STEPS = 1000 };

/* A reset clears a sampler's own count, so the collectives are counted here. Tarn needs only this one for them. */
static double all_reductions;
int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
    all_reductions++;
    return PMPI_Allreduce(in, out, count, type, op, comm);
}

typedef struct {
    double calls, seconds, collectives, bytes;
} cost;

static void require(tarn_status status) {
    if (status == TARN_OK) return;
    fprintf(stderr, "%s\n", tarn_strerror(status));
    MPI_Abort(MPI_COMM_WORLD, 1);
}

static void begin(cost *c) {
    c->collectives -= all_reductions;
    c->seconds -= MPI_Wtime();
}

static void end(cost *c, tarn_sampler *const *samplers, int count) {
    c->seconds += MPI_Wtime();
    c->collectives += all_reductions;
    c->calls++;
    double bytes = 0;
    for (int i = 0; i < count; i++) {
        tarn_stats stats = tarn_stats_of();
        require(tarn_get_stats(samplers[i], &stats));
        bytes += (double)stats.memory_bytes;
    }
    c->bytes = fmax(c->bytes, bytes);
}

static void print(const char *call, cost c, int rank) {
    MPI_Allreduce(MPI_IN_PLACE, &c, sizeof c / sizeof(double), MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    if (rank == 0) printf("%s,%g,%g,%.0f\n", call, 1e6 * c.seconds / c.calls, c.collectives / c.calls, c.bytes);
}

int main(int argc, char **argv) {
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const size_t count = argc > 1 ? strtoul(argv[1], NULL, 10) : 0;
    double *energy = count ? malloc(count * sizeof *energy) : NULL;
    if (!energy) return MPI_Abort(MPI_COMM_WORLD, 2);
    for (size_t i = 0; i < count; i++) energy[i] = 1 + (double)(i * 7919 % 100);
    tarn_batch batch = tarn_batch_of(energy, count, 0); /* for jump keys, IDs are only labels */
    batch.payloads = energy;

    tarn_config config = tarn_config_of(K, 1);
    config.payload_size = sizeof(int64_t);
    tarn_sampler *plain;
    window w;
    decay d = {.config = config, .half_life = HALF_LIFE};
    require(tarn_init(MPI_COMM_WORLD, &config, &plain));
    require(open_window(&w, MPI_COMM_WORLD, &config));
    for (int i = 0; i < 2; i++) require(tarn_init_beside(plain, &config, &d.pair[i]));

    cost streaming = {0}, adding = {0}, uniting = {0}, decaying = {0};
    for (int step = 0; step < STEPS; step++) {
        begin(&streaming);
        require(tarn_process_batch(plain, &batch));
        end(&streaming, &plain, 1);
        begin(&adding);
        require(add_to_window(&w, &batch));
        end(&adding, w.ring, WINDOW_STEPS);
        if (step + 1 < WINDOW_STEPS) continue;
        begin(&uniting);
        require(unite_window(&w));
        end(&uniting, &w.sample, 1);
    }
    for (int64_t step = 0; step < ERA * HALF_LIFE; step++) {
        begin(&decaying);
        require(add_with_decay(&d, step, energy, count, 0));
        end(&decaying, d.pair, 2);
    }

    if (rank == 0) puts("call,microseconds,collectives,bytes");
    print("a step of an ordinary stream", streaming, rank);
    print("`add_to_window`", adding, rank);
    print("`unite_window`", uniting, rank);
    print("`add_with_decay`", decaying, rank);
    free(energy);
    return MPI_Finalize();
}
#endif
