// What large programs do to a library: their macros, their flags, which CMakeLists.txt sets, and
// calls before main, after it, and while a thread ends. The server is that of jobs.c.
#include <sstream>

#include <pthread.h>

// NOLINTBEGIN(bugprone-macro-parentheses)
#define min(a, b) (a < b ? a : b)
#define max(a, b) (a > b ? a : b)
#define check(condition) (void)(condition)
// NOLINTEND(bugprone-macro-parentheses)
#define beta 1
#define gamma 2
#define sigma 3
#include <trueorbit.hpp>
static_assert(min(beta, gamma) + max(beta, gamma) == sigma, "the macros are the program's again");
#undef check

#include "support.h"

namespace {

void everything_works() {
    for (const char *id : {CHAIN, ORBIT}) {
        trueorbit::engine rng(id);
        trueorbit::engine threaded;
        std::stringstream text;
        CHECK(text << rng && text >> threaded && !(text >> threaded));
        threaded.set_threads(2);
        std::vector<double> normals(20000);
        threaded.fill_normal(normals.data(), normals.size());
        for (const double normal : normals) {
            CHECK(rng.normal() == normal);
        }
        rng.set_task(3);
        CHECK(rng.below(6) < 6 && rng.poisson(1000) > 0);
    }
    FAILS(trueorbit_seek(nullptr, 0), TRUEORBIT_INVALID, "null pointer");
    const char *pi = getenv("PI_FAMILY");
    CHECK(pi != nullptr && trueorbit::connect().job("pi").family() == pi);
}

struct at_both_ends {
    at_both_ends() noexcept { everything_works(); }
    ~at_both_ends() { everything_works(); }
};

const at_both_ends of_the_program;

// The library's own variables for the thread are made later than this one, and so go sooner.
struct at_the_end {
    ~at_the_end() { everything_works(); }
};

void *live_and_end(void *key) {
    thread_local const at_the_end of_the_thread;
    CHECK(pthread_setspecific(*static_cast<pthread_key_t *>(key), key) == 0);
    everything_works();
    return nullptr;
}

void a_thread_with_a_small_stack_may_draw_to_its_end() {
    pthread_key_t key{};
    pthread_attr_t small{};
    pthread_t thread{};
    CHECK(pthread_key_create(&key, [](void * /*value*/) { everything_works(); }) == 0);
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 256 << 10) == 0);
    CHECK(pthread_create(&thread, &small, live_and_end, &key) == 0);
    CHECK(pthread_join(thread, nullptr) == 0 && pthread_attr_destroy(&small) == 0);
}

} // namespace

int main(int argc, char ** /*argv*/) {
    if (argc > 1) {
        trueorbit::engine(CHAIN).set_task(UINT64_C(1) << 48);
    }
    a_thread_with_a_small_stack_may_draw_to_its_end();
    return atexit(everything_works);
}
