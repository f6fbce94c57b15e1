/* Inserting only what passes the filter gives the sample of a plain insert. tests/dialects has other languages. */
#include <tarn_filter.h>

#include "support/suite.h"

enum { SLICE = 500, SLICES = 40 };

static double tiny_weight(uint64_t id) { return ordinary_weight(id) * 0x1p-1074; }
static double huge_weight(uint64_t id) { return ordinary_weight(id) * 0x1p1016; }
static double half_zero_weight(uint64_t id) { return id % 2 ? ordinary_weight(id) : -0.0; }

/* Returns how many passed. */
static uint64_t insert_survivors(stream s, tarn_filter filter, uint64_t first_id) {
    uint64_t passed = 0;
    for (uint64_t id = first_id; id < first_id + SLICE; id++) {
        if (!tarn_filter_passes(filter, s.weight(id), id)) continue;
        OK(stream_insert(s, id, 1));
        passed++;
    }
    return passed;
}

TEST(a_filtered_stream_gives_the_same_sample_and_few_items_pass, ON_FEW) {
    weight_of *const weights[] = {ordinary_weight, tiny_weight, huge_weight, half_zero_weight, any_weight};
    tarn_config base = by_id(with_payload(tarn_config_of(20, 3), 8));
    FOR_VARIANTS(config, base, SAMPLINGS)
        FOR_EACH(int, kind, 0, 1, 2, 3, 4)
            FOR_EACH(int, refresh, 1, 7) {
                stream plain = stream_open(MPI_COMM_WORLD, config), filtered = stream_open(MPI_COMM_WORLD, config);
                plain.weight = filtered.weight = weights[kind];
                tarn_filter filter;
                uint64_t late = 0;
                for (int slice = 0; slice < SLICES; slice++) {
                    uint64_t first_id = (uint64_t)(slice * ranks + rank) * SLICE;
                    if (slice % refresh == 0) OK(tarn_get_filter(filtered.sampler, &filter));
                    uint64_t passed = insert_survivors(filtered, filter, first_id);
                    if (slice >= SLICES / 2) late += passed;
                    OK(stream_insert(plain, first_id, SLICE));
                    if (slice % 4 != 3) continue;
                    OK(tarn_select(plain.sampler));
                    OK(tarn_select(filtered.sampler));
                    CHECK(digest_of(filtered.sampler) == digest_of(plain.sampler));
                }
                /* 17.6 of the later half pass the stalest thresholds. As a negative binomial, that count reaches 60
                 * with a chance of 10^-7. */
                CHECK_THAT(sum_over_ranks(late) < 60, "%" PRIu64 " passed on this rank", late);
                tarn_free(plain.sampler);
                tarn_free(filtered.sampler);
            }
}

TEST(a_filter_is_refused_for_jump_keys_and_then_lets_everything_pass, ON_1) {
    stream s = stream_open(MPI_COMM_NULL, tarn_config_of(5, 1));
    stream_feed(s, 0, 1000, 1);
    FOR_EACH(int, null, 0, 1) {
        tarn_filter filter;
        memset(&filter, 0x10, sizeof filter);
        CHECK(!tarn_filter_passes(filter, 1, 1));
        RETURNS(TARN_ERR_ARGUMENT, tarn_get_filter(null ? NULL : s.sampler, &filter));
        CHECK(tarn_filter_passes(filter, 1, 1));
    }
    SAYS(s.sampler, "keys by ID");
    RETURNS(TARN_ERR_ARGUMENT, tarn_get_filter(s.sampler, NULL));
    tarn_free(s.sampler);
}

/* Each item meets the filter as it is just then, and a select after every other item keeps the threshold tight. The
 * filter is shown `share` of each weight: less than all of it plants a bias. */
static tally filtered_trials(const urn *u, uint32_t sampling, double share) {
    tarn_config config = by_id(tarn_config_of((uint64_t)u->k, 0));
    config.sampling = sampling;
    tarn_sampler *sampler = open_sampler(MPI_COMM_WORLD, config);
    tally t = {0};
    uint64_t ruled_out = 0;
    while (t.trials < urn_trials()) {
        OK(tarn_reset(sampler, (uint64_t)t.trials));
        for (int item = 0; item < u->n; item++) {
            if (item % ranks == rank) {
                tarn_filter filter;
                OK(tarn_get_filter(sampler, &filter));
                const tarn_batch batch = batch_for(config, &u->weights[item], 1, (uint64_t)item);
                const int passes = tarn_filter_passes(filter, share * u->weights[item], (uint64_t)item);
                if (passes) OK(tarn_insert(sampler, &batch));
                ruled_out += !passes;
            }
            if (item % 2) OK(tarn_select(sampler));
        }
        tally_sample(&t, u, sampler);
    }
    CHECK_THAT(sum_over_ranks(ruled_out) > (uint64_t)t.trials / 4, "the filter had no work to do");
    tarn_free(sampler);
    return t;
}

TEST(filtered_samples_follow_the_law_unless_a_bias_is_planted, ON_FEW | NATIVE) {
    const urn weighted = {.n = 8, .k = 2, .weights = {1, 2, 3, 4, 1, 2, 3, 4}};
    const urn uniform = {.n = 8, .k = 2, .weights = {1, 1, 1, 1, 1, 1, 1, 1}};
    tally t = filtered_trials(&weighted, TARN_WEIGHTED, 1);
    CHECK(follows_law(&t, &weighted));
    t = filtered_trials(&uniform, TARN_UNIFORM, 1);
    CHECK(follows_law(&t, &uniform));
    t = filtered_trials(&weighted, TARN_WEIGHTED, 0.2);
    CHECK(!follows_law(&t, &weighted));
}
