// The engine. Include <trueorbit.hpp>, not this.
#ifndef TRUEORBIT_ENGINE_HPP
#define TRUEORBIT_ENGINE_HPP

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <iterator>
#include <ostream>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "buffer.hpp"
#include "handle.hpp"
#include "parameters.hpp"
#include "text.hpp"

namespace trueorbit {

// A stream and a position in it: a uniform random bit generator, for <random> and std::shuffle.
// Single draws, in any mix, give what the fills give at the same positions.
class engine {
    template <class T> using numbers = detail::numbers<T>;

public:
    using result_type = std::uint32_t;

    // It has no stream, and throws when used, until one is assigned to it or read into it.
    engine() = default;
    explicit engine(const std::string &id) {
        detail::check(start(trueorbit_open, detail::text(id)));
    }
    static engine resume(const std::string &checkpoint) {
        return made_by(trueorbit_resume, detail::text(checkpoint));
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
#ifdef __SIZEOF_INT128__
        // Nearly every try is accepted at a glance. The library judges the rest, and n = 0.
        __extension__ using wide = unsigned __int128;
        const std::uint64_t position = position_;
        const std::size_t index = words_[0].find(position, rng_, trueorbit_fill_words);
        const std::vector<result_type> &words = words_[0].values;
        if (index + 1 < words.size()) {
            const result_type *pair = &words[index];
            const wide product = wide{n} * (std::uint64_t{pair[1]} << 32 | pair[0]);
            if (static_cast<std::uint64_t>(product) > n - 1) {
                position_ = position + 2;
                return static_cast<std::uint64_t>(product >> 64);
            }
        }
#endif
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

    // Distributions. The library does all of their arithmetic, so no flag can change a value.

    double uniform(double low, double high) {
        return one<double>(TRUEORBIT_DRAW_UNIFORM, low, high);
    }
    // From low to high - 1.
    std::int64_t integers(std::int64_t low, std::int64_t high) {
        return one<std::int64_t>(TRUEORBIT_DRAW_INTEGERS, low, high);
    }
    std::int64_t poisson(double mean) { return one<std::int64_t>(TRUEORBIT_DRAW_POISSON, mean); }
    std::int64_t binomial(std::int64_t trials, double probability) {
        return one<std::int64_t>(TRUEORBIT_DRAW_BINOMIAL, trials, probability);
    }
    double normal(double mean, double sigma) {
        return one<double>(TRUEORBIT_DRAW_NORMAL, mean, sigma);
    }
    double exponential(double scale) { return one<double>(TRUEORBIT_DRAW_EXPONENTIAL, scale); }
    double lognormal(double mean = 0, double sigma = 1) {
        return one<double>(TRUEORBIT_DRAW_LOGNORMAL, mean, sigma);
    }
    double gamma(double shape, double scale = 1) {
        return one<double>(TRUEORBIT_DRAW_GAMMA, shape, scale);
    }
    double beta(double a, double b) { return one<double>(TRUEORBIT_DRAW_BETA, a, b); }
    // An index from 0.
    std::int64_t choice(const weight_table &among) {
        std::int64_t index = 0;
        fill_choice(among, &index, 1);
        return index;
    }
    std::vector<double> multivariate_normal(const multinormal &law) {
        std::vector<double> vector(law.dimension());
        fill_multivariate_normal(law, vector.data(), vector.size());
        return vector;
    }

    // Each parameter is one number, or n of them: a contiguous range, or {pointer, n}.
    void fill_uniform(numbers<double> low, numbers<double> high, double *out, std::size_t n) {
        many(TRUEORBIT_DRAW_UNIFORM, out, n, low, high);
    }
    void fill_integers(numbers<std::int64_t> low, numbers<std::int64_t> high, std::int64_t *out,
                       std::size_t n) {
        many(TRUEORBIT_DRAW_INTEGERS, out, n, low, high);
    }
    void fill_poisson(numbers<double> mean, std::int64_t *out, std::size_t n) {
        many(TRUEORBIT_DRAW_POISSON, out, n, mean);
    }
    void fill_binomial(numbers<std::int64_t> trials, numbers<double> probability, std::int64_t *out,
                       std::size_t n) {
        many(TRUEORBIT_DRAW_BINOMIAL, out, n, trials, probability);
    }
    void fill_normal(numbers<double> mean, numbers<double> sigma, double *out, std::size_t n) {
        many(TRUEORBIT_DRAW_NORMAL, out, n, mean, sigma);
    }
    void fill_exponential(numbers<double> scale, double *out, std::size_t n) {
        many(TRUEORBIT_DRAW_EXPONENTIAL, out, n, scale);
    }
    void fill_lognormal(numbers<double> mean, numbers<double> sigma, double *out, std::size_t n) {
        many(TRUEORBIT_DRAW_LOGNORMAL, out, n, mean, sigma);
    }
    void fill_gamma(numbers<double> shape, numbers<double> scale, double *out, std::size_t n) {
        many(TRUEORBIT_DRAW_GAMMA, out, n, shape, scale);
    }
    void fill_beta(numbers<double> a, numbers<double> b, double *out, std::size_t n) {
        many(TRUEORBIT_DRAW_BETA, out, n, a, b);
    }

    void fill_choice(const weight_table &among, std::int64_t *out, std::size_t n) {
        advance(trueorbit_fill_choice, among.prepared_.get(), out, n);
    }
    // n counts doubles, so it is a multiple of the dimension: one vector follows another.
    void fill_multivariate_normal(const multinormal &law, double *out, std::size_t n) {
        advance(trueorbit_fill_multivariate_normal, law.prepared_.get(), out, n);
    }
    // Choice without replacement: the first n items of a shuffle of 0 to population - 1.
    void fill_distinct(std::int64_t population, std::int64_t *out, std::size_t n) {
        advance(trueorbit_fill_distinct, population, out, n);
    }

    // Unlike std::shuffle, it gives the same order everywhere. Items may need their constructors,
    // so the library shuffles their indices, and the items follow each cycle of those.
    template <class Iterator> void shuffle(Iterator first, Iterator last) {
        using offset = typename std::iterator_traits<Iterator>::difference_type;
        std::vector<std::int64_t> from(static_cast<std::size_t>(last - first));
        fill_distinct(last - first, from.data(), from.size());
        for (offset start = 0; start < last - first; start++) {
            for (offset at = start, next = 0;; at = next) {
                next = std::exchange(from[static_cast<std::size_t>(at)], at);
                if (next == at || next == start) {
                    break;
                }
                std::iter_swap(first + at, first + next);
            }
        }
    }
    template <class Range> void shuffle(Range &&items) {
        shuffle(std::begin(items), std::end(items));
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
    // Moves to the start of that task of the same family, with the same layout and settings.
    void set_task(std::uint64_t task) {
        detail::check(trueorbit_set_task(rng_.get(), task));
        position_ = 0;
        clear_buffers();
    }

    void set_threads(int threads) { detail::check(trueorbit_set_threads(rng_.get(), threads)); }
    void set_limit(std::uint64_t words) {
        detail::check(trueorbit_set_limit(rng_.get(), words));
        // They may reach past the new end.
        clear_buffers();
    }

    // Engines are equal at the same position of the same stream, whatever their settings.
    friend bool operator==(const engine &a, const engine &b) {
        return a.rng_ && b.rng_ ? a.position_ == b.position_ && a.id() == b.id()
                                : !a.rng_ && !b.rng_;
    }
    friend bool operator!=(const engine &a, const engine &b) { return !(a == b); }

    // The text is the checkpoint. As with the standard's engines, only spaces ever pad it.
    template <class Char, class Traits>
    friend std::basic_ostream<Char, Traits> &operator<<(std::basic_ostream<Char, Traits> &out,
                                                        const engine &rng) {
        std::string text = rng.checkpoint();
        if (out.width() > static_cast<std::streamsize>(text.size())) {
            text.resize(static_cast<std::size_t>(out.width()), ' ');
        }
        return out << text.c_str();
    }
    // Bad text sets failbit, and leaves the engine as it was.
    template <class Char, class Traits>
    friend std::basic_istream<Char, Traits> &operator>>(std::basic_istream<Char, Traits> &in,
                                                        engine &rng) {
        const std::string text = detail::take_checkpoint(in);
        engine read;
        if (in && read.start(trueorbit_resume, text.c_str()) == TRUEORBIT_OK) {
            rng = std::move(read);
        } else {
            in.setstate(std::ios_base::failbit);
        }
        return in;
    }

private:
    friend class job;

    template <class Make, class... Arguments>
    trueorbit_status start(Make make, Arguments... arguments) {
        const trueorbit_status status = make(arguments..., rng_.place());
        return status == TRUEORBIT_OK ? trueorbit_position(rng_.get(), &position_) : status;
    }

    template <class Make, class... Arguments>
    static engine made_by(Make make, Arguments... arguments) {
        engine made;
        detail::check(made.start(make, arguments...));
        return made;
    }

    // Single draws keep the position to themselves, so the library is told it first.
    template <class Draw, class... Arguments> void advance(Draw call, Arguments... arguments) {
        seek(position_);
        detail::check(call(rng_.get(), arguments...));
        detail::check(trueorbit_position(rng_.get(), &position_));
    }

    template <class T, class First, class Second = double>
    void many(int distribution, T *out, std::size_t n, numbers<First> a, numbers<Second> b = 0) {
        advance(trueorbit_draw, distribution, a.data(), a.size(), b.data(), b.size(), out,
                sizeof(T), n);
    }

    template <class T, class... Parameters> T one(int distribution, Parameters... parameters) {
        T value{};
        many(distribution, &value, 1, numbers<Parameters>(parameters)...);
        return value;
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
        const std::uint64_t position = position_;
        detail::buffer<T> &buffer = buffers[position % detail::words_in<T>];
        const std::size_t index = buffer.find(position, rng_, fill);
        position_ = position + detail::words_in<T>;
        return buffer.values[index];
    }

    void clear_buffers() noexcept {
        words_[0].values.clear();
        uniforms_.clear();
        opens_.clear();
        normals_.clear();
        exponentials_.clear();
    }

    detail::handle rng_{};
    std::uint64_t position_ = 0;
    detail::buffers<result_type> words_{};
    detail::variate_buffers uniforms_{}, opens_{}, normals_{}, exponentials_{};
};

} // namespace trueorbit

#endif
