// The values that single draws are served from. Include <trueorbit.hpp>, not this.
#ifndef TRUEORBIT_BUFFER_HPP
#define TRUEORBIT_BUFFER_HPP

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "handle.hpp"

namespace trueorbit {

namespace detail {

template <class T> using fill_function = trueorbit_status (*)(trueorbit_rng *, T *, std::size_t);

template <class T> inline constexpr std::size_t words_in = sizeof(T) / sizeof(std::uint32_t);

// Values of one kind, from position `first` on. They depend on nothing else, so they outlast seeks.
template <class T> struct buffer {
    std::uint64_t first = 0;
    std::vector<T> values{};

    // Where the value at `position` is, which is loaded if it is not held.
    std::size_t find(std::uint64_t position, const handle &rng, fill_function<T> fill) {
        const std::uint64_t index = (position - first) / words_in<T>;
        if (index < values.size()) {
            return static_cast<std::size_t>(index);
        }
        load(position, rng.get(), fill);
        return 0;
    }

    // It stops with the block that its first value ends in, as the library's window does, so that
    // the other kinds still find their words there. A block starts as a link's head, which costs
    // far less than the link, and doubles while drawing goes on.
    [[gnu::noinline]] void load(std::uint64_t position, trueorbit_rng *rng, fill_function<T> fill) {
        constexpr std::uint64_t words = words_in<T>;
        constexpr std::uint64_t largest = 512;
        const std::uint64_t held = values.size() * words;
        std::uint64_t block = 32;
        while (position - first < 2 * largest && block < largest && block <= 2 * held) {
            block *= 2;
        }
        std::uint64_t end = 0;
        check(trueorbit_end(rng, &end));
        check(trueorbit_seek(rng, position));
        end = std::min(end, ((position + words - 1) | (block - 1)) + 1);
        // At the stream's end it asks for one value, and the library says why there is none.
        values.resize(std::max<std::uint64_t>((end - position) / words, 1));
        first = position;
        const trueorbit_status status = fill(rng, values.data(), values.size());
        if (status != TRUEORBIT_OK) {
            values.clear();
        }
        check(status);
    }
};

// A double may start at an even word or at an odd one, and each has its buffer.
template <class T> using buffers = std::array<buffer<T>, words_in<T>>;

struct variate_buffers {
    buffers<double> f64{};
    buffers<float> f32{};

    void clear() noexcept {
        f64[0].values.clear();
        f64[1].values.clear();
        f32[0].values.clear();
    }
};

} // namespace detail

} // namespace trueorbit

#endif
