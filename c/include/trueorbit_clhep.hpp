// trueorbit as a CLHEP engine. See docs/frameworks.md.
#ifndef TRUEORBIT_CLHEP_HPP
#define TRUEORBIT_CLHEP_HPP

#include <array>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <vector>

#include <CLHEP/Random/RandFlat.h>
#include <CLHEP/Random/RandGauss.h>
#include <CLHEP/Random/RandomEngine.h>
#include <CLHEP/Random/engineIDulong.h>

#include "trueorbit/host.hpp"

namespace trueorbit {

// A task's chain. Its status is one word of text: the checkpoint.
class clhep_engine : public CLHEP::HepRandomEngine {
public:
    clhep_engine(const job &job, std::uint64_t task) : rng_(job.chain(task)) {
        static constexpr std::array<long, 4> no_seeds{};
        theSeeds = no_seeds.data();
        enter(task);
    }

    // Moves to the start of that task of the same family.
    void set_task(std::uint64_t task) {
        rng_.set_task(task);
        enter(task);
    }

    double flat() override { return rng_.open_uniform(); }
    void flatArray(int size, double *out) override { detail::fill_open_uniform(rng_, out, size); }
    operator double() override { return flat(); }
    // The base class rounds a double, which can give 1.
    operator float() override { return rng_.open_uniform<float>(); }
    operator unsigned int() override { return rng_(); }

    // The seed is the task, here and in getSeed().
    void setSeed(long task, int /*luxury*/ = 0) override {
        if (task < 0) {
            refuse("the seed " + std::to_string(task) + " is no task: give one from 0 to 2^48 - 1");
        }
        set_task(static_cast<std::uint64_t>(task));
    }
    void setSeeds(const long * /*seeds*/, int /*luxury*/ = 0) override {
        refuse("trueorbit takes no list of seeds: call set_task, or take another job");
    }

    static std::string engineName() { return "trueorbit"; }
    static std::string beginTag() { return "trueorbit-begin"; }
    [[nodiscard]] std::string name() const override { return engineName(); }
    void showStatus() const override { std::cout << name() << ": " << status() << '\n'; }

    // A file has no way to report a failure but to throw.
    void saveStatus(const char *file = "Config.conf") const override {
        std::ofstream out(file);
        if (!put(out).flush()) {
            refuse("cannot save the engine's status in " + std::string(file) + ": check the path");
        }
    }
    void restoreStatus(const char *file = "Config.conf") override {
        std::ifstream in(file);
        if (!in || !get(in)) {
            refuse("cannot read a status from " + std::string(file) +
                   ": name a file that a trueorbit engine saved");
        }
    }

    // Streams and vectors fail as CLHEP's do: with a message, and failbit or false.
    std::ostream &put(std::ostream &out) const override {
        return out << beginTag() << '\n' << status() << '\n' << end_tag << '\n';
    }
    std::istream &get(std::istream &in) override {
        return expect(in, beginTag()) ? getState(in) : in;
    }
    std::istream &getState(std::istream &in) override {
        std::string text;
        in >> std::ws >> text;
        // A checkpoint that was cut short is still a checkpoint, so the end comes first.
        if (expect(in, end_tag) && !try_restore(text)) {
            in.setstate(std::ios::failbit);
        }
        return in;
    }

    // The engine's id, the length of the text, and its characters.
    [[nodiscard]] std::vector<unsigned long> put() const override {
        const std::string text = status();
        std::vector<unsigned long> saved{CLHEP::engineIDulong<clhep_engine>(), text.size()};
        saved.insert(saved.end(), text.begin(), text.end());
        return saved;
    }
    bool get(const std::vector<unsigned long> &saved) override {
        if (saved.empty() || saved[0] != CLHEP::engineIDulong<clhep_engine>()) {
            return complain("the vector is of another engine: give one that trueorbit saved");
        }
        return getState(saved);
    }
    bool getState(const std::vector<unsigned long> &saved) override {
        if (saved.size() < 2 || saved[1] != saved.size() - 2) {
            return complain("the vector has the wrong length: give all that put() gave");
        }
        return try_restore({saved.begin() + 2, saved.end()});
    }

protected:
    [[nodiscard]] virtual std::string status() const { return rng_.checkpoint(); }
    virtual void restore(const std::string &status) {
        rng_ = engine::resume(status);
        theSeed = static_cast<long>(detail::task_of(rng_));
        // The values that are kept back belong to the thread's engine, and are saved with that.
        if (CLHEP::HepRandom::getTheEngine() == this) {
            drop_kept_values();
        }
    }
    virtual void refuse(const std::string &why) const { detail::refuse(why); }

    [[nodiscard]] const engine &rng() const { return rng_; }
    engine &rng() { return rng_; }

    void enter(std::uint64_t task) {
        theSeed = static_cast<long>(task);
        drop_kept_values();
    }

private:
    static constexpr const char *end_tag = "trueorbit-end";

    // RandGauss::shoot keeps a normal back, and RandFlat::shootBit some bits, which have no setter.
    static void drop_kept_values() {
        CLHEP::RandGauss::setFlag(false);
        thread_local std::istringstream no_bits(
            "RandFlat RANDFLAT staticRandomInt: 0 staticFirstUnusedBit: 0\n");
        CLHEP::RandFlat::restoreDistState(no_bits.seekg(0));
    }

    static bool complain(const std::string &why) {
        std::cerr << "trueorbit: " << why << '\n';
        return false;
    }

    static bool expect(std::istream &in, const std::string &tag) {
        std::string found;
        if (in >> std::ws >> found && found == tag) {
            return true;
        }
        in.setstate(std::ios::failbit);
        return complain("the status has \"" + found + "\" in place of " + tag +
                        ": give all of one that trueorbit saved");
    }

    bool try_restore(const std::string &status) {
        try {
            restore(status);
            return true;
        } catch (const error &failure) {
            return complain(failure.what());
        }
    }

    engine rng_;
};

} // namespace trueorbit

#endif
