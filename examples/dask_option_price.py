"""Prices a European call by Monte Carlo on Dask's worker processes, beside Black-Scholes.

With `trueorbit serve` running:

    pip install ./python 'dask[distributed]'
    python examples/dask_option_price.py --workers 2

The estimate is the same, bit for bit, for any workers and chunk size, and if workers are killed.
"""

import argparse
import math
import statistics
import sys
from collections.abc import Iterator

import numpy as np
from distributed import Client

import trueorbit

SPOT, STRIKE, RATE, VOLATILITY, YEARS = 100.0, 105.0, 0.03, 0.2, 1.0
DRIFT = (RATE - VOLATILITY**2 / 2) * YEARS
SPREAD = VOLATILITY * math.sqrt(YEARS)
DISCOUNT = math.exp(-RATE * YEARS)

# Tasks divide the problem, not the cluster, so the workers can change and the answer cannot.
PATHS_A_TASK = 250_000


def black_scholes() -> float:
    d2 = (math.log(SPOT / STRIKE) + DRIFT) / SPREAD
    cdf = statistics.NormalDist().cdf
    return SPOT * cdf(d2 + SPREAD) - STRIKE * DISCOUNT * cdf(d2)


def mean_payoff(task: int, job: trueorbit.Job, chunk: int) -> float:
    """Runs on a worker. It starts its own generator, so a retry draws the same numbers."""
    rng = job.chain(task).generator()

    def payoffs() -> Iterator[float]:
        for done in range(0, PATHS_A_TASK, chunk):
            normals = rng.standard_normal(min(chunk, PATHS_A_TASK - done))
            yield from np.maximum(SPOT * np.exp(DRIFT + SPREAD * normals) - STRIKE, 0).tolist()

    # fsum rounds once, so the sum does not depend on how it was cut up.
    return DISCOUNT * math.fsum(payoffs()) / PATHS_A_TASK


def estimate(cluster: Client, job: trueorbit.Job, tasks: int, chunk: int) -> tuple[float, float]:
    """The price and its standard error."""
    means = cluster.gather(cluster.map(mean_payoff, range(tasks), job=job, chunk=chunk))
    return statistics.fmean(means), statistics.stdev(means) / math.sqrt(tasks)


def main() -> None:
    parser = argparse.ArgumentParser(description="Price a European call on Dask.")
    parser.add_argument("--server", help="default: TRUEORBIT_SERVER, or 127.0.0.1:50051")
    parser.add_argument("--job", default="option-price")
    parser.add_argument("--tasks", type=int, default=64)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--chunk", type=int, default=50_000, help="paths drawn at a time")
    args = parser.parse_args()
    if args.tasks < 2 or args.workers < 1 or args.chunk < 1:
        parser.error("--tasks must be 2 or more, and --workers and --chunk 1 or more")

    try:
        job = trueorbit.connect(args.server).job(args.job)
    except trueorbit.Error as error:
        sys.exit(f"error: {error}")
    with Client(n_workers=args.workers, threads_per_worker=1, dashboard_address=None) as cluster:
        price, error_bar = estimate(cluster, job, args.tasks, args.chunk)
    print(f"family         {job.family}")
    print(f"Monte Carlo    {price!r} +- {error_bar:.4f}")
    print(f"Black-Scholes  {black_scholes():.4f}")


if __name__ == "__main__":
    main()
