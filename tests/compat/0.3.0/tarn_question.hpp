// A part of tarn.hpp: questions about the stream, made of functions over the sampled items.
#ifndef TARN_QUESTION_HPP
#define TARN_QUESTION_HPP

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "tarn.h"
#include "tarn_error.hpp"

namespace tarn {
namespace detail {

/// What a function, or a pointer to a member, gives for an item or else for its payload.
template <class Function, class Item> auto evaluate(const Function &function, const Item &item) {
    if constexpr (std::is_invocable_v<const Function &, const Item &>) {
        return std::invoke(function, item);
    } else {
        return std::invoke(function, item.payload);
    }
}

/// The value or the measure that was left out.
struct one {
    double operator()(const tarn_item &) const noexcept { return 1; }
};

template <class Value, class Measure> struct question {
    std::uint32_t statistic;
    Value value;
    Measure measure;
    double probability;
};

// ---- Groupings. Each has count(), which throws if the grouping is not sound, and group_of(item). ----

inline constexpr std::int32_t no_group = -1;

inline std::uint32_t checked_group_count(std::uint64_t count) {
    if (count >= 1 && count <= TARN_MAX_GROUPS) return static_cast<std::uint32_t>(count);
    throw error(TARN_ERR_ARGUMENT, "there are " + std::to_string(count) + " groups, but must be from 1 to " +
                                       std::to_string(TARN_MAX_GROUPS));
}

struct one_group {
    std::uint32_t count() const noexcept { return 1; }
    std::int32_t group_of(const tarn_item &) const noexcept { return 0; }
};

template <class Number> auto as_integer(Number number) noexcept {
    static_assert(std::is_integral_v<Number> || std::is_enum_v<Number>,
                  "a group is an integer or an enum: use bins_of for real numbers");
    if constexpr (std::is_enum_v<Number>) {
        return +static_cast<std::underlying_type_t<Number>>(number);
    } else {
        return +number;
    }
}

template <class Group> struct numbered_groups {
    Group group;
    std::uint64_t groups;

    std::uint32_t count() const { return checked_group_count(groups); }

    template <class Item> std::int32_t group_of(const Item &item) const {
        const auto number = detail::as_integer(detail::evaluate(group, item));
        if constexpr (std::is_signed_v<decltype(number)>) {
            if (number < 0) return no_group;
        }
        // The library would see only the low 32 bits.
        if (static_cast<std::uint64_t>(number) < groups) return static_cast<std::int32_t>(number);
        throw error(TARN_ERR_ARGUMENT, "the item with ID " + std::to_string(item.id) + " is in group " +
                                           std::to_string(number) + " of " + std::to_string(groups));
    }
};

/// `Edges` is a reference, unless the caller's range was a temporary.
template <class Position, class Edges> struct bins {
    Position position;
    Edges edges;

    std::uint32_t count() const {
        const auto first = std::begin(edges), end = std::end(edges);
        if (std::distance(first, end) < 2) throw error(TARN_ERR_ARGUMENT, "bins need at least two edges");
        const auto fails_to_rise = [](double lower, double upper) { return !(lower < upper); };
        const auto fault = std::adjacent_find(first, end, fails_to_rise);
        if (fault == end) return checked_group_count(static_cast<std::uint64_t>(std::distance(first, end) - 1));
        throw error(TARN_ERR_ARGUMENT,
                    "the edges of bin " + std::to_string(std::distance(first, fault)) + " do not rise");
    }

    template <class Item> std::int32_t group_of(const Item &item) const {
        const auto at = static_cast<double>(detail::evaluate(position, item));
        if (std::isnan(at)) {
            throw error(TARN_ERR_ARGUMENT, "the item with ID " + std::to_string(item.id) + " has NaN for its bin");
        }
        const auto first = std::begin(edges), last = std::prev(std::end(edges));
        if (at < static_cast<double>(*first) || at > static_cast<double>(*last)) return no_group;
        // The last edge is left out of the search, so that it belongs to the last bin.
        const auto above = std::upper_bound(first, last, at, std::less<double>());
        return static_cast<std::int32_t>(std::distance(first, above) - 1);
    }
};

inline namespace v0_3 {

/// A question as the library takes it, with room for the answers.
class c_query {
public:
    c_query() = default;

    template <class Items, class Value, class Measure, class Grouping>
    c_query(const Items &items, const question<Value, Measure> &asked, const Grouping &grouping)
        : answers(grouping.count()), statistic_(asked.statistic), probability_(asked.probability) {
        for (const auto &item : items) {
            const std::int32_t group = grouping.group_of(item);
            groups_.push_back(group);
            // The functions need not be defined outside the groups.
            const auto number = [&](const auto &function) {
                return group == no_group ? 0 : static_cast<double>(detail::evaluate(function, item));
            };
            values_.push_back(number(asked.value));
            if constexpr (!std::is_same_v<Measure, one>) measure_.push_back(number(asked.measure));
        }
    }

    /// It points into this object.
    tarn_query raw() const noexcept {
        tarn_query query = tarn_query_of(statistic_, values_.data(), values_.size());
        query.measure = measure_.empty() ? nullptr : measure_.data();
        query.groups = groups_.data();
        query.group_count = static_cast<std::uint32_t>(answers.size());
        query.probability = probability_;
        return query;
    }

    std::vector<tarn_answer> answers{};

private:
    std::uint32_t statistic_ = TARN_TOTAL;
    double probability_ = 0;
    std::vector<double> values_{}, measure_{};
    std::vector<std::int32_t> groups_{};
};

} // namespace v0_3
} // namespace detail

// Each function below is one of an item or of its payload, or a pointer to a member of either. A lambda whose parameter
// is `auto` gets the item.

/// The sum of `value` over the stream, or without it the number of items.
template <class Value = detail::one> auto total_of(Value value = {}) {
    return detail::question<Value, detail::one>{TARN_TOTAL, std::move(value), {}, 0};
}

/// The mean of `value`, in which each item counts `measure` times.
template <class Value, class Measure = detail::one> auto mean_of(Value value, Measure measure = {}) {
    return detail::question<Value, Measure>{TARN_MEAN, std::move(value), std::move(measure), 0};
}

/// The sum of `value` over that of `measure`.
template <class Value, class Measure> auto ratio_of(Value value, Measure measure) {
    return detail::question<Value, Measure>{TARN_RATIO, std::move(value), std::move(measure), 0};
}

/// The value with the share `probability` of `measure` at or below it.
template <class Value, class Measure = detail::one>
auto quantile_of(double probability, Value value, Measure measure = {}) {
    return detail::question<Value, Measure>{TARN_QUANTILE, std::move(value), std::move(measure), probability};
}

/// Groups with the numbers from 0 to count - 1. An item with a negative number is in none.
template <class Group> auto groups_of(Group group, std::uint64_t count) {
    return detail::numbered_groups<Group>{std::move(group), count};
}

/// The bins of a histogram. Each takes in its lower edge, and the last its upper edge too. As a batch does, this points
/// at the caller's range, and takes over one that is a temporary.
template <class Position, class Edges> auto bins_of(Position position, Edges &&edges) {
    return detail::bins<Position, Edges>{std::move(position), std::forward<Edges>(edges)};
}

/// The same for edges in braces.
template <class Position, std::size_t Count> auto bins_of(Position position, const double (&edges)[Count]) {
    detail::bins<Position, std::array<double, Count>> made{std::move(position), {}};
    std::copy_n(edges, Count, made.edges.begin());
    return made;
}

inline namespace v0_3 {

/// As sampler::ask, from a whole gathered sample and its summary. Not collective.
template <class Items, class Value, class Measure, class Grouping>
std::vector<tarn_answer> ask(const tarn_summary &summary, const Items &sample,
                             const detail::question<Value, Measure> &question, const Grouping &grouping) {
    const std::vector<tarn_item> plain(std::begin(sample), std::end(sample));
    detail::c_query query(sample, question, grouping);
    const tarn_query raw = query.raw();
    const tarn_status status = tarn_ask_sample(&summary, plain.data(), &raw, query.answers.data());
    if (status != TARN_OK) throw error(status, tarn_last_error(nullptr));
    return std::move(query.answers);
}

template <class Items, class Value, class Measure>
tarn_answer ask(const tarn_summary &summary, const Items &sample, const detail::question<Value, Measure> &question) {
    return tarn::v0_3::ask(summary, sample, question, detail::one_group()).front();
}

} // namespace v0_3
} // namespace tarn

#endif
