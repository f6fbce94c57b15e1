// Feeders, offers and the caller's functions.
#include <cmath>
#include <forward_list>
#include <iterator>
#include <map>
#include <sstream>
#include <thread>

#include "on_ranks.hpp"

namespace {

struct particle {
    std::int64_t id;
    double energy;
};

constexpr std::int64_t count = 2000; // on each rank

std::vector<particle> particles() {
    std::vector<particle> all;
    for (std::int64_t id = rank * count; id < (rank + 1) * count; id++) all.push_back({id, 1.0 + id % 13});
    return all;
}

tarn::sampler<particle> open_sampler(std::uint32_t keys, std::uint64_t k = 20) {
    tarn::config config(k, 7);
    config.keys = keys;
    config.feeders = 2;
    return {MPI_COMM_WORLD, config};
}

/// Feeds a sampler, and checks that each item of its sample has its own payload.
template <class Feed> auto sample_of(std::uint32_t keys, Feed feed) {
    auto sampler = open_sampler(keys);
    feed(sampler);
    sampler.select();
    auto items = sampler.gather_sample();
    CHECK(items.size() == 20 && sampler.stats().items_seen == count);
    for (const auto &item : items)
        CHECK(item.payload.id == std::int64_t(item.id) && item.payload.energy == item.weight);
    return items;
}

const auto itself = [](const particle &each) { return each; };

TEST(with_keys_by_id_every_way_in_gives_one_sample) {
    const auto all = particles();
    const auto batch = tarn::weighted(all, &particle::energy).ids(all, &particle::id);
    const auto expected = sample_of(TARN_KEYS_BY_ID, [&](auto &sampler) { sampler.insert(batch.payloads(all)); });
    const auto agrees = [&](auto feed) { return same(sample_of(TARN_KEYS_BY_ID, feed), expected); };

    CHECK(agrees([&](auto &sampler) { CHECK(sampler.feeder(1).insert(batch.payloads(all)) == TARN_OK); }));
    CHECK(agrees([&](auto &sampler) {
        for (const particle &each : all) sampler.feeder().offer(each.energy, each.id, each);
    }));

    std::vector<int> indices;
    for (int i = 0; i < count; i++) indices.push_back(i);
    const auto lazy = batch.ids(indices).id_offset(rank * count).fill([&](std::size_t i) { return all[i]; });
    CHECK(agrees([&](auto &sampler) { sampler.insert(lazy); }));
    CHECK(agrees([&](auto &sampler) { sampler.feeder(1).insert(lazy); }));
    CHECK(agrees([&](auto &sampler) { sampler.process_batch(lazy); }));
    CHECK(agrees([&](auto &sampler) { sampler.process_batch(lazy.fill([&](auto i) noexcept { return all[i]; })); }));
    CHECK(agrees([&](auto &sampler) { sampler.process_batch(lazy.payloads(all)); }));

    const std::forward_list<particle> list(all.rbegin(), all.rend());
    CHECK(agrees([&](auto &sampler) { sampler.feeder().offer_all(list, &particle::energy, &particle::id, itself); }));

    std::map<std::int64_t, float> energies;
    for (const particle &each : all) energies[each.id] = float(each.energy);
    const auto joined = [](const auto &entry) { return particle{entry.first, entry.second}; };
    using entry = decltype(energies)::value_type;
    CHECK(agrees([&](auto &sampler) { sampler.feeder().offer_all(energies, &entry::second, &entry::first, joined); }));
}

TEST(a_range_is_read_once_and_ids_are_unsigned) {
    struct numbers {
        std::istringstream text{"3 -2"};
        std::istream_iterator<int> begin() { return text; }
        static std::istream_iterator<int> end() { return {}; }
    };
    tarn::sampler<> sampler(tarn::config(5, 1));
    const auto weight = [](int number) { return number < 0 ? 1e30 : 1.0; };
    sampler.feeder().offer_all(numbers(), weight, [](int number) { return number; });
    sampler.select();
    const auto items = sampler.local_sample();
    CHECK(items.size() == 2 && items[0].id == 0xFFFFFFFE && items[1].id == 3);
}

TEST(payloads_are_made_for_candidates_only) {
    const auto all = particles();
    auto sampler = open_sampler(TARN_KEYS_JUMP);
    std::uint64_t made = 0;
    std::uint64_t candidates = 0;
    for (const particle &each : all) {
        candidates += sampler.feeder().offer(each.energy, each.id, [&] { return made++, each; });
    }
    CHECK(made == candidates && made >= 20 && made < count / 4);
    sampler.select();

    made = 0;
    sampler.process_batch(tarn::weighted(all, &particle::energy).fill([&](auto i) { return made++, all[i]; }));
    CHECK(made > 0 && made < count / 4);
}

TEST(threads_give_the_sample_of_their_feeders_in_turn) {
    const auto all = particles();
    const auto feed_half = [&](tarn::sampler<particle> &sampler, int half) {
        const tarn::view items(&all[half * count / 2], count / 2);
        sampler.feeder(half).offer_all(items, &particle::energy, &particle::id, itself);
    };
    const auto in_turn = [&](auto &sampler) { feed_half(sampler, 1), feed_half(sampler, 0); };
    const auto at_once = [&](auto &sampler) {
        std::thread other([&] { feed_half(sampler, 1); });
        feed_half(sampler, 0);
        other.join();
    };
    CHECK(same(sample_of(TARN_KEYS_JUMP, at_once), sample_of(TARN_KEYS_JUMP, in_turn)));
}

/// Passes a value on, but throws for the second particle of rank 1.
template <class T> T picky(const particle &each, T value) {
    return each.id == count + 1 ? throw std::domain_error("no such cell") : value;
}

/// Feeds all particles to a sampler with room for them. Both ranks must learn of the exception, and be able to go on.
template <class Feed> auto sample_after_exception(const char *message, Feed feed) {
    auto sampler = open_sampler(TARN_KEYS_JUMP, 2 * count);
    CHECK(throws(TARN_ERR_ARGUMENT, message, [&] { feed(sampler), sampler.select(); }));
    sampler.select();
    return sampler.gather_sample();
}

TEST(an_exception_for_a_weight_or_an_id_costs_only_that_item) {
    const auto weight = [](const particle &each) { return picky(each, each.energy); };
    const auto id = [](const particle &each) { return picky(each, each.id); };
    const auto check = [](auto weight_of, auto id_of) {
        const auto items = sample_after_exception("rank 1: an item was left out: no such cell", [&](auto &sampler) {
            sampler.feeder(1).offer_all(particles(), weight_of, id_of, itself);
        });
        CHECK(items.size() == 2 * count - 1);
        for (const auto &item : items) CHECK(item.id != count + 1);
    };
    check(weight, &particle::id);
    check(&particle::energy, id);
}

TEST(an_exception_for_a_payload_leaves_it_zero) {
    const auto all = particles();
    const auto check = [](auto feed) {
        const auto items = sample_after_exception("rank 1: a payload is zero: no such cell", feed);
        CHECK(items.size() == 2 * count);
        for (const auto &item : items) CHECK(item.payload.energy == (item.id == count + 1 ? 0 : item.weight));
    };
    const auto payload = [](const particle &each) { return picky(each, each); };
    const auto batch =
        tarn::weighted(all, &particle::energy).ids(all, &particle::id).fill([&](auto i) { return payload(all[i]); });
    const tarn_status status = rank == 1 ? TARN_ERR_ARGUMENT : TARN_OK;
    check([&](auto &sampler) { sampler.feeder(1).offer_all(all, &particle::energy, &particle::id, payload); });
    check([&](auto &sampler) { CHECK(sampler.feeder(1).insert(batch) == status); });
    check([&](auto &sampler) { CHECK(sampler.insert(batch) == status); });
    check([&](auto &sampler) { sampler.process_batch(batch); });
}

TEST(an_exception_of_an_iterator_keeps_the_items_before_it) {
    struct brittle {
        const particle *at;
        const particle &operator*() const { return *at; }
        void operator++() { at = picky(*at, at + 1); }
        bool operator!=(const particle *end) const { return at != end; }
    };
    struct range {
        std::vector<particle> all = particles();
        brittle begin() const { return {all.data()}; }
        const particle *end() const { return all.data() + all.size(); }
    };
    const auto items = sample_after_exception("rank 1: a range was cut short: no such cell", [](auto &sampler) {
        sampler.feeder().offer_all(range(), &particle::energy, &particle::id, itself);
    });
    CHECK(items.size() == count + 2);
}

TEST(errors_of_a_feeder_come_from_the_next_select) {
    const auto all = particles();
    auto sampler = open_sampler(TARN_KEYS_JUMP);
    const auto select = [&] { sampler.select(); };
    if (rank == 1) sampler.feeder(1).offer(NAN, 77, all[0]);
    CHECK(throws(TARN_ERR_WEIGHT, "77", select));
    if (rank == 1) CHECK(sampler.feeder(1).insert(tarn::uniform(1).payloads(all)) == TARN_ERR_ARGUMENT);
    CHECK(throws(TARN_ERR_ARGUMENT, "payloads are not as many", select));
    if (rank == 1) CHECK(!sampler.feeder(2).offer(1, 77, all[0]));
    CHECK(throws(TARN_ERR_ARGUMENT, "feeder", select));
    const auto batch = tarn::weighted(all, &particle::energy);
    check_each_allocation_may_fail([&] { sampler.process_batch(batch.fill([&](auto i) { return all[i]; })); });
}

} // namespace
