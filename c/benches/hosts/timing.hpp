// The CPU time of events in the hosts. docs/performance.md has the method and the results.
#ifndef TIMING_HPP
#define TIMING_HPP

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <functional>
#include <vector>

#include <trueorbit.hpp>

inline trueorbit::job job() { return trueorbit::job("c487b7a416fb68039b8b431d"); }

// Of all the process's threads.
template <class Work> double microseconds(Work work) {
    const std::clock_t start = std::clock();
    work();
    return 1e6 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

struct way {
    const char *name;
    std::function<void(std::uint64_t)> event;
    double best = 1e30;
};

// For events that all do the same work: the best of many short rounds, in turn.
inline void compare(std::vector<way> ways, int events = 100) {
    std::uint64_t number = 0;
    for (int round = 0; round < 200; round++) {
        for (way &way : ways) {
            const double time = microseconds([&] {
                for (int i = 0; i < events; i++) {
                    way.event(++number);
                }
            });
            way.best = std::min(way.best, time / events);
        }
    }
    for (const way &way : ways) {
        std::printf("%s: %.2f us an event\n", way.name, way.best);
    }
}

#endif
