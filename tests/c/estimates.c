/* Totals estimated from a sample, and their standard errors. */
#include "support/suite.h"

enum { N = 600 };

/* Not proportional to the weight, and zero outside a subset. */
static double value_of(uint64_t id) { return id % 3 ? 0 : 20 + ordinary_weight(id); }

static tarn_estimate estimate_of(tarn_sampler *sampler) {
    double values[N];
    tarn_estimate estimate;
    sample mine = local_sample(sampler);
    for (size_t i = 0; i < mine.count; i++) values[i] = value_of(mine.items[i].id);
    OK(tarn_estimate_total(sampler, values, mine.count, &estimate));
    sample_free(mine);
    return estimate;
}

static double exact_total(void) {
    double total = 0;
    for (uint64_t id = 0; id < N; id++) total += value_of(id);
    return total;
}

typedef struct {
    double bias, uncertainty; /* of the mean estimate, as shares of the total */
    double coverage;          /* of the interval of 1.96 standard errors */
} performance;

static performance measure(tarn_config config, long trials) {
    double weights[N], sum = 0, squares = 0, exact = exact_total();
    long covered = 0;
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
    for (uint64_t id = 0; id < N; id++) weights[id] = ordinary_weight(id);
    for (long trial = 0; trial < trials; trial++) {
        OK(tarn_reset(sampler, (uint64_t)trial));
        for (uint64_t first = 100 * (uint64_t)rank; first < N; first += 100 * (uint64_t)ranks) {
            tarn_batch batch = batch_for(config, weights + first, 100, first);
            OK(tarn_process_batch(sampler, &batch));
        }
        tarn_estimate estimate = estimate_of(sampler);
        double error = estimate.total / exact - 1;
        sum += error;
        squares += error * error;
        covered += fabs(estimate.total - exact) <= 1.96 * estimate.standard_error;
    }
    tarn_free(sampler);
    return (performance){sum / trials, sqrt(squares) / trials, (double)covered / trials};
}

/* Taking the k-th key for the threshold instead of the next would be a bias of 1 / (k - 1), which this must see. */
TEST(estimates_of_a_subset_are_unbiased, ON_1 | ON_2 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(6, 0), ranks == 1 ? MODES : SIZES) {
        performance p = measure(config, 4000);
        CHECK_THAT(fabs(p.bias) <= NORMAL_LIMIT * p.uncertainty, "a bias of %g +- %g", p.bias, p.uncertainty);
        CHECK(fabs((1 + p.bias) * 6 / 5 - 1) > NORMAL_LIMIT * p.uncertainty);
    }
}

/* With some 50 items of the subset in a sample, a normal interval falls a little short of its 95%. The band is 93% to
 * 96% widened by six standard errors of the measurement, and excludes standard errors that are off by a third. */
TEST(intervals_cover_the_total, ON_1 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(150, 0), SAMPLINGS | SIZES) {
        double coverage = measure(config, 3000).coverage;
        report("%s, %s size: the 95%% interval covers %.1f%%", config.sampling == TARN_UNIFORM ? "uniform" : "weighted",
               config.k_max ? "variable" : "fixed", 100 * coverage);
        CHECK(coverage > 0.902 && coverage < 0.982);
    }
}

TEST(the_collective_estimate_equals_that_of_the_gathered_sample, ON_ALL) {
    FOR_VARIANTS(config, tarn_config_of(100, 1), MODES) {
        stream s = stream_open(MPI_COMM_WORLD, config);
        stream_feed(s, 0, N, 1);
        tarn_estimate collective = estimate_of(s.sampler), gathered;
        sample all = whole_sample(s.sampler);
        double values[N], total = 0;
        for (size_t i = 0; i < all.count; i++) {
            values[i] = value_of(all.items[i].id);
            total += values[i] / all.items[i].inclusion;
        }
        OK(tarn_estimate_items(all.items, values, all.count, &gathered));
        CHECK(fabs(gathered.total / total - 1) < 1e-12 && fabs(collective.total / total - 1) < 1e-12);
        CHECK(fabs(collective.standard_error / gathered.standard_error - 1) < 1e-12);
        CHECK(same_on_all_ranks(digest_bytes(0, &collective, sizeof collective)));
        sample_free(all);
        tarn_free(s.sampler);
    }
}

TEST(a_complete_sample_gives_the_exact_total, ON_FEW) {
    stream s = stream_open(MPI_COMM_WORLD, tarn_config_of(N, 1));
    tarn_estimate empty = estimate_of(s.sampler);
    CHECK(empty.total == 0 && empty.standard_error == 0);
    stream_feed(s, 0, N, 1);
    tarn_estimate full = estimate_of(s.sampler);
    CHECK(full.total == exact_total() && full.standard_error == 0);
    tarn_free(s.sampler);
}

/* The squares behind a standard error overflow and underflow long before the values do. */
TEST(estimates_scale_with_their_values, ON_FEW) {
    stream s = stream_open(MPI_COMM_WORLD, tarn_config_of(100, 1));
    stream_feed(s, 0, N, 1);
    tarn_estimate plain = estimate_of(s.sampler), scaled;
    sample mine = local_sample(s.sampler);
    FOR_EACH(double, scale, 1e-290, -1, 1e290) {
        double values[N];
        for (size_t i = 0; i < mine.count; i++) values[i] = scale * value_of(mine.items[i].id);
        OK(tarn_estimate_total(s.sampler, values, mine.count, &scaled));
        CHECK(fabs(scaled.total / scale / plain.total - 1) < 1e-12);
        CHECK_THAT(fabs(scaled.standard_error / fabs(scale) / plain.standard_error - 1) < 1e-12, "at scale %g", scale);
    }
    sample_free(mine);
    tarn_free(s.sampler);
}

TEST(estimate_items_refuses_bad_arguments, ON_1) {
    tarn_item item = {1, 1, 0.5};
    double value = 1;
    tarn_estimate estimate;
    RETURNS(TARN_ERR_ARGUMENT, tarn_estimate_items(NULL, &value, 1, &estimate));
    RETURNS(TARN_ERR_ARGUMENT, tarn_estimate_items(&item, NULL, 1, &estimate));
    RETURNS(TARN_ERR_ARGUMENT, tarn_estimate_items(&item, &value, 1, NULL));
    OK(tarn_estimate_items(NULL, NULL, 0, &estimate));
    CHECK(estimate.total == 0 && estimate.standard_error == 0);
}

/* Values of both signs and of any size from 2^-20 to 2^20, so that sums in different orders round differently. */
static double uneven_value(uint64_t id) { return ldexp((double)(int64_t)hash(id), (int)(id % 41) - 83); }

enum { ESTIMATES = 20 };

static void estimate_in_team(const tarn_transport *transport, void *argument) {
    tarn_estimate(*results)[ESTIMATES] = argument;
    stream s = {NULL, tarn_config_of(100, 1), transport->ranks, ordinary_weight};
    OK(tarn_init_transport(transport, &s.config, &s.sampler));
    for (uint64_t step = 0; step < ESTIMATES; step++) {
        double values[100];
        stream_feed(s, 1000 * step, 1000, 1);
        sample mine = local_sample(s.sampler);
        for (size_t i = 0; i < mine.count; i++) values[i] = uneven_value(mine.items[i].id);
        OK(tarn_estimate_total(s.sampler, values, mine.count, &results[transport->rank][step]));
        sample_free(mine);
    }
    tarn_free(s.sampler);
}

/* Each rank of a team combines the messages in another order. */
TEST(estimates_have_the_same_bits_on_all_ranks, ON_1) {
    tarn_estimate results[TEAM_MAX][ESTIMATES];
    team t = {.size = TEAM_MAX, .body = estimate_in_team, .argument = results};
    team_run(&t);
    int differing = 0;
    for (int step = 0; step < ESTIMATES; step++) {
        const tarn_estimate first = results[0][step];
        int same = first.total != 0 && first.standard_error > 0;
        for (int i = 1; i < TEAM_MAX; i++) {
            same &= results[i][step].total == first.total && results[i][step].standard_error == first.standard_error;
        }
        differing += !same;
    }
    CHECK_THAT(differing == 0, "%d of %d estimates differ between the ranks", differing, ESTIMATES);
}
