// An outbreak that spreads from town to town. outbreak.py, .cpp and .f90 print the same digits.
//
// With `trueorbit serve` running: outbreak
#include <array>
#include <cinttypes>
#include <cstdio>

#include <trueorbit.hpp>

int main() {
    constexpr std::size_t towns = 8;
    constexpr int weeks = 12;

    const trueorbit::job job = trueorbit::connect().job("outbreak");
    std::printf("family %s\n", job.family().c_str());
    for (unsigned task = 0; task < 4; task++) {
        trueorbit::engine rng = job.chain(task);
        std::array<double, towns> contact{};
        std::array<std::int64_t, towns> sick{};
        rng.fill_gamma(2.5, 0.6, contact.data(), towns);
        rng.fill_poisson(4.0, sick.data(), towns);

        std::int64_t cases = 0;
        double cost = 0;
        for (int week = 0; week < weeks; week++) {
            rng.shuffle(sick); // the sick travel
            for (std::size_t town = 0; town < towns; town++) {
                const auto caught = rng.poisson(contact[town] * static_cast<double>(sick[town]));
                sick[town] = caught + rng.binomial(sick[town], 0.3);
                cases += caught;
            }
            cost += rng.gamma(static_cast<double>(cases) + 0.5);
        }
        std::printf("task %u%12" PRId64 "%25.16E\n", task, cases, cost);
    }
}
