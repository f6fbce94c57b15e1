// A part of tarn.hpp: members of a payload as columns of a file.
#ifndef TARN_FIELD_HPP
#define TARN_FIELD_HPP

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>

#include "tarn.h"
#include "tarn_range.hpp"

namespace tarn {
namespace detail {

/// The type of the numbers in a number, or in arrays of them at any depth.
template <class T> struct number_in : type_is<T> {};
template <class T, std::size_t Size> struct number_in<T[Size]> : number_in<std::remove_cv_t<T>> {};
template <class T, std::size_t Size> struct number_in<std::array<T, Size>> : number_in<std::remove_cv_t<T>> {};

template <class Number> constexpr std::uint32_t field_type() {
    if constexpr (std::is_enum_v<Number>) {
        return field_type<std::underlying_type_t<Number>>();
    } else if constexpr (std::is_same_v<Number, double>) {
        return TARN_FIELD_F64;
    } else if constexpr (std::is_same_v<Number, float>) {
        return TARN_FIELD_F32;
    } else if constexpr (std::is_integral_v<Number> && sizeof(Number) == 8) {
        return std::is_signed_v<Number> ? TARN_FIELD_I64 : TARN_FIELD_U64;
    } else if constexpr (std::is_integral_v<Number> && sizeof(Number) == 4) {
        return std::is_signed_v<Number> ? TARN_FIELD_I32 : TARN_FIELD_U32;
    } else {
        static_assert(std::is_same_v<Number, std::uint8_t> || std::is_same_v<Number, bool>,
                      "a field holds floats, doubles, integers of 32 or 64 bits, uint8_t or bool");
        return TARN_FIELD_U8;
    }
}

template <class Value> tarn_field field_of(const char *name, std::size_t offset) noexcept {
    using Number = typename number_in<std::remove_cv_t<Value>>::type;
    constexpr std::size_t bytes = sizeof(Value);
    return {name, offset, field_type<Number>(), static_cast<std::uint32_t>(bytes / sizeof(Number))};
}

/// offsetof for a pointer to a member, which may be that of a base class.
template <class Payload, class Member> std::size_t offset_in(Member member) noexcept {
    static const Payload probe{};
    return address(std::addressof(probe.*member)) - address(std::addressof(probe));
}

} // namespace detail

/// A column of a file: a number in the payload, or an array of numbers. The name must outlive it.
template <class Payload> struct field : tarn_field {
    /// A data member, as in {"position", &particle::position}.
    template <class Value, class Class>
    field(const char *column, Value Class::*member) noexcept
        : tarn_field(detail::field_of<Value>(column, detail::offset_in<Payload>(member))) {}

    /// The whole payload.
    field(const char *column) noexcept : tarn_field(detail::field_of<Payload>(column, 0)) {}

    /// One that is described as in C, for a member of a class such as Eigen::Vector3d.
    field(const tarn_field &raw) noexcept : tarn_field(raw) {}
};

} // namespace tarn

#endif
