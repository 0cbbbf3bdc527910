// From C's statuses and pointers to exceptions and values. Include <trueorbit.hpp>, not this.
#ifndef TRUEORBIT_HANDLE_HPP
#define TRUEORBIT_HANDLE_HPP

#include <cstdio>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "../trueorbit.h"

namespace trueorbit {

// What every failure throws. The engine then stays where it was. It is visible so that one shared
// library can catch another's.
class [[gnu::visibility("default")]] error : public std::runtime_error {
public:
    error(trueorbit_status status, const std::string &message)
        : std::runtime_error(message), status_(status) {}

    [[nodiscard]] trueorbit_status status() const noexcept { return status_; }

private:
    trueorbit_status status_;
};

namespace detail {

// With no exceptions there is no true value to return, so the program ends.
[[noreturn, gnu::cold]] inline void fail([[maybe_unused]] trueorbit_status status,
                                         const char *message) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
    throw error(status, message);
#else
    (void)std::fprintf(stderr, "trueorbit: %s\n", message);
    std::abort();
#endif
}

inline void check(trueorbit_status status) {
    if (status != TRUEORBIT_OK) {
        fail(status, trueorbit_last_error());
    }
}

// C would stop at a NUL, and take two names for one.
inline const char *text(const std::string &given) {
    if (given.find('\0') != std::string::npos) {
        fail(TRUEORBIT_INVALID, "the text has a NUL in it: remove that");
    }
    return given.c_str();
}

inline const char *text(const std::optional<std::string> &given) {
    return given ? text(*given) : nullptr;
}

// Owns a trueorbit_rng, and copies it when it is copied.
class handle {
public:
    handle() = default;
    handle(const handle &other) {
        if (other.rng_ != nullptr) {
            check(trueorbit_copy(other.rng_, &rng_));
        }
    }
    handle(handle &&other) noexcept : rng_(std::exchange(other.rng_, nullptr)) {}
    handle &operator=(handle other) noexcept {
        std::swap(rng_, other.rng_);
        return *this;
    }
    ~handle() { trueorbit_free(rng_); }

    explicit operator bool() const noexcept { return rng_ != nullptr; }

    [[nodiscard]] trueorbit_rng *get() const {
        if (rng_ == nullptr) {
            fail(TRUEORBIT_INVALID, "the engine has no stream: assign it one");
        }
        return rng_;
    }

    // Where a function that makes a generator writes it. The handle must be empty.
    trueorbit_rng **place() noexcept { return &rng_; }

private:
    trueorbit_rng *rng_ = nullptr;
};

} // namespace detail

} // namespace trueorbit

#endif
