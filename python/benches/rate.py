"""Times the package beside NumPy's own generator, in alternating short rounds.

Usage: python python/benches/rate.py
The package must be a release build, as `pip install ./python` makes.
"""

import timeit
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import trueorbit

ROUNDS = 200
ROUND_SECONDS = 0.002
JOB = trueorbit.Job("c487b7a416fb68039b8b431d")
NAMES = {
    "np": np,
    "job": JOB,
    "numpys": np.random.default_rng(1),
    "rng": JOB.chain(17).generator(),
    "portable": JOB.chain(17).generator(portable=True),
    "on_two": JOB.chain(17).generator(portable=True, threads=2),
    "out": np.empty(1 << 21),
}


@dataclass
class Row:
    """Our statement and its peer. The floor and the goal are our rate as a multiple of its."""

    name: str
    ours: str
    peer: str
    values: int = 1
    floor: float | None = None
    goal: float | None = None


def same_call(name: str, generator: str, call: str, *figures: float) -> Row:
    return Row(name, f"{generator}.{call}", f"numpys.{call}", *figures)


def rows() -> Iterator[Row]:
    ours, peer = "job.chain(17).generator()", "np.random.default_rng([1, 17])"
    for name, draws in [("random(4)", "r.random(4)"), ("4 random()", "r.random(); " * 4)]:
        yield Row(f"new, and {name}", f"r = {ours}; {draws}", f"r = {peer}; {draws}", 1, 1 / 1.5, 1)
    yield same_call("random()", "rng", "random()", 1, 1 / 1.25, 1)
    yield same_call("standard_normal()", "rng", "standard_normal()")
    yield same_call("portable standard_normal()", "portable", "standard_normal()")
    yield same_call("random(2**18)", "rng", "random(2**18)", 2**18)
    call = "standard_normal(2**18)"
    yield same_call(call, "rng", call, 2**18)
    yield same_call(f"portable {call}", "portable", call, 2**18, 1.25, 2)
    call, values = "standard_normal(out=out)", 2**21
    yield Row(
        "2**21 on 2 threads, beside 1", f"on_two.{call}", f"portable.{call}", values, 1.7, 1.95
    )


def best_seconds(*statements: str) -> list[float]:
    timers = [timeit.Timer(statement, globals=NAMES) for statement in statements]
    calls = max(1, int(ROUND_SECONDS / (min(timers[0].repeat(3, 5)) / 5)))
    rounds = [[timer.timeit(calls) / calls for timer in timers] for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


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
    print(f"kernel {trueorbit.kernel()}, NumPy {np.__version__}, best of {ROUNDS} rounds")
    if Path("/proc/self/status").exists():
        print(f"a generator that has drawn four values holds {kilobytes_each():.1f} kB")
    print(f"{'ns a value':34}{'ours':>9}{'peer':>9}{'rate':>8}{'floor':>7}{'goal':>6}")
    for row in rows():
        ours, peer = (1e9 * seconds / row.values for seconds in best_seconds(row.ours, row.peer))
        targets = f"{row.floor:7.2f}{row.goal:6.2f}" if row.floor else ""
        print(f"{row.name:34}{ours:9.1f}{peer:9.1f}{peer / ours:7.2f}x{targets}")


if __name__ == "__main__":
    main()
