"""Jobs, generators and clients in other processes."""

import multiprocessing
import pickle
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import pytest
from numpy.testing import assert_array_equal
from scipy.stats import qmc
from support import CHAIN, JOB, forks_on_purpose, in_a_fork

import trueorbit

pytestmark = forks_on_purpose


def first_doubles(job, task):
    return job.chain(task).generator().random(3).tolist()


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_job_works_in_workers_with_no_server_and_no_token(serve, tmp_path, method):
    (tmp_path / "tokens").write_text("physics token-of-physics-0001\n")
    server = serve("--tokens", "tokens")
    client = trueorbit.connect(server.address, token="token-of-physics-0001")
    job = client.job("pi")
    server.kill()
    assert b"token" not in pickle.dumps(job) and b"127.0.0.1" not in pickle.dumps(job)
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        results = list(pool.map(first_doubles, [job] * 4, range(4)))
    assert results == [first_doubles(job, task) for task in range(4)]


every_draw = pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.random(),
        lambda rng: rng.random(5000)[0],
        lambda rng: rng.normal(),
        lambda rng: rng.bit_generator.words(1)[0],
        # As Numba does.
        lambda rng: rng.bit_generator.ctypes.next_double(rng.bit_generator.ctypes.state),
    ],
)


@every_draw
def test_a_used_generator_warns_once_in_a_forked_child(draw):
    rng = CHAIN.generator()
    draw(rng)
    drawn, messages = in_a_fork(lambda: [draw(rng), draw(rng)])
    assert len(messages) == 1 and "will repeat" in messages[0]
    assert drawn == [draw(rng), draw(rng)]


@every_draw
def test_a_fresh_generator_warns_in_each_process_but_the_first(draw):
    rng = CHAIN.generator()
    first, second = (in_a_fork(lambda: draw(rng)) for _ in range(2))
    assert first == (second[0], []) and len(second[1]) == 1
    with pytest.warns(trueorbit.ForkWarning):
        draw(rng)


def test_a_fresh_generator_warns_in_a_child_if_the_parent_draws_first():
    rng, has_drawn = CHAIN.generator(), multiprocessing.Event()

    def child():
        has_drawn.wait()
        with pytest.warns(trueorbit.ForkWarning):
            rng.random()

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    rng.random()
    has_drawn.set()
    process.join()
    assert process.exitcode == 0


def test_children_that_two_processes_spawn_warn_too():
    rng = CHAIN.generator()
    first, second = (in_a_fork(lambda: qmc.LatinHypercube(1, rng=rng).random()) for _ in range(2))
    assert (len(first[1]), len(second[1])) == (0, 1)


def test_a_generator_for_each_worker_is_silent():
    parent, used = CHAIN.generator(), CHAIN.generator()
    tasks, children = [JOB.chain(task).generator() for task in range(3)], used.spawn(3)
    used.random()
    restored = [pickle.loads(pickle.dumps(used)) for _ in range(3)]

    def work(rank):
        used.bit_generator.seek(1000 * rank)
        made_here = JOB.chain(rank).generator()
        own = [tasks[rank], children[rank], restored[rank], parent.spawn(3)[rank], made_here, used]
        return [rng.random() for rng in own]

    for rank in range(3):
        assert in_a_fork(lambda rank=rank: work(rank))[1] == []


def test_a_forked_child_leaves_its_parents_connection_alone(server):
    client = trueorbit.connect(server.address)
    stream = client.job("pi").chain(0)
    bits = trueorbit.BitGenerator(stream, client=client)
    bits.words(1)
    expected = stream.words(1 << 21, offset=1)

    (words, job), _ = in_a_fork(lambda: (bits.words(1 << 21), client.job("pi")))
    assert_array_equal(words, expected)
    assert job.family == stream.family
    assert_array_equal(bits.words(1 << 21), expected)


WORKER = """
import os, signal, sys, trueorbit

client = trueorbit.connect(sys.argv[1])
rng = client.job("pi").chain(0).generator(client=client)
rng.random()
if os.fork():
    os.kill(os.getpid(), signal.SIGKILL)
sys.stdin.read()
"""


def test_an_idle_child_does_not_keep_a_dead_workers_stream(server):
    client = trueorbit.connect(server.address)
    stream = client.job("pi").chain(0)
    command = [sys.executable, "-W", "ignore", "-c", WORKER, server.address]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as worker:
        assert worker.wait() < 0
        # The server needs a moment to see the socket close. Its pings would take far longer.
        for _ in range(50):
            try:
                assert stream.generator(client=client).random() == stream.generator().random()
                return
            except trueorbit.RefusedError:
                time.sleep(0.1)
        pytest.fail("the stream still has a reader")
