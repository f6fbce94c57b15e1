// tarn.hpp on two ranks. The sampling itself is tested in C; here the same seed must give the same sample as in C.
#include <array>
#include <cmath>
#include <deque>
#include <forward_list>

#include "on_ranks.hpp"

namespace {

struct body {
    float energy;
};
struct particle : body {
    std::int32_t id;
    double mass;
};

constexpr std::size_t batch_size = 1000;
const tarn::config options(50, 7);

std::uint64_t first_id() { return batch_size * rank; }
double weight_of(std::uint64_t id) { return 1 + id % 13; }

std::vector<particle> particles() {
    std::vector<particle> all;
    for (std::uint64_t id = first_id(); all.size() < batch_size; id++) {
        all.push_back({{static_cast<float>(weight_of(id))}, static_cast<std::int32_t>(id), weight_of(id)});
    }
    return all;
}

template <class T, class Member> std::vector<T> packed(Member member) {
    std::vector<T> values;
    for (const particle &each : particles()) values.push_back(each.*member);
    return values;
}

std::vector<tarn_item> sample_in_c() {
    const auto weights = packed<double>(&particle::mass);
    const tarn_batch batch = tarn_batch_of(weights.data(), weights.size(), first_id());
    std::vector<tarn_item> items(options.k);
    tarn_sampler *sampler;
    CHECK(tarn_init(MPI_COMM_WORLD, &options, &sampler) == TARN_OK && tarn_process_batch(sampler, &batch) == TARN_OK);
    CHECK(tarn_gather_sample(sampler, TARN_ALL_RANKS, items.data(), nullptr, items.size(), nullptr) == TARN_OK);
    tarn_free(sampler);
    return items;
}

template <class Payload> auto sampler_of(const tarn::batch<Payload> &batch, const tarn_config &config = options) {
    tarn::sampler<Payload> sampler(MPI_COMM_WORLD, config);
    sampler.process_batch(batch);
    return sampler;
}

auto filled() { return sampler_of(tarn::weighted(particles(), &particle::mass).first_id(first_id())); }

TEST(every_layout_gives_the_sample_of_c) {
    const auto expected = sample_in_c();
    const auto structs = particles();
    const auto doubles = packed<double>(&particle::mass);
    std::array<float, batch_size> floats;
    std::uint64_t ids[batch_size];
    for (std::size_t i = 0; i < batch_size; i++) floats[i] = structs[i].energy, ids[i] = structs[i].id;

    for (const auto &batch : {tarn::weighted(doubles).first_id(first_id()), tarn::weighted(floats).ids(ids),
                              tarn::weighted(tarn::view(doubles.data(), batch_size)).ids(structs, &particle::id),
                              tarn::weighted(structs, &particle::mass).ids(ids),
                              tarn::weighted(structs, &particle::energy).ids(structs, &particle::id),
                              tarn::batch<>(tarn_batch_of(doubles.data(), batch_size, first_id()))}) {
        CHECK(same(sampler_of(batch).gather_sample(), expected));
    }
}

TEST(payloads_stay_with_their_items) {
    const auto structs = particles();
    const auto batch = tarn::weighted(structs, &particle::mass).ids(structs, &particle::id);
    auto whole = sampler_of(batch.payloads(structs));
    const auto gathered = whole.gather_sample(1);
    CHECK(gathered.size() == (rank == 1 ? options.k : 0));
    for (const auto &item : gathered) CHECK(item.payload.id == static_cast<int>(item.id));

    const auto member = sampler_of(batch.payloads(structs, &particle::energy));
    CHECK(member.local_size() > 0 && member.local_sample().size() == member.local_size());
    for (const auto &item : member.local_sample()) CHECK(item.payload == weight_of(item.id));
}

TEST(uniform_sampling_and_empty_ranks) {
    tarn::config config = options;
    config.sampling = TARN_UNIFORM;
    auto uniform = sampler_of(rank == 0 ? tarn::uniform(1'000'000).first_id(5'000'000) : tarn::batch<>(), config);
    CHECK(uniform.size() == options.k && uniform.local_size() == (rank == 0 ? options.k : 0));
    for (const auto &item : uniform.gather_sample()) CHECK(item.id / 1'000'000 == 5);

    const std::vector<particle> none;
    CHECK(sampler_of(tarn::weighted(none, &particle::mass).payloads(none)).gather_sample().empty());
}

TEST(ownership_moves) {
    static_assert(!std::is_copy_constructible_v<tarn::sampler<>> && !std::is_copy_assignable_v<tarn::sampler<>>);
    static_assert(std::is_nothrow_move_constructible_v<tarn::sampler<>>);
    auto first = filled();
    tarn::sampler<> second(options);
    second = std::move(first);
    CHECK(second.size() == options.k && first.get() == nullptr && first.size() == 0);
    CHECK(throws(TARN_ERR_ARGUMENT, "moved from", [&] { first.select(); }));
    second.reset(8);
    CHECK(second.size() == 0 && second.stats().items_seen == 0);
}

TEST(one_ranks_error_is_thrown_on_all) {
    CHECK(throws(TARN_ERR_MISMATCH, "", [] { tarn::sampler<>(MPI_COMM_WORLD, tarn::config(5 + rank, 1)); }));
    CHECK(throws(TARN_ERR_ARGUMENT, "k", [] { tarn::sampler<>(tarn::config(0, 1)); }));

    tarn::sampler<char> sampler(MPI_COMM_WORLD, options);
    const double good[] = {1, 2}, bad[] = {1, rank == 1 ? NAN : 2};
    const std::string two = "ab", uneven = rank == 1 ? "a" : "ab";
    const auto process = [&](const auto &batch) { return [&sampler, batch] { sampler.process_batch(batch); }; };
    CHECK(throws(TARN_ERR_WEIGHT, "rank 1", process(tarn::weighted(bad).payloads(two))));
    CHECK(sampler.size() == 3);
    CHECK(throws(TARN_ERR_ARGUMENT, "payloads are not as many", process(tarn::weighted(good).payloads(uneven))));
    CHECK(sampler.size() == 5);

    const auto status = sampler.insert(tarn::weighted(good).ids(std::vector<int>(2 + rank)).payloads(two));
    CHECK(status == (rank == 1 ? TARN_ERR_ARGUMENT : TARN_OK));
    CHECK(throws(TARN_ERR_ARGUMENT, "IDs are not as many", [&] { sampler.select(); }));
}

TEST(a_failed_allocation_throws_on_all_ranks) {
    auto sampler = filled();
    const std::vector<tarn::checkpoint> parts{sampler.checkpoint_save()};
    check_each_allocation_may_fail([&] { sampler.gather_sample(); });
    check_each_allocation_may_fail([&] { sampler.gather_sample(1); });
    check_each_allocation_may_fail([&] { sampler.estimate_total(&tarn_item::weight); });
    check_each_allocation_may_fail([&] { sampler.checkpoint_load(parts); });
    CHECK(same(sampler.gather_sample(), sample_in_c()));
}

TEST(an_estimate_fails_with_one_cause_on_all_ranks) {
    auto sampler = filled();
    if (rank == 0) sampler.insert(tarn::weighted(std::vector<double>{1}));
    const auto estimate = [&] { sampler.estimate_total(&tarn_item::weight); };
    CHECK(throws(TARN_ERR_STATE, "rank 0: items were inserted since the last select", estimate));
    sampler.select();

    const auto picky = [](const tarn_item &) { return rank == 1 ? throw std::domain_error("no such cell") : 1.0; };
    try {
        CHECK(throws(TARN_ERR_ARGUMENT, "no such cell", [&] { sampler.estimate_total(picky); }) && rank == 0);
    } catch (const std::domain_error &) {
        CHECK(rank == 1);
    }
    estimate();
}

TEST(some_ranks_may_call_c_in_place_of_cpp) {
    auto sampler = filled();
    if (rank == 0) {
        CHECK(sampler.gather_sample(0).size() == options.k);
    } else {
        CHECK(tarn_gather_sample(sampler.get(), 0, nullptr, nullptr, 0, nullptr) == TARN_OK);
    }
}

TEST(ranges_without_data_give_the_sample_of_c) {
    const auto structs = particles();
    const std::forward_list<particle> list(structs.begin(), structs.end());
    const std::deque<particle> deque(structs.begin(), structs.end());
    const auto batch = [&] { return tarn::weighted(list, &particle::mass).ids(std::deque(deque), &particle::id); };
    CHECK(same(sampler_of(batch()).gather_sample(), sample_in_c()));

    auto sampler = filled();
    check_each_allocation_may_fail([&] { sampler.process_batch(tarn::weighted(list, &particle::mass)); });
}

TEST(estimates_match_c) {
    const auto items = sample_in_c();
    std::vector<double> values;
    for (const auto &item : items) values.push_back(item.weight);
    tarn_estimate expected;
    CHECK(tarn_estimate_items(items.data(), values.data(), items.size(), &expected) == TARN_OK);
    const tarn_estimate found = filled().estimate_total([](const tarn::item<> &item) { return item.weight; });
    CHECK(std::abs(found.total / expected.total - 1) < 1e-12);
    CHECK(std::abs(found.standard_error / expected.standard_error - 1) < 1e-12);
}

TEST(checkpoints_restore_into_callers_memory) {
    tarn::checkpoint part = filled().checkpoint_save();
    tarn::config config = options;
    std::vector<std::byte> memory(tarn::sampler<>::memory_required(config));
    CHECK(tarn::sampler<particle>::memory_required(config) > memory.size());
    config.memory = memory.data();
    config.memory_size = memory.size();
    tarn::sampler<> restored(MPI_COMM_WORLD, config);
    restored.checkpoint_load({part});
    CHECK(same(restored.gather_sample(), sample_in_c()));
    if (rank == 0) part.pop_back();
    CHECK(throws(TARN_ERR_CHECKPOINT, "rank 0", [&] { restored.checkpoint_load({part}); }));
}

TEST(a_resampler_balances_the_ranks) {
    tarn::resampler resampler(MPI_COMM_WORLD, 1);
    tarn::resampling how(4);
    how.placement = TARN_IN_ORDER;
    const std::vector<double> weights = rank == 0 ? std::vector<double>{1, 3} : std::vector<double>{};
    resampler.resample(tarn::weighted(weights), how);
    auto copies = weights;
    resampler.move(copies);
    CHECK(copies == std::vector<double>{rank == 0 ? 1.0 : 3.0, 3});
}

TEST(a_transport_is_released_with_its_sampler) {
    int releases = 0;
    tarn_transport transport = transport_of_one_rank(releases);
    {
        tarn::sampler<> sampler(transport, options);
        const auto moved = std::move(sampler);
        CHECK(releases == 0);
    }
    CHECK(releases == 1);
}

} // namespace
