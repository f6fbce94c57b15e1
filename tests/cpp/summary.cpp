// What a sample knows of itself: its step, its totals, its payload's tag and its repeats.
#include <array>

#include "on_ranks.hpp"

namespace {

using six_floats = tarn::sampler<std::array<float, 6>>;
using three_doubles = tarn::sampler<std::array<double, 3>>;

/// Three items on each rank.
tarn::batch<> batch_from(std::uint64_t first_id) {
    return tarn::weighted(std::vector<double>{1, 2, 3}).first_id(first_id);
}

TEST(a_summary_has_the_time_and_the_totals_of_all_ranks) {
    tarn::sampler<> sampler(MPI_COMM_WORLD, tarn::config(4, 9));
    CHECK(!sampler.summary().has_time);
    sampler.set_time(7, 0.25);
    sampler.process_batch(batch_from(3 * rank));
    const tarn_summary summary = sampler.summary();
    CHECK(summary.has_time && summary.step == 7 && summary.time == 0.25);
    CHECK(summary.items_seen == 6 && summary.weight_seen == 12 && summary.weight_complete);
    CHECK(summary.k == 4 && summary.size == 4 && summary.seed == 9 && summary.payload_tag == 0);

    if (rank == 1) sampler.insert(batch_from(6));
    CHECK(throws(TARN_ERR_STATE, "rank 1", [&] { sampler.summary(); }));
}

TEST(a_replayed_step_is_refused_after_a_restart) {
    tarn::sampler<> saved(MPI_COMM_WORLD, tarn::config(4, 9)), loaded(MPI_COMM_WORLD, tarn::config(4, 9));
    saved.set_time(99, 1);
    saved.process_batch(batch_from(3 * rank));
    loaded.checkpoint_load({saved.checkpoint_save()});
    CHECK(throws(TARN_ERR_STATE, "99", [&] { loaded.set_time(60, 0.5); }));
    CHECK(loaded.summary().step == 99 && same(loaded.gather_sample(), saved.gather_sample()));
    loaded.set_time(100, 2);
    CHECK(loaded.summary().step == 100);
}

TEST(the_text_of_a_layout_gives_the_tag_of_c) {
    const std::uint64_t tag = tarn_payload_tag("x:f32[6]");
    CHECK(tag != 0 && tarn::config(4, 9, std::string("x:f32[6]")).payload_tag == tag);
    CHECK(six_floats(MPI_COMM_WORLD, tarn::config(4, 9, "x:f32[6]")).summary().payload_tag == tag);
}

TEST(another_layout_of_the_same_size_is_refused) {
    six_floats floats(MPI_COMM_WORLD, tarn::config(4, 9, "x:f32[6]"));
    floats.process_batch(batch_from(3 * rank).payloads(std::vector<std::array<float, 6>>(3)));
    const std::vector<tarn::checkpoint> parts{floats.checkpoint_save()};

    three_doubles doubles(MPI_COMM_WORLD, tarn::config(4, 9, "x:f64[3]"));
    CHECK(throws(TARN_ERR_CHECKPOINT, "tag", [&] { doubles.checkpoint_load(parts); }) && doubles.size() == 0);
    six_floats renamed(MPI_COMM_WORLD, tarn::config(4, 10, "v:f32[6]"));
    CHECK(throws(TARN_ERR_MISMATCH, "tag", [&] { renamed.absorb(floats); }) && renamed.size() == 0);

    for (const tarn::config &config : {tarn::config(4, 9, "x:f32[6]"), tarn::config(4, 9)}) {
        six_floats loaded(MPI_COMM_WORLD, config);
        loaded.checkpoint_load(parts);
        CHECK(same(loaded.gather_sample(), floats.gather_sample()));
    }
}

TEST(ghosts_that_both_ranks_feed_are_repeats) {
    tarn::config config(10, 9);
    CHECK(throws(TARN_ERR_ARGUMENT, "ID", [&] { tarn::sampler<>(MPI_COMM_WORLD, config).count_repeats(); }));
    config.keys = TARN_KEYS_BY_ID;
    tarn::sampler<> sampler(MPI_COMM_WORLD, config);
    sampler.process_batch(batch_from(3 * rank));
    CHECK(sampler.count_repeats() == 0);
    sampler.reset(9);
    sampler.process_batch(batch_from(0));
    CHECK(sampler.count_repeats() == 3);
}

} // namespace
