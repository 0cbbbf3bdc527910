// Jets at the LHC, on each generator in turn. Events differ, so it gives a mean and its error.
#include <trueorbit_pythia8.hpp>

#include <cmath>

#include "timing.hpp"

namespace {

constexpr int events = 2000;

struct sample {
    double sum = 0;
    double squares = 0;

    void add(double time) {
        sum += time;
        squares += time * time;
    }
    void print(const char *name) const {
        const double mean = sum / events;
        const double error = std::sqrt((squares / events - mean * mean) / events);
        std::printf("%s: %.0f +- %.0f us an event\n", name, mean, error);
    }
};

} // namespace

int main() {
    Pythia8::Pythia ours("", false);
    Pythia8::Pythia own("", false);
    const auto rng = trueorbit::attach(ours, job());
    for (Pythia8::Pythia *pythia : {&ours, &own}) {
        pythia->readString("Print:quiet = on");
        pythia->readString("HardQCD:all = on");
        pythia->readString("PhaseSpace:pTHatMin = 20");
        pythia->init();
    }
    const long before = own.rndm.getState().sequence;
    sample with_ours;
    sample with_own;
    for (std::uint64_t task = 0; task < events; task++) {
        with_ours.add(microseconds([&] { rng->set_task(task), ours.next(); }));
        with_own.add(microseconds([&] { own.next(); }));
    }
    with_ours.print("trueorbit");
    with_own.print("RANMAR");

    const long draws = (own.rndm.getState().sequence - before) / events;
    std::printf("Its %ld draws alone\n", draws);
    const auto draws_of = [draws](Pythia8::Pythia &pythia) {
        return [draws, &pythia](std::uint64_t /*number*/) {
            for (long i = 0; i < draws; i++) {
                pythia.rndm.flat();
            }
        };
    };
    compare({{"trueorbit", draws_of(ours)}, {"RANMAR", draws_of(own)}}, 1);
}
