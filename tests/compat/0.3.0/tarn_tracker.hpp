// A part of tarn.hpp: finds sampled items again in later steps.
#ifndef TARN_TRACKER_HPP
#define TARN_TRACKER_HPP

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <vector>

#include "tarn.h"
#include "tarn_batch.hpp"
#include "tarn_error.hpp"
#include "tarn_grid.hpp"

namespace tarn {
inline namespace v0_2 {

/// Owns a tarn_tracker: a set of IDs, numbered from 0 in the order of adding. No call is collective.
class tracker {
public:
    tracker() {
        tarn_tracker *handle = nullptr;
        check(tarn_tracker_init(&handle));
        handle_.reset(handle);
    }

    /// Adds the IDs of a range of items, such as a gathered sample. An ID that is there keeps its number.
    template <class Items> void add(const Items &items) {
        const std::vector<tarn_item> plain(std::begin(items), std::end(items));
        check(tarn_tracker_add(get(), plain.data(), plain.size()));
    }

    std::uint64_t size() const noexcept { return tarn_tracker_size(get()); }

    /// The number of an ID, if it is tracked.
    std::optional<std::uint64_t> find(detail::id id) const noexcept {
        const std::int64_t number = tarn_tracker_find(get(), id.value);
        if (number < 0) return std::nullopt;
        return static_cast<std::uint64_t>(number);
    }

    /// The tracked IDs of a range, in its order: scan(ids), or scan(particles, &particle::id).
    template <class Range, class... Member> std::vector<tarn_match> scan(const Range &range, Member... member) const {
        return scan(uniform(detail::size_of(range)).ids(range, member...));
    }

    /// The same for the IDs of a batch.
    template <class Payload> std::vector<tarn_match> scan(const batch<Payload> &input) const {
        const detail::c_batch ready = detail::batch_access::for_c(input);
        if (ready.refusal) throw error(TARN_ERR_ARGUMENT, ready.refusal.text());

        std::vector<tarn_match> matches(std::min(size(), ready.raw.count));
        std::size_t count = 0;
        const auto look = [&] { return tarn_tracker_scan(get(), &ready.raw, matches.data(), matches.size(), &count); };
        tarn_status status = look();
        const bool has_repeated_ids = count > matches.size();
        matches.resize(count);
        if (has_repeated_ids) status = look();
        check(status);
        return matches;
    }

    template <std::size_t Rank> std::vector<tarn_match> scan(const grid<Rank> &cells) const {
        return scan(static_cast<const batch<> &>(cells));
    }

    /// The C handle, which stays owned by this object. Null after a move.
    tarn_tracker *get() const noexcept { return handle_.get(); }

private:
    struct deleter {
        void operator()(tarn_tracker *handle) const noexcept { tarn_tracker_free(handle); }
    };

    static void check(tarn_status status) {
        if (status != TARN_OK) throw error(status, tarn_last_error(nullptr));
    }

    std::unique_ptr<tarn_tracker, deleter> handle_{};
};

} // namespace v0_2
} // namespace tarn

#endif
