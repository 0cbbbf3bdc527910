// Times the distributions in bulk, beside those of libstdc++, Boost and GSL.
#include <boost/random.hpp>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <gsl/gsl_randist.h>
#include <random>
#include <trueorbit.hpp>
#include <vector>

#include "table.hpp"

namespace {

constexpr std::size_t count = std::size_t{1} << 14;

// Ours in bulk, and then each peer.
struct contest {
    const char *name;
    std::vector<way> ways;
};

// Each peer draws from its own Mersenne Twister.
struct generators {
    trueorbit::engine ours{"chain1-c487b7a416fb68039b8b431d-17"};
    std::mt19937_64 standard;
    boost::random::mt19937_64 boost;
    gsl_rng *gsl = gsl_rng_alloc(gsl_rng_mt19937);
};

// `draw` takes the value's index.
template <class Draw> way each(Draw draw) {
    return {[draw](values &out) mutable {
        for (std::size_t i = 0; i < count; i++) {
            out[i] = static_cast<double>(draw(i));
        }
    }};
}

// A peer's distribution, which is set up once.
template <class Law, class Engine> way repeated(Law law, Engine &engine) {
    return each([law, &engine](std::size_t) mutable { return law(engine); });
}

template <class Fill> way counts(Fill fill) {
    return {[fill, out = std::vector<std::int64_t>(count)](values &) mutable { fill(out.data()); }};
}

template <class Fill> way reals(Fill fill) {
    return {[fill](values &out) { fill(out.data()); }};
}

std::vector<contest> with_one_parameter(generators &g) {
    namespace br = boost::random;
    const auto poisson = [&](const char *name, double mean) {
        return contest{name,
                       {counts([&g, mean](auto *out) { g.ours.fill_poisson(mean, out, count); }),
                        repeated(std::poisson_distribution<>(mean), g.standard),
                        repeated(br::poisson_distribution<>(mean), g.boost),
                        each([&g, mean](auto) { return gsl_ran_poisson(g.gsl, mean); })}};
    };
    const auto top_bits = [](auto &engine) {
        return static_cast<double>(static_cast<std::int64_t>(engine() >> 11)) * 0x1p-53;
    };
    values shares(1000);
    g.ours.fill_uniform(shares.data(), shares.size());
    const gsl_ran_discrete_t *aliases = gsl_ran_discrete_preproc(shares.size(), shares.data());
    std::gamma_distribution<> two(2);
    std::gamma_distribution<> five(5);
    return {
        {"Double",
         {reals([&](auto *out) { g.ours.fill_uniform(out, count); }),
          repeated(top_bits, g.standard), repeated(top_bits, g.boost),
          each([&](auto) { return gsl_rng_uniform(g.gsl); })}},
        poisson("Poisson(4)", 4),
        poisson("Poisson(1000)", 1000),
        {"Binomial(100, 0.3)",
         {counts([&](auto *out) { g.ours.fill_binomial(100, 0.3, out, count); }),
          repeated(std::binomial_distribution<>(100, 0.3), g.standard),
          repeated(br::binomial_distribution<>(100, 0.3), g.boost),
          each([&](auto) { return gsl_ran_binomial(g.gsl, 0.3, 100); })}},
        {"A weighted choice among 1,000",
         {counts([&g, among = trueorbit::weight_table(shares)](auto *out) {
              g.ours.fill_choice(among, out, count);
          }),
          repeated(std::discrete_distribution<>(shares.begin(), shares.end()), g.standard),
          repeated(br::discrete_distribution<>(shares), g.boost),
          each([&g, aliases](auto) { return gsl_ran_discrete(g.gsl, aliases); })}},
        {"Lognormal",
         {reals([&](auto *out) { g.ours.fill_lognormal(0.0, 1.0, out, count); }),
          repeated(std::lognormal_distribution<>(), g.standard),
          repeated(br::lognormal_distribution<>(), g.boost),
          each([&](auto) { return std::exp(gsl_ran_gaussian_ziggurat(g.gsl, 1)); })}},
        {"Gamma(2.5)",
         {reals([&](auto *out) { g.ours.fill_gamma(2.5, 1.0, out, count); }),
          repeated(std::gamma_distribution<>(2.5), g.standard),
          repeated(br::gamma_distribution<>(2.5), g.boost),
          each([&](auto) { return gsl_ran_gamma(g.gsl, 2.5, 1); })}},
        {"Beta(2, 5)",
         {reals([&](auto *out) { g.ours.fill_beta(2.0, 5.0, out, count); }),
          each([&g, two, five](auto) mutable {
              const double x = two(g.standard);
              return x / (x + five(g.standard));
          }),
          repeated(br::beta_distribution<>(2, 5), g.boost),
          each([&](auto) { return gsl_ran_beta(g.gsl, 2, 5); })}},
    };
}

// Means and shapes are from 0.1 to 10^6, and trials from 1 to 10^6, evenly in their logarithms.
std::vector<contest> with_many_parameters(generators &g) {
    namespace br = boost::random;
    static values sizes(count);
    static values p(count);
    static std::vector<std::int64_t> n(count);
    for (std::size_t i = 0; i < count; i++) {
        sizes[i] = std::pow(10, g.ours.uniform(-1.0, 6.0));
        n[i] = static_cast<std::int64_t>(std::pow(10, g.ours.uniform(0.0, 6.0)));
        p[i] = g.ours.uniform(0.0, 1.0);
    }
    // It keeps the second normal of each pair, as a new one would not.
    std::gamma_distribution<> gamma;
    return {
        {"Poisson, another mean each",
         {counts([&](auto *out) { g.ours.fill_poisson(sizes, out, count); }),
          each([&](auto i) { return std::poisson_distribution<>(sizes[i])(g.standard); }),
          each([&](auto i) { return br::poisson_distribution<>(sizes[i])(g.boost); }),
          each([&](auto i) { return gsl_ran_poisson(g.gsl, sizes[i]); })}},
        {"Binomial, other parameters each",
         {counts([&](auto *out) { g.ours.fill_binomial(n, p, out, count); }),
          each([&](auto i) { return std::binomial_distribution<long>(n[i], p[i])(g.standard); }),
          each([&](auto i) { return br::binomial_distribution<long>(n[i], p[i])(g.boost); }),
          each([&](auto i) { return gsl_ran_binomial(g.gsl, p[i], unsigned(n[i])); })}},
        {"Gamma, another shape each",
         {reals([&](auto *out) { g.ours.fill_gamma(sizes, 1.0, out, count); }),
          each([&g, gamma](auto i) mutable {
              return gamma(g.standard, std::gamma_distribution<>::param_type(sizes[i]));
          }),
          each([&](auto i) { return br::gamma_distribution<>(sizes[i])(g.boost); }),
          each([&](auto i) { return gsl_ran_gamma(g.gsl, sizes[i], 1); })}},
    };
}

} // namespace

int main() {
    generators g;
    std::vector<contest> contests = with_one_parameter(g);
    for (const contest &more : with_many_parameters(g)) {
        contests.push_back(more);
    }
    values out(count);
    // The peers are slow, so a quarter of the usual rounds takes as long.
    for (int round = 0; round < rounds / 4; round++) {
        for (contest &contest : contests) {
            for (way &way : contest.ways) {
                time_once(way, out);
            }
        }
    }
    print_kernel();
    std::printf("| Draw | Ours, in doubles | Ours, ns | libstdc++ | Boost | GSL |\n");
    std::printf("|---|--:|--:|--:|--:|--:|\n");
    for (const contest &contest : contests) {
        std::printf("| %s | %.2f |", contest.name, contest.ways[0].ns / contests[0].ways[0].ns);
        for (const way &way : contest.ways) {
            std::printf(" %.1f |", way.ns);
        }
        std::printf("\n");
    }
}
