/* What a sample knows of itself: its step, its payload's tag, the seeds in it, its totals and its repeats. */
#include <tarn_filter.h>

#include "support/suite.h"

static tarn_summary summary_of(tarn_sampler *sampler) {
    tarn_summary summary = tarn_summary_of();
    OK(tarn_get_summary(sampler, &summary));
    return summary;
}

static stream fed(tarn_config config, uint64_t first_id) {
    stream s = stream_open(MPI_COMM_WORLD, config);
    stream_feed(s, first_id, 100, 1);
    return s;
}

TEST(a_replayed_step_is_refused_and_loses_nothing, ON_FEW) {
    stream s = stream_open(MPI_COMM_WORLD, tarn_config_of(10, 1));
    CHECK(!summary_of(s.sampler).has_time);
    OK(tarn_set_time(s.sampler, 99, 2.5));
    stream_feed(s, 0, 100, 1);
    parts p = save_parts(s.sampler, ranks);
    OK(tarn_reset(s.sampler, 1));
    CHECK(!summary_of(s.sampler).has_time);
    OK(load_parts(s.sampler, ranks, &p, 0));
    parts_free(p);

    RETURNS(TARN_ERR_STATE, tarn_set_time(s.sampler, 60, 1.5));
    SAYS(s.sampler, "step 60 is not above step 99");
    RETURNS(TARN_ERR_ARGUMENT, tarn_set_time(s.sampler, 100, rank == ranks - 1 ? NAN : 3));
    if (ranks > 1) RETURNS(TARN_ERR_MISMATCH, tarn_set_time(s.sampler, 100 + (uint64_t)rank, 3));
    tarn_summary summary = summary_of(s.sampler);
    CHECK(summary.has_time && summary.step == 99 && summary.time == 2.5);

    OK(tarn_set_time(s.sampler, 100, 3));
    stream_feed(s, 100, 100, 1);
    CHECK(stream_verify(s, 200) == digest_of_run(MPI_COMM_WORLD, s.config, 100, 2));
    tarn_free(s.sampler);
}

TEST(a_summary_has_the_options_and_the_totals_of_all_ranks, ON_FEW) {
    tarn_config config = by_id(tarn_config_of(150, 8));
    config.payload_tag = 5;
    stream s = fed(config, 0);
    double weight = 0;
    for (uint64_t id = 0; id < 100; id++) weight += ordinary_weight(id);
    tarn_summary summary = summary_of(s.sampler);
    CHECK(summary.items_seen == 100 && summary.weight_seen == weight && summary.weight_complete);
    CHECK(summary.k == 150 && summary.size == 100 && summary.seed == 8 && summary.payload_tag == 5);
    CHECK(summary.sampling == TARN_WEIGHTED && summary.keys == TARN_KEYS_BY_ID);

    RETURNS(TARN_ERR_ARGUMENT, tarn_get_summary(s.sampler, rank == ranks - 1 ? NULL : &summary));
    summary.struct_size = offsetof(tarn_summary, k);
    summary.k = 7;
    OK(tarn_get_summary(s.sampler, &summary));
    CHECK(summary.k == 7);

    stream_feed(s, 100, 100, 1);
    tarn_filter filter;
    if (rank == ranks - 1) OK(tarn_get_filter(s.sampler, &filter));
    CHECK(!summary_of(s.sampler).weight_complete);
    tarn_free(s.sampler);
}

TEST(floats_are_not_loaded_or_absorbed_as_doubles, ON_FEW) {
    CHECK(tarn_payload_tag("foobar") == UINT64_C(0x85944171f73967e8) && tarn_payload_tag("") &&
          !tarn_payload_tag(NULL));
    tarn_config floats = by_id(with_payload(tarn_config_of(10, 1), 24)), doubles = floats;
    floats.payload_tag = tarn_payload_tag("float[6]");
    doubles.payload_tag = tarn_payload_tag("double[3]");
    stream saved = fed(floats, 0), other = fed(doubles, 100);
    uint64_t before = digest_of(other.sampler);
    parts p = save_parts(saved.sampler, ranks);
    RETURNS(TARN_ERR_CHECKPOINT, load_parts(other.sampler, ranks, &p, 0));
    SAYS(other.sampler, "payload_tag");
    RETURNS(TARN_ERR_MISMATCH, tarn_absorb(other.sampler, saved.sampler));
    SAYS(other.sampler, "payload_tag");
    CHECK(digest_of(other.sampler) == before);
    parts_free(p);
    tarn_free(saved.sampler);
    tarn_free(other.sampler);
}

TEST(the_second_run_with_one_seed_is_not_absorbed, ON_FEW) {
    stream total = stream_open(MPI_COMM_WORLD, tarn_config_of(10, 7));
    for (uint64_t run = 0; run < 3; run++) {
        stream s = fed(tarn_config_of(10, 42), 100 * run);
        RETURNS(run == 0 ? TARN_OK : TARN_ERR_MISMATCH, tarn_absorb(total.sampler, s.sampler));
        tarn_free(s.sampler);
    }
    SAYS(total.sampler, "a run with the seed 42");
    stream_verify(total, 100);
    tarn_free(total.sampler);
}

TEST(ghosts_that_two_ranks_feed_are_counted, ON_FEW) {
    stream s = stream_open(MPI_COMM_WORLD, by_id(tarn_config_of(1000, 1)));
    OK(stream_insert(s, 100 * (uint64_t)rank, 120));
    OK(tarn_select(s.sampler));
    uint64_t repeats = UINT64_MAX;
    RETURNS(TARN_ERR_ARGUMENT, tarn_count_repeats(s.sampler, rank == ranks - 1 ? NULL : &repeats));
    OK(tarn_count_repeats(s.sampler, &repeats));
    CHECK(repeats == 20 * (uint64_t)(ranks - 1));
    tarn_free(s.sampler);

    s = fed(tarn_config_of(10, 1), 0);
    RETURNS(TARN_ERR_ARGUMENT, tarn_count_repeats(s.sampler, &repeats));
    SAYS(s.sampler, "keys by ID");
    tarn_free(s.sampler);
}
