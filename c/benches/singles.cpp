// What a program pays that draws one value at a time, or starts a task for each particle.
#include <cstdint>

#include <trueorbit.hpp>

#include "table.hpp"

namespace {

const char *const stream = "chain1-c487b7a416fb68039b8b431d-17";

template <class Draw> way drawing(Draw draw) {
    return one_at_a_time([draw, rng = trueorbit::engine(stream)]() mutable { return draw(rng); });
}

double ten_doubles(trueorbit::engine &rng) {
    double sum = 0;
    for (int i = 0; i < 10; i++) {
        sum += rng.uniform();
    }
    return sum;
}

// The tasks come in order with a factor of 1, and scattered with a large one.
template <class Work> way for_tasks(std::uint64_t factor, Work work) {
    return drawing([=, task = std::uint64_t{0}](trueorbit::engine &rng) mutable {
        task = (task * factor + 1) % (std::uint64_t{1} << 48);
        return work(rng, task);
    });
}

} // namespace

int main() {
    constexpr std::uint64_t far = 0x9e3779b97f4d;
    const trueorbit::job job("c487b7a416fb68039b8b431d");
    const auto moved = [](trueorbit::engine &rng, std::uint64_t task) {
        rng.set_task(task);
        return ten_doubles(rng);
    };
    const auto opened = [&job](trueorbit::engine & /*rng*/, std::uint64_t task) {
        trueorbit::engine rng = job.chain(task);
        return ten_doubles(rng);
    };
    const way in_bulk = {[rng = trueorbit::engine(stream)](values &out) mutable {
        rng.fill_uniform(out.data(), out.size());
    }};
    constexpr std::size_t many = 1 << 14;
    constexpr std::size_t few = 1 << 8;
    compare({
        {"A double of a long fill", many, in_bulk},
        {"`uniform()`", many, drawing([](auto &rng) { return rng.uniform(); })},
        {"`normal()`", many, drawing([](auto &rng) { return rng.normal(); })},
        {"`below(6)`", many, drawing([](auto &rng) { return static_cast<int>(rng.below(6)); })},
        {"`poisson(4)`", many, drawing([](auto &rng) { return static_cast<int>(rng.poisson(4)); })},
        {"`gamma(2.5)`", many, drawing([](auto &rng) { return rng.gamma(2.5); })},
        {"The next task and ten doubles", few, for_tasks(1, moved)},
        {"Any task and ten doubles", few, for_tasks(far, moved)},
        {"A new engine and ten doubles", few, for_tasks(far, opened)},
    });
}
