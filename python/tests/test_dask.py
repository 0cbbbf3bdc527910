"""The Dask example, on worker processes."""

import importlib
import os
import signal
import subprocess
import sys

import dask.array
import numpy as np
import pytest
from distributed import Client
from support import JOB, ROOT

import trueorbit

TASKS = 8


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    return importlib.import_module("dask_option_price")


def workers(count):
    return Client(n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)


def test_the_estimate_agrees_with_black_scholes(example):
    with workers(2) as cluster:
        price, error_bar = example.estimate(cluster, JOB, 32, 50_000)
    assert example.black_scholes() == pytest.approx(7.128, abs=1e-3)
    assert abs(price - example.black_scholes()) < 3 * error_bar < 0.02


def test_the_script_gives_the_same_bits_as_other_workers_and_chunks(example, server):
    command = [sys.executable, example.__file__, "--server", server.address, "--job", "call"]
    command += ["--tasks", str(TASKS), "--workers", "3", "--chunk", "777"]
    printed = subprocess.check_output(command, text=True)
    job = trueorbit.connect(server.address).job("call", must_exist=True)
    with workers(1) as cluster:
        price, _ = example.estimate(cluster, job, TASKS, 100_000)
    assert f" {price!r} " in printed


def test_each_chunk_of_a_random_array_is_a_child():
    array = dask.array.random.default_rng(trueorbit.BitGenerator(JOB.chain(0))).random(6, chunks=2)
    expected = np.hstack([child.random(2) for child in JOB.chain(0).generator().spawn(3)])
    with workers(1):
        assert array.compute().tolist() == expected.tolist()


def test_dask_can_choose_and_permute():
    rng = dask.array.random.default_rng(JOB.chain(0).generator())
    assert set(rng.choice(3, size=100, chunks=50).compute()) == {0, 1, 2}
    assert sorted(rng.permutation(9).compute()) == list(range(9))


def test_a_killed_worker_changes_nothing(example, tmp_path):
    killed, mean_payoff = tmp_path / "killed", example.mean_payoff

    def die_once_after_drawing(task):
        mean = mean_payoff(task, JOB, 50_000)
        if task == TASKS // 2 and not killed.exists():
            killed.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return mean

    with workers(2) as cluster:
        means = cluster.gather(cluster.map(die_once_after_drawing, range(TASKS)))
    assert killed.exists()
    assert means == [mean_payoff(task, JOB, 50_000) for task in range(TASKS)]
