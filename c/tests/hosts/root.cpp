#include <trueorbit_root.hpp>

#include <cmath>
#include <memory>
#include <vector>

#include <TF1.h>
#include <TH1D.h>
#include <TRandom3.h>

#include "hosts.hpp"

namespace {

using trueorbit::root_engine;

template <class T> void check_array(TRandom &engine, trueorbit::engine &expected) {
    std::vector<T> values(choose(150));
    engine.RndmArray(static_cast<int>(values.size()), values.data());
    for (const T value : values) {
        CHECK(value == expected.open_uniform<T>());
    }
}

void draws_are_the_tasks_variates() {
    root_engine engine(job(), 17);
    trueorbit::engine expected = job().chain(17);
    for (int turn = 0; turn < 100; turn++) {
        CHECK(engine.Rndm() == expected.open_uniform());
        CHECK(engine.Rndm(0) == expected.open_uniform());
        check_array<float>(engine, expected);
        check_array<double>(engine, expected);
    }
}

void it_serves_as_gRandom() {
    TF1 shape("shape", "x * x", 0, 1);
    const auto event = [&](ULong_t task) {
        gRandom->SetSeed(task);
        TH1D histogram("histogram", "", 100, -5, 5);
        histogram.FillRandom("gaus", 10000);
        CHECK(std::abs(histogram.GetMean()) < 0.05 && std::abs(histogram.GetStdDev() - 1) < 0.05);
        return std::vector<double>{histogram.GetMean(), shape.GetRandom(), gRandom->Gaus()};
    };
    gRandom = new root_engine(job(), 0);
    const std::vector<double> first = event(1);
    const std::vector<double> second = event(2);
    CHECK(first[0] != second[0] && first[1] != second[1] && first[2] != second[2]);
    CHECK(event(2) == second && event(1) == first);
    gRandom->SetSeed(3);
    CHECK(std::abs(shape.GetRandom() - std::cbrt(first_value(3))) < 1e-3);
}

void a_seed_is_a_task() {
    root_engine engine(job(), 17);
    CHECK(engine.GetSeed() == 17);
    engine.SetSeed(last_task);
    REFUSES(engine.SetSeed(), "set_task(0)");
    REFUSES(engine.SetSeed(last_task + 1), "281474976710656");
    REFUSES(engine.GetSeed(), "does not fit");
    CHECK(engine.Rndm() == first_value(last_task));
}

void copies_go_on_from_the_same_place() {
    root_engine engine(job(), 17);
    engine.Rndm();
    const std::unique_ptr<TRandom> clone(dynamic_cast<TRandom *>(engine.Clone("clone")));
    root_engine copy(other_job(), 0);
    engine.Copy(copy);
    const double next = engine.Rndm();
    CHECK(clone->GetName() == std::string("clone") && clone->Rndm() == next && copy.Rndm() == next);
    TRandom3 foreign;
    REFUSES(engine.Copy(foreign), "TRandom3");
}

void it_is_stored_as_its_checkpoint() {
    root_engine ours(job(), 17);
    TRandom &engine = ours;
    engine.Rndm();
    engine.WriteRandom("alone.root");
    {
        TFile file("saved.root", "RECREATE");
        CHECK(engine.Write("rng") > 0 && TRandom3().Write("foreign") > 0);
        // The stored form of release 1, which every later one must read.
        CHECK(TNamed("release1", CHAIN "@2").Write() > 0);
    }
    const double next = engine.Rndm();

    TFile file("saved.root");
    CHECK(file.Get<TRandom>("rng") == nullptr);
    CHECK(file.Get<TNamed>("rng")->GetTitle() == std::string(CHAIN "@2"));
    std::vector<root_engine> others(3, root_engine(other_job(), 0));
    others[0].ReadRandom("alone.root");
    others[1].Read("rng");
    others[2].Read("release1");
    for (root_engine &other : others) {
        REFUSES(other.Read("foreign"), "no engine named foreign");
        REFUSES(other.Read("missing"), "no engine named missing");
        CHECK(other.Rndm() == next);
    }
    const child streamed([&] { TFile("streamed.root", "RECREATE").WriteObject(&engine, "rng"); });
    CHECK(streamed.stopped_with("own Write or Read"));
    REFUSES(engine.ReadRandom("missing.root"), "missing.root");
    REFUSES(engine.WriteRandom("missing/alone.root"), "missing/alone.root");
}

} // namespace

int main() {
    draws_are_the_tasks_variates();
    it_serves_as_gRandom();
    a_seed_is_a_task();
    copies_go_on_from_the_same_place();
    it_is_stored_as_its_checkpoint();
}
