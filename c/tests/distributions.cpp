// The distributions in C++. CMakeLists.txt builds this with flags that change arithmetic.
#include <deque>
#include <numeric>

#include <trueorbit.hpp>

#include "sample.h"
#include "throws.hpp"

using trueorbit::engine;

namespace {

template <class T, class Draw> void comes(const known_sample *sample, Draw draw) {
    engine rng = engine::resume(sample->start);
    std::vector<T> out(sample->count);
    draw(rng, out);
    CHECK(memcmp(out.data(), sample->bits, 8 * out.size()) == 0 && rng.position() == sample->end);
}

// Singly, with one number for each parameter, and with arrays of equal ones.
template <class Single, class Fill, class... Parameters>
void comes_each_way(const known_sample *sample, Single single, Fill fill, Parameters... given) {
    using T = decltype(single(std::declval<engine &>(), given...));
    const std::size_t n = sample->count;
    comes<T>(sample, [&](engine &rng, auto &out) {
        std::generate(out.begin(), out.end(), [&] { return single(rng, given...); });
    });
    comes<T>(sample, [&](engine &rng, auto &out) { fill(rng, given..., out.data(), n); });
    comes<T>(sample, [&](engine &rng, auto &out) {
        fill(rng, std::vector<Parameters>(n, given)..., out.data(), n);
    });
}

#define METHOD(name) [](engine &rng, const auto &...given) { return rng.name(given...); }
#define EACH_WAY(name, ...) comes_each_way(sample, METHOD(name), METHOD(fill_##name), __VA_ARGS__)

void choices_come(const known_sample *sample) {
    const trueorbit::weight_table weights({sample->real, sample->parameters});
    comes<std::int64_t>(sample, [&](engine &rng, auto &out) {
        out[0] = rng.choice(weights);
        rng.fill_choice(weights, out.data() + 1, out.size() - 1);
    });
}

void vectors_come(const known_sample *sample) {
    const std::size_t d = sample->dimension;
    const trueorbit::multinormal law({sample->real, d}, {sample->real + d, d * d});
    comes<double>(sample, [&](engine &rng, auto &out) {
        std::copy_n(rng.multivariate_normal(law).begin(), d, out.begin());
        rng.fill_multivariate_normal(law, out.data() + d, out.size() - d);
    });
}

void sample_comes(const known_sample *sample) {
    const double *x = sample->real;
    const std::int64_t *k = sample->whole;
    switch (sample->distribution) {
    case TRUEORBIT_DRAW_UNIFORM: return EACH_WAY(uniform, x[0], x[1]);
    case TRUEORBIT_DRAW_INTEGERS: return EACH_WAY(integers, k[0], k[1]);
    case TRUEORBIT_DRAW_POISSON: return EACH_WAY(poisson, x[0]);
    case TRUEORBIT_DRAW_BINOMIAL: return EACH_WAY(binomial, k[0], x[1]);
    case TRUEORBIT_DRAW_NORMAL: return EACH_WAY(normal, x[0], x[1]);
    case TRUEORBIT_DRAW_EXPONENTIAL: return EACH_WAY(exponential, x[0]);
    case TRUEORBIT_DRAW_LOGNORMAL: return EACH_WAY(lognormal, x[0], x[1]);
    case TRUEORBIT_DRAW_GAMMA: return EACH_WAY(gamma, x[0], x[1]);
    case TRUEORBIT_DRAW_BETA: return EACH_WAY(beta, x[0], x[1]);
    case TRUEORBIT_DRAW_CHOICE: return choices_come(sample);
    case TRUEORBIT_DRAW_MULTIVARIATE_NORMAL: return vectors_come(sample);
    case TRUEORBIT_DRAW_SHUFFLE:
        return comes<std::int64_t>(sample, [](engine &rng, auto &out) {
            std::iota(out.begin(), out.end(), 0);
            rng.shuffle(out);
        });
    default:
        return comes<std::int64_t>(sample, [&](engine &rng, auto &out) {
            rng.fill_distinct(k[0], out.data(), out.size());
        });
    }
}

void items_of_any_type_are_shuffled_alike() {
    for (std::size_t n = 0; n < 40; n++) {
        std::vector<std::int64_t> order(n);
        engine(CHAIN).fill_distinct(static_cast<std::int64_t>(n), order.data(), n);
        std::deque<std::unique_ptr<std::int64_t>> items;
        std::vector<bool> is_odd;
        for (std::size_t i = 0; i < n; i++) {
            items.push_back(std::make_unique<std::int64_t>(i));
            is_odd.push_back(i % 2 == 1);
        }
        engine(CHAIN).shuffle(items.begin(), items.end());
        engine(CHAIN).shuffle(is_odd);
        for (std::size_t i = 0; i < n; i++) {
            CHECK(*items[i] == order[i] && is_odd[i] == (order[i] % 2 == 1));
        }
    }
}

void parameters_may_be_lists_and_whole_numbers() {
    engine rng(CHAIN);
    std::array<std::int64_t, 2> k{};
    rng.fill_integers({0, 5}, {1, 6}, k.data(), 2);
    CHECK(k[0] == 0 && k[1] == 5);
    rng.fill_poisson(0, k.data(), 2);
    CHECK(k[0] == 0 && k[1] == 0);
    CHECK(rng.choice({0, 0, 3}) == 2);
    CHECK(rng.choice(trueorbit::weight_table(std::vector{0.0, 1.0})) == 1);
    CHECK(rng.multivariate_normal({{1, 2}, {0, 0, 0, 0}}) == (std::vector{1.0, 2.0}));
}

// A gamma's odd number of words moves the doubles after it to odd positions.
void distributions_mix_with_buffered_draws() {
    engine rng(CHAIN);
    for (int step = 0; step < 1000; step++) {
        engine fresh = engine::resume(rng.checkpoint());
        CHECK(choose(2) == 0 ? rng.gamma(2.5) == fresh.gamma(2.5) : rng.normal() == fresh.normal());
    }
}

void a_failure_takes_no_words_and_moves_no_item() {
    engine rng(CHAIN);
    rng.seek(CHAIN_END - 5);
    std::array<double, 5> x{1, 2, -3, 4, 5};
    const auto before = x;
    THROWS(rng.poisson(-1), TRUEORBIT_INVALID, "mean -1");
    THROWS(rng.fill_gamma(x, 1, x.data(), 5), TRUEORBIT_INVALID, "shape[2] -3");
    THROWS(rng.fill_gamma(std::vector<double>(), 1, x.data(), 5), TRUEORBIT_INVALID, "shape");
    THROWS(trueorbit::weight_table(x), TRUEORBIT_INVALID, "weights[2] -3");
    THROWS(rng.shuffle(x), TRUEORBIT_OUT_OF_RANGE, "past the end");
    CHECK(rng.position() == CHAIN_END - 5 && x == before);
}

} // namespace

int main() {
    for_each_sample(sample_comes);
    items_of_any_type_are_shuffled_alike();
    parameters_may_be_lists_and_whole_numbers();
    distributions_mix_with_buffered_draws();
    a_failure_takes_no_words_and_moves_no_item();
}
