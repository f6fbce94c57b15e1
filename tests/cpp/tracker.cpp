// The tracker and the filter from C++.
#include <list>

#include "on_ranks.hpp"

namespace {

struct atom {
    double energy;
    std::int32_t tag;
};

using pairs = std::vector<std::pair<std::uint64_t, std::uint64_t>>;

pairs as_pairs(const std::vector<tarn_match> &matches) {
    pairs all;
    for (const tarn_match &match : matches) all.emplace_back(match.index, match.number);
    return all;
}

TEST(a_tracker_finds_a_sample_again) {
    // The weights are so far apart that the order of drawing is certain.
    const std::vector<atom> atoms{{1e-30, 5}, {1, -2}, {1e30, 7}};
    tarn::sampler<atom> sampler(tarn::config(2, 1));
    sampler.process_batch(tarn::weighted(atoms, &atom::energy).ids(atoms, &atom::tag).payloads(atoms));
    tarn::tracker tracker;
    tracker.add(sampler.gather_sample());
    CHECK(tracker.size() == 2 && tracker.find(7) == 0U && tracker.find(-2) == 1U && !tracker.find(5));

    const std::list<atom> moved{{0, 7}, {0, 5}, {0, -2}};
    CHECK(as_pairs(tracker.scan(moved, &atom::tag)) == pairs{{0, 0}, {2, 1}});
    CHECK(as_pairs(tracker.scan(std::vector<long>{7, 7, 1, 7})) == pairs{{0, 0}, {1, 0}, {3, 0}});
    CHECK(as_pairs(tracker.scan(tarn::uniform(5).first_id(4))) == pairs{{3, 0}});
    CHECK(tracker.scan(std::vector<int>()).empty());
    CHECK(throws(TARN_ERR_ARGUMENT, "not as many", [&] { tracker.scan(tarn::uniform(2).ids(atoms, &atom::tag)); }));

    const tarn::tracker owner = std::move(tracker);
    CHECK(owner.size() == 2);
    // NOLINTNEXTLINE(bugprone-use-after-move)
    CHECK(throws(TARN_ERR_ARGUMENT, "tracker is null", [&] { tracker.add(sampler.local_sample()); }));
}

TEST(a_filter_needs_keys_by_id) {
    tarn::config config(1, 1);
    CHECK(throws(TARN_ERR_ARGUMENT, "", [&] { tarn::sampler<>(config).filter(); }));
    config.keys = TARN_KEYS_BY_ID;
    tarn::sampler<> sampler(config);
    sampler.process_batch(tarn::weighted(std::vector<double>(10, 1)));
    CHECK(tarn_filter_passes(sampler.filter(), 1e30, 20) && !tarn_filter_passes(sampler.filter(), 1e-30, 20));
}

} // namespace
