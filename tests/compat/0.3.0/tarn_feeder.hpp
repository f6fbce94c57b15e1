// A part of tarn.hpp: one thread's way into a sampler, for batches and for single items.
#ifndef TARN_FEEDER_HPP
#define TARN_FEEDER_HPP

#include <functional>
#include <type_traits>
#include <utility>

#include "tarn.h"
#include "tarn_batch.hpp"
#include "tarn_error.hpp"

namespace tarn {

template <class Payload> class sampler;

inline namespace v0_2 {

/// Refers to a tarn_feeder, and is valid as long as its sampler. Different feeders work at once with no lock.
///
/// Nothing here throws, so it is safe in an OpenMP region. Errors, and the exceptions of the caller's functions, come
/// from the next select on all ranks.
template <class Payload = void> class feeder {
public:
    tarn_status insert(const batch<Payload> &input) const noexcept {
        detail::c_batch ready = detail::batch_access::for_c(input);
        return insert(ready);
    }

    /// Takes in one item, and tells whether it is a candidate. Unless Payload is void, `payload` is one value, or a
    /// function that returns it and is called for a candidate only.
    template <class... Given> bool offer(double weight, detail::id id, Given &&...payload) const noexcept {
        static_assert(sizeof...(Given) == !std::is_void_v<Payload>,
                      "pass a payload if and only if the sampler has one");
        void *place = tarn_offer(handle_, weight, id.value);
        if (!place) return false;
        try {
            (put(place, payload), ...);
        } catch (...) {
            fail(detail::payload_threw);
        }
        return true;
    }

    /// Offers each element of anything that a `for` loop can go through, in one pass. `weight`, `id` and, unless
    /// Payload is void, `payload` are functions of an element or pointers to its members.
    template <class Range, class Weight, class Id, class... Make>
    void offer_all(Range &&range, Weight &&weight, Id &&id, Make &&...payload) const noexcept {
        try {
            for (auto &&element : range) offer_element(element, weight, id, payload...);
        } catch (...) {
            fail("a range was cut short: ");
        }
    }

    /// The C handle.
    tarn_feeder *get() const noexcept { return handle_; }

private:
    friend class sampler<Payload>;
    explicit feeder(tarn_feeder *handle) noexcept : handle_(handle) {}

    tarn_status insert(detail::c_batch &ready) const noexcept {
        if (ready.refusal) return refuse(ready.refusal);
        const tarn_status status = tarn_feeder_insert(handle_, &ready.raw);
        return status == TARN_OK && ready.fill_failure ? refuse(ready.fill_failure) : status;
    }

    /// As with an invalid weight, a failure costs only this item.
    template <class Element, class Weight, class Id, class... Make>
    void offer_element(Element &element, Weight &weight, Id &id, Make &...payload) const noexcept {
        try {
            const auto its_weight = static_cast<double>(std::invoke(weight, element));
            offer(its_weight, std::invoke(id, element), payload_of(element, payload)...);
        } catch (...) {
            fail("an item was left out: ");
        }
    }

    template <class Element, class Make> static auto payload_of(Element &element, Make &make) noexcept {
        return [&]() -> decltype(auto) { return std::invoke(make, element); };
    }

    template <class Given> static void put(void *place, Given &given) {
        if constexpr (std::is_invocable_v<Given &> && !std::is_same_v<detail::plain<Given>, Payload>) {
            detail::put_payload<Payload>(place, given());
        } else {
            detail::put_payload<Payload>(place, given);
        }
    }

    tarn_status refuse(const detail::problem &failure) const noexcept {
        tarn_feeder_fail(handle_, failure.text());
        return TARN_ERR_ARGUMENT;
    }

    /// Only inside a catch block.
    [[gnu::cold]] void fail(const char *context) const noexcept {
        detail::problem failure;
        failure.note_exception(context);
        refuse(failure);
    }

    tarn_feeder *handle_;
};

} // namespace v0_2
} // namespace tarn

#endif
