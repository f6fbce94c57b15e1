// A part of tarn.hpp: batches over the caller's ranges.
#ifndef TARN_BATCH_HPP
#define TARN_BATCH_HPP

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <type_traits>
#include <utility>
#include <vector>

#include "tarn.h"
#include "tarn_error.hpp"
#include "tarn_range.hpp"

namespace tarn {

/// A pointer and a length as a contiguous range, for code without std::span.
template <class T> class view {
public:
    view(const T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    /// An array of a derived class is no array of its base.
    template <class Derived, std::enable_if_t<std::is_base_of_v<T, Derived> && sizeof(Derived) != sizeof(T), int> = 0>
    view(const Derived *data, std::size_t size) = delete;

    const T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }
    const T *begin() const noexcept { return data_; }
    const T *end() const noexcept { return data_ + size_; }

private:
    const T *data_;
    std::size_t size_;
};

namespace detail {

/// An ID from an integer of any type. It is read as unsigned, as in a batch, so that all ways in agree.
struct id {
    template <class Integer, std::enable_if_t<std::is_integral_v<Integer>, int> = 0>
    id(Integer given) noexcept : value(static_cast<std::make_unsigned_t<Integer>>(given)) {}
    std::uint64_t value;
};

/// The library has put a payload of zero bytes in its place.
inline constexpr const char *payload_threw = "a payload is zero: ";

template <class Payload> void put_payload(void *place, const Payload &value) noexcept {
    std::memcpy(place, std::addressof(value), sizeof(Payload));
}

/// A function of the caller's that makes payloads, without its type.
struct filler {
    std::shared_ptr<void> function{};
    void (*call)(void *function, std::uint64_t index, void *place) = nullptr;
    bool may_throw = false;
};

template <class Weight> constexpr std::uint32_t weight_type() {
    static_assert(std::is_same_v<Weight, double> || std::is_same_v<Weight, float>, "weights must be float or double");
    return std::is_same_v<Weight, float> ? TARN_F32 : TARN_F64;
}

/// Picks the overloads for temporaries.
template <class Range> using if_temporary = std::enable_if_t<!std::is_reference_v<Range>, int>;

/// What grows with the C structs has another name in each release, so that the linker never swaps it with the code of
/// a file that was compiled with an earlier header.
inline namespace v0_3 {

/// A batch without its payload type.
struct batch_parts {
    tarn_batch raw = tarn_batch_of(nullptr, 0, 0);
    column weights{}, ids{}, payloads{};
    filler fill{};
    std::shared_ptr<const tarn_grid> grid{};
    std::uint64_t corner_id = 0; // what a block's place in a global grid adds to the first ID
    problem refusal{};           // throwing at once would leave the other ranks waiting in select

    template <class Range, class... Member> column read(Range &&range, Member... member) noexcept {
        try {
            return detail::column_of(std::forward<Range>(range), member...);
        } catch (...) {
            refusal.note_exception("the batch was refused: ");
            return {};
        }
    }
};

/// A batch as the library takes it, for the length of one call. Unless there is a refusal, all columns are in memory.
/// It cannot be copied, since `raw` points into it.
class c_batch {
public:
    explicit c_batch(const batch_parts &parts) noexcept : raw(parts.raw), refusal(parts.refusal), fill_(parts.fill) {
        raw.first_id += parts.corner_id;
        if (raw.first_id < parts.corner_id && raw.count > 0) refusal.note("the grid's IDs pass 2^64 - 1");
        if (refusal) return;
        if (fill_.call) {
            raw.fill = fill_without_throwing;
            raw.fill_context = this;
        }
        try {
            pack(parts.weights, weights_, raw.weights);
            pack(parts.ids, ids_, raw.ids);
            pack(parts.payloads, payloads_, raw.payloads);
        } catch (...) {
            refusal.note_exception("the batch was refused: ");
        }
    }

    c_batch(const c_batch &) = delete;
    c_batch &operator=(const c_batch &) = delete;

    /// Whether there is, or may yet be, a problem that the library has to be told of.
    bool may_fail() const noexcept { return refusal || fill_.may_throw; }

    tarn_batch raw;
    problem refusal;
    /// The first exception of the function that fills payloads. The library cannot be told from inside its own call.
    problem fill_failure{};

private:
    static void fill_without_throwing(void *context, std::uint64_t index, void *place) noexcept {
        c_batch &self = *static_cast<c_batch *>(context);
        try {
            self.fill_.call(self.fill_.function.get(), index, place);
        } catch (...) {
            self.fill_failure.note_exception(payload_threw);
        }
    }

    static void pack(const column &values, std::vector<std::byte> &bytes, const void *&first) {
        if (!values.pack) return;
        bytes = (*values.pack)();
        if (bytes.size() != values.size * values.width) throw std::length_error("a range has changed its size");
        first = bytes.data();
    }

    const filler &fill_;
    std::vector<std::byte> weights_{}, ids_{}, payloads_{};
};

struct batch_access;

} // namespace v0_3
} // namespace detail

inline namespace v0_3 {

template <std::size_t Rank> class grid;

/// Points at the caller's ranges, and takes over those that are temporaries. Start one with weighted() or uniform().
///
/// A pointer to a data member may follow each `range`.
template <class Payload = void> class [[nodiscard]] batch {
public:
    /// No items, for a rank that has none.
    batch() noexcept = default;
    /// A batch described as in C.
    explicit batch(const tarn_batch &raw) noexcept { parts_.raw = raw; }

    /// Item i has the ID id + i.
    batch first_id(std::uint64_t id) const noexcept {
        batch next = *this;
        next.parts_.raw.first_id = id;
        return next;
    }

    /// Is added to each ID of ids(): the step, times a number above the largest ID of the whole run.
    batch id_offset(std::uint64_t offset) const noexcept {
        batch next = *this;
        next.parts_.raw.id_offset = offset;
        return next;
    }

    template <class Range, class... Member> batch ids(const Range &range, Member... member) const noexcept {
        return with_ids(range, member...);
    }
    template <class Range, class... Member, detail::if_temporary<Range> = 0>
    batch ids(Range &&range, Member... member) const noexcept {
        return with_ids(std::forward<Range>(range), member...);
    }

    template <class Range, class... Member> auto payloads(const Range &range, Member... member) const noexcept {
        return with_payloads(range, member...);
    }
    template <class Range, class... Member, detail::if_temporary<Range> = 0>
    auto payloads(Range &&range, Member... member) const noexcept {
        return with_payloads(std::forward<Range>(range), member...);
    }

    /// In place of payloads(): make(index) returns the payload of an item. It is called for candidates only.
    template <class Make> auto fill(Make &&make) const noexcept {
        using Function = std::decay_t<Make>;
        using Made = detail::plain<std::invoke_result_t<Function &, std::uint64_t>>;
        batch<Made> next;
        detail::batch_parts &parts = next.parts_ = without_payloads();
        try {
            parts.fill.function = std::make_shared<Function>(std::forward<Make>(make));
        } catch (...) {
            parts.refusal.note_exception("the batch was refused: ");
        }
        parts.fill.call = [](void *function, std::uint64_t index, void *place) {
            detail::put_payload<Made>(place, (*static_cast<Function *>(function))(index));
        };
        parts.fill.may_throw = !std::is_nothrow_invocable_v<Function &, std::uint64_t>;
        return next;
    }

private:
    template <class> friend class batch;
    template <std::size_t> friend class grid;
    friend struct detail::batch_access;

    template <class Range, class... Member> batch with_ids(Range &&range, Member... member) const noexcept {
        using Id = detail::value<Range, Member...>;
        static_assert(std::is_integral_v<Id> && (sizeof(Id) == 4 || sizeof(Id) == 8),
                      "IDs must be integers of 32 or 64 bits");
        batch next = *this;
        detail::batch_parts &parts = next.parts_;
        parts.ids = parts.read(std::forward<Range>(range), member...);
        parts.raw.ids = parts.ids.first;
        parts.raw.id_stride = parts.ids.stride;
        parts.raw.id_type = sizeof(Id) == 4 ? TARN_U32 : TARN_U64;
        if (parts.ids.size != parts.raw.count) parts.refusal.note("the batch's IDs are not as many as its items");
        return next;
    }

    detail::batch_parts without_payloads() const noexcept {
        detail::batch_parts parts = parts_;
        parts.payloads = {};
        parts.fill = {};
        parts.raw.payloads = nullptr;
        parts.raw.fill = nullptr;
        return parts;
    }

    template <class Range, class... Member> auto with_payloads(Range &&range, Member... member) const noexcept {
        batch<detail::value<Range, Member...>> next;
        detail::batch_parts &parts = next.parts_ = without_payloads();
        parts.payloads = parts.read(std::forward<Range>(range), member...);
        parts.raw.payloads = parts.payloads.first;
        parts.raw.payload_stride = parts.payloads.stride;
        if (parts.payloads.size != parts.raw.count) {
            parts.refusal.note("the batch's payloads are not as many as its items");
        }
        return next;
    }

    detail::batch_parts parts_{};
};

} // namespace v0_3

namespace detail {
inline namespace v0_3 {

/// What the rest of tarn.hpp may do with a batch.
struct batch_access {
    template <class Payload> static c_batch for_c(const batch<Payload> &input) noexcept {
        return c_batch(input.parts_);
    }

    template <class Range, class... Member> static batch<> weighted(Range &&range, Member... member) noexcept {
        batch<> input;
        batch_parts &parts = input.parts_;
        parts.weights = parts.read(std::forward<Range>(range), member...);
        parts.raw.count = parts.weights.size;
        parts.raw.weights = parts.weights.first;
        parts.raw.weight_stride = parts.weights.stride;
        parts.raw.weight_type = weight_type<value<Range, Member...>>();
        return input;
    }
};

} // namespace v0_3
} // namespace detail

inline namespace v0_3 {

/// A batch with these weights: weighted(energies), or weighted(particles, &particle::energy).
template <class Range, class... Member> batch<> weighted(const Range &range, Member... member) noexcept {
    return detail::batch_access::weighted(range, member...);
}
template <class Range, class... Member, detail::if_temporary<Range> = 0>
batch<> weighted(Range &&range, Member... member) noexcept {
    return detail::batch_access::weighted(std::forward<Range>(range), member...);
}

/// A batch of `count` items for a sampler with TARN_UNIFORM.
inline batch<> uniform(std::uint64_t count) noexcept { return batch<>(tarn_batch_of(nullptr, count, 0)); }

} // namespace v0_3
} // namespace tarn

#endif
