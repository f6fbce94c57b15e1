// A part of tarn.hpp: batches over a block of a field, from views like std::mdspan.
#ifndef TARN_GRID_HPP
#define TARN_GRID_HPP

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <utility>

#include "tarn.h"
#include "tarn_batch.hpp"
#include "tarn_range.hpp"

namespace tarn {
namespace detail {

/// A cast that no compiler calls useless.
template <class To, class From> To as(From value) noexcept { return static_cast<To>(value); }

/// A number for each dimension, from a list in braces or a std::array. The integers may be of any type.
template <std::size_t Rank> struct per_dimension : std::array<std::uint64_t, Rank> {
    template <class... Integer,
              std::enable_if_t<sizeof...(Integer) == Rank && (std::is_integral_v<Integer> && ...), int> = 0>
    per_dimension(Integer... each) noexcept
        : std::array<std::uint64_t, Rank>{as<std::uint64_t>(each)...},
          has_negative(((std::is_signed_v<Integer> && as<std::int64_t>(each) < 0) || ...)) {}

    template <class Integer>
    per_dimension(const std::array<Integer, Rank> &all) noexcept
        : per_dimension(std::apply([](auto... each) { return per_dimension(each...); }, all)) {}

    bool has_negative;
};

template <class View> using by_handle = decltype(some<View>().data_handle());
template <class View> using md_reference = typename View::reference;
template <class View> using md_mapping = decltype(some<View>().mapping().is_strided());

/// The address of the element (0, 0, ...) of a view that has elements.
template <class View> auto origin_of(const View &view) {
    if constexpr (!has<by_handle, View>) {
        return view.data();
    } else if constexpr (has<md_mapping, View>) {
        return view.data_handle() + std::apply(view.mapping(), std::array<typename View::index_type, View::rank()>{});
    } else {
        return view.data_handle();
    }
}

/// Whether a view's values are those in memory. An accessor may compute them, as one that scales does.
template <class View> constexpr bool reads_memory() {
    if constexpr (has<by_handle, View> && has<md_reference, View>) {
        return std::is_pointer_v<plain<by_handle<View>>> && std::is_lvalue_reference_v<md_reference<View>>;
    } else {
        return true;
    }
}

/// The cells of a block, with the dimensions numbered as in its view.
template <std::size_t Rank> struct cells {
    static_assert(Rank >= 1 && Rank <= 8, "a grid has 1 to 8 dimensions");

    std::array<std::uint64_t, Rank> halos{}, extents{};
    /// In bytes.
    std::array<std::int64_t, Rank> strides{};
    /// The dimensions from the fastest to the slowest.
    std::array<std::size_t, Rank> order{};

    /// The shortest stride goes first, so that memory is read in order. Of equal ones the last does, as in an array.
    void put_in_order() noexcept {
        const auto length = [&](std::size_t d) { return strides[d] < 0 ? -strides[d] : strides[d]; };
        for (std::size_t d = 0; d < Rank; d++) {
            std::size_t place = 0;
            for (std::size_t other = 0; other < Rank; other++) {
                place += length(other) < length(d) || (length(other) == length(d) && other > d);
            }
            order[place] = d;
        }
    }

    /// The indices in the view of the item `index`.
    std::array<std::size_t, Rank> at(std::uint64_t index) const noexcept {
        std::array<std::size_t, Rank> indices{};
        for (const std::size_t d : order) {
            indices[d] = halos[d] + index % extents[d];
            index /= extents[d];
        }
        return indices;
    }
};

/// Sets `result` to a * b + c, unless that passes 2^64 - 1.
inline bool multiply_add(std::uint64_t a, std::uint64_t b, std::uint64_t c, std::uint64_t &result) noexcept {
    if (b != 0 && a > (std::numeric_limits<std::uint64_t>::max() - c) / b) return false;
    result = a * b + c;
    return true;
}

} // namespace detail

inline namespace v0_3 {

/// A batch whose items are the cells of a block, in the order in which they are stored. Start one with weighted_grid()
/// or uniform_grid(). As in any batch, a mistake is thrown by the next select, on all ranks.
template <std::size_t Rank> class [[nodiscard]] grid : public batch<> {
public:
    /// See weighted_grid().
    template <class View> grid(const View &view, const detail::per_dimension<Rank> &halos) noexcept {
        static_assert(View::rank() == Rank, "the view has another number of dimensions");
        try {
            read(view, halos);
        } catch (...) {
            parts_.refusal.note_exception("the batch was refused: ");
        }
        set_up();
    }

    /// See uniform_grid().
    explicit grid(const detail::per_dimension<Rank> &extents) noexcept {
        if (extents.has_negative) parts_.refusal.note("an extent of the grid is negative");
        cells_.extents = extents;
        set_up();
    }

    /// Takes the IDs from a global grid, in which this block begins at the cell `corner`. A cell's ID is the first ID
    /// plus its index in that grid. The last dimension is the fastest in that index, whatever the layout of the view.
    grid within(const detail::per_dimension<Rank> &global_extents,
                const detail::per_dimension<Rank> &corner) const noexcept {
        std::array<std::uint64_t, Rank> steps{};
        std::uint64_t step = 1, corner_id = 0;
        bool inside = !global_extents.has_negative && !corner.has_negative, has_ids = true;
        for (std::size_t d = Rank; d-- > 0;) {
            inside &= corner[d] <= global_extents[d] && cells_.extents[d] <= global_extents[d] - corner[d];
            steps[d] = step;
            has_ids &= detail::multiply_add(corner[d], step, corner_id, corner_id);
            has_ids &= d == 0 || detail::multiply_add(global_extents[d], step, 0, step);
        }
        grid next = numbered(steps, corner_id);
        if (!inside) next.parts_.refusal.note("the block does not lie within the global grid");
        if (!has_ids) next.parts_.refusal.note("the global grid has more cells than there are IDs");
        return next;
    }

    /// The block's cell (i, j, ...) has the first ID plus i * steps[0] + j * steps[1] + ...
    grid id_steps(const detail::per_dimension<Rank> &steps) const noexcept {
        grid next = numbered(steps, 0);
        if (steps.has_negative) next.parts_.refusal.note("a step of the grid's IDs is negative");
        return next;
    }

    /// Is added to the ID of each cell: the step, times the cells of the global grid.
    grid first_id(std::uint64_t id) const noexcept {
        grid next = *this;
        next.parts_.raw.first_id = id;
        return next;
    }

    /// In place of payloads(): make(i, j, ...) returns the payload of the cell with these indices in the view. It is
    /// called for candidates only. The result is a plain batch, so call this last.
    template <class Make> auto fill(Make &&make) const noexcept {
        using Function = std::decay_t<Make>;
        using Made = detail::plain<decltype(std::apply(std::declval<Function &>(), cells_.at(0)))>;
        constexpr bool is_nothrow = takes_indices_without_throwing<Function>(std::make_index_sequence<Rank>());
        try {
            return batch<>::fill(
                [cells = cells_, make = Function(std::forward<Make>(make))](std::uint64_t index) mutable noexcept(
                    is_nothrow) -> Made { return std::apply(make, cells.at(index)); });
        } catch (...) {
            batch<Made> refused;
            refused.parts_.refusal.note_exception("the batch was refused: ");
            return refused;
        }
    }

    /// The indices in the view of an item that the grid has, such as one of a tracker's matches or a resampler's
    /// copies.
    std::array<std::size_t, Rank> cell(std::uint64_t index) const noexcept { return cells_.at(index); }

private:
    /// The library refuses a count that has wrapped.
    void set_up() noexcept {
        cells_.put_in_order();
        parts_.raw.count = 1;
        for (const std::uint64_t extent : cells_.extents) parts_.raw.count *= extent;
        describe({});
    }

    template <class View> void read(const View &view, const detail::per_dimension<Rank> &halos) {
        static_assert(detail::reads_memory<View>(), "a grid reads weights in place, but this view computes them");
        using Weight = detail::plain<decltype(*detail::origin_of(view))>;
        parts_.raw.weight_type = detail::weight_type<Weight>();
        if constexpr (detail::has<detail::md_mapping, View>) {
            if (!view.mapping().is_strided()) throw std::invalid_argument("a view has no strides");
        }
        bool has_cells = true;
        std::int64_t inset = 0;
        for (unsigned d = 0; d < Rank; d++) {
            const auto extent = detail::as<std::uint64_t>(view.extent(d));
            const auto stride = detail::as<std::int64_t>(view.stride(d));
            if (halos[d] > extent / 2) throw std::invalid_argument("a halo is negative, or wider than half the view");
            cells_.halos[d] = halos[d];
            cells_.extents[d] = extent - 2 * halos[d];
            cells_.strides[d] = stride * std::int64_t{sizeof(Weight)};
            inset += stride * detail::as<std::int64_t>(halos[d]);
            has_cells &= cells_.extents[d] > 0;
        }
        if (has_cells) parts_.raw.weights = detail::origin_of(view) + inset;
    }

    grid numbered(const std::array<std::uint64_t, Rank> &steps, std::uint64_t corner_id) const noexcept {
        grid next = *this;
        next.parts_.corner_id = corner_id;
        next.describe(steps);
        return next;
    }

    void describe(const std::array<std::uint64_t, Rank> &steps) noexcept {
        tarn_grid raw = tarn_grid_of();
        raw.dimensions = Rank;
        for (std::size_t place = 0; place < Rank; place++) {
            const std::size_t d = cells_.order[place];
            raw.extents[place] = cells_.extents[d];
            raw.weight_strides[place] = cells_.strides[d];
            raw.id_steps[place] = steps[d];
        }
        try {
            parts_.grid = std::make_shared<const tarn_grid>(raw);
            parts_.raw.grid = parts_.grid.get();
        } catch (...) {
            parts_.refusal.note_exception("the batch was refused: ");
        }
    }

    template <class Function, std::size_t... D>
    static constexpr bool takes_indices_without_throwing(std::index_sequence<D...> /*dimensions*/) {
        return std::is_nothrow_invocable_v<Function &, decltype(D)...>;
    }

    detail::cells<Rank> cells_{};
};

/// The cells of a view without its halo, which has `halos[d]` cells at each end of the dimension d. The view has
/// rank(), extent(d), stride(d), and data_handle() or data(). The grid points at its elements, and does not keep them
/// alive.
template <class View>
grid<View::rank()> weighted_grid(const View &view, const detail::per_dimension<View::rank()> &halos) noexcept {
    return {view, halos};
}

/// All cells of a view.
template <class View> grid<View::rank()> weighted_grid(const View &view) noexcept {
    return {view, std::array<int, View::rank()>{}};
}

/// Cells with these extents for a sampler with TARN_UNIFORM. The last dimension is the fastest.
template <class... Integer> grid<sizeof...(Integer)> uniform_grid(Integer... extents) noexcept {
    return grid<sizeof...(Integer)>(detail::per_dimension<sizeof...(Integer)>(extents...));
}

} // namespace v0_3
} // namespace tarn

#endif
