// Jobs, and the client that takes them. Include <trueorbit.hpp>, not this.
#ifndef TRUEORBIT_JOB_HPP
#define TRUEORBIT_JOB_HPP

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "engine.hpp"

namespace trueorbit {

// A family. It needs no server: send its text to the workers, and give each a task.
class job {
public:
    explicit job(std::string family) : family_(std::move(family)) {}

    [[nodiscard]] const std::string &family() const noexcept { return family_; }

    [[nodiscard]] engine chain(std::uint64_t task) const {
        return engine::made_by(trueorbit_chain, detail::text(family_), task);
    }
    [[nodiscard]] engine orbit(std::uint64_t task) const {
        return engine::made_by(trueorbit_orbit, detail::text(family_), task);
    }

private:
    std::string family_;
};

// How to reach a server. It holds no connection: each call makes one and closes it.
class client {
public:
    [[nodiscard]] client with_token(std::string token) const {
        return with(&client::token_, std::move(token));
    }
    [[nodiscard]] client with_ca(std::string file) const {
        return with(&client::ca_, std::move(file));
    }
    [[nodiscard]] client with_deadline(double seconds) const {
        return with(&client::deadline_, seconds);
    }

    // The job of this name. The first creates one that is new, and the second throws.
    trueorbit::job job(const std::string &name) const { return take(name, 0); }
    trueorbit::job existing_job(const std::string &name) const { return take(name, 1); }

private:
    friend client connect(std::optional<std::string> server);

    template <class T> [[nodiscard]] client with(std::optional<T> client::*setting, T value) const {
        client changed = *this;
        changed.*setting = std::move(value);
        return changed;
    }

    [[nodiscard]] trueorbit::job take(const std::string &name, int must_exist) const {
        std::array<char, TRUEORBIT_FAMILY_SIZE> family{};
        detail::check(trueorbit_job_with(detail::text(server_), detail::text(token_),
                                         detail::text(ca_), deadline_ ? &*deadline_ : nullptr,
                                         detail::text(name), must_exist, family.data()));
        return trueorbit::job(family.data());
    }

    std::optional<std::string> server_{}, token_{}, ca_{};
    std::optional<double> deadline_{};
};

// With no server it takes TRUEORBIT_SERVER, or else 127.0.0.1:50051.
inline client connect(std::optional<std::string> server = std::nullopt) {
    client made;
    made.server_ = std::move(server);
    return made;
}

} // namespace trueorbit

#endif
