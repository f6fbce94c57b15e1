// Samplers beside each other, and unions of samples.
#include <cmath>

#include "on_ranks.hpp"

namespace {

constexpr std::uint64_t batch_size = 200;

/// The items that this rank has of one stratum. No two strata or ranks have an ID in common.
tarn::batch<> stratum(std::uint64_t number) {
    std::vector<double> weights;
    for (std::uint64_t i = 0; i < batch_size; i++) weights.push_back(1 + (i + number) % 7);
    return tarn::weighted(std::move(weights)).first_id(batch_size * (2 * number + rank));
}

tarn::config options_of(std::uint64_t number) { return {10 + number, number}; }

auto sample_alone(std::uint64_t number) {
    tarn::sampler<> alone(MPI_COMM_WORLD, options_of(number));
    alone.insert(stratum(number));
    alone.select();
    return alone.gather_sample();
}

std::vector<tarn::sampler<>> fed_strata() {
    std::vector<tarn::sampler<>> all;
    all.emplace_back(MPI_COMM_WORLD, options_of(0));
    for (std::uint64_t number = 1; number < 3; number++)
        all.push_back(tarn::sampler<>::beside(all[0], options_of(number)));
    for (std::uint64_t number = 0; number < 3; number++) all[number].insert(stratum(number));
    return all;
}

TEST(each_of_many_gets_the_sample_that_it_would_get_alone) {
    auto strata = fed_strata();
    tarn::select_many(strata);
    for (std::uint64_t number = 0; number < 3; number++)
        CHECK(same(strata[number].gather_sample(), sample_alone(number)));

    auto with_payloads = tarn::sampler<char>::beside(strata[1], options_of(3));
    with_payloads.insert(stratum(3).payloads(std::string(batch_size, 'x')));
    tarn::select_many(strata[2], with_payloads);
    CHECK(same(with_payloads.gather_sample(), sample_alone(3)) && with_payloads.gather_sample()[0].payload == 'x');

    std::vector<std::unique_ptr<tarn::sampler<>>> owned;
    for (auto &each : fed_strata()) owned.push_back(std::make_unique<tarn::sampler<>>(std::move(each)));
    tarn::select_many(owned);
    CHECK(same(owned[2]->gather_sample(), sample_alone(2)));
    tarn::select_many(std::vector<tarn::sampler<> *>());
}

TEST(an_error_of_one_stratum_is_named_and_spares_the_others) {
    auto strata = fed_strata();
    if (rank == 1) strata[1].insert(tarn::weighted(std::vector<double>{NAN}));
    CHECK(throws(TARN_ERR_WEIGHT, "sampler 1: rank 1", [&] { tarn::select_many(strata); }));
    CHECK(!*strata[0].last_error() && *strata[1].last_error() && !*strata[2].last_error());
    CHECK(same(strata[2].gather_sample(), sample_alone(2)));

    tarn::sampler<> *const with_null[] = {strata.data(), nullptr};
    CHECK(throws(TARN_ERR_ARGUMENT, "sampler 1 is null", [&] { tarn::select_many(with_null); }));
    CHECK(throws(TARN_ERR_ARGUMENT, "k", [&] { tarn::sampler<>::beside(strata[0], tarn::config(0, 1)); }));
    check_each_allocation_may_fail([&] { tarn::select_many(strata); });
}

TEST(a_union_by_id_equals_a_single_run) {
    tarn::config config = options_of(0);
    config.keys = TARN_KEYS_BY_ID;
    tarn::sampler<> whole(MPI_COMM_WORLD, config);
    auto into = tarn::sampler<>::beside(whole, config);
    auto from = tarn::sampler<>::beside(whole, config);
    for (auto *each : {&whole, &into}) each->process_batch(stratum(0));
    for (auto *each : {&whole, &from}) each->process_batch(stratum(1));
    into.absorb(from);
    CHECK(same(into.gather_sample(), whole.gather_sample()));
    CHECK(throws(TARN_ERR_MISMATCH, "", [&] { into.absorb(tarn::sampler<>::beside(whole, options_of(1))); }));
}

} // namespace
