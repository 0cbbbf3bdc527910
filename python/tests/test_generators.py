"""Draws through NumPy and SciPy, and what happens at a stream's end."""

import ctypes
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal
from scipy import integrate, stats
from support import CHAIN, CHAIN_END, ORBIT, both_layouts, doubles_of

import trueorbit

ARGUMENTS = {
    "beta": (0.5, 0.5),
    "binomial": (1000, 0.3),
    "bytes": (9,),
    "chisquare": (3,),
    "choice": (1000, 5, False),
    "dirichlet": ([1, 2, 3],),
    "f": (3, 4),
    "gamma": (0.5,),
    "geometric": (0.1,),
    "hypergeometric": (100, 200, 50),
    "integers": (3,),
    "logseries": (0.9,),
    "multinomial": (50, [0.5, 0.5]),
    "multivariate_hypergeometric": ([10, 20], 5),
    "multivariate_normal": ([0, 0], np.eye(2)),
    "negative_binomial": (5, 0.5),
    "noncentral_chisquare": (3, 2),
    "noncentral_f": (3, 4, 2),
    "pareto": (2,),
    "permutation": (20,),
    "permuted": (np.arange(20),),
    "poisson": (100,),
    "power": (2,),
    "shuffle": (list(range(20)),),
    "standard_gamma": (3,),
    "standard_t": (3,),
    "triangular": (0, 1, 2),
    "vonmises": (0, 4),
    "wald": (1, 1),
    "weibull": (2,),
    "zipf": (2,),
}
METHODS = {name for name in dir(np.random.Generator) if not name.startswith("_")}
every_method = pytest.mark.parametrize("method", sorted(METHODS - {"bit_generator", "spawn"}))


def call(rng, method):
    return getattr(rng, method)(*ARGUMENTS.get(method, ()))


def test_the_types_are_numpys():
    rng = CHAIN.generator()
    assert isinstance(rng, np.random.Generator) and np.random.default_rng(rng) is rng
    assert isinstance(rng.bit_generator, np.random.BitGenerator)
    with pytest.raises(TypeError, match="takes no seed"):
        trueorbit.BitGenerator(42)


@both_layouts
def test_any_mix_of_draws_takes_the_words_in_order(stream):
    words, rng, choices = stream.words(400_000), stream.generator(), random.Random(1)
    bits = rng.bit_generator
    plain = np.random.Generator(bits)
    draws = [
        (1, bits.words, lambda w: w),
        (1, lambda n: rng.integers(2**32, size=n, dtype="u4"), lambda w: w),
        (1, lambda n: rng.random(n, "f4"), lambda w: (w >> 8) * 2.0**-24),
        (2, rng.random, doubles_of),
        (2, lambda n: rng.random((1, n))[0], doubles_of),
        (2, lambda n: rng.random(out=np.empty(n)), doubles_of),
        (2, plain.random, doubles_of),
        (2, bits.random_raw, lambda w: np.frombuffer(w.astype("<u4").tobytes(), "<u8")),
    ]
    for _ in range(300):
        if bits.position > 300_000 or choices.random() < 0.1:
            bits.seek(choices.randrange(300_000))
        (width, draw, expected), start = choices.choice(draws), bits.position
        count = choices.choice([0, 1, 3, 127, 1024, 2047, 4096, 20_001])
        assert_array_equal(draw(count), expected(words[start : start + width * count]))
        assert bits.position == start + width * count


@pytest.mark.parametrize(
    "arguments",
    [
        {"size": (40, 50)},
        {"size": [40, 50]},
        {"size": np.int32(2000), "dtype": float},
        {"size": 2000, "out": np.empty(2000)},
        {"out": np.empty((40, 50), order="F")},
        {"dtype": np.float32},
    ],
)
def test_random_is_numpys_for_any_arguments(arguments):
    expected = np.copy(np.random.Generator(trueorbit.BitGenerator(CHAIN)).random(**arguments))
    assert_array_equal(CHAIN.generator().random(**arguments), expected, strict=True)


@both_layouts
@pytest.mark.parametrize("method", ["random", "standard_normal", "standard_exponential"])
def test_chunk_size_and_sample_count_change_nothing(stream, method):
    whole = getattr(stream.generator(), method)(12_000)
    for chunk in (1, 7, 3000):
        draw = getattr(stream.generator(), method)
        pieces = np.concatenate([draw(chunk) for _ in range(6000 // chunk)])
        assert_array_equal(pieces, whole[: pieces.size])


@every_method
def test_every_method_draws_and_raises_at_the_end(method):
    rng = CHAIN.generator()
    call(rng, method)
    assert rng.bit_generator.position > 0
    # Rejection loops must end too, though there are no words for them.
    rng.bit_generator.seek(CHAIN_END)
    for _ in range(20):
        with pytest.raises(trueorbit.EndOfStreamError, match="another task"):
            call(rng, method)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.random(5000),
        lambda rng: rng.random(60),
        lambda rng: rng.standard_normal(100_000),
        lambda rng: rng.bit_generator.words(100),
        lambda rng: rng.bit_generator.random_raw(50),
        lambda rng: rng.bit_generator.seek(101),
        lambda rng: np.random.RandomState(rng.bit_generator).normal(size=100),
    ],
)
def test_a_draw_past_the_limit_raises_and_takes_no_words(draw):
    rng = ORBIT.generator(limit=100)
    first = rng.bit_generator.words(1)
    with pytest.raises(trueorbit.EndOfStreamError, match=r"limit of 100 words.*job\.chain"):
        draw(rng)
    assert_array_equal([*first, *rng.bit_generator.words(99)], ORBIT.words(100))


def test_the_last_odd_word_is_not_made_into_a_double():
    rng = ORBIT.generator(limit=3)
    rng.random()
    with pytest.raises(trueorbit.EndOfStreamError):
        rng.random()
    assert rng.bit_generator.words(1) == ORBIT.words(3)[2]


def test_compiled_code_that_skips_the_lock_still_raises():
    """Numba draws through this interface."""

    def draw_to_the_end():
        bits = trueorbit.BitGenerator(ORBIT, limit=2)
        next_word, state = bits.ctypes.next_uint32, bits.ctypes.state
        drawn = []
        for _ in range(2):
            with pytest.raises(trueorbit.EndOfStreamError, match="limit of 2 words"):
                for _ in range(3):
                    drawn.append(ctypes.c_uint32(next_word(state)).value)
        return drawn

    assert draw_to_the_end() == ORBIT.words(2).tolist()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(draw_to_the_end).result() == ORBIT.words(2).tolist()


def test_state_goes_back_and_across():
    rng, other = CHAIN.generator(), ORBIT.generator()
    rng.random(3, "f4")
    saved, expected = rng.bit_generator.state, rng.random(10)
    for generator in (rng, other):
        generator.bit_generator.state = saved
        assert_array_equal(generator.random(10), expected)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "upgrade"),
        ({"position": CHAIN_END + 1}, "outside"),
        ({"position": -1}, "negative"),
        ({"stop": CHAIN_END + 1}, "outside"),
        ({"stream": "chain1-0-0"}, "24 hex digits"),
    ],
)
def test_a_bad_state_is_refused_whole(change, cause):
    bits = trueorbit.BitGenerator(CHAIN)
    before = bits.state
    with pytest.raises(ValueError, match=cause):
        bits.state = before | {"state": before["state"] | change}
    with pytest.raises(ValueError, match="not a trueorbit"):
        bits.state = np.random.PCG64(1).state
    assert bits.state == before


@both_layouts
def test_threads_that_share_a_generator_use_each_word_once(stream):
    rng = stream.generator()
    sizes = random.Random(2).choices([None, 3, 500, 5000], k=300)
    with ThreadPoolExecutor(4) as pool:
        drawn = np.hstack(list(pool.map(rng.random, sizes)))
    assert_array_equal(np.sort(drawn), np.sort(doubles_of(stream.words(2 * drawn.size))))


@pytest.mark.parametrize("method", ["random", "standard_normal"])
def test_other_threads_run_during_a_draw(method):
    """A thread sees the array half written, which it could not if the draw kept the GIL."""
    draw, seen = getattr(CHAIN.generator(), method), False
    with ThreadPoolExecutor(1) as pool:
        for _ in range(50):
            out = np.zeros(1 << 21)
            drawing = pool.submit(draw, out=out)
            while not (seen or drawing.done()):
                seen = out[0] != 0 and out[-1] == 0
            if seen:
                break
    assert seen


def test_ctrl_c_stops_a_long_orbit():
    rng = ORBIT.generator()
    rng.bit_generator.seek(2**25 - 2)
    timer = threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        rng.random()
    assert rng.bit_generator.position == 2**25 - 2
    rng.bit_generator.seek(0)
    assert rng.random() == ORBIT.generator().random()


@pytest.mark.parametrize(
    "use",
    [
        lambda rng: stats.gamma.rvs(2, size=5, random_state=rng),
        lambda rng: stats.Normal().sample(5, rng=rng),
        lambda rng: stats.bootstrap(([1, 2, 4, 8],), np.mean, rng=rng).standard_error,
        lambda rng: stats.qmc.Sobol(3, rng=rng).random(4),
        lambda rng: stats.nchypergeom_fisher.rvs(40, 20, 10, 2, size=20, random_state=rng),
        lambda rng: integrate.qmc_quad(np.sin, 0, 1, qrng=stats.qmc.Halton(1, rng=rng)).integral,
    ],
)
def test_scipy_takes_it_as_rng(use):
    first = use(CHAIN.generator())
    assert_equal(use(CHAIN.generator()), first)
    assert np.any(use(trueorbit.Job(CHAIN.family).chain(18).generator()) != first)


MANY_GENERATORS = """
import psutil, trueorbit

job, memory = trueorbit.Job.draw(), psutil.Process().memory_info
before = memory().rss
generators = [job.chain(task).generator() for task in range(5000)]
for rng in generators:
    rng.random(), rng.standard_normal(100)
print((memory().rss - before) // len(generators))
"""


def test_a_generator_that_has_drawn_a_few_values_is_small():
    assert int(subprocess.check_output([sys.executable, "-c", MANY_GENERATORS])) < 5000
