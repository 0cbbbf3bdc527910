// A check that a call throws, with a status and a part of the message.
#ifndef THROWS_HPP
#define THROWS_HPP

#include <trueorbit.hpp>

#include "support.h"

template <class Call> bool throws(trueorbit_status status, const char *part, Call call) {
    try {
        (void)call();
    } catch (const trueorbit::error &error) {
        return error.status() == status && strstr(error.what(), part) != nullptr;
    }
    return false;
}

#define THROWS(call, status, part) CHECK(throws(status, part, [&] { return call; }))

#endif
