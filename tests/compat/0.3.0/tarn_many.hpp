// A part of tarn.hpp: one select for several samplers.
#ifndef TARN_MANY_HPP
#define TARN_MANY_HPP

#include <array>
#include <cstddef>
#include <iterator>
#include <string>
#include <vector>

#include "tarn.h"
#include "tarn_error.hpp"

namespace tarn {

template <class Payload> class sampler;

namespace detail {

template <class Payload> tarn_sampler *handle_of(sampler<Payload> &each) noexcept { return each.get(); }
template <class Pointer> auto handle_of(const Pointer &each) noexcept -> decltype(handle_of(*each)) {
    return each ? handle_of(*each) : nullptr;
}

inline void select_handles(tarn_sampler *const *handles, std::size_t count) {
    const tarn_status status = tarn_select_many(handles, count);
    if (status == TARN_OK) return;
    for (std::size_t i = 0; i < count; i++) {
        const char *cause = handles[i] ? tarn_last_error(handles[i]) : "";
        if (*cause) throw error(status, "sampler " + std::to_string(i) + ": " + cause);
    }
    throw error(status, tarn_last_error(nullptr));
}

} // namespace detail

/// Collective: selects on samplers that were made beside each other, in shared messages. Throws the first error; the
/// samplers without one have selected all the same.
template <class... Payload> void select_many(sampler<Payload> &...samplers) {
    const std::array<tarn_sampler *, sizeof...(Payload)> handles{samplers.get()...};
    detail::select_handles(handles.data(), handles.size());
}

/// The same for a range of samplers, or of pointers to them.
template <class Range, class = decltype(std::begin(std::declval<Range &>()))> void select_many(Range &&samplers) {
    std::vector<tarn_sampler *> handles;
    tarn_sampler *first = nullptr;
    try {
        for (auto &&each : samplers) {
            if (!first) first = detail::handle_of(each);
            handles.push_back(detail::handle_of(each));
        }
    } catch (...) {
        // The other ranks wait for this one. A list with a null in it is refused on all of them.
        const std::array<tarn_sampler *, 2> refused{first, nullptr};
        tarn_select_many(refused.data(), refused.size());
        throw;
    }
    detail::select_handles(handles.data(), handles.size());
}

} // namespace tarn

#endif
