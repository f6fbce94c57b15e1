// A part of tarn.hpp: resamples a population of particles.
#ifndef TARN_RESAMPLER_HPP
#define TARN_RESAMPLER_HPP

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <limits>
#include <memory>
#include <new>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "tarn.h"
#include "tarn_batch.hpp"
#include "tarn_error.hpp"
#include "tarn_range.hpp"
#include "tarn_transport.hpp"

namespace tarn {
namespace detail {

/// A vector like `model` with `count` records, whose bytes the library is about to write.
template <class Record, class Allocator>
std::vector<Record, Allocator> room_for(std::size_t count, const std::vector<Record, Allocator> &model) {
    static_assert(
        std::is_trivially_copyable_v<Record>,
        "a move copies bytes, but this type is not trivially copyable: send it yourself, by resampler.plan()");
    static_assert(!std::is_same_v<Record, bool>, "a std::vector<bool> cannot be moved: use std::uint8_t");
    if constexpr (std::is_default_constructible_v<Record>) {
        return std::vector<Record, Allocator>(count, model.get_allocator());
    } else {
        // This rank may have no particle of its own to fill the vector with.
        alignas(Record) static std::byte zeros[sizeof(Record)];
        const auto *blank = static_cast<const Record *>(static_cast<const void *>(zeros));
        return std::vector<Record, Allocator>(count, *std::launder(blank), model.get_allocator());
    }
}

/// The weight that a function of the caller's refers to. It travels only if it lies inside the particle.
template <class Refer, class Particle> auto &weight_in(Refer &refer, Particle &particle) {
    auto &weight = std::invoke(refer, particle);
    const bool is_inside = address(std::addressof(weight)) - address(std::addressof(particle)) < sizeof(Particle);
    if (!is_inside) throw error(TARN_ERR_ARGUMENT, "a weight lies outside its particle");
    return weight;
}

/// Throws unless a Weight holds the level with all its digits. Otherwise the total weight would change.
template <class Weight> void check_level(const tarn_resampling &how, double level) {
    using limits = std::numeric_limits<float>;
    // A logarithm stays in the range of its type. The level is 0 where thinning changes no weight.
    if (std::is_same_v<Weight, double> || how.scale == TARN_LOG_WEIGHTS || level == 0) return;
    if (level >= double{limits::min()} && level <= double{limits::max()}) return;
    char text[96];
    (void)std::snprintf(text, sizeof text, "the level, %g, is outside the range of floats; scale the weights", level);
    throw error(TARN_ERR_WEIGHT, text);
}

} // namespace detail

inline namespace v0_3 {

/// The options of tarn_resampling, with their defaults, for so many copies on all ranks together.
struct resampling : tarn_resampling {
    explicit resampling(std::uint64_t copies) noexcept : tarn_resampling(tarn_resampling_of(copies)) {}
};

/// Owns a tarn_resampler, and the copies of its last resampling. All members that are not const are collective, and so
/// are construction and destruction. One that throws has not changed the caller's vectors.
class resampler {
public:
    /// The lists of a tarn_plan. They belong to the resampler, and last until its next plan().
    struct lists {
        view<tarn_departure> departures;
        view<tarn_arrival> arrivals;
    };

    /// Over the ranks of an MPI_Comm. A template, so that this header needs no MPI.
    template <class Comm, class Choice = decltype(detail::transport_choice<Comm>(0))>
    resampler(Comm comm, std::uint64_t seed) {
        static_assert(!std::is_void_v<Choice>, "pass an MPI_Comm, and include <mpi.h> before <tarn.hpp>");
        init([&](tarn_resampler **out) { return tarn_resampler_init(comm, seed, out); });
    }

    /// Over collectives of the caller's own.
    resampler(const tarn_transport &transport, std::uint64_t seed) {
        init([&](tarn_resampler **out) { return tarn_resampler_init_transport(&transport, seed, out); });
    }

    /// One process, no MPI. A constructor would take MPICH's communicators, which are integers, for a seed.
    static resampler local(std::uint64_t seed) {
        resampler made;
        made.init([&](tarn_resampler **out) { return tarn_resampler_init_local(seed, out); });
        return made;
    }

    /// Both steps: replaces the particles by their copies, and sets the weights of those. `weight` is a pointer to a
    /// member, or a function that returns a reference to one. It is a float or a double.
    template <class Particle, class Allocator, class Refer>
    tarn_outcome resample(std::vector<Particle, Allocator> &particles, Refer weight, const tarn_resampling &how) {
        using Reference = std::invoke_result_t<Refer &, Particle &>;
        static_assert(std::is_same_v<Reference, double &> || std::is_same_v<Reference, float &>,
                      "the weight must be a float & or a double &; or pass two functions, to get and to set it");
        using Weight = detail::plain<Reference>;
        if constexpr (std::is_member_object_pointer_v<Refer>) {
            resample(tarn::weighted(particles, weight), how);
            prepare([&] { detail::check_level<Weight>(how_, outcome_.level); });
            move(particles);
            for (Particle &each : particles) each.*weight = static_cast<Weight>(copy_weight(each.*weight));
            return outcome_;
        } else {
            const auto get = [&](Particle &each) { return detail::weight_in(weight, each); };
            const auto set = [&](Particle &each, Weight value) { detail::weight_in(weight, each) = value; };
            return resample(particles, get, set, how);
        }
    }

    /// The same, where get(particle) returns the weight and set(particle, weight) changes it.
    template <class Particle, class Allocator, class Get, class Set>
    tarn_outcome resample(std::vector<Particle, Allocator> &particles, Get get_weight, Set set_weight,
                          const tarn_resampling &how) {
        using Weight = detail::plain<std::invoke_result_t<Get &, Particle &>>;
        std::vector<Weight> weights;
        prepare([&] {
            weights.reserve(particles.size());
            for (Particle &each : particles) weights.push_back(std::invoke(get_weight, each));
        });
        resample(tarn::weighted(weights), how);

        // After the move no rank could be told of an exception. So the weights are set before it, in a second vector.
        std::vector<Particle, Allocator> parents(particles.get_allocator());
        prepare([&] {
            detail::check_level<Weight>(how_, outcome_.level);
            parents.assign(particles.begin(), particles.end());
            for (std::size_t i = 0; i < parents.size(); i++) {
                if (copies_[i] > 0) std::invoke(set_weight, parents[i], static_cast<Weight>(copy_weight(weights[i])));
            }
        });
        move(parents);
        particles.swap(parents);
        return outcome_;
    }

    /// The first step: gives each item a number of copies, and reads only the batch's weights. Nothing moves yet.
    template <class Payload> tarn_outcome resample(const batch<Payload> &population, const tarn_resampling &how) {
        const detail::c_batch ready = detail::batch_access::for_c(population);
        if (ready.refusal) check(tarn_resampler_fail(get(), TARN_ERR_ARGUMENT, ready.refusal.text()));
        prepare([&] { next_copies_.resize(ready.raw.count); });
        check(tarn_resample(get(), &ready.raw, &how, next_copies_.data(), &outcome_));
        copies_.swap(next_copies_);
        how_ = how;
        return outcome_;
    }

    /// The second step: replaces each vector, which has a record for each item, by this rank's copies. It changes all
    /// vectors or none, and sets no weights.
    template <class... Record, class... Allocator> void move(std::vector<Record, Allocator> &...arrays) {
        auto moved_arrays = prepare([&] {
            (check_length(arrays.size()), ...);
            return std::make_tuple(detail::room_for(outcome_.local_size, arrays)...);
        });
        std::apply(
            [&](auto &...out) {
                (move_into(out, arrays.data()), ...);
                (arrays.swap(out), ...);
            },
            moved_arrays);
    }

    /// The second step for any range that a batch takes, or for a member of its elements: returns this rank's copies.
    template <class Range, class... Member> auto moved(const Range &range, Member... member) {
        detail::column records;
        auto out = prepare([&] {
            records = detail::column_of(range, member...);
            check_length(records.size);
            if (records.pack || records.stride != records.width) records = detail::copied_column(range, member...);
            return detail::room_for(outcome_.local_size, std::vector<detail::value<Range, Member...>>());
        });
        move_into(out, records.first);
        return out;
    }

    /// In place of the second step, for particles that are not flat records: what a move would do on this rank.
    lists plan() {
        tarn_plan raw = tarn_plan_of();
        check(tarn_get_plan(get(), copies_.data(), &raw));
        return {{raw.departures, raw.departure_count}, {raw.arrivals, raw.arrival_count}};
    }

    /// The copies of each of this rank's items in the last resampling.
    const std::vector<std::uint32_t> &copies() const noexcept { return copies_; }

    /// The weight of a copy in the last resampling, from that of its parent.
    double copy_weight(double parent) const noexcept { return tarn_copy_weight(&how_, &outcome_, parent); }

    /// The C handle, which stays owned by this object. Null in a resampler that was moved from.
    tarn_resampler *get() const noexcept { return handle_.get(); }

private:
    resampler() = default;

    struct deleter {
        void operator()(tarn_resampler *handle) const noexcept { tarn_resampler_free(handle); }
    };

    template <class Create> void init(Create create) {
        tarn_resampler *handle = nullptr;
        const tarn_status status = create(&handle);
        if (status != TARN_OK) throw error(status, tarn_resampler_error(nullptr));
        handle_.reset(handle);
    }

    /// Runs the local work that comes before a collective C call. If that throws, the exception goes on here, and the
    /// other ranks get an error with its text from their call.
    template <class Work> std::invoke_result_t<Work &> prepare(Work work) {
        try {
            return work();
        } catch (const std::bad_alloc &) {
            tarn_resampler_fail(get(), TARN_ERR_MEMORY, "out of memory: an allocation failed");
            throw;
        } catch (const error &own) {
            tarn_resampler_fail(get(), own.status(), own.what());
            throw;
        } catch (...) {
            detail::problem failure;
            failure.note_exception("an exception was thrown: ");
            tarn_resampler_fail(get(), TARN_ERR_ARGUMENT, failure.text());
            throw;
        }
    }

    void check_length(std::size_t records) const {
        // Before the first resampling, the library names the real cause.
        if (outcome_.size == 0 || records == copies_.size()) return;
        throw error(TARN_ERR_ARGUMENT, "there are " + std::to_string(records) + " records for " +
                                           std::to_string(copies_.size()) + " items");
    }

    template <class Vector> void move_into(Vector &out, const void *records) {
        check(tarn_move(get(), copies_.data(), records, sizeof(typename Vector::value_type), out.data(), out.size()));
    }

    void check(tarn_status status) const {
        if (status != TARN_OK)
            throw error(status, get() ? tarn_resampler_error(get()) : "the resampler was moved from");
    }

    std::unique_ptr<tarn_resampler, deleter> handle_{};
    /// The last resampling. One that fails leaves it valid, as in C, and so each writes to `next_copies_` first.
    tarn_resampling how_ = tarn_resampling_of(0);
    tarn_outcome outcome_ = tarn_outcome_of();
    std::vector<std::uint32_t> copies_{}, next_copies_{};
};

} // namespace v0_3
} // namespace tarn

#endif
