// What the tests of the adapters share. .ci/hosts runs each in an empty folder.
#ifndef HOSTS_HPP
#define HOSTS_HPP

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <string>

#include <sys/wait.h>
#include <trueorbit.hpp>
#include <unistd.h>

#include "../support.h"

inline trueorbit::job job() { return trueorbit::job(FAMILY); }
inline trueorbit::job other_job() { return trueorbit::job("ffffffffffffffffffffffef"); }

constexpr std::uint64_t last_task = (std::uint64_t{1} << 48) - 1;
constexpr std::uint64_t first_reserved_task = last_task - 65535;

inline double first_value(std::uint64_t task) { return job().chain(task).open_uniform(); }

inline bool has(const std::string &text, const std::string &part) {
    return text.find(part) != std::string::npos;
}

inline std::string contents(const char *path) {
    std::ifstream file(path);
    return {std::istreambuf_iterator<char>(file), {}};
}

template <class Call> bool refuses(Call call, const char *part) {
    try {
        call();
    } catch (const trueorbit::error &failure) {
        return has(failure.what(), part);
    }
    return false;
}
#define REFUSES(call, part) CHECK(refuses([&] { static_cast<void>(call); }, part))

// A call in a process of its own, for refusals that end one.
struct child {
    template <class Call> explicit child(Call call) {
        const pid_t id = fork();
        if (id == 0) {
            CHECK(std::freopen("log", "w", stdout) != nullptr && dup2(1, 2) == 2);
            call();
            std::exit(0);
        }
        CHECK(waitpid(id, &status, 0) == id);
        log = contents("log");
    }

    [[nodiscard]] bool stopped_with(const char *message) const {
        return status != 0 && has(log, message);
    }

    int status = 0;
    std::string log;
};

#endif
