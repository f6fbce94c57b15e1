/* A floor on the weights: prints the rows of the manual's table, and checks what the manual concludes from it. */
#include "verdict.h"

#include "recipe.inc"

enum { ITEMS = 20000, K = 500, SAMPLES = 1000 };
enum { COUNT, ENERGY, QUANTITIES };

static double energies[ITEMS];

/* Of the estimates of one total over all samples. */
typedef struct {
    double truth, squared_errors;
    int covered;
} record;

static void note(record *r, const tarn_item *items, const double *values) {
    tarn_estimate estimate;
    CHECK(tarn_estimate_items(items, values, K, &estimate) == TARN_OK);
    r->covered += fabs(estimate.total - r->truth) <= 1.96 * estimate.standard_error;
    r->squared_errors += pow(estimate.total / r->truth - 1, 2);
}

static void draw_samples(const char *name, double least, record records[QUANTITIES]) {
    static tarn_item items[K];
    static double values[QUANTITIES][K];
    for (int i = 0; i < K; i++) values[COUNT][i] = 1;
    tarn_config config = tarn_config_of(K, 0);
    config.payload_size = sizeof(double);
    tarn_sampler *sampler = NULL;
    CHECK(tarn_init_local(&config, &sampler) == TARN_OK);
    tarn_feeder *feeder = tarn_feeder_of(sampler, 0);
    for (int seed = 0; seed < SAMPLES; seed++) {
        CHECK(tarn_reset(sampler, seed) == TARN_OK);
        for (int i = 0; i < ITEMS; i++) offer_with_floor(feeder, energies[i], i, least);
        CHECK(tarn_select(sampler) == TARN_OK && tarn_local_sample(sampler, items, values[ENERGY], K, NULL) == TARN_OK);
        for (int q = 0; q < QUANTITIES; q++) note(&records[q], items, values[q]);
    }
    tarn_free(sampler);
    printf("| %s |", name);
    for (const record *r = records; r < records + QUANTITIES; r++) {
        printf(" %.1f%% | %.0f%% |", 100 * sqrt(r->squared_errors / SAMPLES), 100.0 * r->covered / SAMPLES);
    }
    printf("\n");
}

int main(void) {
    double total = 0;
    for (int i = 0; i < ITEMS; i++) {
        energies[i] = pow(10, 6.0 * i / ITEMS);
        total += energies[i];
    }
    record plain[QUANTITIES] = {{ITEMS, 0, 0}, {total, 0, 0}};
    record floored[QUANTITIES] = {{ITEMS, 0, 0}, {total, 0, 0}};
    draw_samples("energy", 0, plain);
    draw_samples("energy, but at least its mean", total / ITEMS, floored);

    /* Of 1,000 intervals that each cover with 95%, fewer than 900 do so about once in 10^10. */
    CHECK(floored[COUNT].covered >= 900 && floored[ENERGY].covered >= 900);
    CHECK(plain[COUNT].covered < 900);
    puts("with the floor the coverage agrees with 95%");
    return 0;
}
