// trueorbit in Geant4, with an event a task. See docs/frameworks.md.
#ifndef TRUEORBIT_GEANT4_HPP
#define TRUEORBIT_GEANT4_HPP

#include <algorithm>
#include <climits>
#include <cstdint>
#include <deque>
#include <mutex>
#include <string>
#include <type_traits>
#include <utility>

#include <G4Event.hh>
#include <G4MTRunManager.hh>
#include <G4QuickRand.hh>
#include <G4RunManager.hh>
#include <G4TaskRunManager.hh>
#include <G4UserTaskThreadInitialization.hh>
#include <G4UserWorkerThreadInitialization.hh>
#include <G4Version.hh>
#include <G4WorkerRunManager.hh>
#include <G4WorkerTaskRunManager.hh>
#include <Randomize.hh>

#include "trueorbit_clhep.hpp"

namespace trueorbit {

namespace detail::geant4 {

// The pool of G4TaskRunManager would swallow an exception, so a refusal is Geant4's own.
[[noreturn]] inline void fatal(const std::string &why) {
    G4Exception("trueorbit", "trueorbit1", FatalException, why.c_str());
    refuse(why); // a user's handler chose to go on
}

// The master hands a worker two seeds for each event: this, and then its task.
inline constexpr long task_follows = LONG_MIN;

// A thread's engine. It reads an event's task during that event, and otherwise its reserved one.
// It is one object for both, as some of Geant4's classes keep a pointer to the engine.
class thread_engine : public clhep_engine {
public:
    thread_engine(const job &job, std::uint64_t reserved_task)
        : clhep_engine(job, reserved_task), resting_(rng()), reserved_task_(reserved_task) {}

    static thread_engine &current() {
        auto *ours = dynamic_cast<thread_engine *>(G4Random::getTheEngine());
        if (ours == nullptr) {
            fatal("the engine was replaced by " + G4Random::getTheEngine()->name() +
                  ": remove the call of G4Random::setTheEngine");
        }
        return *ours;
    }

    void begin_event(std::uint64_t task) {
        if (!std::exchange(in_event_, true)) {
            std::swap(rng(), resting_);
        }
        set_task(task);
#if G4VERSION_NUMBER >= 1140
        // Points on a solid's surface come from a generator apart, which would carry on from the
        // thread's last event. It takes 0 for no seed.
        G4QuickRand(std::max<std::uint32_t>(rng()(), 1));
        rng().seek(0);
#endif
    }

    void end_event() {
        if (std::exchange(in_event_, false)) {
            std::swap(rng(), resting_);
            enter(reserved_task_);
        }
    }

    void setSeed(long seed, int /*luxury*/) override {
        fatal("the seed " + std::to_string(seed) +
              " would change nothing, as each event has its own task: remove /random/setSeeds or "
              "G4Random::setTheSeed, and give each process its own first task or job");
    }
    void setSeeds(const long *seeds, int luxury) override {
        if (seeds[0] == task_follows) {
            begin_event(static_cast<std::uint64_t>(seeds[1]));
        } else {
            setSeed(seeds[0], luxury);
        }
    }

protected:
    [[nodiscard]] bool in_event() const { return in_event_; }

    [[nodiscard]] engine of_this_job(const std::string &checkpoint) const {
        engine saved = engine::resume(checkpoint);
        if (family_of(saved) != family_of(rng())) {
            fatal("the status " + checkpoint + " is of another job: give the run manager that job");
        }
        return saved;
    }

    // In an event, any event's status replays that one. Outside, a thread takes only its own.
    void restore(const std::string &status) override {
        const engine saved = of_this_job(status.substr(0, status.find(',')));
        const std::uint64_t task = task_of(saved);
        if (in_event_ ? task >= first_reserved_task : task != reserved_task_) {
            fatal("the status " + status + " was saved by another thread or at another stage: to " +
                  "replay an event, restore the status from its start, or make it the first task");
        }
        if (in_event_) {
            begin_event(task);
        }
        clhep_engine::restore(saved.checkpoint());
    }

    void refuse(const std::string &why) const override { fatal(why); }

private:
    engine resting_;
    std::uint64_t reserved_task_;
    bool in_event_ = false;
};

// The master's engine also knows which event comes next. Outside events its status ends with a
// comma and that task, so that restoring it repeats or continues a run.
class master_engine : public thread_engine {
public:
    master_engine(const job &job, std::uint64_t first_task)
        : thread_engine(job, last_task), next_task_(first_task) {
        check_events(first_task, 0, detail::refuse);
        G4Random::setTheEngine(this);
    }
    master_engine(const master_engine &) = delete;
    master_engine &operator=(const master_engine &) = delete;
    ~master_engine() override { G4Random::setTheEngine(before_); }

    // Gives the first of them.
    std::uint64_t take_tasks(std::uint64_t count) {
        check_events(next_task_, count, fatal);
        enter(last_task); // as a sequential run does after an event, so that all go on alike
        return std::exchange(next_task_, next_task_ + count);
    }

private:
    [[nodiscard]] std::string status() const override {
        return thread_engine::status() + (in_event() ? "" : ',' + std::to_string(next_task_));
    }

    void restore(const std::string &status) override {
        const std::size_t comma = status.find(',');
        if (comma != std::string::npos) {
            const std::string next = status.substr(comma + 1);
            // The library checks the digits.
            const std::uint64_t task = task_of(engine("chain1-" + family_of(rng()) + '-' + next));
            thread_engine::restore(status);
            next_task_ = task;
            return;
        }
        const engine saved = of_this_job(status);
        if (!in_event() && saved.position() == 0 && task_of(saved) < first_reserved_task) {
            next_task_ = task_of(saved);
        } else {
            thread_engine::restore(status);
        }
    }

    std::uint64_t next_task_;
    CLHEP::HepRandomEngine *before_ = G4Random::getTheEngine();
};

// A run manager that processes events, and goes back to its reserved task after each.
template <class Base> class event_loop : public Base {
public:
    using Base::Base;

    void ProcessOneEvent(G4int event) override {
        thread_engine::current();
        Base::ProcessOneEvent(event);
        thread_engine::current().end_event();
    }
};

template <class Base, class Worker> class thread_setup : public Base {
public:
    explicit thread_setup(job job) : job_(std::move(job)) {}

    // Not by the thread's id, which comes again when a pool shrinks and grows.
    void SetupRNGEngine(const CLHEP::HepRandomEngine * /*master*/) const override {
        const std::lock_guard<std::mutex> lock(mutex_);
        const std::uint64_t task = last_task - 1 - engines_.size();
        if (task < first_reserved_task) {
            fatal("every reserved task has gone to a thread: start fewer threads");
        }
        G4Random::setTheEngine(&engines_.emplace_back(job_, task));
    }

    [[nodiscard]] G4WorkerRunManager *CreateWorkerRunManager() const override {
        return new event_loop<Worker>;
    }

private:
    job job_;
    mutable std::mutex mutex_; // the workers start together
    mutable std::deque<thread_engine> engines_;
};

// A base and not a member, as the constructor of Geant4's run manager takes the engine.
struct engine_first {
    engine_first(const job &job, std::uint64_t first_task) : master(job, first_task) {}
    master_engine master;
};

template <class Base> class counting : private engine_first, public Base {
public:
    template <class... Arguments>
    counting(const job &job, std::uint64_t first_task, Arguments... arguments)
        : engine_first(job, first_task), Base(arguments...) {}

    void InitializeEventLoop(G4int events, const char *macro, G4int selected) override {
        thread_engine::current();
        if (events > 0) {
            first_of_run_ = master.take_tasks(static_cast<std::uint64_t>(events));
        }
        Base::InitializeEventLoop(events, macro, selected);
    }

protected:
    [[nodiscard]] std::uint64_t task_of_event(G4int event) const {
        return first_of_run_ + static_cast<std::uint64_t>(event);
    }

private:
    std::uint64_t first_of_run_ = 0;
};

} // namespace detail::geant4

// Event n, counted over all runs, is task first_task + n. Further arguments go to Base.
template <class Base> class run_manager : public detail::geant4::counting<Base> {
    static_assert(std::is_same_v<Base, G4MTRunManager> || std::is_same_v<Base, G4TaskRunManager>,
                  "the base is G4RunManager, G4MTRunManager or G4TaskRunManager");

    using thread_setup = std::conditional_t<
        std::is_same_v<Base, G4TaskRunManager>,
        detail::geant4::thread_setup<G4UserTaskThreadInitialization, G4WorkerTaskRunManager>,
        detail::geant4::thread_setup<G4UserWorkerThreadInitialization, G4WorkerRunManager>>;

public:
    template <class... Arguments>
    explicit run_manager(const job &job, std::uint64_t first_task = 0, Arguments... arguments)
        : detail::geant4::counting<Base>(job, first_task, arguments...) {
        Base::SetUserInitialization(new thread_setup(job));
    }

    using Base::SetUserInitialization;
    void SetUserInitialization(G4UserWorkerThreadInitialization * /*setup*/) override {
        detail::geant4::fatal("a G4UserWorkerThreadInitialization would replace the workers' "
                              "engines: use a G4UserWorkerInitialization");
    }

    void InitializeEventLoop(G4int events, const char *macro, G4int selected) override {
        // In the other modes of /run/eventModulo, a worker asks for no seeds between events.
        Base::SetSeedOncePerCommunication(0);
        detail::geant4::counting<Base>::InitializeEventLoop(events, macro, selected);
    }

    G4bool SetUpAnEvent(G4Event *event, G4long &mark, G4long &task, G4long &unused,
                        G4bool /*reseed*/) override {
        const bool found = Base::SetUpAnEvent(event, mark, task, unused, false);
        mark = detail::geant4::task_follows;
        task = static_cast<G4long>(this->task_of_event(event->GetEventID()));
        return found;
    }

    G4int SetUpNEvents(G4Event *first, G4SeedsQueue *seeds, G4bool /*reseed*/) override {
        const G4int count = Base::SetUpNEvents(first, seeds, false);
        for (G4int i = 0; i < count; i++) {
            seeds->push(detail::geant4::task_follows);
            seeds->push(static_cast<G4long>(this->task_of_event(first->GetEventID() + i)));
        }
        return count;
    }

protected:
    // Drawing seeds would move the master's engine by an amount that depends on the events.
    G4bool InitializeSeeds(G4int /*events*/) override { return true; }
};

template <>
class run_manager<G4RunManager>
    : public detail::geant4::counting<detail::geant4::event_loop<G4RunManager>> {
public:
    explicit run_manager(const job &job, std::uint64_t first_task = 0)
        : counting(job, first_task) {}

    G4Event *GenerateEvent(G4int event) override {
        detail::geant4::thread_engine::current().begin_event(task_of_event(event));
        return G4RunManager::GenerateEvent(event);
    }
};

} // namespace trueorbit

#endif
