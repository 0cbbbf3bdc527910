// The parameters of distributions. Include <trueorbit.hpp>, not this.
#ifndef TRUEORBIT_PARAMETERS_HPP
#define TRUEORBIT_PARAMETERS_HPP

#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <type_traits>
#include <utility>

#include "handle.hpp"

namespace trueorbit {

namespace detail {

// An argument that is one number, a list in braces, or any contiguous range of T. It does not own
// a range or a list, so it is for passing and not for keeping.
template <class T> class numbers {
public:
    numbers(T one) noexcept : one_(one) {}
    numbers(std::initializer_list<T> list) noexcept : numbers(std::data(list), list.size()) {}
    template <class Range, class = std::enable_if_t<std::is_convertible_v<
                               decltype(std::data(std::declval<const Range &>())), const T *>>>
    numbers(const Range &range)
        : numbers(std::data(range), static_cast<std::size_t>(std::size(range))) {}
    // `size` values from `data` on. It is a template so that {0, 5} is a list.
    template <class Pointer, class = std::enable_if_t<std::is_convertible_v<Pointer *, const T *>>>
    numbers(Pointer *data, std::size_t size) noexcept : data_(data), size_(size), is_one_(false) {}

    [[nodiscard]] const T *data() const noexcept { return is_one_ ? &one_ : data_; }
    [[nodiscard]] std::size_t size() const noexcept { return size_; }

private:
    T one_{};
    const T *data_ = nullptr;
    std::size_t size_ = 1;
    bool is_one_ = true;
};

} // namespace detail

// Weights for engine::choice, prepared once. Threads may share them, and copies are cheap.
class weight_table {
public:
    explicit weight_table(detail::numbers<double> each) {
        trueorbit_weights *made = nullptr;
        detail::check(trueorbit_weights_new(each.data(), each.size(), &made));
        prepared_.reset(made, trueorbit_weights_free);
    }
    weight_table(std::initializer_list<double> each)
        : weight_table(detail::numbers<double>(each)) {}

private:
    friend class engine;
    std::shared_ptr<trueorbit_weights> prepared_{};
};

// A multivariate normal, prepared in the same way. The covariance is a square, row after row.
class multinormal {
public:
    multinormal(detail::numbers<double> mean, detail::numbers<double> covariance)
        : dimension_(mean.size()) {
        trueorbit_multinormal *made = nullptr;
        detail::check(trueorbit_multinormal_new(mean.data(), mean.size(), covariance.data(),
                                                covariance.size(), &made));
        prepared_.reset(made, trueorbit_multinormal_free);
    }

    [[nodiscard]] std::size_t dimension() const noexcept { return dimension_; }

private:
    friend class engine;
    std::size_t dimension_;
    std::shared_ptr<trueorbit_multinormal> prepared_{};
};

} // namespace trueorbit

#endif
