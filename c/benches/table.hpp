// Times ways of filling an array with doubles, and prints them as a Markdown table.
#ifndef TABLE_HPP
#define TABLE_HPP

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <vector>

using values = std::vector<double>;

// A way to fill an array, and its least time for a value so far.
struct way {
    std::function<void(values &)> fill;
    double ns = HUGE_VAL;
};

struct row {
    const char *name;
    way uniform, normal;
};

template <class Draw> way one_at_a_time(Draw draw) {
    return {[draw](values &out) mutable {
        for (double &value : out) {
            value = draw();
        }
    }};
}

// Many short rounds in turn, so that each way meets the machine at its quietest.
constexpr int rounds = 400;

inline void time_once(way &way, values &out) {
    const auto start = std::chrono::steady_clock::now();
    way.fill(out);
    const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
    way.ns = std::min(way.ns, time.count() / static_cast<double>(out.size()));
}

inline void print_kernel() {
    const char *kernel = std::getenv("TRUEORBIT_KERNEL");
    std::printf("Kernel: %s\n\n", kernel != nullptr ? kernel : "the fastest that this CPU has");
}

inline void measure(std::vector<row> &rows) {
    values out(std::size_t{1} << 14);
    for (int round = 0; round < rounds; round++) {
        for (row &row : rows) {
            time_once(row.uniform, out);
            time_once(row.normal, out);
        }
    }
}

// Each ratio is to the first row.
inline void print(const std::vector<row> &rows) {
    print_kernel();
    std::printf("| Generator | Double, ns | Ratio | Normal, ns | Ratio |\n|---|--:|--:|--:|--:|\n");
    for (const row &row : rows) {
        std::printf("| %s | %.2f | %.2f | %.2f | %.2f |\n", row.name, row.uniform.ns,
                    row.uniform.ns / rows[0].uniform.ns, row.normal.ns,
                    row.normal.ns / rows[0].normal.ns);
    }
}

// A row of a table with one time in each, and how many values it makes in a round.
struct work {
    const char *name;
    std::size_t count;
    way how;
};

// Measures and prints. Each ratio is to the first row.
inline void compare(std::vector<work> works) {
    values out;
    for (int round = 0; round < rounds; round++) {
        for (work &work : works) {
            out.resize(work.count);
            time_once(work.how, out);
        }
    }
    print_kernel();
    std::printf("| Work | ns | Ratio |\n|---|--:|--:|\n");
    for (const work &work : works) {
        std::printf("| %s | %.2f | %.2f |\n", work.name, work.how.ns,
                    work.how.ns / works[0].how.ns);
    }
}

#endif
