"""Children take links of their parent's chain, so they share no orbit."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import CHAIN, CHAIN_END, ORBIT, doubles_of

import trueorbit

SHARE = 2**41


def starts(generators):
    return [rng.bit_generator.position for rng in generators]


def test_children_take_shares_from_the_far_end():
    for index, child in enumerate(CHAIN.generator().spawn(3), start=1):
        expected = doubles_of(CHAIN.words(8, offset=CHAIN_END - index * SHARE))
        assert_array_equal(child.random(4), expected)


def test_spawning_leaves_the_parents_numbers_alone():
    rng = CHAIN.generator()
    before = rng.random(5)
    rng.spawn(2)
    assert_array_equal([*before, *rng.random(5)], CHAIN.generator().random(10))


def test_no_generator_of_a_tree_can_reach_anothers_links():
    level = [CHAIN.generator()]
    tree = list(level)
    for _ in range(3):
        level = [child for rng in level for child in rng.spawn(2) + rng.spawn(1)]
        tree += level
    tree.sort(key=lambda rng: rng.bit_generator.position)
    bounds = [*starts(tree), CHAIN_END]
    for rng, (start, end) in zip(tree, itertools.pairwise(bounds), strict=True):
        assert start % 128 == 0 and start < end
        rng.bit_generator.seek(end - 2)
        rng.random()
        with pytest.raises(trueorbit.EndOfStreamError):
            rng.random()
        if start > 0:
            with pytest.raises(trueorbit.EndOfStreamError, match="another generator"):
                rng.bit_generator.seek(start - 1)


def test_words_already_in_hand_are_not_given_to_parent_and_child_both():
    rng = CHAIN.generator()
    rng.bit_generator.seek(CHAIN_END - SHARE - 4)
    rng.random()
    rng.spawn(1)
    with pytest.raises(trueorbit.EndOfStreamError):
        rng.random(2)
    with pytest.raises(ValueError, match="left for 0 more"):
        rng.spawn(1)


def test_two_threads_get_different_children():
    rng = CHAIN.generator()
    with ThreadPoolExecutor(2) as pool:
        children = itertools.chain.from_iterable(pool.map(rng.spawn, [2] * 200))
    assert sorted(starts(children)) == sorted(starts(CHAIN.generator().spawn(400)))


def test_spawning_goes_on_after_a_pickle():
    rng = CHAIN.generator()
    children = rng.spawn(2)
    children += pickle.loads(pickle.dumps(rng)).spawn(2)
    assert starts(children) == starts(CHAIN.generator().spawn(4))
    child = pickle.loads(pickle.dumps(children[1]))
    assert starts(child.spawn(1)) == starts(children[1].spawn(1))


def test_what_cannot_be_shared_out_says_to_use_tasks():
    with pytest.raises(TypeError, match="its own task"):
        ORBIT.generator().spawn(1)
    with pytest.raises(ValueError, match=r"4095 more children, not 4096.*its own task"):
        CHAIN.generator().spawn(4096)
    deepest = CHAIN.generator().spawn(1)[0].spawn(1)[0].spawn(1)[0]
    with pytest.raises(ValueError, match="its own task"):
        deepest.spawn(1)


def test_there_is_never_a_hashed_seed():
    seed_seq = trueorbit.BitGenerator(CHAIN).seed_seq
    for seed in (seed_seq, *seed_seq.spawn(1)):
        with pytest.raises(TypeError, match="its own task"):
            np.random.PCG64(seed)
