// A chain's doubles, normals and new tasks, beside the generators that its users would pick. Each
// peer is in its fastest form, and CMake compiles it for this CPU.
#include <array>
#include <cstdint>
#include <memory>
#include <random>

#include <Random123/philox.h>
#include <boost/random/mixmax.hpp>
#include <boost/random/normal_distribution.hpp>
#include <gsl/gsl_randist.h>
#include <trueorbit.hpp>

#include "table.hpp"

namespace {

const char *const stream = "chain1-c487b7a416fb68039b8b431d-17";
constexpr std::size_t doubles_a_task = 10;

// The cheapest way to 53 bits, which std::uniform_real_distribution is not.
double from_bits(std::uint64_t bits) {
    return static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

// MIXMAX gives 61 bits.
double uniform(boost::random::mixmax &rng) { return from_bits(rng() << 3); }
double uniform(std::mt19937_64 &rng) { return from_bits(rng()); }

template <class Engine> way ziggurat() {
    using normal = boost::random::normal_distribution<double>;
    return one_at_a_time([rng = Engine()]() mutable { return normal()(rng); });
}

// `start` begins a task's stream, and gives the way to draw from it.
template <class Start> way tasks(Start start) {
    return one_at_a_time([start, task = std::uint32_t{0}]() mutable {
        auto draw = start(++task);
        double sum = 0;
        for (std::size_t i = 0; i < doubles_a_task; i++) {
            sum += draw();
        }
        return sum;
    });
}

// The values of one key, from counter `first` on. Their order lets the loop become vector code.
template <class Value, class Convert>
void philox(std::uint32_t key, std::uint32_t first, Value *out, std::size_t count, Convert convert) {
    const auto half = static_cast<std::uint32_t>(count / 2);
    for (std::uint32_t i = 0; i < half; i++) {
        const auto words = r123::Philox4x32()({{first + i, 0, 0, 0}}, {{key, 0}});
        out[i] = convert(std::uint64_t{words[1]} << 32 | words[0]);
        out[count / 2 + i] = convert(std::uint64_t{words[3]} << 32 | words[2]);
    }
}

// Random123's own engine computes one block at a time.
class buffered_philox {
  public:
    using result_type = std::uint64_t;
    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return UINT64_MAX; }

    result_type operator()() {
        if (used == held.size()) {
            philox(17, counter, held.data(), held.size(), [](result_type bits) { return bits; });
            counter += static_cast<std::uint32_t>(held.size());
            used = 0;
        }
        return held[used++];
    }

  private:
    std::array<result_type, 512> held{};
    std::size_t used = held.size();
    std::uint32_t counter = 0;
};

struct generator {
    const char *name;
    way uniforms, normals, tasks;
};

generator ours() {
    const auto fill = [](void (trueorbit::engine::*call)(double *, std::size_t)) -> way {
        return {[call, rng = trueorbit::engine(stream)](values &out) mutable {
            (rng.*call)(out.data(), out.size());
        }};
    };
    const auto start = [rng = trueorbit::engine(stream)](std::uint32_t task) mutable {
        rng.set_task(task);
        return [&rng] { return rng.uniform(); };
    };
    return {"trueorbit", fill(&trueorbit::engine::fill_uniform),
            fill(&trueorbit::engine::fill_normal), tasks(start)};
}

generator philox() {
    const auto fill = [counter = std::uint32_t{0}](values &out) mutable {
        philox(17, counter, out.data(), out.size(), from_bits);
        counter += static_cast<std::uint32_t>(out.size());
    };
    const auto start = [](std::uint32_t key) {
        std::array<double, doubles_a_task> held{};
        philox(key, 0, held.data(), held.size(), from_bits);
        return [held, used = std::size_t{0}]() mutable { return held[used++]; };
    };
    return {"Philox4x32-10", {fill}, ziggurat<buffered_philox>(), tasks(start)};
}

template <class Engine> generator seeded(const char *name) {
    const auto start = [rng = Engine()](std::uint32_t seed) mutable {
        rng.seed(seed);
        return [&rng] { return uniform(rng); };
    };
    return {name, one_at_a_time([rng = Engine()]() mutable { return uniform(rng); }),
            ziggurat<Engine>(), tasks(start)};
}

generator ranlux() {
    const std::shared_ptr<gsl_rng> r(gsl_rng_alloc(gsl_rng_ranlxd2), gsl_rng_free);
    const auto draw = [r] { return gsl_rng_uniform(r.get()); };
    const auto start = [r](std::uint32_t seed) {
        gsl_rng_set(r.get(), seed);
        return [&r] { return gsl_rng_uniform(r.get()); };
    };
    return {"`ranlxd2` in GSL", one_at_a_time(draw),
            one_at_a_time([r] { return gsl_ran_gaussian_ziggurat(r.get(), 1); }), tasks(start)};
}

} // namespace

int main() {
    std::vector<generator> rows{ours(), seeded<std::mt19937_64>("`std::mt19937_64`"), philox(),
                                seeded<boost::random::mixmax>("MIXMAX in Boost"), ranlux()};
    values many(std::size_t{1} << 14);
    values few(64);
    for (int round = 0; round < rounds; round++) {
        for (generator &row : rows) {
            time_once(row.uniforms, many);
            time_once(row.normals, many);
            time_once(row.tasks, few);
        }
    }
    print_kernel();
    std::printf("| Nanoseconds | A double | A normal | The next stream and ten doubles |\n");
    std::printf("|---|--:|--:|--:|\n");
    for (const generator &row : rows) {
        std::printf("| %s | %.1f | %.1f | %.0f |\n", row.name, row.uniforms.ns, row.normals.ns,
                    row.tasks.ns);
    }
}
