/* The law on streams long enough for jumps and vector loops. */
#include "support/suite.h"

/* After a long run of light items the heavy ones are 991 of 1000, wherever they stand among their neighbours. */
TEST(the_hit_is_taken_and_not_its_neighbour, ON_1 | ON_2 | NATIVE) {
    enum { K = 1000, BATCH = 100000, N = 5000000, PERIOD = 10 };
    static double weights[BATCH];
    FOR_VARIANTS(config, tarn_config_of(K, 0), KERNELS | KEYS) {
        tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
        long light = 0;
        for (uint64_t phase = 0; phase < PERIOD; phase++) {
            for (int i = 0; i < BATCH; i++) weights[i] = (uint64_t)i % PERIOD == phase ? 1000 : 1;
            OK(tarn_reset(sampler, phase));
            for (uint64_t first = (uint64_t)rank * BATCH; first < N; first += (uint64_t)ranks * BATCH) {
                tarn_batch batch = tarn_batch_of(weights, BATCH, first);
                OK(tarn_process_batch(sampler, &batch));
            }
            sample s = whole_sample(sampler);
            CHECK(s.count == K);
            for (size_t i = 0; i < s.count; i++) {
                CHECK(s.items[i].weight == weights[s.items[i].id % BATCH]);
                light += s.items[i].weight == 1;
            }
            sample_free(s);
        }
        CHECK_THAT(plausible_count(light, PERIOD * K, 9.0 / 1009), "%ld light items", light);
        tarn_free(sampler);
    }
}

/* An earlier batch, one heavy item and all its light neighbours each have a third of the weight. */
static void check_heavy_share(tarn_config config, uint64_t n, uint64_t first_heavy) {
    enum { LANES = 64, TRIALS = 60 };
    double *weights = test_alloc(n, sizeof *weights);
    tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, config);
    tarn_batch earlier = tarn_batch_of((double[]){0.25, 0.25, 0.25, 0.25}, 4, n);
    tarn_batch batch = tarn_batch_of(weights, n, 0);
    long lane_hits[LANES] = {0}, lane_trials[LANES] = {0}, thirds[3] = {0};
    for (uint64_t heavy = first_heavy; heavy < n; heavy++) {
        long hits = 0;
        for (uint64_t i = 0; i < n; i++) weights[i] = i == heavy ? 1 : 1.0 / (n - 1);
        for (uint64_t trial = 0; trial < TRIALS; trial++) {
            tarn_item item;
            OK(tarn_reset(sampler, heavy * TRIALS + trial));
            OK(tarn_process_batch(sampler, &earlier));
            OK(tarn_process_batch(sampler, &batch));
            OK(tarn_local_sample(sampler, &item, NULL, 1, NULL));
            hits += item.id == heavy;
            thirds[item.id == heavy ? 0 : item.id < n ? 1 : 2]++;
        }
        CHECK_THAT(plausible_count(hits, TRIALS, 1.0 / 3), "%ld hits at index %" PRIu64, hits, heavy);
        lane_hits[heavy % LANES] += hits;
        lane_trials[heavy % LANES] += TRIALS;
    }
    for (int lane = 0; lane < LANES; lane++) CHECK(plausible_count(lane_hits[lane], lane_trials[lane], 1.0 / 3));
    CHECK(plausible_counts(thirds, NULL, 3));
    tarn_free(sampler);
    test_free(weights);
}

TEST(a_heavy_item_gets_its_share_at_every_lane_and_block_edge, ON_1 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(1, 0), KERNELS | KEYS) {
        check_heavy_share(config, 1100, 0);
        check_heavy_share(config, STRETCH + 40, STRETCH - 40);
    }
}

enum { LONGEST = STRETCH + 1 };

static void check_no_index_is_favoured(tarn_sampler *sampler, tarn_config config, uint64_t n) {
    static double ones[LONGEST];
    long counts[LONGEST] = {0}, trials = (long)(60 * n / config.k);
    for (uint64_t i = 0; i < n; i++) ones[i] = 1;
    tarn_batch batch = batch_for(config, ones, n, 0);
    for (long trial = 0; trial < trials; trial++) {
        OK(tarn_reset(sampler, (uint64_t)trial));
        OK(tarn_process_batch(sampler, &batch));
        sample s = local_sample(sampler);
        CHECK(s.count == config.k);
        for (size_t i = 0; i < s.count; i++) counts[s.items[i].id]++;
        sample_free(s);
    }
    for (uint64_t i = 0; i < n; i++) {
        CHECK_THAT(plausible_count(counts[i], trials, (double)config.k / n), "index %" PRIu64 " of %" PRIu64, i, n);
    }
    CHECK(plausible_counts(counts, NULL, n)); /* draws without replacement vary less, so this errs to the safe side */
}

/* Paths change where the reservoir fills, which is at a small multiple of k, and at powers of two. */
TEST(no_index_is_favoured_just_past_a_change_of_path, ON_1 | NATIVE) {
    FOR_EACH(uint64_t, k, 4, 64, STRETCH / 4)
        FOR_VARIANTS(config, tarn_config_of(k, 0), KEYS | SAMPLINGS) {
            tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, config);
            FOR_EACH(uint64_t, edge, k + 1, k + k / 4, k + k / 2, k + k / 2 + 1, 3 * k) {
                check_no_index_is_favoured(sampler, config, edge + 1);
            }
            for (uint64_t edge = k; edge <= 16 * k && edge < LONGEST; edge *= 2) {
                check_no_index_is_favoured(sampler, config, edge + 1);
            }
            tarn_free(sampler);
        }
}

static void check_huge_uniform_stream(tarn_config config, uint64_t n) {
    enum { BINS = 16 };
    long high[BINS] = {0}, low[BINS] = {0};
    uint64_t first = n / ranks * rank, count = rank == ranks - 1 ? n - first : n / ranks;
    config.sampling = TARN_UNIFORM;
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
    tarn_batch batch = tarn_batch_of(NULL, count, first);
    OK(tarn_process_batch(sampler, &batch));
    CHECK(stats_of(sampler).items_seen == count);
    sample s = whole_sample(sampler);
    CHECK(s.count == config.k);
    for (size_t i = 0; i < s.count; i++) {
        CHECK(s.items[i].id < n);
        high[s.items[i].id / (n / BINS + 1)]++;
        low[s.items[i].id % BINS]++;
    }
    CHECK(plausible_counts(high, NULL, BINS) && plausible_counts(low, NULL, BINS));
    CHECK(fabs(config.k / s.items[0].inclusion / n - 1) < NORMAL_LIMIT / sqrt(config.k));
    sample_free(s);
    tarn_free(sampler);
}

TEST(uniform_streams_count_with_64_bits, ON_FEW | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(1000, 1), METHODS) {
        check_huge_uniform_stream(config, (1ull << 32) + 1);
        check_huge_uniform_stream(config, UINT64_MAX);
    }
}

/* Every ID is hashed here, which takes seconds. The last bin lies beyond 2^32. */
TEST(a_batch_by_id_counts_past_32_bits, ON_1 | NATIVE) {
    check_huge_uniform_stream(by_id(tarn_config_of(1000, 2)), (1ull << 32) + (1ull << 29));
}
