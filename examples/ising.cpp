// Wolff updates of the critical 16 x 16 Ising model: the test that exposed R250 (Ferrenberg,
// Landau and Wong, 1992). The digits are the same on any number of ranks.
//
// With `trueorbit serve` running: mpiexec -n 3 ising [JOB [CLUSTERS-A-TASK]]
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include <mpi.h>
#include <trueorbit.hpp>

namespace {

constexpr unsigned side = 16;
constexpr unsigned sites = side * side;
constexpr double beta = 0.44068679350977151; // ln(1 + sqrt 2) / 2
constexpr double bond = 0.58578643762690495; // 1 - exp(-2 beta) = 2 - sqrt 2
constexpr int warm_up_clusters = 200;

// Tasks divide the problem, not the machine, so the ranks can change and the answer cannot.
constexpr int tasks = 64;

class lattice {
public:
    lattice() { spins_.fill(1); }

    void flip_a_cluster(trueorbit::engine &rng) {
        std::array<unsigned, sites> cluster;
        cluster[0] = static_cast<unsigned>(rng.below(sites));
        const int old = spins_[cluster[0]];
        spins_[cluster[0]] = -old;
        for (unsigned done = 0, size = 1; done < size; done++) {
            for (const unsigned next : neighbours(cluster[done])) {
                if (spins_[next] == old && rng.uniform() < bond) {
                    spins_[next] = -old;
                    cluster[size++] = next;
                }
            }
        }
    }

    [[nodiscard]] std::int64_t minus_energy() const {
        int sum = 0;
        for (unsigned site = 0; site < sites; site++) {
            const auto next = neighbours(site);
            sum += spins_[site] * (spins_[next[0]] + spins_[next[1]]);
        }
        return sum;
    }

private:
    // Right, down, left and up, on a torus.
    static std::array<unsigned, 4> neighbours(unsigned site) {
        const unsigned row = site - site % side;
        return {row + (site + 1) % side, (site + side) % sites, row + (site - 1) % side,
                (site - side) % sites};
    }

    std::array<int, sites> spins_{};
};

// Whole numbers, so they add up exactly in any order.
struct sums {
    std::int64_t count = 0, first = 0, second = 0;
};

sums simulate(trueorbit::engine rng, int clusters) {
    lattice model;
    sums total;
    for (int cluster = -warm_up_clusters; cluster < clusters; cluster++) {
        model.flip_a_cluster(rng);
        if (cluster >= 0) {
            const std::int64_t energy = model.minus_energy();
            total = {total.count + 1, total.first + energy, total.second + energy * energy};
        }
    }
    return total;
}

double mean(std::int64_t sum, const sums &of) {
    return static_cast<double>(sum) / static_cast<double>(of.count);
}

double energy(const sums &of) { return mean(of.first, of) / sites; }

double specific_heat(const sums &of) {
    return beta * beta * (mean(of.second, of) - std::pow(mean(of.first, of), 2)) / sites;
}

// The error is the jackknife's: from the estimates that each leave out one task.
void print(const char *name, double (*estimate)(const sums &), const std::vector<sums> &parts,
           double exact) {
    sums all;
    for (const sums &part : parts) {
        all = {all.count + part.count, all.first + part.first, all.second + part.second};
    }
    const double value = estimate(all);
    double squares = 0;
    for (const sums &part : parts) {
        const sums rest{all.count - part.count, all.first - part.first, all.second - part.second};
        squares += std::pow(estimate(rest) - value, 2);
    }
    const double error = std::sqrt(squares * (tasks - 1) / tasks);
    std::printf("%-13s  %.6f +- %.6f  exact %.10f  %+.1f sigma\n", name, value, error, exact,
                (value - exact) / error);
}

int parse_clusters(const std::string &text) {
    int clusters = 0;
    const char *end = text.data() + text.size();
    if (std::from_chars(text.data(), end, clusters).ptr != end || clusters < 1) {
        throw std::invalid_argument("clusters \"" + text + "\" is not from 1 to 2147483647");
    }
    return clusters;
}

void run(const std::string &name, int clusters) {
    int rank = 0;
    int ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    // One rank calls the server. The family is all that the others need.
    std::array<char, TRUEORBIT_FAMILY_SIZE> family{};
    if (rank == 0) {
        trueorbit::connect().job(name).family().copy(family.data(), family.size());
    }
    MPI_Bcast(family.data(), TRUEORBIT_FAMILY_SIZE, MPI_CHAR, 0, MPI_COMM_WORLD);
    const trueorbit::job job(family.data());

    std::vector<sums> parts(tasks);
    for (int task = rank; task < tasks; task += ranks) {
        const auto index = static_cast<unsigned>(task);
        parts[index] = simulate(job.chain(index), clusters);
    }
    MPI_Allreduce(MPI_IN_PLACE, parts.data(), 3 * tasks, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);

    if (rank == 0) {
        std::printf("family %s, %d tasks of %d clusters\n", family.data(), tasks, clusters);
        print("-energy", energy, parts, 1.4530648528);
        print("specific heat", specific_heat, parts, 1.4987049594);
    }
}

} // namespace

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    try {
        run(argc > 1 ? argv[1] : "ising", parse_clusters(argc > 2 ? argv[2] : "50000"));
    } catch (const std::exception &error) {
        (void)std::fprintf(stderr, "ising: %s\n", error.what());
        // The other ranks would wait for this one for ever.
        MPI_Abort(MPI_COMM_WORLD, 1);
    }
    MPI_Finalize();
}
