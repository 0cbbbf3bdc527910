"""Times the package beside NumPy's own generator, in alternating short rounds.

Usage: python python/benches/rate.py [--rounds N] [generator] [portable] [sampler] [bulk]
The package must be a release build, as `pip install ./python` makes.
"""

import argparse
import timeit
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import trueorbit

ROUND_SECONDS = 0.002
JOB = trueorbit.Job("c487b7a416fb68039b8b431d")
MANY = 1 << 16
SCATTER = np.random.default_rng(1).permuted
NAMES = {
    "np": np,
    "job": JOB,
    "numpys": np.random.default_rng(1),
    "rng": JOB.chain(17).generator(),
    "portable": JOB.chain(17).generator(portable=True),
    "on_two": JOB.chain(17).generator(portable=True, threads=2),
    "sampler": JOB.chain(17).sampler(),
    "out": np.empty(1 << 21),
    "f64": np.float64(1.5),
    "f32": np.float32(1.5),
    "i64": np.int64(6),
    "no_dimensions": np.array(1.5),
    "three": np.array([0.2, 0.3, 0.5]),
    "three_out": np.empty(3),
    "cov": np.eye(3) + 1,
    "ten": np.arange(10),
    "ten_listed": list(range(10)),
    "MANY": MANY,
    "many": np.arange(MANY),
    "weights": np.arange(1, 1001) / 500_500,
    "means": SCATTER(np.geomspace(0.1, 1e6, MANY)),
    "trials": SCATTER(np.geomspace(1, 1e6, MANY).astype(int)),
}
SMALL_VARIATES = [
    "random()",
    "random(3)",
    "random((3, 3))",
    "random(out=three_out)",
    "standard_normal()",
    "standard_normal(3)",
    "standard_normal(dtype=np.float32)",
    "standard_exponential()",
    "normal(1.5, 1.)",
    "normal(f64, 1.)",
    "normal(f32, 1.)",
    "normal(i64, 1.)",
    "normal(no_dimensions, 1.)",
    "normal(1, 2)",
    "normal(0., 1., 3)",
    "normal(three, 1.)",
    "normal([1, 2, 3], 1.)",
    "exponential(f64)",
    "exponential(three)",
]
SMALL_DISTRIBUTIONS = [
    "uniform(0., 2.)",
    "integers(6)",
    "integers(0, i64, 3)",
    "poisson(4.)",
    "poisson(1000.)",
    "poisson(4., 3)",
    "poisson(1000., 3)",
    "poisson(three)",
    "binomial(100, .3)",
    "binomial(100, .3, 3)",
    "binomial(i64, .3)",
    "binomial(1e6, .3)",
    "lognormal(0., 1.)",
    "gamma(2.5)",
    "gamma(f32, 2., 3)",
    "beta(2, 5)",
    "multivariate_normal(three, cov)",
    "choice(10)",
    "choice(ten, 3, replace=False)",
    "choice(3, p=three)",
    "permutation(10)",
    "shuffle(ten)",
    "shuffle(ten_listed)",
]
REPEATED = [
    "uniform(0., 2., MANY)",
    "integers(0, 6, MANY)",
    "poisson(4., MANY)",
    "poisson(1000., MANY)",
    "binomial(100, .3, MANY)",
    "choice(1000, MANY, p=weights)",
    "lognormal(0., 1., MANY)",
    "gamma(2.5, 1., MANY)",
    "beta(2., 5., MANY)",
    "multivariate_normal(three, cov, MANY)",
    "shuffle(many)",
]
VARYING = ["poisson(means)", "binomial(trials, .3)", "gamma(means)"]


@dataclass
class Row:
    """Our statement and its peer. The floor and the goal are our time as a multiple of its."""

    name: str
    ours: str
    peer: str
    values: int = 1
    floor: float | None = None
    goal: float | None = None


def same_call(generator: str, call: str, *figures: float) -> Row:
    return Row(f"{generator}.{call}", f"{generator}.{call}", f"numpys.{call}", *figures)


def generator() -> Iterator[Row]:
    ours, peer = "job.chain(17).generator()", "np.random.default_rng([1, 17])"
    for name, draws in [("random(4)", "r.random(4)"), ("4 random()", "r.random(); " * 4)]:
        yield Row(f"new, and {name}", f"r = {ours}; {draws}", f"r = {peer}; {draws}", 1, 1.5, 1)
    yield same_call("rng", "random()", 1, 1.25, 1)
    yield same_call("rng", "standard_normal()")
    yield same_call("rng", "random(2**18)", 2**18)
    yield same_call("rng", "standard_normal(2**18)", 2**18)
    yield same_call("portable", "standard_normal(2**18)", 2**18, 0.8, 0.5)
    call, values = "standard_normal(out=out)", 2**21
    yield Row(
        "2**21 on 2 threads, beside 1", f"on_two.{call}", f"portable.{call}", values, 0.59, 0.51
    )


def portable() -> Iterator[Row]:
    # The last two are NumPy's own methods, on our words.
    for call in [*SMALL_VARIATES, "gamma(2.5)", "integers(6)"]:
        yield same_call("portable", call, 1, 1.25, 0.5)
    yield Row("portable.below(i64)", "portable.below(i64)", "numpys.integers(i64)", 1, 1.25, 0.5)


def sampler() -> Iterator[Row]:
    for call in SMALL_VARIATES + SMALL_DISTRIBUTIONS:
        yield same_call("sampler", call, 1, 1.25, 0.5)


def bulk() -> Iterator[Row]:
    yield from (same_call("sampler", call, MANY) for call in REPEATED)
    yield from (same_call("sampler", call, MANY, 1.5, 1) for call in VARYING)


GROUPS = {group.__name__: group for group in (generator, portable, sampler, bulk)}


def best_seconds(rounds: int, *statements: str) -> list[float]:
    timers = [timeit.Timer(statement, globals=NAMES) for statement in statements]
    calls = max(1, int(ROUND_SECONDS / (min(timers[0].repeat(3, 5)) / 5)))
    seconds = [[timer.timeit(calls) / calls for timer in timers] for _ in range(rounds)]
    return [min(times) for times in zip(*seconds, strict=True)]


def kilobytes_each(count: int = 20_000) -> float:
    """What a generator that has drawn four values adds to the resident memory, on Linux."""

    def resident() -> int:
        status = Path("/proc/self/status").read_text()
        return int(status.partition("VmRSS:")[2].split()[0])

    before = resident()
    generators = [JOB.chain(task).generator() for task in range(count)]
    for rng in generators:
        rng.random(4)
    return (resident() - before) / count


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the package beside NumPy.")
    parser.add_argument("--rounds", type=int, default=100)
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; default: all")
    args = parser.parse_args()
    if unknown := set(args.groups) - set(GROUPS):
        parser.error(f"there is no group {unknown.pop()}: use any of {', '.join(GROUPS)}")

    print(f"kernel {trueorbit.kernel()}, NumPy {np.__version__}, best of {args.rounds} rounds")
    if Path("/proc/self/status").exists():
        print(f"a generator that has drawn four values holds {kilobytes_each():.1f} kB")
    print(f"{'ns a value':46}{'ours':>9}{'peer':>9}{'ratio':>7}{'floor':>7}{'goal':>6}")
    for group in args.groups or GROUPS:
        for row in GROUPS[group]():
            seconds = best_seconds(args.rounds, row.ours, row.peer)
            ours, peer = (1e9 * each / row.values for each in seconds)
            targets = f"{row.floor:7.2f}{row.goal:6.2f}" if row.floor else ""
            print(f"{row.name:46}{ours:9.1f}{peer:9.1f}{ours / peer:7.2f}{targets}")


if __name__ == "__main__":
    main()
