// A part of tarn.hpp: finds out where the values of a range lie. All names here may change in any release.
//
// data() and size() do not say that a range is contiguous: a row of a column-major matrix has both. So a range is asked
// where its elements are, in the best way that it offers. If they are evenly spaced, the library reads them in place.
// If not, or if the range computes them, they are packed when the batch is inserted. A range that cannot be asked and
// might have a stride is refused.
#ifndef TARN_RANGE_HPP
#define TARN_RANGE_HPP

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

namespace tarn::detail {

// ---- What a type offers ----

template <class T> using plain = std::remove_cv_t<std::remove_reference_t<T>>;

template <template <class> class Expression, class T, class = void> inline constexpr bool has = false;
template <template <class> class Expression, class T>
inline constexpr bool has<Expression, T, std::void_t<Expression<T>>> = true;

template <class T> const T &some();
template <class Range> using by_data = plain<decltype(*std::data(some<Range>()))>;
template <class Range> using size_type = plain<decltype(std::size(some<Range>()))>;
template <class Range> using iterator = decltype(std::begin(some<Range>()));
template <class Range> using by_iterator = decltype((void)std::end(some<Range>()), *std::declval<iterator<Range> &>());
template <class Range> using by_brackets = decltype(some<Range>()[size_type<Range>()]);
template <class Range> using by_call = decltype(some<Range>()(size_type<Range>()));
template <class Range> using by_two_indices = decltype(some<Range>()(size_type<Range>(), size_type<Range>()));
template <class Range> using eigen_strides = decltype(some<Range>().innerStride() * some<Range>().outerStride());
template <class Range> using eigen_tensor = decltype(Range::NumIndices);
template <class Range> using kokkos_span = decltype(some<Range>().span_is_contiguous());

template <class Range> inline constexpr bool is_vector = false;
template <class T, class Allocator> inline constexpr bool is_vector<std::vector<T, Allocator>> = true;
template <class Range> inline constexpr bool is_initializer_list = false;
template <class T> inline constexpr bool is_initializer_list<std::initializer_list<T>> = true;

/// Whether this way into a range gives the elements that data() points to, and not the rows of a matrix, say.
template <template <class> class Way, class Range> constexpr bool gives_elements() {
    if constexpr (has<Way, Range> && has<by_data, Range>) {
        return std::is_convertible_v<Way<Range>, const by_data<Range> &>;
    } else {
        return has<Way, Range>;
    }
}

/// A call with one index reaches every element, unless the range has several dimensions.
template <class Range> constexpr bool has_linear_call() {
    if constexpr (has<by_data, Range> && gives_elements<by_call, Range>()) {
        return std::is_lvalue_reference_v<by_call<Range>> && !has<by_two_indices, Range>;
    } else {
        return false;
    }
}

/// The ways to the elements of a range, best first. `opaque` has nothing but data() and size().
enum class access { contiguous, eigen, iterators, brackets, call, opaque };

template <class Range> constexpr access access_of() {
    constexpr bool has_data = has<by_data, Range>;
    if constexpr (has_data && (is_vector<Range> || has<eigen_tensor, Range>)) {
        return access::contiguous;
    } else if constexpr (has_data && has<eigen_strides, Range>) {
        return access::eigen;
    } else if constexpr (has_data && has<kokkos_span, Range>) {
        return access::opaque;
    } else if constexpr (gives_elements<by_iterator, Range>()) {
        return access::iterators;
    } else if constexpr (gives_elements<by_brackets, Range>()) {
        return access::brackets;
    } else {
        static_assert(has_data && has<size_type, Range>, "a range needs begin and end, or size with [] or data");
        return has_linear_call<Range>() ? access::call : access::opaque;
    }
}

template <class T> struct type_is { using type = T; };

template <class Range> constexpr auto element_type() {
    if constexpr (has<by_data, Range>) {
        return type_is<by_data<Range>>();
    } else if constexpr (access_of<Range>() == access::iterators) {
        return type_is<plain<by_iterator<Range>>>();
    } else {
        return type_is<plain<by_brackets<Range>>>();
    }
}
template <class Range> using element = typename decltype(element_type<Range>())::type;

/// The part of an element that a batch uses: all of it, or one data member.
template <class Element> const Element &part_of(const Element &whole) { return whole; }
template <class Element, class Member> const auto &part_of(const Element &whole, Member member) {
    static_assert(std::is_member_object_pointer_v<Member>,
                  "a batch reads values in place: name a data member, or use offer_all for functions");
    return whole.*member;
}
template <class Range, class... Member>
using value = plain<decltype(detail::part_of(some<element<plain<Range>>>(), std::declval<Member>()...))>;

// ---- Going through a range ----

template <class Range> std::size_t size_of(const Range &range) {
    if constexpr (has<size_type, Range>) {
        return static_cast<std::size_t>(std::size(range));
    } else {
        std::size_t size = 0;
        for (auto at = std::begin(range); at != std::end(range); ++at) size++;
        return size;
    }
}

/// Calls `visit` with each element in order, exactly size_of(range) times unless it throws.
template <class Range, class Visit> void for_each_element(const Range &range, Visit visit) {
    constexpr access way = access_of<Range>();
    if constexpr (way == access::iterators) {
        auto at = std::begin(range);
        const auto end = std::end(range);
        std::size_t left = detail::size_of(range);
        for (; left > 0 && at != end; --left, (void)++at) visit(*at);
        if (left > 0 || at != end) throw std::length_error("the size of a range is not the number of its elements");
    } else if constexpr (way == access::eigen) {
        // In the order of storage, as for a whole matrix.
        for (std::ptrdiff_t outer = 0; outer < range.outerSize(); outer++) {
            const auto *line = range.data() + outer * range.outerStride();
            for (std::ptrdiff_t inner = 0; inner < range.innerSize(); inner++) visit(line[inner * range.innerStride()]);
        }
    } else {
        for (size_type<Range> i = 0, size = std::size(range); i < size; i++) {
            if constexpr (way == access::brackets) {
                visit(range[i]);
            } else if constexpr (way == access::call) {
                visit(range(i));
            } else {
                visit(std::data(range)[i]);
            }
        }
    }
}

template <class Range, class... Member> std::vector<std::byte> packed(const Range &range, Member... member) {
    constexpr std::size_t width = sizeof(value<Range, Member...>);
    std::vector<std::byte> bytes(detail::size_of(range) * width);
    std::byte *next = bytes.data();
    detail::for_each_element(range, [&](const element<Range> &each) {
        std::memcpy(next, std::addressof(detail::part_of(each, member...)), width);
        next += width;
    });
    return bytes;
}

// ---- Where the elements lie ----

inline std::uintptr_t address(const void *pointer) { return reinterpret_cast<std::uintptr_t>(pointer); }

/// Whether the elements are inside the object itself, as in a std::array.
template <class Range> bool holds_elements(const Range &range) {
    return address(std::data(range)) - address(std::addressof(range)) < sizeof(Range);
}

/// Whether one of the object's own words has this value.
template <class Word, class Range> bool holds_word(const Range &range, Word wanted) {
    const auto *bytes = reinterpret_cast<const unsigned char *>(std::addressof(range));
    for (std::size_t at = 0; at + sizeof(Word) <= sizeof(Range); at += sizeof(Word)) {
        if (std::memcmp(bytes + at, &wanted, sizeof(Word)) == 0) return true;
    }
    return false;
}

template <class Range> inline constexpr bool can_be_base = std::is_class_v<Range> && !std::is_final_v<Range>;

/// A class derived from a range and from this one cannot name a member that both have, even a private one.
struct telling_names {
    int stride, strides;
    int stride_, strides_, m_stride, step, step_, m_step, inc, inc_, ld, ld_, pitch, pitch_;
    int capacity, capacity_, _capacity, m_capacity, cap, cap_;
};
template <class Range> struct named : Range, telling_names {};
template <auto...> struct members {};
template <class R> using no_stride = members<&named<R>::stride, &named<R>::strides>;
template <class R>
using no_step = members<&named<R>::stride_, &named<R>::strides_, &named<R>::m_stride, &named<R>::step, &named<R>::step_,
                        &named<R>::m_step, &named<R>::inc, &named<R>::inc_, &named<R>::ld, &named<R>::ld_,
                        &named<R>::pitch, &named<R>::pitch_>;
template <class R>
using no_capacity = members<&named<R>::capacity, &named<R>::capacity_, &named<R>::_capacity, &named<R>::m_capacity,
                            &named<R>::cap, &named<R>::cap_>;

/// Whether the range has a member with one of the names that `None` rules out.
template <template <class> class None, class Range> constexpr bool has_name() {
    if constexpr (can_be_base<Range>) {
        return !has<None, Range>;
    } else {
        return false;
    }
}

struct anything {
    template <class T> operator T() const;
};
template <class Range>
using three_members = decltype(std::enable_if_t<std::is_aggregate_v<Range>, Range>{anything(), anything(), anything()});

/// Unless the range is a plain C struct, this member goes into the padding at its end, if it fits.
template <class Range> struct with_half_word : Range { std::uint32_t half; };

template <class Range> constexpr bool has_padding() {
    if constexpr (std::is_trivially_copyable_v<Range>) {
        return !std::has_unique_object_representations_v<Range>;
    } else if constexpr (can_be_base<Range>) {
        return sizeof(with_half_word<Range>) == sizeof(Range);
    } else {
        return false;
    }
}

/// Whether data(), size() and perhaps a capacity fill the object, so that it has no room for a stride.
template <class Range> bool is_pointer_and_size(const Range &range) {
    constexpr std::size_t words = sizeof(Range) / sizeof(void *) - std::is_polymorphic_v<Range>;
    constexpr bool has_capacity = has_name<no_capacity, Range>();
    if constexpr (words > (has_capacity ? 3 : 2)) {
        return false;
    } else {
        // A view that only points to its matrix may find a stride there.
        if (!detail::holds_word(range, address(std::data(range)))) return false;
        if (words == 1 || has_capacity) return true;
        if (has<three_members, Range>) return false;
        const std::size_t size = detail::size_of(range);
        if (has_padding<Range>()) return detail::holds_word(range, static_cast<std::uint32_t>(size));
        return sizeof(size_type<Range>) >= sizeof size && detail::holds_word(range, size);
    }
}

/// Whether the object is data() and two numbers whose product is size(). Were one of them a stride, it would be 1.
template <class Extent, class Range> bool is_matrix(const Range &range) {
    Extent extents[2] = {};
    if constexpr (sizeof(Range) == sizeof(void *) + sizeof extents) {
        const auto *bytes = reinterpret_cast<const unsigned char *>(std::addressof(range));
        const std::uintptr_t data = address(std::data(range));
        const bool data_leads = std::memcmp(bytes, &data, sizeof data) == 0;
        if (!data_leads && std::memcmp(bytes + sizeof extents, &data, sizeof data) != 0) return false;
        std::memcpy(extents, bytes + (data_leads ? sizeof data : 0), sizeof extents);
        return std::uint64_t{extents[0]} * extents[1] == detail::size_of(range);
    }
    return false;
}

/// For a range that cannot be asked for its elements: whether data() and size() mean a contiguous array.
template <class Range> bool is_plain_array(const Range &range) {
    if constexpr (has<kokkos_span, Range>) {
        return range.span_is_contiguous();
    } else {
        if (has_name<no_stride, Range>()) return false;
        if (detail::holds_elements(range)) return true;
        // A destructor alone shows no owner: a view may share its elements, and count references.
        constexpr bool has_destructor = !std::is_trivially_destructible_v<Range>;
        constexpr bool is_sole_owner = has_destructor && !std::is_copy_constructible_v<Range>;
        constexpr bool may_compute_steps = has<by_call, Range> && !has_destructor;
        if (!has_name<no_step, Range>() && !may_compute_steps) {
            if (is_sole_owner || detail::is_pointer_and_size(range)) return true;
            if (detail::is_matrix<std::uint32_t>(range) || detail::is_matrix<std::size_t>(range)) return true;
        }
        // Elements that end at data() + size(), as those of a std::vector member do, have no room for gaps.
        return detail::holds_word(range, address(std::data(range) + detail::size_of(range)));
    }
}

/// Evenly spaced elements. The stride is in bytes.
template <class Element> struct spacing {
    const Element *first;
    std::size_t stride;
};

template <class Range> std::optional<spacing<element<Range>>> eigen_spacing(const Range &range) {
    const bool one_across = range.innerSize() == 1, one_line = range.outerSize() == 1;
    const bool lines_join = range.outerStride() == range.innerSize() * range.innerStride();
    const std::ptrdiff_t step = one_across ? range.outerStride() : range.innerStride();
    if (step < 1 || !(one_across || one_line || lines_join)) return std::nullopt;
    return {{range.data(), static_cast<std::size_t>(step) * sizeof(element<Range>)}};
}

/// Looks at the address of every element, since a view through a list of indices may start evenly and not go on so.
template <class Range> std::optional<spacing<element<Range>>> measured_spacing(const Range &range) {
    using Element = element<Range>;
    const Element *first = nullptr;
    std::uintptr_t last = 0, stride = 0;
    std::size_t seen = 0;
    bool even = true;
    detail::for_each_element(range, [&](const Element &each) {
        const std::uintptr_t here = address(std::addressof(each));
        if (seen == 0) first = std::addressof(each);
        if (seen == 1) stride = here - last;
        even &= seen == 0 || here - last == stride;
        last = here;
        seen++;
    });
    // An iterator may give a reference to a value inside itself. Only a second address, or data(), rules that out.
    if constexpr (has<by_data, Range>) {
        if (seen == 1 && first == std::data(range)) return {{first, sizeof(Element)}};
    }
    if (!even || last <= address(first) || stride < sizeof(Element)) return std::nullopt;
    return {{first, stride}};
}

template <class Iterator> constexpr bool is_contiguous_iterator() {
#if defined(__cpp_lib_concepts) && defined(__cpp_lib_ranges)
    return std::contiguous_iterator<Iterator>;
#else
    return std::is_pointer_v<Iterator>;
#endif
}

template <template <class> class Way, class Range> constexpr bool gives_addresses() {
    return std::is_lvalue_reference_v<Way<Range>> && std::is_same_v<plain<Way<Range>>, element<Range>>;
}

/// The spacing of a range that is not empty, or nothing if it has to be packed. Throws if it cannot be read at all.
template <class Range> std::optional<spacing<element<Range>>> spacing_of(const Range &range) {
    constexpr access way = access_of<Range>();
    constexpr std::size_t width = sizeof(element<Range>);
    if constexpr (way == access::contiguous) {
        return {{std::data(range), width}};
    } else if constexpr (way == access::eigen) {
        return detail::eigen_spacing(range);
    } else if constexpr (way == access::iterators) {
        if constexpr (gives_addresses<by_iterator, Range>()) {
            if constexpr (is_contiguous_iterator<iterator<Range>>() &&
                          std::is_same_v<iterator<Range>, decltype(std::end(range))>) {
                const auto count = static_cast<std::size_t>(std::end(range) - std::begin(range));
                if (count == detail::size_of(range)) return {{std::addressof(*std::begin(range)), width}};
            }
            return detail::measured_spacing(range);
        } else {
            return std::nullopt;
        }
    } else if constexpr (way == access::brackets) {
        if constexpr (gives_addresses<by_brackets, Range>()) {
            return detail::measured_spacing(range);
        } else {
            return std::nullopt;
        }
    } else {
        if constexpr (way == access::call) {
            // Some arrays count from 1, and then the call is no help.
            if (std::addressof(range(size_type<Range>())) == std::data(range)) return detail::measured_spacing(range);
        }
        if (detail::is_plain_array(range)) return {{std::data(range), width}};
        throw std::invalid_argument("a range may have a stride; if it is contiguous, pass tarn::view(data, size)");
    }
}

// ---- Columns ----

/// One value for each item of a batch.
struct column {
    /// The number of values, and the bytes of each.
    std::size_t size = 0, width = 0;
    /// Where the values lie, unless they have to be packed.
    const void *first = nullptr;
    std::size_t stride = 0;
    /// Packs the values as they are when it is called.
    std::shared_ptr<const std::function<std::vector<std::byte>()>> pack{};
    /// What `first` points into, if that was a temporary.
    std::shared_ptr<const void> owner{};
};

/// The column of a range that outlives it. `keep()` gives a pointer to the range, or to its like, for packing later.
template <class Range, class Keep, class... Member>
column lasting_column(const Range &range, Keep keep, Member... member) {
    column values;
    values.size = detail::size_of(range);
    values.width = sizeof(value<Range, Member...>);
    if (values.size == 0) return values;
    if (const auto elements = detail::spacing_of(range)) {
        values.first = std::addressof(detail::part_of(*elements->first, member...));
        values.stride = elements->stride;
    } else {
        values.pack = std::make_shared<const std::function<std::vector<std::byte>()>>(
            [kept = keep(), member...] { return detail::packed(*kept, member...); });
    }
    return values;
}

/// A column with a copy of the values, which therefore needs the range no longer.
template <class Range, class... Member> column copied_column(const Range &range, Member... member) {
    constexpr std::size_t width = sizeof(value<Range, Member...>);
    const column source = detail::lasting_column(
        range, [&] { return std::addressof(range); }, member...);
    const auto bytes = std::make_shared<std::vector<std::byte>>();
    if (source.pack) {
        *bytes = (*source.pack)();
    } else {
        bytes->resize(source.size * width);
        const auto *from = static_cast<const std::byte *>(source.first);
        for (std::size_t i = 0; i < source.size; i++)
            std::memcpy(&(*bytes)[i * width], from + i * source.stride, width);
    }
    return {source.size, width, bytes->data(), width, nullptr, bytes};
}

/// Whether a range that is moved takes its elements along. One that is copied bit by bit may not: its destructor may
/// free them. Nor does an Eigen::Ref, which differs from Eigen's containers in having no default constructor.
template <class Range> constexpr bool moves_its_elements() {
    const bool is_shallow = std::is_trivially_copy_assignable_v<Range> || std::is_trivially_copy_constructible_v<Range>;
    const bool is_eigen_ref = has<eigen_strides, Range> && !std::is_default_constructible_v<Range>;
    return !has<by_data, Range> || !(is_shallow || is_eigen_ref);
}

/// The column of any range. It stays valid when a view or a temporary has gone.
template <class Given, class... Member> column column_of(Given &&range, Member... member) {
    using Range = plain<Given>;
    if constexpr (has<by_data, Range> && std::is_trivially_copy_constructible_v<Range> && !is_initializer_list<Range>) {
        const bool is_view = !detail::holds_elements(range);
        if (is_view)
            return detail::lasting_column(
                range, [&] { return std::make_shared<Range>(range); }, member...);
    }
    if constexpr (std::is_lvalue_reference_v<Given>) {
        return detail::lasting_column(
            range, [&] { return std::addressof(range); }, member...);
    } else if constexpr (std::is_constructible_v<Range, Given> && moves_its_elements<Range>()) {
        const auto owner = std::make_shared<Range>(std::forward<Given>(range));
        column values = detail::lasting_column(
            *owner, [&] { return std::shared_ptr<Range>(owner); }, member...);
        values.owner = owner;
        return values;
    } else {
        return detail::copied_column(range, member...);
    }
}

} // namespace tarn::detail

#endif
