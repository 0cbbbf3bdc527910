"""Compares NumPy's rate on a chain with the Rust generator's, in alternating runs.

Usage: python python/benches/rate.py target/release/trueorbit
Both the program and the installed package must be release builds.
"""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np

import trueorbit

STREAM = trueorbit.Stream("chain1-c487b7a416fb68039b8b431d-17")
BYTES = 1 << 29
ROUNDS = 9


def repeat(draw: Callable[[int], object], count: int, item_bytes: int = 8) -> Callable[[], None]:
    def run() -> None:
        for _ in range(BYTES // (count * item_bytes)):
            draw(count)

    return run


def main(program: str) -> None:
    generate = [program, "generate", "--stream", STREAM.id, "--format", "raw"]
    generate += ["--words", str(BYTES // 4)]
    rng = STREAM.generator()
    plain = np.random.Generator(rng.bit_generator)
    twister = np.random.Generator(np.random.MT19937(1))
    out = np.empty(1 << 20)
    cases: dict[str, Callable[[], object]] = {
        "Rust generator": lambda: subprocess.run(generate, stdout=subprocess.DEVNULL, check=True),
        "random(2**12)": repeat(rng.random, 1 << 12),
        "random(2**20)": repeat(rng.random, 1 << 20),
        "random(2**26)": repeat(rng.random, 1 << 26),
        "random(out=)": repeat(lambda _: rng.random(out=out), out.size),
        "words(2**20)": repeat(rng.bit_generator.words, 1 << 20, item_bytes=4),
        "random(2**20), a call a double": repeat(plain.random, 1 << 20),
        "random(2**20), MT19937": repeat(twister.random, 1 << 20),
        "random(2**26), MT19937": repeat(twister.random, 1 << 26),
    }
    seconds: dict[str, list[float]] = {name: [] for name in cases}
    for _ in range(ROUNDS):
        for name, run in cases.items():
            started = time.perf_counter()
            run()
            seconds[name].append(time.perf_counter() - started)

    print(f"kernel {trueorbit.kernel()}, NumPy {np.__version__}, medians of {ROUNDS} rounds")
    for name, times in seconds.items():
        ratios = [rust / own for rust, own in zip(seconds["Rust generator"], times, strict=True)]
        rate = BYTES / statistics.median(times) / 1e6
        print(f"{name:32} {rate:6.0f} MB/s {statistics.median(ratios):6.2f}x")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
