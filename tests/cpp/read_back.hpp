// Shows what Tarn has read from a range, through a sample that has room for every item.
#ifndef READ_BACK_HPP
#define READ_BACK_HPP

#include <algorithm>

#include "check.hpp"

using doubles = std::vector<double>;

template <class Payload> auto all_items(const tarn::batch<Payload> &batch) {
    tarn::sampler<Payload> sampler(tarn::config(100, 1));
    sampler.process_batch(batch);
    auto items = sampler.local_sample();
    std::sort(items.begin(), items.end(), [](const tarn_item &a, const tarn_item &b) { return a.id < b.id; });
    return items;
}

inline doubles weights_of(const tarn::batch<> &batch) {
    doubles weights;
    for (const auto &item : all_items(batch)) weights.push_back(item.weight);
    return weights;
}

/// Whether a range of doubles is read as expected, as weights and as payloads.
template <class Range> bool reads(const Range &range, const doubles &expected) {
    const doubles ones(expected.size(), 1);
    doubles payloads;
    for (const auto &item : all_items(tarn::weighted(ones).payloads(range))) payloads.push_back(item.payload);
    return weights_of(tarn::weighted(range)) == expected && payloads == expected;
}

#endif
