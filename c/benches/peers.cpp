// A chain's doubles and normals, beside those of the generators that its users would pick.
#include <cstdint>
#include <memory>
#include <random>

#include <Random123/conventional/Engine.hpp>
#include <Random123/philox.h>
#include <boost/random/mixmax.hpp>
#include <boost/random/normal_distribution.hpp>
#include <gsl/gsl_randist.h>
#include <trueorbit.hpp>
#include <trueorbit_gsl.h>

#include "table.hpp"

namespace {

const char *const stream = "chain1-c487b7a416fb68039b8b431d-17";

// Each peer gets the cheapest way to 53 bits, which std::uniform_real_distribution is not.
double from_bits(std::uint64_t bits) {
    return static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

double from_words(std::uint64_t low, std::uint64_t high) { return from_bits(high << 32 | low); }

template <class Engine, class Distribution = std::normal_distribution<double>> way normals() {
    return one_at_a_time(
        [rng = Engine(), normal = Distribution()]() mutable { return normal(rng); });
}

row in_bulk() {
    const auto fill = [](void (trueorbit::engine::*call)(double *, std::size_t)) -> way {
        return {[call, rng = trueorbit::engine(stream)](values &out) mutable {
            (rng.*call)(out.data(), out.size());
        }};
    };
    return {"trueorbit, in bulk", fill(&trueorbit::engine::fill_uniform),
            fill(&trueorbit::engine::fill_normal)};
}

row singly() {
    trueorbit::engine rng(stream);
    return {"trueorbit, single draws", one_at_a_time([rng]() mutable { return rng.uniform(); }),
            one_at_a_time([rng]() mutable { return rng.normal(); })};
}

// Three words for two, and doubles that start at odd and even positions in turn.
row mixed() {
    trueorbit::engine rng(stream);
    return {"trueorbit, single draws with a word before each",
            one_at_a_time([rng]() mutable { return rng(), rng.uniform(); }),
            one_at_a_time([rng]() mutable { return rng(), rng.normal(); })};
}

row through_gsl(const char *name, gsl_rng *made) {
    const std::shared_ptr<gsl_rng> r(made, gsl_rng_free);
    return {name, one_at_a_time([r] { return gsl_rng_uniform(r.get()); }),
            one_at_a_time([r] { return gsl_ran_gaussian_ziggurat(r.get(), 1); })};
}

row mixmax() {
    using boost::random::mixmax;
    // It gives 61 bits.
    return {"MIXMAX, with Boost's ziggurat",
            one_at_a_time([rng = mixmax()]() mutable { return from_bits(rng() << 3); }),
            normals<mixmax, boost::random::normal_distribution<double>>()};
}

row philox() {
    const auto blocks = [counter = r123::Philox4x32::ctr_type{{}}](values &out) mutable {
        for (std::size_t i = 0; i + 1 < out.size(); i += 2) {
            const auto words = r123::Philox4x32()(counter.incr(), {{17, 0}});
            out[i] = from_words(words[0], words[1]);
            out[i + 1] = from_words(words[2], words[3]);
        }
    };
    return {"Philox4x32-10, with `std::normal_distribution`", {blocks},
            normals<r123::Engine<r123::Philox4x32>>()};
}

row twister() {
    const auto uniform = [rng = std::mt19937_64()]() mutable { return from_bits(rng()); };
    return {"`std::mt19937_64`, with `std::normal_distribution`", one_at_a_time(uniform),
            normals<std::mt19937_64>()};
}

void print_ratio(const char *what, double ratio) {
    constexpr double most = 1.5;
    std::printf("%s: %.2f times as long, %s %.1f\n", what, ratio,
                ratio <= most ? "within" : "MISSING the bound of", most);
}

} // namespace

int main() {
    std::vector<row> rows{
        in_bulk(),
        singly(),
        mixed(),
        through_gsl("trueorbit in GSL, with its ziggurat", trueorbit_gsl_alloc(stream)),
        mixmax(),
        philox(),
        through_gsl("`ranlxd2` in GSL, with its ziggurat", gsl_rng_alloc(gsl_rng_ranlxd2)),
        twister()};
    measure(rows);
    print(rows);
    std::printf("\n");
    print_ratio("A single double against one in bulk", rows[1].uniform.ns / rows[0].uniform.ns);
    print_ratio("A single normal against one in bulk", rows[1].normal.ns / rows[0].normal.ns);
    print_ratio("A normal against a uniform, in bulk", rows[0].normal.ns / rows[0].uniform.ns);
}
