/* The inline tarn_offer: its law, and its results under fast math, flush-to-zero and traps. */
#include "fast_math/offers.h"
#include "support/float_modes.h"
#include "support/suite.h"

enum { COUNT = 3000 };

/* Bits, so that no arithmetic touches them. Most have exponents near `exponent`, and 0 makes those subnormal. */
static void make_weights(double weights[COUNT], uint64_t exponent, int with_invalid) {
    const uint64_t sign = 1ull << 63, infinity = 0x7ffull << 52;
    const uint64_t invalid[] = {infinity, infinity + 1, infinity | 1ull << 51, sign | infinity, sign | 1, ~0ull};
    for (uint64_t i = 0; i < COUNT; i++) {
        uint64_t bits = (exponent << 52) + (hash(i) >> 11 >> (exponent == 0 ? i % 50 : 0));
        if (i % 7 == 3) bits = i % 2 ? sign : 0;
        if (i % 401 == 400) bits = with_invalid ? invalid[i / 401 % LENGTH(invalid)] : 1;
        memcpy(&weights[i], &bits, sizeof bits);
    }
}

typedef enum { INLINE, SYMBOL, BATCH } way;

/* Of the sample, the counts and the message. `weight_seen` is the sum of the weights. */
static uint64_t digest_of_offers(tarn_config config, const double *weights, way by, double *weight_seen) {
    static uint64_t ids[COUNT];
    tarn_sampler *sampler = open_sampler(MPI_COMM_NULL, with_payload(config, sizeof(uint64_t)));
    tarn_feeder *feeder = tarn_feeder_of(sampler, 0);
    uint64_t digest = 0;
    for (uint64_t first = 0; first < 3 * (uint64_t)COUNT; first += COUNT) {
        for (uint64_t i = 0; i < COUNT; i++) ids[i] = first + i;
        tarn_batch batch = batch_for(config, weights, COUNT, first);
        batch.payloads = ids;
        if (by == BATCH) tarn_insert(sampler, &batch);
        if (by == INLINE) offer_with_fast_math(feeder, weights, COUNT, first);
        for (uint64_t i = 0; by == SYMBOL && i < COUNT; i++) {
            uint64_t *payload = tarn_feeder_offer(feeder, weights[i], ids[i]);
            if (payload) *payload = ids[i];
        }
        CHECK(stats_of(sampler).items_seen == first + COUNT);
        digest = hash(digest + (uint64_t)tarn_select(sampler));
        digest = digest_bytes(digest, tarn_last_error(sampler), strlen(tarn_last_error(sampler)));
    }
    const tarn_stats stats = stats_of(sampler);
    memcpy(weight_seen, &stats.weight_seen, sizeof(double));
    digest ^= digest_of(sampler);
    tarn_free(sampler);
    return digest;
}

static void check_in_every_mode(tarn_config config, const double *weights) {
    double expected_sum, sum;
    const uint64_t expected = digest_of_offers(config, weights, SYMBOL, &expected_sum);
    for (size_t i = 0; i < FLOAT_MODES; i++) {
        const uint64_t control = enter_mode(float_modes[i]);
        const uint64_t digest = digest_of_offers(config, weights, INLINE, &sum);
        leave_mode(float_modes[i], control);
        CHECK_THAT(digest == expected && sum == expected_sum, "mode %zu", i);
    }
    const uint64_t of_batch = digest_of_offers(config, weights, BATCH, &sum);
    CHECK(config.keys != TARN_KEYS_BY_ID || of_batch == expected);
    CHECK_THAT(sum == expected_sum || fabs(expected_sum / sum - 1) < 1e-12, "%g and %g", sum, expected_sum);
}

TEST(offers_accept_and_refuse_what_batches_do_in_any_floating_point_mode, ON_1 | NATIVE) {
    double weights[COUNT];
    FOR_VARIANTS(config, tarn_config_of(20, 1), KEYS | SAMPLINGS) {
        FOR_EACH(uint64_t, exponent, 0, 1, 60, 1023, 2000, 2045) {
            FOR_EACH(int, with_invalid, 0, 1) {
                make_weights(weights, exponent, with_invalid);
                check_in_every_mode(config, weights);
            }
        }
    }
}

/* Whether the first draws from four classes of weights follow their shares, when the last class is too heavy by `bias`.
 */
static int first_draws_follow_the_law(tarn_config config, double bias) {
    enum { CLASSES = 4, EACH = 200 };
    const double shares[CLASSES] = {0.1, 0.2, 0.3, 0.4};
    double weights[EACH];
    long counts[CLASSES] = {0};
    for (int i = 0; i < EACH; i++) weights[i] = shares[i % CLASSES] * (i % CLASSES == CLASSES - 1 ? 1 + bias : 1);
    config.feeders = 2;
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, with_payload(config, sizeof(uint64_t)));
    for (long trial = 0; trial < 4000; trial++) {
        tarn_item items[2];
        OK(tarn_reset(sampler, (uint64_t)trial));
        for (uint32_t index = 0; index < config.feeders; index++) {
            const uint64_t first_id = EACH * ((uint64_t)rank * config.feeders + index);
            offer_with_fast_math(tarn_feeder_of(sampler, index), weights, EACH, first_id);
        }
        OK(tarn_select(sampler));
        OK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items, NULL, 2, NULL));
        counts[items[0].id % CLASSES]++;
    }
    tarn_free(sampler);
    return plausible_counts(counts, shares, CLASSES);
}

TEST(inline_offers_follow_the_law_and_a_planted_bias_is_found, ON_1 | ON_2 | NATIVE) {
    FOR_VARIANTS(config, tarn_config_of(2, 0), KEYS) {
        CHECK(first_draws_follow_the_law(config, 0));
        CHECK(!first_draws_follow_the_law(config, 0.5));
    }
}
