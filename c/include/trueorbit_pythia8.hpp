// trueorbit in Pythia 8, with an event a task. See docs/frameworks.md.
#ifndef TRUEORBIT_PYTHIA8_HPP
#define TRUEORBIT_PYTHIA8_HPP

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <iostream>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include <Pythia8/HeavyIons.h>
#include <Pythia8/Pythia.h>
#include <Pythia8/PythiaParallel.h>

#include "trueorbit/host.hpp"

namespace trueorbit {

namespace detail::pythia8 {

// The rule needs a few members that Pythia keeps private. An explicit instantiation may name those,
// and a release that lacks one fails to compile.
template <class Tag, auto Member> struct expose {
    friend auto member(Tag /*tag*/) { return Member; }
};
#define TRUEORBIT_EXPOSE(tag, name)                                                                \
    struct tag { /* NOLINT(bugprone-macro-parentheses) */                                          \
        friend auto member(tag);                                                                   \
    };                                                                                             \
    template struct expose<tag, &Pythia8::name>
TRUEORBIT_EXPOSE(state, Rndm::stateSave);
TRUEORBIT_EXPOSE(generator, Rndm::rndmEngPtr);
TRUEORBIT_EXPOSE(parts, Pythia::physicsPtrs);
TRUEORBIT_EXPOSE(inner_parts, PhysicsBase::subObjects);
TRUEORBIT_EXPOSE(last_energy, MultipartonInteractions::eCMsave);
#undef TRUEORBIT_EXPOSE

// Multiparton interactions keep their tables while the energy stays within 1% of an earlier one's.
// So in diffraction, and with heavy ions, an event would depend on those before it.
// NOLINTNEXTLINE(misc-no-recursion): the parts are a shallow tree
template <class Parts> void forget_energies(const Parts &all) {
    for (Pythia8::PhysicsBase *part : all) {
        if (auto *interactions = dynamic_cast<Pythia8::MultipartonInteractions *>(part)) {
            interactions->*member(last_energy{}) = std::numeric_limits<double>::max();
        }
        forget_energies(part->*member(inner_parts{}));
    }
}

// Pythia's model of heavy ions, with the outer Pythia's engine in the inner ones. It makes and
// initialises those in one call, and runs no other code in between than a hook's init().
class angantyr : public Pythia8::Angantyr {
public:
    using Angantyr::Angantyr;

    // The outer one comes first. With no heavy ions, the others are null.
    [[nodiscard]] const std::vector<Pythia8::Pythia *> &pythias() const { return pythia; }

    bool init() override {
        // This comes before the outer Pythia seeds itself, which is how the engine sees an init().
        mainPythiaPtr->rndm.setState({});
        const auto ours = std::make_shared<hook>(*this);
        HIHooksPtr = ours;
        return Angantyr::init();
    }

    bool next() override {
        // Hadronisation asks whether the event is diffractive while this still tells of the last.
        infoPtr->clear();
        return Angantyr::next();
    }

private:
    // It runs once, and gives its place back to the user's.
    class hook : public Pythia8::HIUserHooks {
    public:
        explicit hook(angantyr &model) : model_(&model), users_(model.HIHooksPtr) {}

        void init(int projectile, int target) override {
            for (Pythia8::Pythia *inner : model_->pythia) {
                inner->rndm = model_->mainPythiaPtr->rndm;
            }
            model_->HIHooksPtr = users_;
            if (users_) {
                users_->init(projectile, target);
            }
        }

    private:
        angantyr *model_;
        Pythia8::HIUserHooksPtr users_;
    };
};

} // namespace detail::pythia8

// The engine of one Pythia, and of use only while that lives.
//
// Pythia saves and restores the state of its own generator, and never asks an engine. So the place
// is kept in that state: the position in `sequence`, the task in u[0], and the family's first 12
// digits in u[1], where its own generator has a fraction.
class pythia8_engine : public Pythia8::RndmEngine {
public:
    // Moves to the start of that task. Call it after init(), and before each event.
    void set_task(std::uint64_t task) {
        detail::check_events(task, 1, detail::refuse);
        check_settings();
        for (const Pythia8::Pythia *one : heavy_ions().pythias()) {
            if (one != nullptr) {
                detail::pythia8::forget_energies(one->*member(detail::pythia8::parts{}));
            }
        }
        place_->sequence = 0;
        place_->u[0] = static_cast<double>(task);
        place_->u[1] = family_;
    }

    double flat() override {
        if (place_->u[1] != family_) {
            return draw_outside_events();
        }
        const auto position = static_cast<std::uint64_t>(place_->sequence);
        if (place_->u[0] != task_ || position != events_.position()) {
            events_.set_task(static_cast<std::uint64_t>(place_->u[0]));
            task_ = place_->u[0];
            events_.seek(position);
        }
        place_->sequence += 2;
        return events_.open_uniform();
    }

private:
    friend std::shared_ptr<pythia8_engine> attach(Pythia8::Pythia &pythia, const job &job);

    pythia8_engine(Pythia8::Pythia &pythia, const job &job)
        : pythia_(&pythia), place_(&(pythia.rndm.*member(detail::pythia8::state{}))),
          setup_(job.chain(detail::last_task)), events_(job.chain(0)),
          family_(static_cast<double>(
              std::stoull(detail::family_of(events_).substr(0, 12), nullptr, 16))) {}

    double draw_outside_events() {
        if (!pythia_->info.getInInit()) {
            detail::refuse("the event has no task of this job: call set_task after init() and "
                           "before next(), and neither seed Pythia nor read another job's state");
        }
        return setup_.open_uniform();
    }

    [[nodiscard]] const detail::pythia8::angantyr &heavy_ions() const {
        const auto *model = dynamic_cast<detail::pythia8::angantyr *>(pythia_->heavyIonsPtr.get());
        if (model == nullptr) {
            detail::refuse("a heavy-ion model of your own would draw from Pythia's generator: "
                           "replace setHeavyIonsPtr with setHIHooks");
        }
        return *model;
    }

    void check_settings() {
        Pythia8::Pythia &pythia = *pythia_;
        if ((pythia.rndm.*member(detail::pythia8::generator{})).get() != this) {
            detail::refuse("this Pythia was given another engine after attach: remove that call");
        }
        if (pythia.flag("PhaseSpace:increaseMaximum")) {
            detail::refuse("PhaseSpace:increaseMaximum makes an event depend on earlier ones: turn "
                           "it off, and use the events' weights");
        }
        // The numbers keep the rule here, and there is no other way to get this physics.
        const bool carries = pythia.flag("HadronLevel:Rescatter") ||
                             pythia.flag("Beams:allowMomentumSpread") ||
                             pythia.mode("Beams:idA") == 22 || pythia.mode("Beams:idB") == 22;
        if (carries && !std::exchange(warned_, true)) {
            std::cerr << "trueorbit: with rescattering, a spread of momenta or a photon beam, "
                         "Pythia carries values from one event to the next. No number repeats, but "
                         "to replay an event exactly, run the same tasks before it.\n";
        }
    }

    Pythia8::Pythia *pythia_;
    Pythia8::RndmState *place_;
    engine setup_, events_;
    double family_;
    double task_ = 0; // that of events_
    bool warned_ = false;
};

// Call it before init(), which then draws from a reserved task.
inline std::shared_ptr<pythia8_engine> attach(Pythia8::Pythia &pythia, const job &job) {
    if (pythia.info.getCounter(1) > 0) {
        detail::refuse("init() has drawn from Pythia's own generator: call attach before it");
    }
    std::shared_ptr<pythia8_engine> rng(new pythia8_engine(pythia, job));
    pythia.setRndmEnginePtr(rng);
    if (!pythia.heavyIonsPtr) {
        pythia.setHeavyIonsPtr(std::make_shared<detail::pythia8::angantyr>(pythia));
    }
    return rng;
}

// PythiaParallel, in which event n, counted over all runs, is task first_task + n. The base is
// private, as its init() and run() are not virtual.
class pythia8_parallel : private Pythia8::PythiaParallel {
public:
    // Further arguments go to PythiaParallel.
    template <class... Arguments>
    explicit pythia8_parallel(job job, std::uint64_t first_task = 0, Arguments... arguments)
        : PythiaParallel(arguments...), job_(std::move(job)), next_task_(first_task) {
        // Better to fail here than in one of Pythia's threads, where nothing can catch it.
        static_cast<void>(job_.chain(first_task));
    }

    using PythiaParallel::foreach;
    using PythiaParallel::foreachAsync;
    using PythiaParallel::particleData;
    using PythiaParallel::readFile;
    using PythiaParallel::readString;
    using PythiaParallel::settings;
    using PythiaParallel::sigmaGen;
    using PythiaParallel::stat;
    using PythiaParallel::weightSum;

    bool init(const std::function<bool(Pythia8::Pythia *)> &set_up = {}) {
        // The base would generate an event before its task is set, so run() does the work of these.
        do_next_ = settings.flag("Parallelism:doNext");
        process_async_ = settings.flag("Parallelism:processAsync");
        settings.flag("Parallelism:doNext", false);
        settings.flag("Parallelism:processAsync", true);
        const bool done = PythiaParallel::init([&](Pythia8::Pythia *pythia) {
            {
                const std::lock_guard<std::mutex> lock(mutex_);
                engines_[pythia] = attach(*pythia, job_);
            }
            return !set_up || set_up(pythia);
        });
        settings.flag("Parallelism:doNext", do_next_);
        settings.flag("Parallelism:processAsync", process_async_);
        return done;
    }

    // Events end in any order, so the callback is told each one's task.
    using callback = std::function<void(Pythia8::Pythia *, std::uint64_t task)>;

    std::vector<long> run(long events, const callback &analyse) {
        detail::check_events(next_task_, static_cast<std::uint64_t>(std::max(events, 0L)),
                             detail::refuse);
        return PythiaParallel::run(events, [&](Pythia8::Pythia *pythia) {
            const std::uint64_t task = next_task_++;
            engines_.at(pythia)->set_task(task);
            if (!do_next_ || pythia->next()) {
                std::unique_lock<std::mutex> lock(mutex_, std::defer_lock);
                if (!process_async_) {
                    lock.lock();
                }
                analyse(pythia, task);
            }
        });
    }
    std::vector<long> run(const callback &analyse) {
        return run(settings.mode("Main:numberOfEvents"), analyse);
    }

private:
    job job_;
    std::atomic<std::uint64_t> next_task_;
    bool do_next_ = true;
    bool process_async_ = false;
    std::mutex mutex_; // for engines_ during init(), and for the callback during run()
    std::map<Pythia8::Pythia *, std::shared_ptr<pythia8_engine>> engines_;
};

} // namespace trueorbit

#endif
