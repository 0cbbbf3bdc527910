// trueorbit for C++17. It uses nothing but the functions of trueorbit.h, which describes them.
#ifndef TRUEORBIT_HPP
#define TRUEORBIT_HPP

#if __cplusplus < 201703L && !defined(_MSC_VER)
#error "trueorbit.hpp needs C++17: compile with -std=c++17 or later, or use trueorbit.h"
#else

// Large programs have macros with these names.
#pragma push_macro("beta")
#pragma push_macro("check")
#pragma push_macro("fail")
#pragma push_macro("gamma")
#pragma push_macro("max")
#pragma push_macro("min")
#pragma push_macro("sigma")
#undef beta
#undef check
#undef fail
#undef gamma
#undef max
#undef min
#undef sigma

#include "trueorbit/engine.hpp"
#include "trueorbit/job.hpp"

#pragma pop_macro("beta")
#pragma pop_macro("check")
#pragma pop_macro("fail")
#pragma pop_macro("gamma")
#pragma pop_macro("max")
#pragma pop_macro("min")
#pragma pop_macro("sigma")

#endif
#endif
