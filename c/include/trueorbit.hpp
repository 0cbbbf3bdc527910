// trueorbit for C++17. It uses nothing but the functions of trueorbit.h, which describes them.
#ifndef TRUEORBIT_HPP
#define TRUEORBIT_HPP

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <iterator>
#include <memory>
#include <optional>
#include <ostream>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "trueorbit.h"

namespace trueorbit {

// What every failure throws. The engine then stays where it was.
class error : public std::runtime_error {
public:
    error(trueorbit_status status, const std::string &message)
        : std::runtime_error(message), status_(status) {}

    [[nodiscard]] trueorbit_status status() const noexcept { return status_; }

private:
    trueorbit_status status_;
};

namespace detail {

inline void check(trueorbit_status status) {
    if (status != TRUEORBIT_OK) {
        throw error(status, trueorbit_last_error());
    }
}

// C would stop at a NUL, and take two names for one.
inline const char *text(const std::string &given) {
    if (given.find('\0') != std::string::npos) {
        throw error(TRUEORBIT_INVALID, "the text has a NUL in it: remove that");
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
    template <class Make, class... Arguments>
    handle(std::in_place_t /*tag*/, Make make, Arguments... arguments) {
        check(make(arguments..., &rng_));
    }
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
            throw error(TRUEORBIT_INVALID, "the engine has no stream: assign it one");
        }
        return rng_;
    }

private:
    trueorbit_rng *rng_ = nullptr;
};

template <class T> using fill_function = trueorbit_status (*)(trueorbit_rng *, T *, std::size_t);

template <class T> inline constexpr std::size_t words_in = sizeof(T) / sizeof(std::uint32_t);

// Values of one kind, from position `first` on. They depend on nothing else, so they outlast seeks.
template <class T> struct buffer {
    std::uint64_t first = 0;
    std::vector<T> values;
};

// A double may start at an even word or at an odd one, and each has its buffer.
template <class T> using buffers = std::array<buffer<T>, words_in<T>>;

struct variate_buffers {
    buffers<double> f64;
    buffers<float> f32;
};

} // namespace detail

// A stream and a position in it: a uniform random bit generator, for <random> and std::shuffle.
// Single draws, in any mix, give what the fills give at the same positions.
class engine {
public:
    using result_type = std::uint32_t;

    // It has no stream, and throws when used, until one is assigned to it or read into it.
    engine() = default;
    explicit engine(const std::string &id)
        : engine(std::in_place, trueorbit_open, detail::text(id)) {}
    static engine resume(const std::string &checkpoint) {
        return {std::in_place, trueorbit_resume, detail::text(checkpoint)};
    }

    // A copy leaves the buffers behind, so that an assignment happens whole or not at all.
    engine(const engine &other) : rng_(other.rng_), position_(other.position_) {}
    engine &operator=(const engine &other) { return *this = engine(other); }
    engine(engine &&) noexcept = default;
    engine &operator=(engine &&) noexcept = default;
    ~engine() = default;

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return UINT32_MAX; }

    result_type operator()() { return draw(words_, trueorbit_fill_words); }

    // T is double or float.
    template <class T = double> T uniform() {
        return draw<T>(uniforms_, trueorbit_fill_uniform, trueorbit_fill_uniform_f32);
    }
    template <class T = double> T open_uniform() {
        return draw<T>(opens_, trueorbit_fill_open_uniform, trueorbit_fill_open_uniform_f32);
    }
    template <class T = double> T normal() {
        return draw<T>(normals_, trueorbit_fill_normal, trueorbit_fill_normal_f32);
    }
    template <class T = double> T exponential() {
        return draw<T>(exponentials_, trueorbit_fill_exponential, trueorbit_fill_exponential_f32);
    }

    std::uint64_t below(std::uint64_t n) {
        std::uint64_t value = 0;
        advance(trueorbit_below, n, &value);
        return value;
    }

    void fill_words(result_type *out, std::size_t n) { advance(trueorbit_fill_words, out, n); }
    void fill_uniform(double *out, std::size_t n) { advance(trueorbit_fill_uniform, out, n); }
    void fill_uniform(float *out, std::size_t n) { advance(trueorbit_fill_uniform_f32, out, n); }
    void fill_open_uniform(double *out, std::size_t n) {
        advance(trueorbit_fill_open_uniform, out, n);
    }
    void fill_open_uniform(float *out, std::size_t n) {
        advance(trueorbit_fill_open_uniform_f32, out, n);
    }
    void fill_normal(double *out, std::size_t n) { advance(trueorbit_fill_normal, out, n); }
    void fill_normal(float *out, std::size_t n) { advance(trueorbit_fill_normal_f32, out, n); }
    void fill_exponential(double *out, std::size_t n) {
        advance(trueorbit_fill_exponential, out, n);
    }
    void fill_exponential(float *out, std::size_t n) {
        advance(trueorbit_fill_exponential_f32, out, n);
    }

    // What C++26's std::ranges::generate_random calls for a contiguous range of words.
    template <class Range>
    auto generate_random(Range &&words) -> decltype(fill_words(std::data(words), 0)) {
        fill_words(std::data(words), std::size(words));
    }

    [[nodiscard]] std::string id() const {
        std::array<char, TRUEORBIT_ID_SIZE> text{};
        detail::check(trueorbit_id(rng_.get(), text.data()));
        return text.data();
    }
    [[nodiscard]] std::uint64_t position() const noexcept { return position_; }
    [[nodiscard]] std::string checkpoint() const { return id() + '@' + std::to_string(position_); }

    void seek(std::uint64_t position) {
        detail::check(trueorbit_seek(rng_.get(), position));
        position_ = position;
    }
    void discard(unsigned long long words) {
        // The sum must not wrap. No stream is as long as this.
        seek(position_ + std::min<std::uint64_t>(words, std::uint64_t{1} << 62));
    }

    void set_threads(int threads) { detail::check(trueorbit_set_threads(rng_.get(), threads)); }
    void set_limit(std::uint64_t words) {
        detail::check(trueorbit_set_limit(rng_.get(), words));
        // They may reach past the new end.
        words_ = {};
        uniforms_ = opens_ = normals_ = exponentials_ = {};
    }

    // Engines are equal at the same position of the same stream, whatever their settings.
    friend bool operator==(const engine &a, const engine &b) {
        return a.rng_ && b.rng_ ? a.position_ == b.position_ && a.id() == b.id()
                                : !a.rng_ && !b.rng_;
    }
    friend bool operator!=(const engine &a, const engine &b) { return !(a == b); }

    // The text is the checkpoint. One that is bad sets failbit, and leaves the engine as it was.
    friend std::ostream &operator<<(std::ostream &out, const engine &rng) {
        return out << rng.checkpoint();
    }
    friend std::istream &operator>>(std::istream &in, engine &rng) {
        std::string checkpoint;
        try {
            if (in >> std::ws >> checkpoint) {
                rng = resume(checkpoint);
            }
        } catch (const error &) {
            in.setstate(std::ios::failbit);
        }
        return in;
    }

private:
    friend class job;

    template <class Make, class... Arguments>
    engine(std::in_place_t tag, Make make, Arguments... arguments) : rng_(tag, make, arguments...) {
        detail::check(trueorbit_position(rng_.get(), &position_));
    }

    // The handle, moved to the engine's position, which single draws keep to themselves.
    trueorbit_rng *here() {
        seek(position_);
        return rng_.get();
    }

    template <class Draw, class... Arguments> void advance(Draw call, Arguments... arguments) {
        detail::check(call(here(), arguments...));
        detail::check(trueorbit_position(rng_.get(), &position_));
    }

    template <class T>
    T draw(detail::variate_buffers &buffers, [[maybe_unused]] detail::fill_function<double> f64,
           [[maybe_unused]] detail::fill_function<float> f32) {
        if constexpr (std::is_same_v<T, double>) {
            return draw(buffers.f64, f64);
        } else {
            static_assert(std::is_same_v<T, float>, "a variate is a double or a float");
            return draw(buffers.f32, f32);
        }
    }

    template <class T> T draw(detail::buffers<T> &buffers, detail::fill_function<T> fill) {
        constexpr std::size_t words = detail::words_in<T>;
        const std::uint64_t position = position_;
        detail::buffer<T> &buffer = buffers[position % words];
        std::uint64_t index = (position - buffer.first) / words;
        if (index >= buffer.values.size()) {
            refill(buffer, fill);
            index = 0;
        }
        position_ = position + words;
        return buffer.values[index];
    }

    // A buffer starts small and doubles. It stops with the block that its first value ends in, as
    // the library's window does, so that the other kinds still find their words there.
    template <class T>
    [[gnu::noinline]] void refill(detail::buffer<T> &buffer, detail::fill_function<T> fill) {
        constexpr std::uint64_t words = detail::words_in<T>;
        constexpr std::uint64_t block = 512;
        std::uint64_t end = 0;
        detail::check(trueorbit_end(here(), &end));
        end = std::min(end, ((position_ + words - 1) / block + 1) * block);
        const std::uint64_t most = std::max<std::uint64_t>(4, 2 * buffer.values.capacity());
        // At the stream's end it asks for one value, and the library says why there is none.
        buffer.values.resize(std::clamp<std::uint64_t>((end - position_) / words, 1, most));
        buffer.first = position_;
        const auto status = fill(rng_.get(), buffer.values.data(), buffer.values.size());
        if (status != TRUEORBIT_OK) {
            buffer.values.clear();
        }
        detail::check(status);
    }

    detail::handle rng_;
    std::uint64_t position_ = 0;
    detail::buffers<result_type> words_;
    detail::variate_buffers uniforms_, opens_, normals_, exponentials_;
};

// A family. It needs no server: send its text to the workers, and give each a task.
class job {
public:
    explicit job(std::string family) : family_(std::move(family)) {}

    [[nodiscard]] const std::string &family() const noexcept { return family_; }

    [[nodiscard]] engine chain(std::uint64_t task) const {
        return {std::in_place, trueorbit_chain, detail::text(family_), task};
    }
    [[nodiscard]] engine orbit(std::uint64_t task) const {
        return {std::in_place, trueorbit_orbit, detail::text(family_), task};
    }

private:
    std::string family_;
};

// How to reach a server. It holds no connection: each call makes one and closes it.
class client {
public:
    [[nodiscard]] client with_token(std::string token) const {
        return with(&client::token_, std::move(token));
    }
    [[nodiscard]] client with_ca(std::string file) const {
        return with(&client::ca_, std::move(file));
    }
    [[nodiscard]] client with_deadline(double seconds) const {
        return with(&client::deadline_, seconds);
    }

    // The job of this name. The first creates one that is new, and the second throws.
    trueorbit::job job(const std::string &name) const { return take(name, 0); }
    trueorbit::job existing_job(const std::string &name) const { return take(name, 1); }

private:
    friend client connect(std::optional<std::string> server);

    template <class T> [[nodiscard]] client with(std::optional<T> client::*setting, T value) const {
        client changed = *this;
        changed.*setting = std::move(value);
        return changed;
    }

    [[nodiscard]] trueorbit::job take(const std::string &name, int must_exist) const {
        std::array<char, TRUEORBIT_FAMILY_SIZE> family{};
        detail::check(trueorbit_job_with(detail::text(server_), detail::text(token_),
                                         detail::text(ca_), deadline_ ? &*deadline_ : nullptr,
                                         detail::text(name), must_exist, family.data()));
        return trueorbit::job(family.data());
    }

    std::optional<std::string> server_, token_, ca_;
    std::optional<double> deadline_;
};

// With no server it takes TRUEORBIT_SERVER, or else 127.0.0.1:50051.
inline client connect(std::optional<std::string> server = std::nullopt) {
    client made;
    made.server_ = std::move(server);
    return made;
}

} // namespace trueorbit

#endif
