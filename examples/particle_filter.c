/* A particle filter over MPI. A point walks at random, and is measured with noise after each step. Each particle is a
 * guess of where it is. The guesses are weighted by how well they explain the measurement, and then resampled.
 *
 * Since the model is linear and Gaussian, the Kalman filter gives the exact answers. Independent runs give the
 * particle filter's standard errors. The particles are the same on any number of ranks. */
#include <math.h>
#include <tarn_mpi.h>

#include "example.h"

enum { PARTICLES = 5000, STEPS = 20, RUNS = 40 };

static const double pi = 3.14159265358979323846;
/* The start is known exactly. The other two are standard deviations. */
static const double start = 10, step_length = 0.5, noise = 1;

/* What a filter says after the last step: of the position, and of all measurements together. */
enum { MEAN, VARIANCE, LIKELIHOOD, RESULTS };
static const char *const result_names[RESULTS] = {"mean position", "its variance", "likelihood"};

/* The normal random number with this index, by Box and Muller. It is the same on whichever rank it is drawn. */
static double normal(uint64_t index) {
    uint64_t state = index * 2 * 0x9e3779b97f4a7c15u; /* two steps of `uniform` for each index */
    const double radius = sqrt(-2 * log(uniform(&state)));
    return radius * cos(2 * pi * uniform(&state));
}

static double log_density(double distance, double variance) {
    return -(distance * distance / variance + log(2 * pi * variance)) / 2;
}

static void kalman_filter(const double *measurements, double results[RESULTS]) {
    double mean = start, variance = 0, log_likelihood = 0;
    for (int step = 0; step < STEPS; step++) {
        variance += step_length * step_length;
        const double surprise = measurements[step] - mean, its_variance = variance + noise * noise;
        log_likelihood += log_density(surprise, its_variance);
        mean += variance / its_variance * surprise;
        variance *= 1 - variance / its_variance;
    }
    results[MEAN] = mean;
    results[VARIANCE] = variance;
    results[LIKELIHOOD] = exp(log_likelihood);
}

static void check(tarn_status status, const tarn_resampler *resampler) {
    if (status == TARN_OK) return;
    fprintf(stderr, "%s: %s\n", tarn_strerror(status), tarn_resampler_error(resampler));
    exit(EXIT_FAILURE);
}

static void particle_filter(tarn_resampler *resampler, int run, const double *measurements, double results[RESULTS]) {
    static double positions[PARTICLES], guesses[PARTICLES], log_weights[PARTICLES];
    static uint32_t copies[PARTICLES];
    tarn_resampling how = tarn_resampling_of(PARTICLES);
    how.scale = TARN_LOG_WEIGHTS;
    how.placement = TARN_IN_ORDER;
    tarn_outcome outcome = tarn_outcome_of();

    int rank, ranks;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    uint64_t first = (uint64_t)PARTICLES * rank / ranks, count = (uint64_t)PARTICLES * (rank + 1) / ranks - first;
    for (uint64_t i = 0; i < count; i++) positions[i] = start;

    double log_likelihood = 0;
    for (int step = 0; step < STEPS; step++) {
        /* The random numbers follow from the particle's place among those of all ranks. */
        const uint64_t first_number = ((uint64_t)run * STEPS + step) * PARTICLES + first;
        for (uint64_t i = 0; i < count; i++) {
            guesses[i] = positions[i] + step_length * normal(first_number + i);
            log_weights[i] = log_density(measurements[step] - guesses[i], noise * noise);
        }

        const tarn_batch batch = tarn_batch_of(log_weights, count, 0);
        check(tarn_resample(resampler, &batch, &how, copies, &outcome), resampler);
        check(tarn_move(resampler, copies, guesses, sizeof *guesses, positions, PARTICLES), resampler);
        count = outcome.local_size;
        first = outcome.first;
        log_likelihood += outcome.level; /* the logarithm of the mean weight */
    }

    /* The copies all have the same weight. */
    double sums[2] = {0, 0};
    for (uint64_t i = 0; i < count; i++) {
        sums[0] += positions[i];
        sums[1] += positions[i] * positions[i];
    }
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    results[MEAN] = sums[0] / PARTICLES;
    results[VARIANCE] = sums[1] / PARTICLES - results[MEAN] * results[MEAN];
    results[LIKELIHOOD] = exp(log_likelihood);
}

static tarn_estimate mean_of_runs(double results[RUNS][RESULTS], int result) {
    double mean = 0, squares = 0;
    for (int run = 0; run < RUNS; run++) mean += results[run][result] / RUNS;
    for (int run = 0; run < RUNS; run++) squares += pow(results[run][result] - mean, 2);
    return (tarn_estimate){.total = mean, .standard_error = sqrt(squares / (RUNS - 1) / RUNS)};
}

int main(int argc, char **argv) {
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    /* The true walk takes the random numbers after those of the particles. */
    double position = start, measurements[STEPS];
    uint64_t number = (uint64_t)RUNS * STEPS * PARTICLES;
    for (int step = 0; step < STEPS; step++) {
        position += step_length * normal(number++);
        measurements[step] = position + noise * normal(number++);
    }

    tarn_resampler *resampler;
    double exact[RESULTS], results[RUNS][RESULTS];
    check(tarn_resampler_init(MPI_COMM_WORLD, 42, &resampler), NULL);
    for (int run = 0; run < RUNS; run++) particle_filter(resampler, run, measurements, results[run]);
    tarn_resampler_free(resampler);

    kalman_filter(measurements, exact);
    for (int i = 0; rank == 0 && i < RESULTS; i++) print_estimate(result_names[i], mean_of_runs(results, i), exact[i]);
    return MPI_Finalize();
}
