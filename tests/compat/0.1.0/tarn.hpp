// Tarn for C++17: a thin, typed layer over tarn.h, which documents each call. Include <mpi.h> first to use MPI.
//
// A collective call throws on all ranks or on none, so a handler may go on using MPI. The exception is std::bad_alloc,
// which is rank-local but never leaves another rank waiting inside the call.
#ifndef TARN_HPP
#define TARN_HPP

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include "tarn.h"
#ifdef MPI_VERSION
#include "tarn_mpi.h"
#endif

namespace tarn {

/// Any status but TARN_OK. what() names the rank and the cause.
class error : public std::runtime_error {
public:
    error(tarn_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    tarn_status status() const noexcept { return status_; }

private:
    tarn_status status_;
};

/// The options of tarn_config, with their defaults. The sampler sets payload_size.
struct config : tarn_config {
    config(std::uint64_t sample_size, std::uint64_t random_seed)
        : tarn_config(tarn_config_of(sample_size, random_seed)) {}
};

/// A sampled item: id, weight, inclusion and, unless Payload is void, payload.
template <class Payload = void> struct item : tarn_item {
    Payload payload;
};
template <> struct item<void> : tarn_item {};

/// One rank's part of a checkpoint.
using checkpoint = std::vector<std::byte>;

/// A pointer and a length as a contiguous range, for code without std::span.
template <class T> class view {
public:
    view(const T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    const T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }

private:
    const T *data_;
    std::size_t size_;
};

/// Names in this namespace may change in any release.
namespace detail {

/// One value for each item, read where it lies.
template <class T> struct column {
    const T *first;
    std::size_t stride, size;
};

template <class Range> auto column_of(const Range &range) noexcept {
    using T = std::remove_cv_t<std::remove_pointer_t<decltype(std::data(range))>>;
    return column<T>{std::data(range), sizeof(T), static_cast<std::size_t>(std::size(range))};
}

template <class Range, class T, class Struct> auto column_of(const Range &range, T Struct::*member) noexcept {
    static_assert(!std::is_function_v<T>, "Tarn reads values in place: name a data member");
    const auto structs = column_of(range);
    const T *first = structs.size ? std::addressof(structs.first->*member) : nullptr;
    return column<std::remove_cv_t<T>>{first, structs.stride, structs.size};
}

template <class Payload> inline constexpr std::size_t payload_size = sizeof(Payload);
template <> inline constexpr std::size_t payload_size<void> = 0;

template <class Comm, class = void> inline constexpr bool is_communicator = false;
template <class Comm>
inline constexpr bool is_communicator<
    Comm, std::void_t<decltype(tarn_init(std::declval<Comm>(), std::declval<tarn_config *>(), nullptr))>> = true;

} // namespace detail

template <class Payload> class sampler;

/// Points at the caller's arrays and copies nothing. Start one with weighted() or uniform().
///
/// Each `range` is anything with std::data and std::size. A pointer to a data member may follow it.
template <class Payload = void> class [[nodiscard]] batch {
public:
    /// No items, for a rank that has none.
    batch() noexcept = default;
    /// A batch described as in C.
    explicit batch(const tarn_batch &raw) noexcept : raw_(raw) {}

    /// Item i has the ID id + i.
    batch first_id(std::uint64_t id) const noexcept {
        batch next = *this;
        next.raw_.first_id = id;
        return next;
    }

    template <class Range, class... Member> batch ids(const Range &range, Member... member) const noexcept {
        const auto column = detail::column_of(range, member...);
        using Id = std::decay_t<decltype(*column.first)>;
        static_assert(std::is_integral_v<Id> && (sizeof(Id) == 4 || sizeof(Id) == 8),
                      "IDs must be integers of 32 or 64 bits");
        batch next = *this;
        next.raw_.ids = column.first;
        next.raw_.id_stride = column.stride;
        next.raw_.id_type = sizeof(Id) == 4 ? TARN_U32 : TARN_U64;
        if (column.size != raw_.count) next.problem_ = "the batch's IDs are not as many as its items";
        return next;
    }

    template <class Range, class... Member> auto payloads(const Range &range, Member... member) const noexcept {
        return with_payloads(detail::column_of(range, member...));
    }

private:
    template <class> friend class batch;
    friend class sampler<Payload>;

    template <class T> batch<T> with_payloads(const detail::column<T> &column) const noexcept {
        batch<T> next(raw_);
        next.raw_.payloads = column.first;
        next.raw_.payload_stride = column.stride;
        next.problem_ = column.size == raw_.count ? problem_ : "the batch's payloads are not as many as its items";
        return next;
    }

    tarn_batch raw_ = tarn_batch_of(nullptr, 0, 0);
    const char *problem_ = nullptr; // throwing at once would leave the other ranks waiting in select
};

/// A batch with these weights: weighted(energies), or weighted(particles, &particle::energy).
template <class Range, class... Member> batch<> weighted(const Range &range, Member... member) noexcept {
    const auto column = detail::column_of(range, member...);
    using Weight = std::decay_t<decltype(*column.first)>;
    static_assert(std::is_same_v<Weight, double> || std::is_same_v<Weight, float>, "weights must be float or double");
    tarn_batch raw = tarn_batch_of(nullptr, column.size, 0);
    raw.weights = column.first;
    raw.weight_stride = column.stride;
    raw.weight_type = std::is_same_v<Weight, float> ? TARN_F32 : TARN_F64;
    return batch<>(raw);
}

/// A batch of `count` items for a sampler with TARN_UNIFORM.
inline batch<> uniform(std::uint64_t count) noexcept { return batch<>(tarn_batch_of(nullptr, count, 0)); }

/// Owns a tarn_sampler. Construction on a communicator and destruction are collective.
///
/// A payload is copied as bytes, padding included, and so reaches other ranks and checkpoints as it is. Initialise the
/// padding (memset the struct before filling it), or use a type that has none.
template <class Payload = void> class sampler {
    static_assert(std::is_void_v<Payload> || std::is_trivially_copyable_v<Payload>, "payloads are copied as bytes");

public:
    using items = std::vector<item<Payload>>;

    /// One process, no MPI.
    explicit sampler(const tarn_config &options) { init(options, tarn_init_local); }

    /// Over the ranks of an MPI_Comm. A template, so that this header needs no MPI.
    template <class Comm> sampler(Comm comm, const tarn_config &options) {
        static_assert(detail::is_communicator<Comm>, "pass an MPI_Comm, and include <mpi.h> before <tarn.hpp>");
        init(options, [comm](const tarn_config *full, tarn_sampler **out) { return tarn_init(comm, full, out); });
    }

    /// Over collectives of the caller's own.
    sampler(const tarn_transport &transport, const tarn_config &options) {
        init(options, [&](const tarn_config *full, tarn_sampler **out) {
            return tarn_init_transport(&transport, full, out);
        });
    }

    /// What options.memory_size must be at least.
    static std::size_t memory_required(const tarn_config &options) noexcept {
        const tarn_config full = with_payload(options);
        return tarn_memory_required(&full);
    }

    /// Local, and so it does not throw: select() throws the error on all ranks.
    tarn_status insert(const batch<Payload> &input) noexcept {
        return input.problem_ ? tarn_fail_insert(get(), input.problem_) : tarn_insert(get(), &input.raw_);
    }

    /// Collective.
    void select() { check(tarn_select(get())); }

    /// Collective: insert, then select.
    void process_batch(const batch<Payload> &input) {
        insert(input);
        select();
    }

    /// Collective: starts a new stream.
    void reset(std::uint64_t seed) { check(tarn_reset(get(), seed)); }

    std::uint64_t size() const noexcept { return tarn_size(get()); }
    std::uint64_t local_size() const noexcept { return tarn_local_size(get()); }

    /// This rank's share of the sample, in draw order.
    items local_sample() const {
        buffers out(local_size());
        check(tarn_local_sample(get(), out.plain.data(), out.payloads.data(), out.plain.size(), nullptr));
        return out.joined();
    }

    /// Collective: the whole sample in draw order on `root`, and nothing on the other ranks.
    items gather_sample(int root = TARN_ALL_RANKS) {
        const bool receives = root == TARN_ALL_RANKS || root == tarn_rank(get());
        buffers out = or_else([&] { return buffers(receives ? size() : 0); },
                              [&] { tarn_gather_sample(get(), root, nullptr, nullptr, 0, nullptr); });
        check(tarn_gather_sample(get(), root, out.plain.data(), out.payloads.data(), out.plain.size(), nullptr));
        return out.joined();
    }

    /// Collective: estimates the sum of value(item) over the whole stream. If `value` throws, the other ranks get
    /// TARN_ERR_ARGUMENT.
    template <class Value> tarn_estimate estimate_total(Value value) {
        const auto evaluate = [&] {
            std::vector<double> all;
            for (const auto &each : local_sample()) all.push_back(static_cast<double>(std::invoke(value, each)));
            return all;
        };
        tarn_estimate estimate{};
        const auto values = or_else(evaluate, [&] { tarn_estimate_total(get(), nullptr, SIZE_MAX, &estimate); });
        check(tarn_estimate_total(get(), values.data(), values.size(), &estimate));
        return estimate;
    }

    checkpoint checkpoint_save() const {
        checkpoint part(tarn_checkpoint_size(get()));
        check(tarn_checkpoint_save(get(), part.data(), part.size()));
        return part;
    }

    /// Collective. The parts may be dealt out to the ranks in any way, each part once.
    void checkpoint_load(const std::vector<checkpoint> &parts) {
        std::vector<const void *> starts;
        std::vector<std::size_t> sizes;
        const auto list = [&] {
            for (const checkpoint &part : parts) {
                starts.push_back(part.data());
                sizes.push_back(part.size());
            }
        };
        or_else(list, [&] { tarn_checkpoint_load(get(), nullptr, nullptr, 1); });
        check(tarn_checkpoint_load(get(), starts.data(), sizes.data(), parts.size()));
    }

    tarn_stats stats() const {
        tarn_stats out = tarn_stats_of();
        check(tarn_get_stats(get(), &out));
        return out;
    }

    /// The C handle, which stays owned by this object. Null after a move.
    tarn_sampler *get() const noexcept { return handle_.get(); }

private:
    static constexpr std::size_t payload_size = detail::payload_size<Payload>;

    struct deleter {
        void operator()(tarn_sampler *handle) const noexcept { tarn_free(handle); }
    };

    /// Items and payloads apart, as the C API delivers them.
    struct buffers {
        explicit buffers(std::size_t count) : plain(count), payloads(count * payload_size) {}

        items joined() const {
            items all(plain.size());
            for (std::size_t i = 0; i < all.size(); i++) {
                static_cast<tarn_item &>(all[i]) = plain[i];
                if constexpr (payload_size > 0) {
                    void *to = std::addressof(all[i].payload);
                    std::memcpy(to, &payloads[i * payload_size], payload_size);
                }
            }
            return all;
        }

        std::vector<tarn_item> plain;
        std::vector<std::byte> payloads;
    };

    /// If preparing for a collective call throws, `fail` makes that call with bad arguments to release the others.
    template <class Prepare, class Fail> static auto or_else(Prepare prepare, Fail fail) {
        try {
            return prepare();
        } catch (...) {
            fail();
            throw;
        }
    }

    static tarn_config with_payload(tarn_config options) noexcept {
        options.payload_size = payload_size;
        return options;
    }

    template <class Create> void init(const tarn_config &options, Create create) {
        const tarn_config full = with_payload(options);
        tarn_sampler *handle = nullptr;
        const tarn_status status = create(&full, &handle);
        if (status != TARN_OK) throw error(status, tarn_last_error(nullptr));
        handle_.reset(handle);
    }

    void check(tarn_status status) const {
        if (status != TARN_OK) throw error(status, get() ? tarn_last_error(get()) : "the sampler was moved from");
    }

    std::unique_ptr<tarn_sampler, deleter> handle_;
};

} // namespace tarn

#endif
