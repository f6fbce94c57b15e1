// Questions about the stream. Their estimators are tested in the core, so here they are compared with the C calls.
#include <cmath>

#include "on_ranks.hpp"

namespace {

enum class kind : std::int8_t { ghost = -1, ion, electron };

struct particle {
    double energy;
    float mass;
    kind species;
    double speed() const { return std::sqrt(2 * energy / mass); }
};
using item = tarn::item<particle>;
using answers = std::vector<tarn_answer>;

/// Ranks 0 and 1 have 300 particles each, 50 with each energy from 1 to 6. Rank 2 has none.
tarn::sampler<particle> sample_of(std::uint64_t k) {
    std::vector<particle> all(rank < 2 ? 300 : 0);
    for (std::size_t i = 0; i < all.size(); i++) all[i] = {1.0 + i % 6, 1.0f + i % 4, kind(int(i % 5 % 3) - 1)};
    tarn::sampler<particle> sampler(MPI_COMM_WORLD, tarn::config(k, 7));
    sampler.process_batch(tarn::weighted(all, &particle::energy).first_id(300 * rank).payloads(all));
    return sampler;
}

bool same_bits(const answers &a, const answers &b) {
    return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(tarn_answer)) == 0;
}

/// The statistic of the speed, with the mass as its measure or with none, for each species or for all.
answers in_c(tarn::sampler<particle> &sampler, std::uint32_t statistic, bool by_mass, bool by_species) {
    std::vector<double> speeds, masses;
    std::vector<std::int32_t> species;
    for (const item &each : sampler.local_sample()) {
        speeds.push_back(each.payload.speed());
        masses.push_back(each.payload.mass);
        species.push_back(static_cast<std::int32_t>(each.payload.species));
    }
    answers out(by_species ? 2 : 1);
    tarn_query query = tarn_query_of(statistic, speeds.data(), speeds.size());
    if (by_mass) query.measure = masses.data();
    if (by_species) query.groups = species.data();
    if (statistic == TARN_QUANTILE) query.probability = 0.3;
    query.group_count = out.size();
    CHECK(tarn_ask(sampler.get(), &query, out.data()) == TARN_OK);
    return out;
}

TEST(each_statistic_gives_the_answers_of_c_also_from_a_gathered_sample) {
    auto sampler = sample_of(100);
    const tarn_summary summary = sampler.summary();
    const auto sample = sampler.gather_sample();
    const auto check = [&](const auto &question, std::uint32_t statistic, bool by_mass) {
        const answers whole = in_c(sampler, statistic, by_mass, false), parts = in_c(sampler, statistic, by_mass, true);
        const auto species = tarn::groups_of(&particle::species, 2);
        CHECK(whole[0].items == 100 && whole[0].standard_error > 0);
        CHECK(same_bits({sampler.ask(question)}, whole) && same_bits(sampler.ask(question, species), parts));
        CHECK(same_bits({tarn::ask(summary, sample, question)}, whole));
        CHECK(same_bits(tarn::ask(summary, sample, question, species), parts));
    };
    check(tarn::total_of([](const auto &each) { return each.payload.speed(); }), TARN_TOTAL, false);
    check(tarn::mean_of([](const particle &each) { return each.speed(); }), TARN_MEAN, false);
    check(tarn::mean_of(&particle::speed, &particle::mass), TARN_MEAN, true);
    check(tarn::ratio_of(&particle::speed, &particle::mass), TARN_RATIO, true);
    check(tarn::quantile_of(0.3, &particle::speed, &particle::mass), TARN_QUANTILE, true);
}

std::vector<double> values_of(const answers &all) {
    std::vector<double> values;
    for (const tarn_answer &each : all) values.push_back(each.value);
    return values;
}

TEST(a_bin_has_its_lower_edge_and_the_last_has_both) {
    auto whole_stream = sample_of(600);
    const auto histogram = [&](const auto &bins) { return values_of(whole_stream.ask(tarn::total_of(), bins)); };
    using counts = std::vector<double>;
    const auto in_braces = tarn::bins_of(&particle::energy, {2, 3, 3.5, 3.75, 5});
    CHECK(histogram(in_braces) == counts{100, 100, 0, 200});
    const auto of_a_temporary = tarn::bins_of(&tarn_item::weight, counts{-INFINITY, 2, INFINITY});
    CHECK(histogram(of_a_temporary) == counts{100, 500});
    const int edges[] = {0, 2, 4};
    CHECK(histogram(tarn::bins_of(&tarn_item::weight, edges)) == counts{100, 300});

    const auto inside = [](const particle &each) { return each.energy < 2 ? NAN : each.energy; };
    CHECK(values_of(whole_stream.ask(tarn::total_of(inside), in_braces)) == counts{200, 300, 0, 900});
}

TEST(a_sample_without_payloads_can_be_asked) {
    tarn::sampler<> sampler(tarn::config(10, 1));
    sampler.process_batch(tarn::weighted(std::vector<double>{1, 2, 4}));
    const auto is_odd = tarn::groups_of([](const tarn_item &each) { return each.id % 2 == 1; }, 2);
    CHECK(values_of(sampler.ask(tarn::total_of(&tarn_item::weight), is_odd)) == std::vector<double>{5, 2});
}

TEST(a_bad_question_on_one_rank_throws_on_all) {
    auto sampler = sample_of(100);
    const auto refused = [&](const char *text, const auto &grouping) {
        return throws(TARN_ERR_ARGUMENT, text, [&] { sampler.ask(tarn::total_of(), grouping); });
    };
    const auto wide = [](const item &) { return rank == 1 ? std::int64_t{1} << 32 : 0; };
    CHECK(refused("in group 4294967296 of 2", tarn::groups_of(wide, 2)));
    CHECK(refused("0 groups", tarn::groups_of(wide, 0)));
    CHECK(refused("4294967298 groups", tarn::groups_of(wide, (std::uint64_t{1} << 32) + 2)));

    const auto undefined = [](const item &) { return rank == 1 ? NAN : 1.0; };
    CHECK(refused("NaN", tarn::bins_of(undefined, {0, 1, 2})));
    CHECK(refused("two edges", tarn::bins_of(undefined, std::vector<double>{})));
    for (const double wrong : {1.0, 0.5, double{NAN}}) {
        CHECK(refused("bin 1 do not rise", tarn::bins_of(undefined, {0, 1, rank == 1 ? wrong : 2})));
    }
    CHECK(throws(TARN_ERR_ARGUMENT, "rank 1", [&] { sampler.ask(tarn::mean_of(undefined)); }));

    const auto stumble = [](const item &) { return rank == 1 ? throw std::domain_error("no such value") : 1.0; };
    CHECK(throws_from_rank_1("no such value", [&] { sampler.ask(tarn::mean_of(stumble)); }));
    check_each_allocation_may_fail([&] { sampler.ask(tarn::mean_of(&particle::speed, &particle::mass)); });

    const tarn_summary summary = sampler.summary();
    auto short_sample = sampler.gather_sample();
    short_sample.pop_back();
    CHECK(throws(TARN_ERR_ARGUMENT, "99", [&] { tarn::ask(summary, short_sample, tarn::total_of()); }));

    if (rank == 1) sampler.feeder().offer(1e9, 1000, particle{});
    CHECK(throws(TARN_ERR_STATE, "rank 1", [&] { sampler.ask(tarn::total_of()); }));
}

} // namespace
