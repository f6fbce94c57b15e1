/* Shows standard errors that are too small, and their cure: a floor under the weights. Energies span five decades,
 * and the program counts the cold items from many samples, with and without the floor. It needs no MPI. */
#include <math.h>

#include "example.h"

enum { ITEMS = 20000, K = 200, SAMPLES = 1000 };

static double energies[ITEMS];

static int is_cold(double energy) { return energy < 0.01; }

/* The weight is no longer the energy, so the energy travels as the payload. */
static tarn_estimate count_cold_items(double weight_floor, uint64_t seed) {
    static double weights[ITEMS], values[K];
    static tarn_item items[K];
    for (int i = 0; i < ITEMS; i++) weights[i] = energies[i] + weight_floor;

    tarn_sampler *sampler;
    tarn_config config = tarn_config_of(K, seed);
    config.keys = TARN_KEYS_BY_ID; /* so that every release prints the same */
    config.payload_size = sizeof(double);
    require(tarn_init_local(&config, &sampler), NULL);
    tarn_batch batch = tarn_batch_of(weights, ITEMS, 0);
    batch.payloads = energies;
    require(tarn_process_batch(sampler, &batch), sampler);

    size_t count;
    tarn_estimate estimate;
    require(tarn_local_sample(sampler, items, values, K, &count), sampler);
    for (size_t i = 0; i < count; i++) values[i] = is_cold(values[i]);
    require(tarn_estimate_total(sampler, values, count, &estimate), sampler);
    tarn_free(sampler);
    return estimate;
}

static int by_total(const void *a, const void *b) {
    double first = ((const tarn_estimate *)a)->total, second = ((const tarn_estimate *)b)->total;
    return (first > second) - (first < second);
}

static void report(const char *name, double weight_floor, int exact) {
    static tarn_estimate estimates[SAMPLES];
    int covered = 0;
    for (int seed = 0; seed < SAMPLES; seed++) {
        estimates[seed] = count_cold_items(weight_floor, (uint64_t)seed);
        covered += fabs(estimates[seed].total - exact) <= 1.96 * estimates[seed].standard_error;
    }
    qsort(estimates, SAMPLES, sizeof *estimates, by_total);
    tarn_estimate median = estimates[SAMPLES / 2];
    printf("%s: median estimate %.0f +- %.0f; %d of %d intervals hold the truth\n", name, median.total,
           median.standard_error, covered, SAMPLES);
}

int main(void) {
    uint64_t random = 0;
    double mean = 0;
    int cold = 0;
    for (int i = 0; i < ITEMS; i++) {
        energies[i] = pow(10, -5 * uniform(&random));
        mean += energies[i] / ITEMS;
        cold += is_cold(energies[i]);
    }
    printf("cold items: %d\n", cold);
    report("weight = energy", 0, cold);
    report("weight = energy + mean", mean, cold);
    return 0;
}
