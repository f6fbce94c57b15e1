/* The code of docs/resampling.md: one rank starts with all particles, and generations of them keep their weight. */
#include "verdict.h"

#include "recipe.inc"

enum { RANKS = 2, START = 1500, SIZE = 1000, GENERATIONS = 20 };

static particle particles[START], spare[START];
static uint32_t copies[START];

static double total_weight(size_t count) {
    double total = 0;
    for (size_t i = 0; i < count; i++) total += particles[i].weight;
    MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return total;
}

int main(void) {
    size_t count = start_mpi() == 0 ? START : 0;
    for (size_t i = 0; i < count; i++) particles[i] = (particle){{(double)i, 0, -(double)i}, 1};
    tarn_resampler *resampler = NULL;
    CHECK(tarn_resampler_init(MPI_COMM_WORLD, 1, &resampler) == TARN_OK);
    for (int generation = 0; generation < GENERATIONS; generation++) {
        for (size_t i = 0; i < count; i++) particles[i].weight *= 1.5 + sin(particles[i].position[0] + generation);
        const double before = total_weight(count);
        CHECK(equalize(resampler, SIZE, particles, &count, START, copies, spare) == TARN_OK);
        CHECK(count == SIZE / RANKS && fabs(total_weight(count) / before - 1) < 1e-12);
        for (size_t i = 1; i < count; i++) {
            CHECK(particles[i].position[0] >= particles[i - 1].position[0]);
            CHECK(particles[i].position[2] == -particles[i].position[0] && particles[i].weight == particles[0].weight);
        }
    }
    puts("the weight of the copies agrees with that of their parents");
    tarn_resampler_free(resampler);
    return MPI_Finalize();
}
