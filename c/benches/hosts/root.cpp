// An event is a seed and 1,000 calls of Gaus().
#include <trueorbit_root.hpp>

#include "timing.hpp"

int main() {
    const auto event_on = [](TRandom *engine) {
        return [engine](std::uint64_t number) {
            engine->SetSeed(number);
            for (int i = 0; i < 1000; i++) {
                engine->Gaus();
            }
        };
    };
    trueorbit::root_engine ours(job(), 0);
    compare({{"trueorbit", event_on(&ours)}, {gRandom->ClassName(), event_on(gRandom)}});
}
