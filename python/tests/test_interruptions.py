"""Until a draw ends, the generator is where the draw began, whatever happens meanwhile."""

import contextlib
import math
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import CHAIN, ORBIT, doubles_of, forks_on_purpose, in_a_fork

import trueorbit

# More than the client and the sockets can hold.
LONG = 1 << 22

both_ways = pytest.mark.parametrize("method", ["random", "standard_normal"])


@pytest.fixture
def stalling(server):
    """A generator at position 2, whose long draws get part of the way and wait for the server."""
    client = trueorbit.connect(server.address, deadline=math.inf)
    rng = client.job("pi").chain(0).generator(client=client)
    rng.random()
    server.kill()
    return rng


def local_twin(rng):
    twin = trueorbit.Stream(rng.bit_generator.stream_id).generator()
    twin.random()
    return twin


@contextlib.contextmanager
def drawing_on_a_thread(rng, method, server):
    out = np.zeros(LONG)
    with ThreadPoolExecutor(1) as pool:
        drawing = pool.submit(getattr(rng, method), out=out)
        while out[0] == 0:
            time.sleep(0.001)
        try:
            yield
        finally:
            server.start()
        assert_array_equal(drawing.result(), getattr(local_twin(rng), method)(LONG))


@both_ways
def test_another_thread_sees_the_start_and_does_not_wait(stalling, method, server):
    bits = stalling.bit_generator
    with drawing_on_a_thread(stalling, method, server):
        assert bits.position == 2 and repr(bits).endswith("@2>")
        assert pickle.loads(pickle.dumps(stalling)).random() == local_twin(stalling).random()
        assert not bits.lock.acquire(blocking=False) and not bits.lock.acquire(timeout=0.01)
        with pytest.raises(RuntimeError, match="un-acquired"):
            bits.lock.release()


@forks_on_purpose
@both_ways
def test_a_fork_undoes_another_threads_draw(stalling, method, server):
    with drawing_on_a_thread(stalling, method, server):
        drawn, messages = in_a_fork(lambda: stalling.standard_normal(3).tolist())
    assert drawn == local_twin(stalling).standard_normal(3).tolist() and len(messages) == 1


@both_ways
def test_a_signal_handler_sees_the_start_and_cannot_disturb_the_draw(stalling, method, server):
    bits, out, seen = stalling.bit_generator, np.zeros(LONG), []

    def handler(*_):
        with bits.lock:
            seen.append(pickle.loads(pickle.dumps(bits)).position)
        for disturb in (
            stalling.random,
            stalling.normal,
            lambda: bits.seek(0),
            lambda: bits.spawn(1),
        ):
            with pytest.raises(RuntimeError, match="middle of a draw"):
                disturb()
        server.start()

    def signal_once_it_has_begun():
        while out[0] == 0:
            time.sleep(0.001)
        signal.raise_signal(signal.SIGUSR1)

    before = signal.signal(signal.SIGUSR1, handler)
    threading.Thread(target=signal_once_it_has_begun).start()
    getattr(stalling, method)(out=out)
    signal.signal(signal.SIGUSR1, before)
    assert seen == [2]
    assert_array_equal(out, getattr(local_twin(stalling), method)(LONG))


def test_ctrl_c_stops_a_wait_for_another_threads_draw(stalling, server):
    with drawing_on_a_thread(stalling, "random", server), pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, signal.raise_signal, (signal.SIGINT,)).start()
        stalling.random()


def test_a_loop_of_draws_does_not_starve_another_thread():
    rng, done = CHAIN.generator(), threading.Event()

    def hog():
        while not done.is_set():
            rng.random(100_000)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(hog)
        drawn = {rng.random() for _ in range(50)}
        done.set()
    assert len(drawn) == 50


def test_a_failure_goes_back_over_no_words_that_were_given_out():
    rng = ORBIT.generator(limit=10)
    with rng.bit_generator.lock:
        first = rng.random()
        with pytest.raises(trueorbit.EndOfStreamError):
            rng.standard_normal(100)
    assert [first, *rng.random(4)] == doubles_of(ORBIT.words(10)).tolist()


@pytest.mark.parametrize("before", [0, 1], ids=["no normal kept back", "one kept back"])
@pytest.mark.parametrize("count", [100_000, 100_001])
def test_a_random_state_gives_true_normals_or_an_error(before, count):
    bits = trueorbit.BitGenerator(ORBIT, limit=1000)
    legacy = np.random.RandomState(bits)
    true = np.random.RandomState(trueorbit.BitGenerator(ORBIT)).standard_normal(before + 3)
    legacy.standard_normal(before)
    saved = legacy.get_state(legacy=False)
    with pytest.raises(trueorbit.EndOfStreamError):
        legacy.standard_normal(count)
    for size in (3, None):
        with pytest.raises(trueorbit.Error, match="set_state"):
            legacy.standard_normal(size)
    assert bits.state["state"] == saved["state"]
    legacy.set_state(saved)
    assert_array_equal(legacy.standard_normal(3), true[before:])

    with pytest.raises(trueorbit.EndOfStreamError):
        legacy.standard_normal(count)
    bits.seek(0)
    assert_array_equal(legacy.standard_normal(3), true[:3])


def test_an_outage_stops_a_random_state_but_no_generator(server):
    client = trueorbit.connect(server.address, deadline=0)
    stream = client.job("pi").chain(0)
    bits = trueorbit.BitGenerator(stream, client=client)
    legacy, plain = np.random.RandomState(bits), np.random.Generator(bits)
    server.kill()
    for rng in (legacy, plain):
        with pytest.raises(trueorbit.UnavailableError):
            rng.standard_normal(3)
    server.start()
    with pytest.raises(trueorbit.Error, match="set_state"):
        legacy.standard_normal(3)
    assert_array_equal(plain.standard_normal(3), stream.generator().standard_normal(3))


DAEMONS = """
import os, sys, threading, time, warnings
import numpy as np, trueorbit

client = trueorbit.connect(sys.argv[1], deadline=float("inf"))
job = client.job("pi")
print(flush=True)
sys.stdin.readline()
shared = job.chain(0).generator(client=client)

def past_the_limit():
    legacy = np.random.RandomState(trueorbit.BitGenerator(job.orbit(0), limit=9))
    try:
        legacy.standard_normal(99)
    except trueorbit.EndOfStreamError:
        pass

def far_into_an_orbit():
    rng = job.orbit(0).generator(threads=2)
    rng.bit_generator.seek(1 << 20)
    rng.standard_normal(2)

def for_ever(work):
    while True:
        work()

for work in [
    lambda: job.orbit(0).generator().standard_normal(3000),
    lambda: job.orbit(0).generator().random(),
    lambda: job.orbit(0).words(3000),
    lambda: job.chain(1).generator(client=client).standard_normal(9),
    lambda: client.job("e"),
    shared.random,
    shared.normal,
    past_the_limit,
    far_into_an_orbit,
]:
    threading.Thread(target=for_ever, args=[work], daemon=True).start()
time.sleep(0.2)

# The process lingers once the interpreter has gone, so that each thread runs into that.
import ctypes
libc = ctypes.CDLL(None)
libc.__cxa_atexit(libc.usleep, ctypes.c_void_p(400_000), None)
"""


def test_the_program_ends_cleanly_while_daemon_threads_draw(server):
    command, pipe = [sys.executable, "-c", DAEMONS, server.address], subprocess.PIPE
    program = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True)
    program.stdout.readline()
    server.kill()
    _, errors = program.communicate("\n")
    assert (program.returncode, errors) == (0, "")
