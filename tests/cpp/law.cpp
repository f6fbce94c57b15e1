// Ordered samples against the exact law, for each way in that tarn.hpp adds to those of C.
//
// A check rejects a right sampler with a probability of about 10^-9; see statistics.h. All seeds are fixed.
#include <array>
#include <list>

#include "on_ranks.hpp"
extern "C" {
#include "../c/support/statistics.h"
}

namespace {

// Two of eight items are drawn. Item i goes to rank i % 2 and there to feeder i / 2 % 2. The first four come before a
// select, so that the others meet a threshold.
constexpr std::size_t urn_size = 8;
constexpr long trials = 3000;
using urn = std::array<double, urn_size>;
constexpr urn weights{3, 4, 5, 6, 7, 8, 9, 10};

struct ball {
    std::uint32_t id;
    double weight;
};
using way_in = void (*)(tarn::feeder<std::uint32_t>, const ball &);

void by_offer(tarn::feeder<std::uint32_t> feeder, const ball &one) {
    feeder.offer(one.weight, one.id, [&] { return one.id; });
}

void by_functions_of_a_list(tarn::feeder<std::uint32_t> feeder, const ball &one) {
    const std::list<ball> list{{99, 0}, {one.id, one.weight / 2}};
    const auto weight = [](const ball &each) { return 2 * each.weight; };
    feeder.offer_all(list, weight, &ball::id, &ball::id);
}

void by_a_batch_that_fills(tarn::feeder<std::uint32_t> feeder, const ball &one) {
    const std::array<ball, 2> both{{{99, 0}, {0, one.weight}}};
    const auto batch = tarn::weighted(both, &ball::weight).ids(both, &ball::id).id_offset(one.id);
    feeder.insert(batch.fill([&](std::size_t index) { return both.at(index).id + one.id; }));
}

/// How often each ordered pair is drawn from items with these weights.
std::vector<long> tally(const urn &given, std::uint32_t keys, way_in feed) {
    tarn::config config(2, 0);
    config.keys = keys;
    config.feeders = 2;
    tarn::sampler<std::uint32_t> sampler(MPI_COMM_WORLD, config);
    std::vector<long> counts(urn_size * urn_size);
    for (long trial = 0; trial < trials; trial++) {
        sampler.reset(trial);
        for (std::uint32_t id = rank; id < urn_size; id += 2) {
            const std::uint32_t feeder = id / 2 % 2;
            feed(sampler.feeder(feeder), {id, given.at(id)});
            if (feeder == 1) sampler.select();
        }
        const auto drawn = sampler.gather_sample();
        CHECK(drawn.size() == 2 && drawn[0].payload == drawn[0].id && drawn[1].payload == drawn[1].id);
        counts.at(drawn[0].id * urn_size + drawn[1].id)++;
    }
    return counts;
}

bool follows_law(const std::vector<long> &counts, const urn &claimed) {
    double total = 0;
    for (const double weight : claimed) total += weight;
    std::vector<double> probabilities;
    for (std::size_t first = 0; first < urn_size; first++) {
        for (std::size_t second = 0; second < urn_size; second++) {
            const double of_second = first == second ? 0 : claimed.at(second) / (total - claimed.at(first));
            probabilities.push_back(claimed.at(first) / total * of_second);
        }
    }
    return plausible_counts(counts.data(), probabilities.data(), counts.size());
}

TEST(every_way_in_follows_the_law_and_a_planted_bias_is_found) {
    urn biased = weights;
    biased.back() *= 2;
    for (const way_in feed : {by_offer, by_functions_of_a_list, by_a_batch_that_fills}) {
        for (const std::uint32_t keys : {TARN_KEYS_JUMP, TARN_KEYS_BY_ID}) {
            CHECK(follows_law(tally(weights, keys, feed), weights));
            const auto counts = tally(biased, keys, feed);
            CHECK(follows_law(counts, biased) && !follows_law(counts, weights));
        }
    }
}

} // namespace
