#!/usr/bin/env python3
"""The oracle's distributions, in plain Python: slow, and independent of the product.

    distributions.py NAME STREAM OFFSET COUNT PARAMETER...     a line of format1.txt

Each operation on floats is on IEEE 754 doubles and is rounded by itself, in the order shown.
"""

import functools
import itertools
import math
import struct
import sys
from bisect import bisect_left
from collections.abc import Callable, Iterator
from fractions import Fraction

import oracle

LOG2_E = 1.4426950408889634
LN_2_PARTS = 0.6931471803691238, 1.9082149292705877e-10
EXPONENTIAL = [1 / math.factorial(n) for n in range(2, 14)]

Matrix = list[list[float]]
# Each column that is not zero, with the index of the normal that it scales.
Factor = list[tuple[int, list[float]]]


@functools.cache
def link_words(stream: str, link: int) -> list[int]:
    return oracle.stream_words(stream, link * oracle.LINK_WORDS, oracle.LINK_WORDS)


class Words:
    """A stream from a position on. As an iterator, it gives two words at a time."""

    def __init__(self, stream: str, position: int) -> None:
        self.stream, self.position = stream, position

    def word(self) -> int:
        link, skip = divmod(self.position, oracle.LINK_WORDS)
        self.position += 1
        return link_words(self.stream, link)[skip]

    def __iter__(self) -> Iterator[int]:
        return self

    def __next__(self) -> int:
        return self.word() | self.word() << 32

    def variate(self, name: str) -> float:
        return oracle.variate_64(name, next(self))


def exp(x: float) -> float:
    x = min(max(x, -746.0), 710.0)
    k = round(x * LOG2_E)
    r = (x - k * LN_2_PARTS[0]) - k * LN_2_PARTS[1]
    near_one = 1 + (r + r * r * oracle.polynomial(EXPONENTIAL, r))
    return near_one * 2.0 ** (k // 2) * 2.0 ** (k - k // 2)


def uniform(words: Words, low: float, high: float) -> float:
    return low + (high - low) * words.variate("uniform")


def integers(words: Words, low: int, high: int) -> int:
    return low + oracle.below(high - low, words)


def normal(words: Words, mean: float, sigma: float) -> float:
    return mean + sigma * words.variate("normal")


def exponential(words: Words, scale: float) -> float:
    return abs(scale) * words.variate("exponential")


def lognormal(words: Words, mean: float, sigma: float) -> float:
    return exp(normal(words, mean, sigma))


# A count is the least k with P(X <= k) >= u, in exact arithmetic. Any way to find it will do.


def poisson(words: Words, mean: float) -> int:
    return quantile(Fraction(words.variate("open")), Fraction(mean), Fraction(0))


def binomial(words: Words, trials: int, probability: float) -> int:
    u, p = Fraction(words.variate("open")), Fraction(probability)
    if p == 1:
        return trials
    if trials >= 512:
        return quantile(u, trials * p / (1 - p), p / (1 - p))
    # Only here can a step equal u.
    terms = (math.comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(trials + 1))
    return next(k for k, step in enumerate(itertools.accumulate(terms)) if step >= u)


def quantile(u: Fraction, top: Fraction, fall: Fraction, bits: int = 128) -> int:
    """Of the law with P(k + 1) / P(k) = (top - fall * k) / (k + 1), where no step equals u."""
    first, sums = running_sums(top, fall, bits)
    # Of n weights, each is short by at most n, and those left out come to under 2 * n**2.
    target, slack = u * sums[-1], 3 * (len(sums) + 1) ** 2
    low, high = bisect_left(sums, target - slack), bisect_left(sums, target + slack)
    return first + low if low == high else quantile(u, top, fall, 2 * bits)


@functools.lru_cache(1)
def running_sums(top: Fraction, fall: Fraction, bits: int) -> tuple[int, list[int]]:
    """The first count whose weight is not 0, and the sums from there. The mode's is 2**bits."""
    unit = math.lcm(top.denominator, fall.denominator)
    a, b = int(top * unit), int(fall * unit)
    mode = (a + b) // (unit + b)
    weights, k = [1 << bits], mode
    while k > 0 and (weight := weights[-1] * unit * k // (a - b * (k - 1))):
        weights.append(weight)
        k -= 1
    weights.reverse()
    first, k = k, mode
    while weight := weights[-1] * (a - b * k) // (unit * (k + 1)):
        weights.append(weight)
        k += 1
    return first, list(itertools.accumulate(weights))


def choice(words: Words, *weights: float) -> int:
    *_, total = itertools.accumulate(weights)
    scale = 2.0**512 if total < 1e-290 else 2.0**-512 if total == math.inf else 1.0
    sums = list(itertools.accumulate(weight * scale for weight in weights))
    point = words.variate("uniform") * sums[-1]
    return next(i for i, so_far in enumerate(sums) if so_far > point)


def gamma_try(words: Words, shape: float) -> tuple[float, float] | None:
    """Marsaglia and Tsang's try, on three words. A shape below 1 is boosted by 1.

    It gives a gamma, and the exponential that undoes the boost, or else 0.
    """
    k = next(words)
    z = oracle.variate_64("normal", k)
    u = ((words.word() << 12 | k & 0xFFF) + 0.5) / 2**44
    d = shape + 2 / 3 if shape < 1 else shape - 1 / 3
    root = 1 + 1 / (3 * math.sqrt(d)) * z
    if root <= 0:
        return None
    t = root - 1
    series = t * (1 - t * (0.5 - t * (1 / 3)))
    spare = oracle.minus_ln(u) - d * (3 * (oracle.minus_ln(root) + series))
    return (d * (root * root * root), spare if shape < 1 else 0.0) if spare > 0 else None


def gamma(words: Words, shape: float, scale: float) -> float:
    while not (kept := gamma_try(words, shape)):
        pass
    value, spare = kept
    return value * exp(-spare / shape) * abs(scale) if shape > 0 else 0.0


def beta(words: Words, a: float, b: float) -> float:
    while not all(kept := (gamma_try(words, a), gamma_try(words, b))):
        pass
    (x, spare_x), (y, spare_y) = kept
    least = min(a, b)
    lead = (spare_y * (least / b) - spare_x * (least / a)) / least
    x, y = x / 2 * exp(min(lead, 0)), y / 2 * exp(min(-lead, 0))
    return x / (x + y) if x < y else 1 - y / (x + y)


def cholesky(covariance: Matrix, has_pivots: bool = False) -> Factor:
    """In order, unless that meets a poor pivot. Then each has the most of its variance left."""
    left = list(range(n := len(covariance)))
    deviations = [math.sqrt(covariance[i][i]) or 1 for i in left]
    units = [2.0 ** (math.frexp(deviation)[1] - 1) for deviation in deviations]
    scaled = [[covariance[i][j] / units[min(i, j)] / units[max(i, j)] for j in left] for i in left]
    rest = [[(scaled[i][j] + scaled[j][i]) / 2 for j in left] for i in left]

    def share(i: int) -> float:
        return scaled[i][i] and rest[i][i] / scaled[i][i]

    factor = []
    while left:
        pivot = max(left, key=share) if has_pivots else left[0]
        if share(pivot) <= (n * 2.0**-48 if has_pivots else 2.0**-26):
            return factor if has_pivots else cholesky(covariance, has_pivots=True)
        row, column = rest[pivot], [0.0] * n
        for i in left:
            slope = row[i] / row[pivot]
            column[i] = slope * math.sqrt(row[pivot]) * units[i]
            rest[i] = [rest[i][j] - slope * row[j] for j in range(n)]
        factor.append((pivot, column))
        left.remove(pivot)
    return factor


def multivariate_normal(words: Words, mean: list[float], covariance: Matrix) -> list[float]:
    normals, sums = [words.variate("normal") for _ in mean], [0.0] * len(mean)
    for pivot, column in cholesky(covariance):
        sums = [sums[i] + column[i] * normals[pivot] for i in range(len(mean))]
    return [mean[i] + sums[i] for i in range(len(mean))]


def distinct(words: Words, n: int, count: int) -> list[int]:
    """The first items of a shuffle of range(n). The last of all takes no words."""
    items: dict[int, int] = {}
    for i in range(min(count, n - 1)):
        j = i + oracle.below(n - i, words)
        items[i], items[j] = items.get(j, j), items.get(i, i)
    return [items.get(i, i) for i in range(count)]


SINGLES: dict[str, Callable[..., float]] = {
    draw.__name__: draw
    for draw in (
        uniform,
        integers,
        normal,
        exponential,
        lognormal,
        poisson,
        binomial,
        choice,
        gamma,
        beta,
    )
}


def values(name: str, words: Words, count: int, parameters: list[float]) -> list[float]:
    if name in ("shuffle", "distinct"):
        return distinct(words, *parameters, count)
    if name == "multivariate_normal":
        n = math.isqrt(len(parameters))
        mean, *rows = (parameters[i : i + n] for i in range(0, len(parameters), n))
        return [x for _ in range(count // n) for x in multivariate_normal(words, mean, rows)]
    return [SINGLES[name](words, *parameters) for _ in range(count)]


def line(name: str, stream: str, offset: int, count: int, parameters: list[str]) -> list[str]:
    """The fields of a line of format1.txt. A parameter that is a double has a point or a power."""
    words = Words(stream, offset)
    numbers = [int(text) if text.lstrip("-").isdigit() else float(text) for text in parameters]
    drawn = values(name, words, count, numbers)
    texts = [str(x) if isinstance(x, int) else struct.pack(">d", x).hex() for x in drawn]
    sizes = map(str, (offset, words.position, len(parameters)))
    return ["Draw", name, stream, *sizes, *parameters, *texts]


if __name__ == "__main__":
    if len(sys.argv) < 6:
        sys.exit(__doc__)
    name, stream, offset, count, *parameters = sys.argv[1:]
    print(*line(name, stream, int(offset), int(count), parameters))
