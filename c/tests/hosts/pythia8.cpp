#include <trueorbit_pythia8.hpp>

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "hosts.hpp"

namespace {

using Pythia8::Pythia;
using card = std::vector<std::string>;
using record = std::vector<double>;
using records = std::map<std::uint64_t, record>;

card protons() { return {"Beams:eCM = 900", "HardQCD:all = on", "PhaseSpace:pTHatMin = 20"}; }

// Helium on carbon. The fit of the nucleons' model is given, as that takes minutes.
card ions() {
    return {"Beams:idA = 1000020040", "Beams:idB = 1000060120",
            "Beams:eCM = 50",         "HeavyIon:SigFitNGen = 0",
            "HeavyIon:SigFitDefPar = 2.15,17.24,0.33"};
}

// It has no random set-up, and so starts at once.
card electrons() {
    return {"Beams:idA = 11", "Beams:idB = -11", "Beams:eCM = 91.2", "PDF:lepton = off",
            "WeakSingleBoson:ffbar2gmZ = on"};
}

template <class Generator> void configure(Generator &pythia, const card &lines) {
    CHECK(pythia.readString("Print:quiet = on"));
    for (const std::string &line : lines) {
        CHECK(pythia.readString(line));
    }
}

struct configured : Pythia {
    explicit configured(const card &lines) : Pythia("", false) { configure(*this, lines); }
};

record record_of(const Pythia &pythia) {
    record values{pythia.info.weight()};
    for (int i = 0; i < pythia.event.size(); i++) {
        const Pythia8::Particle &particle = pythia.event[i];
        const double id = particle.id();
        values.insert(values.end(), {id, particle.px(), particle.e()});
    }
    return values;
}

record next(Pythia &pythia) {
    CHECK(pythia.next());
    return record_of(pythia);
}

records generate(Pythia &pythia, int first, int step, int count) {
    const auto rng = trueorbit::attach(pythia, job());
    CHECK(pythia.init());
    records events;
    std::set<record> distinct;
    for (int i = 0, task = first; i < count; i++, task += step) {
        rng->set_task(static_cast<std::uint64_t>(task));
        distinct.insert(events[static_cast<std::uint64_t>(task)] = next(pythia));
    }
    CHECK(distinct.size() == events.size());
    return events;
}

// Pythia's own seed differs, so any draw from its own generator would show, even in init().
records forwards_and_backwards(const card &lines, int count,
                               const Pythia8::HIUserHooksPtr &hooks = nullptr) {
    configured forwards(lines);
    configured backwards(lines);
    backwards.setHIHooks(hooks);
    configure(backwards, {"Random:setSeed = on", "Random:seed = 2"});
    records events = generate(forwards, 100, 1, count);
    CHECK(generate(backwards, 100 + count - 1, -1, count) == events);
    return events;
}

void threads_change_no_event(const records &expected) {
    for (const card &lines : {card{"Parallelism:numThreads = 1", "Parallelism:doNext = off"},
                                  card{"Parallelism:numThreads = 3"}}) {
        trueorbit::pythia8_parallel pythia(job(), 100, "", false);
        configure(pythia, protons());
        configure(pythia, lines);
        CHECK(pythia.init());
        records events;
        const auto keep = [&](Pythia *one, std::uint64_t task) {
            const bool generated = pythia.settings.flag("Parallelism:doNext");
            events[task] = generated ? record_of(*one) : next(*one);
        };
        pythia.run(10, keep);
        pythia.run(static_cast<long>(expected.size()) - 10, keep);
        CHECK(events == expected);
        REFUSES(pythia.run(first_reserved_task, keep), "reserved");
    }
}

// It takes some hundreds of events to meet each thing that Pythia would carry over.
void heavy_ions_keep_the_rule_and_the_users_hooks() {
    struct hooks : Pythia8::HIUserHooks {
        void init(int /*projectile*/, int target) override { seen = target; }
        [[nodiscard]] bool canFixIsoSpin() const override {
            asked = true;
            return false;
        }
        int seen = 0;
        mutable bool asked = false;
    };
    const auto users = std::make_shared<hooks>();
    forwards_and_backwards(ions(), 500, users);
    CHECK(users->seen == 1000060120 && users->asked);
}

void init_draws_from_the_last_task() {
    configured pythia(electrons());
    const auto rng = trueorbit::attach(pythia, job());
    struct probe : Pythia8::UserHooks {
        bool initAfterBeams() override { return rndmPtr->flat() == first_value(last_task); }
    };
    pythia.setUserHooksPtr(std::make_shared<probe>());
    rng->set_task(17);
    CHECK(pythia.init());
    REFUSES(pythia.next(), "call set_task after init()");
    rng->set_task(17);
    REFUSES(rng->set_task(first_reserved_task), "reserved");
    CHECK(pythia.rndm.flat() == first_value(17));
    pythia.rndm.init(5);
    REFUSES(pythia.next(), "neither seed Pythia");
    REFUSES(trueorbit::attach(pythia, job()), "call attach before");
}

void a_saved_state_resumes() {
    configured pythia(electrons());
    const auto rng = trueorbit::attach(pythia, job());
    CHECK(pythia.init());
    rng->set_task(17);
    const record event = next(pythia);
    pythia.info.dumpRandomState("start");
    CHECK(pythia.rndm.dumpState("end"));
    const double after = pythia.rndm.flat();
    CHECK(pythia.rndm.readState("end") && pythia.rndm.flat() == after);
    rng->set_task(18);
    CHECK(pythia.rndm.readState("start") && next(pythia) == event);

    // The saved form of release 1, which every later one must read.
    Pythia8::RndmState saved;
    saved.sequence = 2;
    saved.u[0] = 5;
    saved.u[1] = 0xc487b7a416fb;
    trueorbit::engine expected = job().chain(5);
    expected.seek(2);
    pythia.rndm.setState(saved);
    CHECK(pythia.rndm.flat() == expected.open_uniform());
    saved.sequence = 4;
    CHECK(pythia.rndm.getState() == saved);

    configured other(electrons());
    trueorbit::attach(other, other_job());
    CHECK(other.init() && other.rndm.readState("start"));
    REFUSES(other.next(), "another job's state");
}

void what_would_break_the_rule_is_refused() {
    configured pythia(electrons());
    const auto rng = trueorbit::attach(pythia, job());
    configure(pythia, {"HadronLevel:Rescatter = on"});
    CHECK(has(child([&] { rng->set_task(0); }).log, "run the same tasks before it"));
    pythia.setHeavyIonsPtr(std::make_shared<Pythia8::Angantyr>(pythia));
    REFUSES(rng->set_task(0), "setHeavyIonsPtr");
    configure(pythia, {"PhaseSpace:increaseMaximum = on"});
    REFUSES(rng->set_task(0), "increaseMaximum");
    pythia.setRndmEnginePtr(std::make_shared<Pythia8::RndmEngine>());
    REFUSES(rng->set_task(0), "another engine");
}

} // namespace

int main() {
    init_draws_from_the_last_task();
    a_saved_state_resumes();
    what_would_break_the_rule_is_refused();
    threads_change_no_event(forwards_and_backwards(protons(), 60));
    heavy_ions_keep_the_rule_and_the_users_hooks();
}
