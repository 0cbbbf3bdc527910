"""Jobs, generators and clients in other processes."""

import multiprocessing
import pickle
import warnings
from concurrent.futures import ProcessPoolExecutor

import pytest
from numpy.testing import assert_array_equal
from support import CHAIN

import trueorbit

# Python warns of any fork while other threads run, and these tests fork on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def first_doubles(job, task):
    return job.chain(task).generator().random(3).tolist()


def in_a_fork(work):
    """The result of `work` in a forked child, and the messages of its warnings."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def child():
        with warnings.catch_warnings(record=True, action="always") as caught:
            sender.send((work(), [str(warning.message) for warning in caught]))

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    sender.close()
    outcome = receiver.recv()
    process.join()
    return outcome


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


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.random(),
        lambda rng: rng.random(5000)[0],
        lambda rng: rng.normal(),
        lambda rng: rng.bit_generator.words(1)[0],
    ],
)
def test_a_used_generator_warns_once_in_a_forked_child(draw):
    rng = CHAIN.generator()
    draw(rng)
    drawn, messages = in_a_fork(lambda: [draw(rng), draw(rng)])
    assert len(messages) == 1 and "will repeat" in messages[0]
    assert drawn == [draw(rng), draw(rng)]


def test_a_fresh_or_moved_generator_does_not_warn():
    fresh, used = CHAIN.generator(), CHAIN.generator()
    used.random()

    def draw():
        used.bit_generator.seek(1000)
        return fresh.random(), used.random()

    assert in_a_fork(draw) == (draw(), [])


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
