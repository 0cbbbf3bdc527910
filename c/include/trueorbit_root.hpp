// trueorbit as a generator of ROOT's. See docs/frameworks.md.
#ifndef TRUEORBIT_ROOT_HPP
#define TRUEORBIT_ROOT_HPP

#include <cstdint>
#include <limits>
#include <memory>
#include <string>

#include <TDirectory.h>
#include <TFile.h>
#include <TKey.h>
#include <TNamed.h>
#include <TRandom.h>

#include "trueorbit/host.hpp"

namespace trueorbit {

// A task's chain. It has no dictionary, so ROOT would clone and store it as the base class, which
// is a weak generator. It is stored as a TNamed instead, with the checkpoint for a title.
class root_engine : public TRandom {
public:
    root_engine(const job &job, std::uint64_t task) : rng_(job.chain(task)) {
        fName = "trueorbit";
        fTitle = "Random number generator: trueorbit";
    }

    // Moves to the start of that task of the same family.
    void set_task(std::uint64_t task) { rng_.set_task(task); }

    using TRandom::Rndm;
    Double_t Rndm() override { return rng_.open_uniform(); }
    void RndmArray(Int_t n, Float_t *out) override { detail::fill_open_uniform(rng_, out, n); }
    void RndmArray(Int_t n, Double_t *out) override { detail::fill_open_uniform(rng_, out, n); }

    // The seed is the task.
    void SetSeed(ULong_t task = 0) override {
        if (task == 0) {
            detail::refuse("SetSeed(0) asks for numbers that no other run has: take another job "
                           "for that, or call set_task(0) for task 0");
        }
        set_task(task);
    }
    [[nodiscard]] UInt_t GetSeed() const override {
        const std::uint64_t task = detail::task_of(rng_);
        if (task > std::numeric_limits<UInt_t>::max()) {
            detail::refuse("task " + std::to_string(task) +
                           " does not fit in a seed: save the engine with Clone or Write");
        }
        return static_cast<UInt_t>(task);
    }

    [[nodiscard]] TObject *Clone(const char *name = "") const override {
        auto *copy = new root_engine(*this);
        copy->SetName(name_or_own(name));
        return copy;
    }
    void Copy(TObject &target) const override {
        auto *ours = dynamic_cast<root_engine *>(&target);
        if (ours == nullptr) {
            detail::refuse(std::string("a ") + target.ClassName() +
                           " cannot hold trueorbit's engine: use Clone");
        }
        *ours = *this;
    }

    using TRandom::Write;
    Int_t Write(const char *name = nullptr, Int_t option = 0, Int_t size = 0) const override {
        return TNamed(name_or_own(name), rng_.checkpoint().c_str()).Write(nullptr, option, size);
    }
    Int_t Read(const char *name) override {
        const TKey *saved = gDirectory->FindKey(name);
        if (saved == nullptr || saved->GetClassName() != std::string("TNamed")) {
            detail::refuse(std::string(gDirectory->GetPath()) + " has no engine named " + name +
                           ": name one that trueorbit wrote");
        }
        rng_ = engine::resume(saved->GetTitle());
        return 1;
    }

    void WriteRandom(const char *path) const override {
        const TDirectory::TContext keep_directory;
        const TFile file(path, "RECREATE");
        if (file.IsZombie() || Write() == 0) {
            detail::refuse(std::string("cannot write to ") + path + ": check the path");
        }
    }
    void ReadRandom(const char *path) override {
        const TDirectory::TContext keep_directory;
        const std::unique_ptr<TFile> file(TFile::Open(path));
        if (!file) {
            detail::refuse(std::string("cannot read ") + path + ": check the path");
        }
        Read(GetName());
    }

    // Every other way into or out of a file. An exception would leave it with a dangling key.
    void Streamer(TBuffer & /*buffer*/) override {
        Fatal("Streamer", "ROOT cannot stream trueorbit's engine: call its own Write or Read");
    }

private:
    [[nodiscard]] const char *name_or_own(const char *name) const {
        return name != nullptr && *name != '\0' ? name : GetName();
    }

    engine rng_;
};

} // namespace trueorbit

#endif
