#include <trueorbit_geant4.hpp>

#include <cstdio>
#include <functional>
#include <mutex>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include <G4UImanager.hh>

#include "hosts.hpp"
#include "water.hpp"

namespace {

using lines = std::multiset<std::string>;

// What a user's program does, besides the water.
struct program {
    std::vector<std::string> commands;
    std::uint64_t first_task = 100;
    int threads = 3;
    std::function<void()> after_set_up = [] {};
    std::function<void()> in_each_event = [] {};
};

struct outcome {
    child process;
    lines events;  // each one's task, and all that it drew
    lines outside; // the task and the value of each draw outside events
};

template <class... Values> void note(const char *path, Values... values) {
    static std::mutex mutex;
    const std::lock_guard<std::mutex> lock(mutex);
    std::ofstream file(path, std::ios::app);
    ((file << std::hexfloat << values << ' '), ...) << '\n';
}

lines take_notes(const char *path) {
    std::istringstream text(contents(path));
    static_cast<void>(std::remove(path));
    lines found;
    for (std::string line; std::getline(text, line);) {
        found.insert(line);
    }
    return found;
}

// Each of these leaves something behind for the next caller.
double draw_with_leftovers() {
    const double normal = CLHEP::RandGauss::shoot();
    return normal + CLHEP::RandFlat::shootBit();
}

template <class Base> void be(const program &user) {
    trueorbit::run_manager<Base> manager(job(), user.first_task);
    manager.SetNumberOfThreads(user.threads);
    static thread_local double drawn = 0;
    water::hooks hooks;
    hooks.start_of_event = [&] {
        user.in_each_event();
        CHECK(G4UniformRand() == first_value(static_cast<std::uint64_t>(G4Random::getTheSeed())));
        drawn = draw_with_leftovers();
        if (G4VERSION_NUMBER >= 1140) {
            drawn += G4QuickRand();
        }
    };
    hooks.end_of_event = [](double sum) {
        const G4Event *event = G4RunManager::GetRunManager()->GetCurrentEvent();
        note("order", G4Random::getTheSeed() - event->GetEventID());
        note("events", G4Random::getTheSeed(), drawn, sum);
    };
    hooks.start_or_end_of_run = [] {
        note("outside", G4Random::getTheSeed(), draw_with_leftovers());
    };
    water::set_up(manager, hooks);
    user.after_set_up();
    for (const std::string &command : user.commands) {
        CHECK(G4UImanager::GetUIpointer()->ApplyCommand(command) == 0);
    }
}

// A process can have only one run manager, and a refusal ends it.
template <class Base> outcome run(const program &user) {
    return {child([&] { be<Base>(user); }), take_notes("events"), take_notes("outside")};
}

template <class Base> outcome succeed(const program &user) {
    outcome result = run<Base>(user);
    if (result.process.status != 0) {
        std::cerr << result.process.log;
    }
    CHECK(result.process.status == 0);
    return result;
}

template <class Base> bool stops(const program &user, const char *message) {
    return run<Base>(user).process.stopped_with(message);
}

lines of_task(const lines &all, std::uint64_t task) {
    const std::string digits = std::to_string(task);
    return {all.lower_bound(digits + ' '), all.lower_bound(digits + '!')}; // '!' follows ' '
}

template <class Base> void events_depend_on_their_tasks_alone(const lines &expected) {
    take_notes("order");
    const program three_runs{{"/run/beamOn 25", "/run/beamOn 0", "/run/beamOn 35"}};
    CHECK(succeed<Base>(three_runs).events == expected);
    // An event's task is its id more than the first of its run.
    const lines order = take_notes("order");
    CHECK(order.count("100 ") == 25 && order.count("125 ") == 35);

    CHECK(succeed<Base>({{"/run/beamOn 60"}, 100, 1}).events == expected);
    for (const std::string mode : {"1 0", "1 1", "1 2", "7 0", "7 1", "7 2"}) {
        CHECK(succeed<Base>({{"/run/eventModulo " + mode, "/run/beamOn 60"}}).events == expected);
    }
    CHECK(succeed<Base>({{"/run/beamOn 1"}, 137}).events == of_task(expected, 137));
}

template <class Base> void other_draws_are_from_reserved_tasks(const lines &of_master) {
    const lines outside = succeed<Base>({{"/run/beamOn 30", "/run/beamOn 9"}, 500}).outside;
    CHECK(of_task(outside, last_task) == of_master);
    std::set<std::string> values;
    for (const std::string &line : outside) {
        CHECK(std::stoull(line) >= last_task - 3);
        values.insert(line.substr(line.find(' ')));
    }
    CHECK(values.size() == outside.size());
    CHECK((outside.size() > of_master.size()) == !(std::is_same_v<Base, G4RunManager>));
}

template <class Base> void a_saved_status_replays(const lines &expected) {
    constexpr bool sequential = std::is_same_v<Base, G4RunManager>;
    const std::string event = sequential ? "run0evt37.rndm" : "G4Worker0_run0evt37.rndm";
    const std::string second_run = sequential ? "run1.rndm" : "G4Master_run1.rndm";
    succeed<Base>({{"/random/setSavingFlag 1", "/random/saveEachEventFlag 1", "/run/beamOn 50",
                    "/run/beamOn 1"}, 100, 1});
    // The saved form of release 1, which every later one must read.
    CHECK(contents(second_run.c_str()) ==
          "trueorbit-begin\nchain1-" FAMILY "-281474976710655@20,150\ntrueorbit-end\n");

    const auto replay = [](const std::string &file) {
        return succeed<Base>({{"/random/resetEngineFrom " + file, "/run/beamOn 1"}, 0}).events;
    };
    CHECK(replay(event) == of_task(expected, 137));
    CHECK(replay(second_run) == of_task(expected, 150));

    program inside{{"/run/beamOn 1"}};
    inside.in_each_event = [&] { G4Random::restoreEngineStatus(event.c_str()); };
    CHECK(succeed<Base>(inside).events == of_task(expected, 137));
    inside.in_each_event = [&] { G4Random::restoreEngineStatus(second_run.c_str()); };
    CHECK(stops<Base>(inside, "at another stage"));

    if constexpr (!sequential) {
        std::ofstream("run0evt0.rndm") << contents(event.c_str());
        const program each{{"/random/resetEngineFromEachEvent 1", "/run/beamOn 1"}};
        CHECK(succeed<Base>(each).events == of_task(expected, 137));
    }
}

template <class Base> void what_would_break_the_rule_is_refused() {
    CHECK(stops<Base>({{"/random/setSeeds 12 34"}}, "the seed 12 would change nothing"));
    CHECK(stops<Base>({{"/random/resetEngineFrom missing"}}, "cannot read a status"));
    trueorbit::clhep_engine(other_job(), 0).saveStatus("foreign");
    CHECK(stops<Base>({{"/random/resetEngineFrom foreign"}}, "of another job"));
    std::ofstream("midway") << "trueorbit-begin " CHAIN "@8 trueorbit-end";
    CHECK(stops<Base>({{"/random/resetEngineFrom midway"}}, "the status from its start"));

    CHECK(succeed<Base>({{"/run/beamOn 2"}, first_reserved_task - 2}).events.size() == 2);
    const outcome over = run<Base>({{"/run/beamOn 1", "/run/beamOn 2"}, first_reserved_task - 2});
    CHECK(over.process.stopped_with("are reserved") && over.events.size() == 1);
    CHECK(stops<Base>({{}, last_task + 1}, "are reserved"));

    CLHEP::RanecuEngine foreign;
    const auto replace = [&] { G4Random::setTheEngine(&foreign); };
    const auto seed = [] { G4Random::setTheSeed(5); };
    const auto nothing = [] {};
    CHECK(stops<Base>({{"/run/beamOn 1"}, 0, 3, replace}, "replaced by RanecuEngine"));
    CHECK(stops<Base>({{"/run/beamOn 1"}, 0, 3, nothing, seed}, "the seed 5"));
    if constexpr (!std::is_same_v<Base, G4RunManager>) {
        const auto set_up_threads = [] {
            G4RunManager *manager = G4RunManager::GetRunManager();
            manager->SetUserInitialization(new G4UserWorkerThreadInitialization);
        };
        CHECK(stops<Base>({{}, 0, 3, set_up_threads}, "would replace the workers' engines"));
    }
}

template <class Base> void test_manager(const outcome &expected) {
    events_depend_on_their_tasks_alone<Base>(expected.events);
    other_draws_are_from_reserved_tasks<Base>(expected.outside);
    a_saved_status_replays<Base>(expected.events);
    what_would_break_the_rule_is_refused<Base>();
}

} // namespace

int main() {
    const outcome expected = succeed<G4RunManager>({{"/run/beamOn 59", "/run/beamOn 1"}});
    CHECK(expected.events.size() == 60 && expected.outside.size() == 4);
    test_manager<G4RunManager>(expected);
    test_manager<G4MTRunManager>(expected);
    test_manager<G4TaskRunManager>(expected);
}
