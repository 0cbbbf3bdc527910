"""Pickles and copies."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import CHAIN, JOB, ORBIT, both_layouts, doubles_of

import trueorbit


@both_layouts
@pytest.mark.parametrize("kind", [trueorbit.Generator, np.random.Generator, np.random.RandomState])
@pytest.mark.parametrize("clone", [copy.deepcopy, lambda rng: pickle.loads(pickle.dumps(rng))])
def test_a_copy_goes_on_exactly_after_an_odd_number_of_words(stream, kind, clone):
    bits = trueorbit.BitGenerator(stream)
    rng = kind(bits)
    np.random.Generator(bits).integers(2**32, size=10_001, dtype=np.uint32)
    expected = doubles_of(stream.words(20, offset=10_001))
    assert_array_equal(clone(rng).random(10), expected)
    assert_array_equal(rng.random(10), expected)


@both_layouts
def test_a_pickle_is_small_versioned_and_names_nothing_private(stream):
    rng = stream.generator()
    rng.random(50_000)
    pickled = pickle.dumps(rng)
    assert len(pickled) < 300 and b"version" in pickled
    assert b"trueorbit._" not in pickle.dumps([rng, stream, JOB])


def test_a_pickle_keeps_the_limit():
    rng = pickle.loads(pickle.dumps(ORBIT.generator(limit=1)))
    with pytest.raises(trueorbit.EndOfStreamError):
        rng.random()


def test_the_first_releases_pickles_still_open():
    """Never remake this file: users keep ones like it."""
    saved = pickle.loads(Path(__file__).with_name("version1.pickle").read_bytes())
    assert (saved["job"], saved["job"].name, saved["stream"]) == (JOB, "pi", CHAIN)
    for name, stream, position in [
        ("orbit", ORBIT, 3),
        ("parent", CHAIN, 5),
        ("child", CHAIN, 2**53 - 2**41 + 7),
    ]:
        assert saved[name].random() == doubles_of(stream.words(2, offset=position))[0]
    assert saved["parent"].spawn(1)[0].bit_generator.position == 2**53 - 2 * 2**41


def test_pickles_of_portable_generators_and_spare_families_still_open():
    """Never remake this file either."""
    saved = pickle.loads(Path(__file__).with_name("version1_portable.pickle").read_bytes())
    expected = CHAIN.generator(portable=True)
    expected.bit_generator.seek(3)
    assert_array_equal(saved["portable"].standard_normal(4), expected.standard_normal(4))
    assert trueorbit.BitGenerator(saved["seed_seq"]).position == 2**53 - 2**41
    deepest = CHAIN.generator().spawn(1)[0].spawn(1)[0].spawn(1)[0]
    assert saved["past its share"].random() == deepest.random(70_001)[-1]
    assert saved["past its share"].spawn(1)[0].random() == deepest.spawn(3)[2].random()


def test_a_pickled_sampler_still_opens():
    """Never remake this file either."""
    saved = pickle.loads(Path(__file__).with_name("version1_sampler.pickle").read_bytes())
    expected = CHAIN.sampler()
    expected.seek(3)
    assert_array_equal(saved.gamma(2.5, size=4), expected.gamma(2.5, size=4))


def test_errors_cross_processes():
    error = pickle.loads(pickle.dumps(trueorbit.UnavailableError("why")))
    assert isinstance(error, ConnectionError) and str(error) == "why"
