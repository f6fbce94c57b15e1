/* Means and variances of the copies against those of `ssp` and `systematic` in the Python package `particles`.
 *
 * Each of the 192 comparisons is one of two means over independent trials, with the limit of statistics.h. Together
 * they reject a correct resampler with a probability of about 2 * 10^-7. */
#include "support/suite.h"

enum { ITEMS = 20, SUBSETS = 24, TRIALS = 30000 };

/* Of a quantity over the stored trials. */
typedef struct {
    double mean, standard_deviation;
} moments;

typedef struct {
    const char *name;
    uint32_t scheme;
    uint64_t size;
    double trials;
    double weights[ITEMS];
    struct {
        uint32_t items; /* a bit for each */
        moments copies;
        moments squares; /* of the copies' distance from their exact expectation; the mean is the variance */
    } subsets[SUBSETS];
} stored_case;

static const stored_case cases[] = {
#include "particles/moments.inc"
};

/* The largest distances from the stored values, in standard errors. */
typedef struct {
    double of_means, of_variances;
} distances;

static double distance(double sum, moments stored, double stored_trials) {
    return fabs(sum / TRIALS - stored.mean) / (stored.standard_deviation * sqrt(1.0 / TRIALS + 1 / stored_trials));
}

static double expected_copies(const stored_case *c, uint32_t items) {
    double part = 0, total = 0;
    for (int i = 0; i < ITEMS; i++) {
        part += items >> i & 1 ? c->weights[i] : 0;
        total += c->weights[i];
    }
    return c->size * part / total;
}

static distances compare(const stored_case *c, uint32_t scheme, const double *weights) {
    double expected[SUBSETS], sums[SUBSETS] = {0}, squares[SUBSETS] = {0};
    for (int s = 0; s < SUBSETS; s++) expected[s] = expected_copies(c, c->subsets[s].items);

    tarn_resampler *resampler = open_resampler(MPI_COMM_NULL);
    const tarn_batch batch = tarn_batch_of(weights, ITEMS, 0);
    const tarn_resampling how = resampling(c->size, TARN_EQUALIZE, scheme);
    for (int trial = 0; trial < TRIALS; trial++) {
        uint32_t copies[ITEMS];
        OK(tarn_resample(resampler, &batch, &how, copies, NULL));
        for (int s = 0; s < SUBSETS; s++) {
            uint32_t sum = 0;
            for (uint32_t left = c->subsets[s].items; left; left &= left - 1) sum += copies[__builtin_ctz(left)];
            sums[s] += sum;
            squares[s] += (sum - expected[s]) * (sum - expected[s]);
        }
    }
    tarn_resampler_free(resampler);

    distances most = {0, 0};
    for (int s = 0; s < SUBSETS; s++) {
        most.of_means = fmax(most.of_means, distance(sums[s], c->subsets[s].copies, c->trials));
        most.of_variances = fmax(most.of_variances, distance(squares[s], c->subsets[s].squares, c->trials));
    }
    report("%s weights, %s: means within %.1f and variances within %.1f standard errors", c->name,
           scheme == TARN_COMB ? "comb" : "pivotal", most.of_means, most.of_variances);
    return most;
}

TEST(means_and_variances_agree_with_the_package_particles, ON_1 | NATIVE) {
    CHECK(LENGTH(cases) == 4);
    for (const stored_case *c = cases; c < cases + LENGTH(cases); c++) {
        const distances d = compare(c, c->scheme, c->weights);
        CHECK(d.of_means < NORMAL_LIMIT && d.of_variances < NORMAL_LIMIT);
    }
}

TEST(the_comparison_with_particles_finds_a_weight_1_percent_too_high, ON_1 | NATIVE) {
    enum { HEAVIEST = 7 };
    for (const stored_case *c = cases; c < cases + 2; c++) {
        double weights[ITEMS];
        memcpy(weights, c->weights, sizeof weights);
        weights[HEAVIEST] *= 1.01;
        CHECK(compare(c, c->scheme, weights).of_means > NORMAL_LIMIT);
    }
}

TEST(the_comparison_with_particles_tells_the_schemes_apart, ON_1 | NATIVE) {
    for (const stored_case *c = cases + 2; c < cases + LENGTH(cases); c++) {
        const distances d = compare(c, c->scheme == TARN_COMB ? TARN_PIVOTAL : TARN_COMB, c->weights);
        CHECK(d.of_means < NORMAL_LIMIT && d.of_variances > NORMAL_LIMIT);
    }
}
