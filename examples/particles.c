/* Balls fall and bounce. Tarn keeps 2,000 of all particle-steps, weighted by kinetic energy, and from them
 * estimates a total that the program also sums exactly. It leaves the sample in sample.csv.
 *
 *   cc particles.c -ltarn                          one process
 *   mpicc -DTARN_EXAMPLE_MPI particles.c -ltarn    any number of ranks */
#ifdef TARN_EXAMPLE_MPI
#include <tarn_mpi.h>
#else
#include <tarn.h>
#endif

#include "example.h"

enum { PARTICLES = 20000, STEPS = 500, K = 2000, SHOWN = 10 };

typedef struct {
    double height, velocity;
} state;

typedef struct {
    state state;   /* the payload */
    double energy; /* the weight */
} particle;

static void move(particle *p) {
    const double dt = 0.01, gravity = 9.81, bounce = 0.9;
    p->state.velocity -= gravity * dt;
    p->state.height += p->state.velocity * dt;
    if (p->state.height < 0) p->state = (state){-bounce * p->state.height, -bounce * p->state.velocity};
    p->energy = 0.5 * p->state.velocity * p->state.velocity;
}

/* Returns this rank's exact total of the kinetic energy of rising particles. */
static double simulate(tarn_sampler *sampler, int rank) {
    static particle particles[PARTICLES];
    uint64_t random = (uint64_t)rank;
    for (int i = 0; i < PARTICLES; i++) particles[i].state = (state){10 * uniform(&random), 0};

    double rising = 0;
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < PARTICLES; i++) {
            move(&particles[i]);
            if (particles[i].state.velocity > 0) rising += particles[i].energy;
        }
        uint64_t first_id = ((uint64_t)rank * STEPS + step) * PARTICLES;
        tarn_batch batch = tarn_batch_of(&particles[0].energy, PARTICLES, first_id);
        batch.payloads = &particles[0].state;
        batch.weight_stride = batch.payload_stride = sizeof(particle);
        require(tarn_process_batch(sampler, &batch), sampler);
    }
    return rising;
}

static void report(const tarn_item *items, const state *states, size_t count, double exact) {
    static double rising[K];
    printf("The first %d of a sample of %zu particle-steps, weighted by kinetic energy:\n\n", SHOWN, count);
    printf("%5s %5s %9s %8s %9s %8s %10s\n", "rank", "step", "particle", "height", "velocity", "energy", "inclusion");
    for (size_t i = 0; i < count; i++) {
        uint64_t id = items[i].id;
        rising[i] = states[i].velocity > 0 ? items[i].weight : 0;
        if (i >= SHOWN) continue;
        printf("%5d %5d %9d %8.3f %9.3f %8.3f %10.2e\n", (int)(id / PARTICLES / STEPS), (int)(id / PARTICLES % STEPS),
               (int)(id % PARTICLES), states[i].height, states[i].velocity, items[i].weight, items[i].inclusion);
    }
    tarn_estimate estimate;
    require(tarn_estimate_items(items, rising, count, &estimate), NULL);
    printf("\n");
    print_estimate("energy of rising particles", estimate, exact);
}

int main(void) {
    static tarn_item items[K];
    static state states[K];
    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, 2024);
    config.payload_size = sizeof(state);
#ifdef TARN_EXAMPLE_MPI
    int ranks;
    MPI_Init(NULL, NULL);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    require(tarn_init(MPI_COMM_WORLD, &config, &sampler), NULL);
    if (tarn_rank(sampler) == 0) printf("Tarn %s on %d MPI rank%s\n", tarn_version(), ranks, ranks == 1 ? "" : "s");
#else
    require(tarn_init_local(&config, &sampler), NULL);
    printf("Tarn %s in one process, without MPI\n", tarn_version());
#endif

    size_t count;
    int rank = tarn_rank(sampler);
    double exact = simulate(sampler, rank);
    require(tarn_gather_sample(sampler, 0, items, states, K, &count), sampler);
    const tarn_field fields[] = {{"height", offsetof(state, height), TARN_FIELD_F64, 1},
                                 {"velocity", offsetof(state, velocity), TARN_FIELD_F64, 1}};
    require(tarn_write(sampler, "sample.csv", fields, 2), sampler);
    tarn_free(sampler);
#ifdef TARN_EXAMPLE_MPI
    MPI_Allreduce(MPI_IN_PLACE, &exact, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    MPI_Finalize();
#endif
    if (rank == 0) report(items, states, count, exact);
    return 0;
}
