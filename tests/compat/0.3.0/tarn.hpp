// Tarn for C++17: a thin, typed layer over tarn.h, which documents each call. Include <mpi.h> first to use MPI.
//
// A collective call throws on all ranks or on none, so a handler may go on using MPI.
#ifndef TARN_HPP
#define TARN_HPP

#if __cplusplus < 201703L
#error "tarn.hpp needs C++17: compile with -std=c++17 or later, or use tarn.h"
#else

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "tarn.h"
#include "tarn_batch.hpp"
#include "tarn_error.hpp"
#include "tarn_feeder.hpp"
#include "tarn_field.hpp"
#include "tarn_filter.h"
#include "tarn_grid.hpp"
#include "tarn_many.hpp"
#include "tarn_question.hpp"
#include "tarn_resampler.hpp"
#include "tarn_tracker.hpp"
#include "tarn_transport.hpp"
#ifdef MPI_VERSION
#include "tarn_mpi.h"
#endif

// The linker keeps one copy of each inline function, and may take it from a file that was compiled with an earlier
// header. So a member of sampler that depends on the size of a C struct has another name in each release. The class
// itself keeps its name, so that a sampler can be passed between such files.
#define TARN_PRIVATE_RELEASE [[gnu::abi_tag("v0_3")]]

namespace tarn {

namespace detail {

/// A C string, from either kind of string. Making a std::string could fail on one rank before a collective call.
struct c_string {
    c_string(const char *given) noexcept : text(given) {}
    c_string(const std::string &given) noexcept : text(given.c_str()) {}
    /// A std::filesystem::path.
    template <class Path, class = decltype(std::declval<Path>().native())>
    c_string(const Path &given) noexcept : text(given.c_str()) {}
    const char *text;
};

} // namespace detail

inline namespace v0_3 {

/// The options of tarn_config, with their defaults. The sampler sets payload_size.
struct config : tarn_config {
    config(std::uint64_t sample_size, std::uint64_t random_seed)
        : tarn_config(tarn_config_of(sample_size, random_seed)) {}

    /// With the payload_tag of any text that names the payload's layout, such as "position:f64[3] mass:f32". A load or
    /// an absorb then refuses payloads of another tag.
    config(std::uint64_t sample_size, std::uint64_t random_seed, detail::c_string payload_layout)
        : config(sample_size, random_seed) {
        payload_tag = tarn_payload_tag(payload_layout.text);
    }
};

} // namespace v0_3

/// A sampled item: id, weight, inclusion and, unless Payload is void, payload.
template <class Payload = void> struct item : tarn_item { Payload payload; };
template <> struct item<void> : tarn_item {};

/// One rank's part of a checkpoint.
using checkpoint = std::vector<std::byte>;

namespace detail {

/// As a template's argument, this does what TARN_PRIVATE_RELEASE does. nvcc warns of that attribute on a template.
using release = config;

template <class Payload> inline constexpr std::size_t payload_size = sizeof(Payload);
template <> inline constexpr std::size_t payload_size<void> = 0;

/// The fields of a file, from a list in braces or from a vector.
template <class Payload> struct field_list {
    static_assert(sizeof(field<Payload>) == sizeof(tarn_field), "the library reads them as an array of tarn_field");
    field_list() noexcept = default;
    field_list(const std::initializer_list<field<Payload>> &all) noexcept : first(std::data(all)), count(all.size()) {}
    field_list(const std::vector<field<Payload>> &all) noexcept : first(all.data()), count(all.size()) {}
    const tarn_field *first = nullptr;
    std::size_t count = 0;
};

/// The caller's options with the size of its payloads. They may be those of an earlier release, and so shorter.
TARN_PRIVATE_RELEASE inline tarn_config full_config(const tarn_config &options, std::size_t payload_bytes) noexcept {
    tarn_config full{};
    std::memcpy(&full, &options, std::min(options.struct_size, sizeof full));
    full.struct_size = std::min(options.struct_size, sizeof full);
    full.payload_size = payload_bytes;
    return full;
}

} // namespace detail

/// Owns a tarn_sampler. Construction on a communicator and destruction are collective.
///
/// A payload is copied as bytes, padding included, and so reaches other ranks and checkpoints as it is. Initialise the
/// padding (memset the struct before filling it), or use a type that has none.
template <class Payload = void> class sampler {
    static_assert(std::is_void_v<Payload> || std::is_trivially_copyable_v<Payload>, "payloads are copied as bytes");

public:
    using items = std::vector<item<Payload>>;

    /// One process, no MPI.
    TARN_PRIVATE_RELEASE explicit sampler(const tarn_config &options) {
        init(options, [](const tarn_config *full, tarn_sampler **out) { return tarn_init_local(full, out); });
    }

    /// Over the ranks of an MPI_Comm. A template, so that this header needs no MPI.
    template <class Comm, class Choice = decltype(detail::transport_choice<Comm>(0)), class = detail::release>
    sampler(Comm comm, const tarn_config &options) {
        static_assert(!std::is_void_v<Choice>, "pass an MPI_Comm, and include <mpi.h> before <tarn.hpp>");
        init(options, [comm](const tarn_config *full, tarn_sampler **out) { return tarn_init(comm, full, out); });
    }

    /// Over collectives of the caller's own.
    TARN_PRIVATE_RELEASE sampler(const tarn_transport &transport, const tarn_config &options) {
        init(options,
             [&](const tarn_config *full, tarn_sampler **out) { return tarn_init_transport(&transport, full, out); });
    }

    /// Collective: a sampler on the ranks and the transport of `other`, for select_many. Either may be destroyed first.
    template <class OtherPayload, class = detail::release>
    static sampler beside(sampler<OtherPayload> &other, const tarn_config &options) {
        sampler made;
        made.init(options, [&](const tarn_config *full, tarn_sampler **out) {
            return tarn_init_beside(other.get(), full, out);
        });
        return made;
    }

    /// What options.memory_size must be at least.
    TARN_PRIVATE_RELEASE static std::size_t memory_required(const tarn_config &options) noexcept {
        const tarn_config full = detail::full_config(options, payload_size);
        return tarn_memory_required(&full);
    }

    /// Collective: says which step is fed next. Throws TARN_ERR_STATE unless it is above the last step of this stream.
    void set_time(std::uint64_t step, double time) { check(tarn_set_time(get(), step, time)); }

    /// Local, and so it does not throw: select() throws the error on all ranks.
    tarn_status insert(const batch<Payload> &input) noexcept { return feeder().insert(input); }

    /// The way in for one thread. The index must be below options.feeders; insert() uses feeder 0.
    tarn::feeder<Payload> feeder(std::uint32_t index = 0) noexcept {
        return tarn::feeder<Payload>(tarn_feeder_of(get(), index));
    }

    /// Collective.
    void select() { check(tarn_select(get())); }

    /// Collective: insert, then select.
    void process_batch(const batch<Payload> &input) {
        detail::c_batch ready = detail::batch_access::for_c(input);
        if (!ready.may_fail()) return check(tarn_process_batch(get(), &ready.raw));
        feeder().insert(ready);
        select();
    }

    /// Collective: makes this a sample of both streams, which must have no item in common.
    void absorb(const sampler &from) { check(tarn_absorb(get(), from.get())); }

    /// Collective: starts a new stream.
    void reset(std::uint64_t seed) { check(tarn_reset(get(), seed)); }

    std::uint64_t size() const noexcept { return tarn_size(get()); }
    std::uint64_t local_size() const noexcept { return tarn_local_size(get()); }

    /// This rank's share of the sample, in draw order.
    items local_sample() const {
        sample_buffers out(local_size());
        check(read_local(out));
        return std::move(out).joined();
    }

    /// Collective: the whole sample in draw order on `root`, and nothing on the other ranks.
    TARN_PRIVATE_RELEASE items gather_sample(int root = TARN_ALL_RANKS) {
        const bool receives = root == TARN_ALL_RANKS || root == tarn_rank(get());
        sample_buffers out;
        prepare([&] { out = sample_buffers(receives ? size() : 0); });
        check(tarn_gather_sample(get(), root, out.plain.data(), out.payloads.data(), out.plain.size(), nullptr));
        return std::move(out).joined();
    }

    /// Collective: answers a question that total_of, mean_of, ratio_of or quantile_of has made.
    template <class Value, class Measure, class = detail::release>
    tarn_answer ask(const detail::question<Value, Measure> &question) {
        return ask(question, detail::one_group()).front();
    }

    /// Collective: the same for each group of groups_of, or for each bin of bins_of.
    template <class Value, class Measure, class Grouping, class = detail::release>
    std::vector<tarn_answer> ask(const detail::question<Value, Measure> &question, const Grouping &grouping) {
        detail::c_query query;
        prepare([&] { query = detail::c_query(readable_items(), question, grouping); });
        const tarn_query raw = query.raw();
        check(tarn_ask(get(), &raw, query.answers.data()));
        return std::move(query.answers);
    }

    /// Collective: estimates the sum of value(item) over the whole stream.
    template <class Value, class = detail::release> tarn_estimate estimate_total(Value value) {
        std::vector<double> values;
        prepare([&] {
            for (const auto &each : readable_items()) values.push_back(static_cast<double>(std::invoke(value, each)));
        });
        tarn_estimate estimate{};
        check(tarn_estimate_total(get(), values.data(), values.size(), &estimate));
        return estimate;
    }

    /// Collective: the step, the options, and the totals of all ranks.
    TARN_PRIVATE_RELEASE tarn_summary summary() {
        tarn_summary out = tarn_summary_of();
        check(tarn_get_summary(get(), &out));
        return out;
    }

    /// Collective: the sampled items that repeat the ID and weight of an earlier one. The keys must be by ID.
    std::uint64_t count_repeats() {
        std::uint64_t repeats = 0;
        check(tarn_count_repeats(get(), &repeats));
        return repeats;
    }

    checkpoint checkpoint_save() const {
        checkpoint part(tarn_checkpoint_size(get()));
        check(tarn_checkpoint_save(get(), part.data(), part.size()));
        return part;
    }

    /// Collective. The parts may be dealt out to the ranks in any way, each part once.
    TARN_PRIVATE_RELEASE void checkpoint_load(const std::vector<checkpoint> &parts) {
        std::vector<const void *> starts;
        std::vector<std::size_t> sizes;
        prepare([&] {
            for (const checkpoint &part : parts) {
                starts.push_back(part.data());
                sizes.push_back(part.size());
            }
        });
        check(tarn_checkpoint_load(get(), starts.data(), sizes.data(), parts.size()));
    }

    /// Collective: the whole checkpoint as one file, which any number of ranks can load.
    void save(detail::c_string path) { check(tarn_save(get(), path.text)); }
    void load(detail::c_string path) { check(tarn_load(get(), path.text)); }

    /// Collective: the sample as .csv, .npy, .vtp or a frame of a .pvd, as in
    /// write("hot.csv", {{"position", &particle::position}}).
    void write(detail::c_string path, detail::field_list<Payload> fields = {}) {
        check(tarn_write(get(), path.text, fields.first, fields.count));
    }

    /// As write(), where `position` names the field or the fields of the points: "position", "x,y" or "x,y,z".
    void write_points(detail::c_string path, detail::field_list<Payload> fields, detail::c_string position) {
        check(tarn_write_points(get(), path.text, fields.first, fields.count, position.text));
    }

    /// Collective: the sample as datasets in an HDF5 group. Include <tarn_hdf5.h> to use it.
    template <class Group> void write_hdf5(Group group, detail::field_list<Payload> fields = {}) {
        check(tarn_write_hdf5(get(), group, fields.first, fields.count));
    }

    /// For tarn_filter_passes, in code that runs on a device. The keys must be by ID.
    tarn_filter filter() const {
        tarn_filter out{};
        check(tarn_get_filter(get(), &out));
        return out;
    }

    TARN_PRIVATE_RELEASE tarn_stats stats() const {
        tarn_stats out = tarn_stats_of();
        check(tarn_get_stats(get(), &out));
        return out;
    }

    /// The cause of the last call that failed. After select_many it is this sampler's own error, or "" for none.
    const char *last_error() const noexcept { return get() ? tarn_last_error(get()) : "the sampler was moved from"; }

    /// The C handle, which stays owned by this object. Null after a move.
    tarn_sampler *get() const noexcept { return handle_.get(); }

private:
    static constexpr std::size_t payload_size = detail::payload_size<Payload>;

    sampler() noexcept = default;

    struct deleter {
        void operator()(tarn_sampler *handle) const noexcept { tarn_free(handle); }
    };

    /// Items and payloads apart, as the C API delivers them, and room for both together. All is allocated at the
    /// start, so that nothing can fail on one rank after a collective call.
    struct sample_buffers {
        sample_buffers() = default;
        explicit sample_buffers(std::size_t count) : plain(count), payloads(count * payload_size), all(count) {}

        items joined() &&noexcept {
            for (std::size_t i = 0; i < all.size(); i++) {
                static_cast<tarn_item &>(all[i]) = plain[i];
                if constexpr (payload_size > 0) {
                    void *to = std::addressof(all[i].payload);
                    std::memcpy(to, &payloads[i * payload_size], payload_size);
                }
            }
            return std::move(all);
        }

        std::vector<tarn_item> plain;
        std::vector<std::byte> payloads;
        items all;
    };

    tarn_status read_local(sample_buffers &out) const noexcept {
        return tarn_local_sample(get(), out.plain.data(), out.payloads.data(), out.plain.size(), nullptr);
    }

    /// This rank's items, or none if they cannot be read now. The collective call that follows then meets the same
    /// cause, and tells all ranks.
    items readable_items() const {
        sample_buffers out(local_size());
        return read_local(out) == TARN_OK ? std::move(out).joined() : items();
    }

    /// Runs the local work that comes before a collective C call. If that throws, the exception goes on here, and the
    /// other ranks get TARN_ERR_ARGUMENT with its text from their call.
    template <class Work> void prepare(Work work) {
        try {
            work();
        } catch (const error &own) {
            tarn_private_refuse(get(), own.what());
            throw;
        } catch (...) {
            detail::problem failure;
            failure.note_exception("an exception was thrown: ");
            tarn_private_refuse(get(), failure.text());
            throw;
        }
    }

    template <class Create> void init(const tarn_config &options, Create create) {
        const tarn_config full = detail::full_config(options, payload_size);
        tarn_sampler *handle = nullptr;
        const tarn_status status = create(&full, &handle);
        if (status != TARN_OK) throw error(status, tarn_last_error(nullptr));
        handle_.reset(handle);
    }

    void check(tarn_status status) const {
        if (status != TARN_OK) throw error(status, last_error());
    }

    std::unique_ptr<tarn_sampler, deleter> handle_;
};

} // namespace tarn

#undef TARN_PRIVATE_RELEASE

#endif // C++17
#endif
