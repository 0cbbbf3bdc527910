#include <trueorbit_clhep.hpp>

#include <sstream>
#include <vector>

#include <CLHEP/Random/JamesRandom.h>
#include <CLHEP/Random/RandPoisson.h>

#include "hosts.hpp"

namespace {

using CLHEP::HepRandom;
using trueorbit::clhep_engine;

void draws_are_the_tasks_variates() {
    clhep_engine ours(job(), 17);
    CLHEP::HepRandomEngine &engine = ours;
    trueorbit::engine expected = job().chain(17);
    for (int turn = 0; turn < 200; turn++) {
        CHECK(engine.flat() == expected.open_uniform());
        CHECK(static_cast<double>(engine) == expected.open_uniform());
        CHECK(static_cast<float>(engine) == expected.open_uniform<float>());
        CHECK(static_cast<unsigned int>(engine) == expected());
        std::vector<double> values(choose(150));
        engine.flatArray(static_cast<int>(values.size()), values.data());
        for (const double value : values) {
            CHECK(value == expected.open_uniform());
        }
        engine.flatArray(-1, nullptr);
    }
}

// A search found this place, where the base class's conversion gives 1.
void a_float_stays_below_1() {
    const char *const status = "trueorbit-begin " CHAIN "@85076942 trueorbit-end";
    clhep_engine engine(job(), 0);
    CHECK(std::istringstream(status) >> engine && static_cast<float>(engine.flat()) == 1);
    CHECK(std::istringstream(status) >> engine && static_cast<float>(engine) < 1);
}

void a_seed_is_a_task() {
    clhep_engine engine(job(), 17);
    CHECK(engine.getSeed() == 17);
    engine.setSeed(last_task);
    CHECK(engine.getSeed() == last_task);
    REFUSES(engine.setSeed(-5), "-5 is no task");
    REFUSES(engine.setSeed(last_task + 1), "281474976710656");
    REFUSES(engine.setSeeds(engine.getSeeds()), "call set_task");
    clhep_engine copy = engine;
    CHECK(engine.flat() == first_value(last_task) && copy.flat() == first_value(last_task));
}

// It leaves a normal and some bits kept back.
std::vector<double> event() {
    std::vector<double> values{CLHEP::RandGauss::shoot()};
    for (int bit = 0; bit < 7; bit++) {
        values.push_back(CLHEP::RandFlat::shootBit());
    }
    values.push_back(static_cast<double>(CLHEP::RandPoisson::shoot(40)));
    values.push_back(CLHEP::RandFlat::shoot());
    return values;
}

void nothing_kept_back_crosses_to_another_task() {
    CLHEP::HepRandomEngine *before = HepRandom::getTheEngine();
    event();
    clhep_engine engine(job(), 5);
    HepRandom::setTheEngine(&engine);
    const std::vector<double> fifth = event();
    HepRandom::setTheSeed(5);
    HepRandom::saveEngineStatus("start");
    CHECK(event() == fifth);
    HepRandom::restoreEngineStatus("start");
    CHECK(event() == fifth);

    // But it is restored where it was saved, even if another engine is restored after it.
    std::stringstream saved;
    clhep_engine another(job(), 6);
    event();
    CLHEP::RandFlat::saveDistState(CLHEP::RandGauss::saveFullState(saved)) << another;
    const std::vector<double> next = event();
    CHECK(CLHEP::RandFlat::restoreDistState(CLHEP::RandGauss::restoreFullState(saved)) >> another);
    CHECK(event() == next);

    // CLHEP has a fixed list of the engines that this can make.
    std::stringstream all;
    HepRandom::saveStaticRandomStates(all);
    CHECK(!HepRandom::restoreStaticRandomStates(all) && HepRandom::getTheEngine() == &engine);
    HepRandom::setTheEngine(before);
}

// The saved forms of release 1, which every later one must read.
void saved_forms_are_fixed() {
    const std::string checkpoint = CHAIN "@2";
    const std::string text = "trueorbit-begin\n" + checkpoint + "\ntrueorbit-end\n";
    std::vector<unsigned long> vector{1058081209, 36};
    vector.insert(vector.end(), checkpoint.begin(), checkpoint.end());

    clhep_engine engine(job(), 17);
    engine.flat();
    engine.saveStatus("status");
    std::ostringstream out;
    out << engine;
    CHECK(contents("status") == text && out.str() == text && engine.put() == vector);

    const double next = engine.flat();
    std::vector<clhep_engine> others(3, clhep_engine(other_job(), 0));
    others[0].restoreStatus("status");
    CHECK(std::istringstream(text) >> others[1] && others[2].get(vector));
    for (clhep_engine &other : others) {
        CHECK(other.getSeed() == 17 && other.flat() == next);
        other.set_task(3);
        CHECK(other.flat() == first_value(3));
    }
}

void a_bad_status_is_refused_and_changes_nothing() {
    clhep_engine engine(job(), 3);
    const CLHEP::HepJamesRandom foreign;
    foreign.saveStatus("foreign");
    REFUSES(engine.restoreStatus("foreign"), "cannot read a status from foreign");
    REFUSES(engine.restoreStatus("missing"), "cannot read a status from missing");
    REFUSES(engine.saveStatus("missing/status"), "cannot save");
    CHECK(!(std::istringstream("trueorbit-begin " CHAIN "@12") >> engine));
    CHECK(!(std::istringstream("trueorbit-begin chain1@12 trueorbit-end") >> engine));
    CHECK(!engine.get(foreign.put()) && !engine.get(std::vector<unsigned long>()));
    std::vector<unsigned long> cut = engine.put();
    cut.pop_back();
    CHECK(!engine.get(cut));
    CHECK(engine.flat() == first_value(3));
}

} // namespace

int main() {
    draws_are_the_tasks_variates();
    a_float_stays_below_1();
    a_seed_is_a_task();
    nothing_kept_back_crosses_to_another_task();
    saved_forms_are_fixed();
    a_bad_status_is_refused_and_changes_nothing();
}
