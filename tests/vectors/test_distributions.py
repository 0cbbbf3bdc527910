"""The oracle gives the vector file's distributions, and they are accurate beside mpmath."""

import math
import random
from pathlib import Path

import distributions
import mpmath
import oracle
import pytest
from mpmath import mpf

TEXT = Path(__file__).with_name("format1.txt").read_text()
LINES = [line.split() for line in TEXT.splitlines() if line.startswith("Draw ")]
COUNTS = [line for line in LINES if line[1] in ("poisson", "binomial")]


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(40):
        yield


def name_of(line):
    return " ".join([line[1], *line[6:8]])


def parts_of(line):
    split = 6 + int(line[5])
    return line[1], line[2], int(line[3]), line[6:split], line[split:]


@pytest.mark.parametrize("line", LINES, ids=name_of)
def test_the_vector_file_is_the_oracles(line):
    name, stream, offset, parameters, values = parts_of(line)
    assert distributions.line(name, stream, offset, len(values), parameters) == line


def step(k, first, p=None):
    """P(X <= k) of a Poisson or a binomial law, with no recurrence."""
    if k < 0:
        return 0
    if p is None:
        return mpmath.gammainc(k + 1, first, regularized=True)
    return mpmath.betainc(first - k, k + 1, 0, 1 - p, regularized=True) if k < first else 1


@pytest.mark.parametrize("line", [line for line in COUNTS if float(line[6]) < 2e3], ids=name_of)
def test_counts_are_quantiles(line):
    _, stream, offset, parameters, values = parts_of(line)
    words, law = distributions.Words(stream, offset), [mpf(float(text)) for text in parameters]
    for k in map(int, values):
        assert step(k - 1, *law) < words.variate("open") <= step(k, *law)


class Recorded(distributions.Words):
    """Quick words, with every size of tail, that can be read again."""

    def __init__(self, rng):
        self.rng, self.words = rng, []

    def word(self):
        bits = self.rng.choice([32, 32, 32, self.rng.randint(1, 32)])
        self.words.append(self.rng.getrandbits(bits) ^ self.rng.choice([0, 2**32 - 1]))
        return self.words[-1]


def exact_normal(low, high):
    k = high << 32 | low
    z = mpf(oracle.variate_64("normal", k))
    return z - (mpmath.ncdf(z) - oracle.variate_64("open", k)) / mpmath.npdf(z)


def exact_gamma(shape, low, high, third):
    """Marsaglia and Tsang's value as they write it, and how much it magnifies a rounding."""
    z, u = exact_normal(low, high), ((third << 12 | low & 0xFFF) + mpf(0.5)) / 2**44
    d = mpf(shape) + (shape < 1) - mpf(1) / 3
    root = 1 + z / mpmath.sqrt(9 * d)
    spare = z**2 / 2 + d * (1 - root**3 + 3 * mpmath.ln(root)) - mpmath.ln(u)
    assert spare > 0
    if shape >= 1:
        return d * root**3, max(1, 1 / root)
    return d * root**3 * mpmath.exp(-spare / shape), max(1, 1 / root) * (1 + spare) / shape


def exact(name, words, first, second):
    if name == "lognormal":
        exponent = second * exact_normal(*words)
        return mpmath.exp(first + exponent), 1 + abs(first) + abs(exponent)
    if name == "gamma":
        value, condition = exact_gamma(first, *words[-3:])
        return value * second, condition
    (x, of_x), (y, of_y) = exact_gamma(first, *words[-6:-3]), exact_gamma(second, *words[-3:])
    return x / (x + y), max(of_x, of_y)


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("lognormal", 0.0, 1.0),
        ("lognormal", -50.0, 20.0),
        *(("gamma", shape, 3.0) for shape in (0.1, 0.5, 1.0, 2.5, 100.0, 1e18)),
        *(("beta", a, b) for a, b in [(0.5, 0.5), (0.1, 3.0), (2.0, 5.0), (1e6, 100.0)]),
    ],
)
def test_draws_are_accurate(name, first, second):
    rng, worst, scaled = random.Random(170608472), 0, 0
    for _ in range(400):
        words = Recorded(rng)
        value = distributions.SINGLES[name](words, first, second)
        expected, condition = exact(name, words.words, first, second)
        error = abs(value / expected - 1)
        worst, scaled = max(worst, error), max(scaled, error / condition)
    print(f"{name}({first}, {second}): {float(worst):.2g}, or {float(scaled):.2g} as it is scaled")
    assert scaled < 4e-15


def test_the_exponential_and_the_logarithm_are_accurate():
    rng = random.Random(170608472)
    points = [rng.uniform(-708, 709) / rng.choice([1, 30, 1000]) for _ in range(3000)]
    points += [(k + 0.5) * oracle.LN_2 for k in range(-40, 40)]
    of_exp = max(abs(distributions.exp(x) / mpmath.exp(x) - 1) for x in points)
    of_ln = max(abs(oracle.minus_ln(x) / mpmath.ln(x) + 1) for x in map(math.exp, points))
    print(f"exp: {float(of_exp):.2g}, ln: {float(of_ln):.2g}")
    assert of_exp < 2**-51
    assert of_ln < 2**-50
    assert [distributions.exp(x) for x in (-math.inf, -745.1, 0, 709.8)] == [0, 5e-324, 1, math.inf]
