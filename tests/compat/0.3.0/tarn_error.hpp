// A part of tarn.hpp: errors as exceptions, and exceptions as messages for the other ranks.
#ifndef TARN_ERROR_HPP
#define TARN_ERROR_HPP

#include <array>
#include <cstdio>
#include <exception>
#include <stdexcept>
#include <string>

#include "tarn.h"

namespace tarn {

/// Any status but TARN_OK. what() names the rank and the cause.
class error : public std::runtime_error {
public:
    error(tarn_status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    tarn_status status() const noexcept { return status_; }

private:
    tarn_status status_;
};

/// Names in this namespace may change in any release.
namespace detail {

/// The first thing that went wrong in some local work. It needs no allocation, since that may be what failed.
class problem {
public:
    explicit operator bool() const noexcept { return text_[0] != 0; }
    const char *text() const noexcept { return text_.data(); }

    void note(const char *what, const char *more = "") noexcept {
        if (!*this) (void)std::snprintf(text_.data(), text_.size(), "%s%s", what, more);
    }

    /// Only inside a catch block. `context` must not be empty.
    void note_exception(const char *context) noexcept {
        try {
            throw;
        } catch (const std::exception &exception) {
            note(context, exception.what());
        } catch (...) {
            note(context, "an exception that is no std::exception");
        }
    }

private:
    std::array<char, 128> text_{}; // more than the library keeps of a cause
};

} // namespace detail
} // namespace tarn

#endif
