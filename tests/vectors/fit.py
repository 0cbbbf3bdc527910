#!/usr/bin/env python3
"""Prints the variates' coefficients, and the error of each fit. It needs mpmath.

This is where they came from. They are frozen in oracle.py, so a better fit must not replace them.
"""

from collections.abc import Callable

import mpmath
from mpmath import mpf

Function = Callable[[mpf], mpf]
POINTS = 160
ROUNDS = 12


def fit(
    target: Function, ends: tuple[mpf, mpf], top: int, bottom: int
) -> tuple[list[mpf], list[mpf], mpf]:
    """P / Q of these degrees with Q(0) = 1, and its greatest relative error between the ends.

    Least squares on Chebyshev points, with Loeb's weights and then Lawson's, is nearly minimax.
    """
    low, high = ends
    shares = [mpmath.sinpi((i + mpf(1) / 2) / (2 * POINTS)) ** 2 for i in range(POINTS)]
    xs = [low + (high - low) * share for share in shares]
    ys = [target(x) for x in xs]
    qs = weights = [mpf(1)] * POINTS
    for round_ in range(ROUNDS):
        rows = [
            [x**i / y for i in range(top + 1)] + [-(x**i) for i in range(1, bottom + 1)]
            for x, y in zip(xs, ys, strict=True)
        ]
        scales = [mpmath.sqrt(weight) / q for weight, q in zip(weights, qs, strict=True)]
        matrix = [[a * scale for a in row] for row, scale in zip(rows, scales, strict=True)]
        solution = list(mpmath.lu_solve(mpmath.matrix(matrix), mpmath.matrix(scales)))
        p, q = solution[: top + 1], [mpf(1), *solution[top + 1 :]]
        qs = [value(q, x) for x in xs]
        errors = [abs(value(p, x) / q_x / y - 1) for x, y, q_x in zip(xs, ys, qs, strict=True)]
        if round_ >= 3:
            weights = [w * error / max(errors) for w, error in zip(weights, errors, strict=True)]
    return p, q, max(errors)


def value(coefficients: list[mpf], x: mpf) -> mpf:
    return mpmath.fsum(a * x**i for i, a in enumerate(coefficients))


def logarithm(z: mpf) -> mpf:
    """ln((1 + s) / (1 - s)) / s, where z = s²."""
    return 2 * mpmath.atanh(mpmath.sqrt(z)) / mpmath.sqrt(z)


def quantile(u: mpf) -> mpf:
    return mpmath.sqrt(2) * mpmath.erfinv(2 * u - 1)


def centre(v: mpf) -> mpf:
    """Φ⁻¹(u) / (u - ½), where v = u(1 - u)."""
    q = mpmath.sqrt(mpf(1) / 4 - v)
    return quantile(q + mpf(1) / 2) / q


def tail(t: mpf) -> mpf:
    """-Φ⁻¹(u), where t = √(-ln u) - 2."""
    return -quantile(mpmath.exp(-((t + 2) ** 2)))


def main() -> None:
    mpmath.mp.dps = 100
    edge = mpf(1) / 64
    centres = edge * (1 - edge), mpf(1) / 4
    tails = mpmath.sqrt(-mpmath.ln(edge)) - 2, mpmath.sqrt(53 * mpmath.ln2) - 2
    fits = {
        "LOGARITHM": fit(logarithm, (mpf(0), (3 - mpmath.sqrt(8)) ** 2), 7, 0),
        "CENTRE_64": fit(centre, centres, 10, 10),
        "CENTRE_32": fit(centre, centres, 4, 4),
        "TAIL": fit(tail, tails, 8, 7),
    }
    for name, (p, q, error) in fits.items():
        print(f"# Relative error {mpmath.nstr(error, 2)}")
        print(name, "=", ([float(a) for a in p], [float(a) for a in q]))


if __name__ == "__main__":
    main()
