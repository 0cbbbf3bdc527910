// 100,000 gammas in water on one worker thread: the time of each, and how many are duplicates.
#include <trueorbit_geant4.hpp>

#include <memory>
#include <string>

#include <sys/wait.h>
#include <unistd.h>

#include "../../tests/hosts/water.hpp"
#include "timing.hpp"

namespace {

void measure(const std::string &name) {
    static CLHEP::RanluxppEngine ranlux;
    if (name == "RANLUX++") {
        G4Random::setTheEngine(&ranlux);
    }
    using ours = trueorbit::run_manager<G4MTRunManager>;
    const std::unique_ptr<G4RunManager> manager(name == "trueorbit" ? new ours(job())
                                                                    : new G4MTRunManager);
    manager->SetNumberOfThreads(1);
    std::vector<double> sums;
    water::set_up(*manager, {[&](double sum) { sums.push_back(sum); }});
    std::vector<double> times(100);
    for (double &time : times) {
        time = microseconds([&] { manager->BeamOn(1000); }) / 1000;
    }
    std::sort(times.begin(), times.end());
    std::sort(sums.begin(), sums.end());
    std::printf("%s: %.1f us an event, and %td duplicates\n", name.c_str(), times[times.size() / 2],
                sums.end() - std::unique(sums.begin(), sums.end()));
}

} // namespace

// A process can have only one run manager.
int main() {
    for (const char *name : {"trueorbit", "MIXMAX", "RANLUX++"}) {
        if (fork() == 0) {
            measure(name);
            return 0;
        }
        int status = 0;
        if (wait(&status) < 0 || status != 0) {
            return 1;
        }
    }
}
