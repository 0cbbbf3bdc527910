// An event is a seed and 1,000 calls of flat().
#include <trueorbit_clhep.hpp>

#include "timing.hpp"

int main() {
    const auto event_on = [](CLHEP::HepRandomEngine *engine) {
        return [engine](std::uint64_t number) {
            CLHEP::HepRandom::setTheEngine(engine);
            CLHEP::HepRandom::setTheSeed(static_cast<long>(number));
            for (int i = 0; i < 1000; i++) {
                CLHEP::RandFlat::shoot();
            }
        };
    };
    CLHEP::HepRandomEngine *own = CLHEP::HepRandom::getTheEngine();
    trueorbit::clhep_engine ours(job(), 0);
    compare({{"trueorbit", event_on(&ours)}, {own->name().c_str(), event_on(own)}});
}
