"""Numba's compiled code, which draws without the lock."""

import os
import subprocess
import sys

RACE = """
import numba, resource, trueorbit

@numba.njit(parallel=True)
def total(rng):
    total = 0.0
    for _ in numba.prange(1_000_000):
        total += rng.random()
    return total

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
rng = trueorbit.Job.draw().chain(0).generator()
while True:
    total(rng)
"""

CURE = """
import numba, numpy as np, trueorbit

@numba.njit(parallel=True)
def largest(rngs):
    out = np.empty(len(rngs))
    for task in numba.prange(len(rngs)):
        out[task] = rngs[np.int64(task)].random(10_000).max()
    return out

job = trueorbit.Job.draw()
drawn = largest(numba.typed.List(job.chain(task).generator() for task in range(16)))
assert drawn.tolist() == [job.chain(task).generator().random(10_000).max() for task in range(16)]
"""


def run(script):
    """In a process of its own, as Numba's threads outlive a call, and other tests fork."""
    environment = os.environ | {"NUMBA_NUM_THREADS": "4"}
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_a_generator_that_prange_shares_stops_with_the_cause_and_the_cure():
    ended = run(RACE)
    assert ended.returncode != 0
    assert "prange" in ended.stderr and "each iteration its own task" in ended.stderr


def test_a_task_for_each_iteration_of_prange_gives_the_tasks_numbers():
    ended = run(CURE)
    assert ended.returncode == 0, ended.stderr
