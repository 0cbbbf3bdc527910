"""The oracle gives the vector file, and its variates are accurate beside mpmath's."""

import math
import random
import struct
from pathlib import Path

import mpmath
import oracle
import pytest

TEXT = Path(__file__).with_name("format1.txt").read_text()
LINES = [line.split() for line in TEXT.splitlines() if line and not line.startswith(("#", "Draw"))]
VARIATES = {64: oracle.variate_64, 32: oracle.variate_32}
BOUNDS = {64: 2e-15, 32: 4e-7}
# The bits of the words that choose u.
USED = {64: 52, 32: 32}


@pytest.mark.parametrize("line", LINES, ids=lambda line: " ".join(line[:3]))
def test_the_vector_file_is_the_oracles(line):
    if line[1] == "bits":
        name, width = line[0][:-2], int(line[0][-2:])
        for words, value in (pair.split(":") for pair in line[2:]):
            variate = VARIATES[width](name, int(words, 16))
            assert struct.pack(">d" if width == 64 else ">f", variate).hex() == value
    else:
        kind, source, offset, *values = ["", *line] if line[1].isdigit() else line
        assert oracle.answers(kind, source, int(offset), len(values)) == values


def points(used):
    """Numerators of u, from the lower half and mirrored into the upper."""
    rng, count = random.Random(170608472), 2**used
    lower = [rng.getrandbits(used - 1) for _ in range(1500)]
    lower += [rng.getrandbits(rng.randint(1, used - 1)) for _ in range(1000)]
    # The ends, the middle, the tail's edge, and each point where the logarithm doubles once more.
    edges = [0, count // 2, count // 64, int(count * (1 - math.sqrt(0.5)))]
    edges += [int(2**bit * math.sqrt(0.5)) for bit in range(used)]
    lower += [edge + step for edge in edges for step in range(-4, 5) if edge + step >= 0]
    return lower + [count - 1 - n for n in lower]


@pytest.mark.parametrize("width", [64, 32])
@pytest.mark.parametrize("name", ["normal", "exponential"])
def test_variates_are_accurate(name, width):
    used, worst = USED[width], 0
    with mpmath.workdps(40):
        for n in points(used):
            u = (n + mpmath.mpf(0.5)) / 2**used
            value = VARIATES[width](name, n << width - used)
            if name == "normal":
                # One Newton step from the value is its error, to several digits.
                error = (mpmath.ncdf(value) - u) / mpmath.npdf(value)
            else:
                error = value + mpmath.ln(1 - u)
            worst = max(worst, abs(error / value))
    print(f"{name}{width}: {float(worst):.2g}")
    assert worst < BOUNDS[width]
