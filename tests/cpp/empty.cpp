// Rank 1 has no items, and passes an empty range for every argument. The sample must be that of rank 0's items alone.
#include <array>
#include <list>
#include <valarray>

#include "on_ranks.hpp"

namespace {

using sampler = tarn::sampler<double>;

struct particle {
    double energy;
    std::uint32_t id;
};

/// Three values on rank 0, and none on rank 1.
template <class Range> Range on_rank_0() { return rank == 0 ? Range{1, 2, 3} : Range{}; }

sampler empty_sampler() { return {MPI_COMM_WORLD, tarn::config(5, 1)}; }

/// Whether the sample has the three items, each with its number as weight, ID and payload.
bool has_the_three(sampler &full) {
    const auto items = full.gather_sample();
    const auto is_right = [](const auto &item) { return item.weight == item.id && item.payload == item.id; };
    return items.size() == 3 && std::all_of(items.begin(), items.end(), is_right);
}

bool gives_the_three(const tarn::batch<double> &batch) {
    sampler processed = empty_sampler(), inserted = empty_sampler();
    processed.process_batch(batch);
    CHECK(inserted.insert(batch) == TARN_OK);
    inserted.select();
    return has_the_three(processed) && has_the_three(inserted);
}

template <template <class...> class Range> void check_empty() {
    const auto reals = on_rank_0<Range<double>>();
    const auto ids = on_rank_0<Range<int>>();
    CHECK(gives_the_three(tarn::weighted(reals).ids(ids).payloads(reals)));
    CHECK(gives_the_three(tarn::weighted(Range<double>(reals)).ids(Range<int>(ids)).payloads(Range<double>(reals))));
}

TEST(containers_and_temporaries_may_be_empty) {
    check_empty<std::vector>();
    check_empty<std::list>();
    check_empty<std::valarray>();
}

TEST(views_may_be_null_and_arrays_of_size_0) {
    const double reals[] = {1, 2, 3};
    const auto view = rank == 0 ? tarn::view(reals, 3) : tarn::view<double>(nullptr, 0);
    const auto three = tarn::weighted(view).first_id(1);
    CHECK(gives_the_three(three.payloads(view)));
    CHECK(gives_the_three(three.fill([&](std::size_t i) { return view.data()[i]; })));

    const std::array<particle, 0> none{};
    const auto empty = tarn::weighted(none, &particle::energy).ids(none, &particle::id);
    CHECK(gives_the_three(rank == 0 ? three.payloads(view) : empty.payloads(none, &particle::energy)));
    CHECK(gives_the_three(rank == 0 ? three.payloads(view) : tarn::batch<double>()));
}

TEST(a_rank_without_items_offers_estimates_tracks_and_loads) {
    std::vector<particle> particles;
    if (rank == 0) particles = {{1, 1}, {2, 2}, {3, 3}};
    sampler full = empty_sampler();
    full.feeder().offer_all(particles, &particle::energy, &particle::id, &particle::energy);
    full.select();
    CHECK(has_the_three(full) && full.local_sample().size() == particles.size());
    CHECK(full.estimate_total(&tarn_item::weight).total == 6);

    tarn::tracker tracker;
    tracker.add(full.local_sample());
    CHECK(tracker.scan(particles, &particle::id).size() == particles.size());
    tracker.add(full.gather_sample());
    CHECK(tracker.scan(particles, &particle::id).size() == particles.size());

    // The only part of a checkpoint goes to rank 0.
    sampler alone(tarn::config(5, 1)), loaded = empty_sampler();
    alone.feeder().offer_all(particles, &particle::energy, &particle::id, &particle::energy);
    alone.select();
    loaded.checkpoint_load(std::vector<tarn::checkpoint>(rank == 0 ? 1 : 0, alone.checkpoint_save()));
    CHECK(has_the_three(loaded));
}

} // namespace
