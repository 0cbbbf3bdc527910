// What the adapters for CLHEP, Geant4, Pythia and ROOT share. None of it is public.
#ifndef TRUEORBIT_HOST_HPP
#define TRUEORBIT_HOST_HPP

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include "../trueorbit.hpp"

namespace trueorbit::detail {

// Draws outside events come from the last tasks of a family.
inline constexpr std::uint64_t last_task = (std::uint64_t{1} << 48) - 1;
inline constexpr std::uint64_t first_reserved_task = last_task + 1 - 65536;

[[noreturn]] inline void refuse(const std::string &why) { throw error(TRUEORBIT_INVALID, why); }

// Calls `fail` with a message unless that many events from that task on fit below the reserved.
template <class Fail> void check_events(std::uint64_t first, std::uint64_t count, Fail fail) {
    if (first >= first_reserved_task || count > first_reserved_task - first) {
        fail("an event would be task " + std::to_string(std::max(first, first_reserved_task)) +
             ", but those from " + std::to_string(first_reserved_task) +
             " on are reserved for draws outside events: use lower tasks");
    }
}

inline std::string family_of(const engine &rng) {
    const std::string id = rng.id();
    return id.substr(id.find('-') + 1, TRUEORBIT_FAMILY_SIZE - 1);
}

inline std::uint64_t task_of(const engine &rng) {
    const std::string id = rng.id();
    return std::stoull(id.substr(id.rfind('-') + 1));
}

// A host's count is signed, and its own engines do nothing for a negative one.
template <class T> void fill_open_uniform(engine &rng, T *out, int count) {
    // Most arrays are of two or three, which the engine's buffer serves faster than a call.
    if (count > 64) {
        rng.fill_open_uniform(out, static_cast<std::size_t>(count));
    } else {
        std::generate_n(out, count, [&] { return rng.open_uniform<T>(); });
    }
}

} // namespace trueorbit::detail

#endif
