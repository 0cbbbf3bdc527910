"""Children take links of their parent's chain, so they share no orbit."""

import hashlib
import itertools
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.integrate import qmc_quad
from scipy.stats import qmc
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


def spare_chain(start, stop, task):
    """The manual's rule, written out, for a generator that owns `start` to `stop` of `CHAIN`."""
    for attempt in itertools.count():
        digits = hashlib.sha256(f"{CHAIN} {start} {stop} {attempt}".encode()).hexdigest()[:24]
        family = int(digits, 16) | 2**95 | 1
        if all(pow(base, family - 1, family) == 1 for base in (2, 3, 5, 7)):
            return trueorbit.Job(f"{family:x}").chain(task)


def test_no_generator_of_a_tree_can_reach_anothers_links():
    level = [CHAIN.generator()]
    tree = list(level)
    for _ in range(3):
        level = [child for rng in level for child in rng.spawn(2) + rng.spawn(1)]
        tree += level
    tree.sort(key=lambda rng: rng.bit_generator.position)
    bounds = [*starts(tree), CHAIN_END]
    for rng, (start, end) in zip(tree, itertools.pairwise(bounds), strict=True):
        bits = rng.bit_generator
        assert start % 128 == 0 and start < end
        spare = spare_chain(start, bits.state["state"]["stop"], 0)
        bits.seek(end - 2)
        expected = [*CHAIN.words(2, offset=end - 2), *spare.words(2, offset=end - start)]
        assert bits.words(4).tolist() == expected
        if start > 0:
            with pytest.raises(trueorbit.EndOfStreamError, match="another generator"):
                bits.seek(start - 1)


def test_words_already_in_hand_are_not_given_to_parent_and_child_both():
    rng = CHAIN.generator()
    rng.bit_generator.seek(CHAIN_END - SHARE - 4)
    rng.random()
    child = rng.spawn(1)[0]
    assert not {rng.random() for _ in range(9)} & set(child.random(9))
    assert rng.spawn(1)[0].bit_generator.stream_id == spare_chain(0, CHAIN_END, 1).id


def great_grandchild(**options):
    return CHAIN.generator(**options).spawn(1)[0].spawn(1)[0].spawn(1)[0]


@pytest.mark.parametrize("odd", [0, 1])
def test_a_child_goes_on_past_its_share_in_any_pieces(odd):
    start = CHAIN_END - 2**17
    spare = spare_chain(start, CHAIN_END, 0)
    words = np.hstack([CHAIN.words(1000, offset=CHAIN_END - 1000), spare.words(9000, offset=2**17)])
    expected = doubles_of(words[odd : 8000 + odd])
    for size in (None, 100, 4000):
        rng = great_grandchild(threads=2)
        rng.bit_generator.seek(CHAIN_END - 1000 + odd)
        assert_array_equal(
            np.hstack([rng.random(size) for _ in range(4000 // (size or 1))]), expected
        )
        assert pickle.loads(pickle.dumps(rng)).random() == rng.random()
    rng.bit_generator.seek(start + CHAIN_END - 1)
    with pytest.raises(trueorbit.EndOfStreamError):
        rng.random()


def test_children_past_the_last_share_are_tasks_of_the_spare_family():
    *_, last_share, first, second = CHAIN.generator().spawn(4097)
    assert (last_share.bit_generator.stream_id, starts([last_share])) == (CHAIN.id, [SHARE])
    for task, child in enumerate([first, second], start=1):
        assert child.random() == spare_chain(0, CHAIN_END, task).generator().random()


def test_spawning_has_no_deepest_generation():
    tree = [CHAIN.generator()]
    for _ in range(30):
        tree += tree[-1].spawn(2)
    assert len({rng.random() for rng in tree}) == len(tree)


@pytest.mark.parametrize("make", [CHAIN.generator, great_grandchild])
def test_a_restored_state_gives_the_same_numbers_and_new_children(make):
    rng = make()
    saved, expected = rng.bit_generator.state, rng.random()
    children = rng.spawn(1)
    for detour in (saved, ORBIT.generator().bit_generator.state):
        rng.bit_generator.state = detour
        rng.bit_generator.state = saved
        assert rng.random() == expected
        children += rng.spawn(1)
    assert [child.random() for child in children] == [child.random() for child in make().spawn(3)]


def seed_of(generation):
    seed = CHAIN.generator().bit_generator.seed_seq
    for _ in range(generation):
        seed = seed.spawn(1)[0]
    return seed


def part_of(owner):
    """The stream, the start and the stop of a seed or a bit generator."""
    bits = owner if isinstance(owner, trueorbit.BitGenerator) else trueorbit.BitGenerator(owner)
    return tuple(bits.state["state"][key] for key in ("stream", "start", "stop"))


@pytest.mark.parametrize("generation", range(5))
@pytest.mark.parametrize("order", [1, -1])
def test_a_seed_and_its_generator_have_the_children_of_one_parent(generation, order):
    seed = seed_of(generation)
    parents = [seed, trueorbit.BitGenerator(seed)][::order]
    children = [part_of(parent.spawn(1)[0]) for parent in parents * 2]
    assert children == [part_of(child) for child in seed_of(generation).spawn(4)]


def test_the_generator_of_a_seed_that_has_spawned_shares_out_what_is_left():
    seed = seed_of(0)
    seed.spawn(1)
    bits, stop = trueorbit.BitGenerator(seed), CHAIN_END - SHARE
    starts = [child.position for child in bits.spawn(2) + bits.spawn(1)]
    assert starts == [stop - index * stop // 4096 for index in (1, 2, 3)]


@pytest.mark.parametrize("generation", range(4))
@pytest.mark.parametrize("case", range(10))
def test_no_order_of_spawning_gives_a_word_out_twice(generation, case):
    choices, parents, given = random.Random(case), [seed_of(generation)], []
    for _ in range(25):
        parent, roll = choices.choice(parents), choices.random()
        if roll < 0.3:
            parents.append(trueorbit.BitGenerator(getattr(parent, "seed_seq", parent)))
        elif roll < 0.4 and parent is not parents[0]:
            saved = parent.state
            parent.state = ORBIT.generator().bit_generator.state
            parent.state = saved
        else:
            count = 2045 if roll > 0.9 and len(given) < 4090 else 1
            given += map(part_of, parent.spawn(count))
    for (stream, _, stop), (next_stream, start, _) in itertools.pairwise(sorted(given)):
        assert stream != next_stream or stop <= start
    stream, _, stop = part_of(parents[0])
    assert all(stop <= start for other, start, _ in given if other == stream)


def test_a_generator_and_its_seeds_child_never_draw_the_same_words():
    start = CHAIN_END - SHARE
    for draws_first in (False, True):
        seed = seed_of(0)
        bits = trueorbit.BitGenerator(seed)
        bits.seek(start - 2)
        drawn = [*bits.words(1 if draws_first else 0)]
        child = trueorbit.BitGenerator(seed.spawn(1)[0])
        assert not {*drawn, *bits.words(600)} & {*child.words(600)}
    seed = seed_of(0)
    bits = trueorbit.BitGenerator(seed)
    bits.seek(start)
    bits.words(1)
    del bits
    assert part_of(seed.spawn(1)[0])[0] == spare_chain(0, CHAIN_END, 1).id


def test_a_pickle_knows_of_the_children_of_its_seed():
    seed = seed_of(1)
    bits = trueorbit.BitGenerator(seed)
    children = seed.spawn(1) + pickle.loads(pickle.dumps(bits)).spawn(1)
    assert [*map(part_of, children)] == [*map(part_of, seed_of(1).spawn(2))]


def test_scipy_can_spawn_as_deep_and_draw_as_much_as_it_likes():
    engine = qmc.LatinHypercube(8, rng=CHAIN.generator())
    result = qmc_quad(lambda x: x.sum(axis=0), [0] * 8, [1] * 8, n_points=8192, qrng=engine)
    assert result.integral == pytest.approx(4, abs=1e-4)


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


def test_an_orbit_says_to_use_tasks():
    with pytest.raises(TypeError, match="its own task"):
        ORBIT.generator().spawn(1)


def test_there_is_no_seed_for_another_kind_of_generator():
    seed_seq = trueorbit.BitGenerator(CHAIN).seed_seq
    for seed in (seed_seq, *seed_seq.spawn(1)):
        with pytest.raises(TypeError, match="its own task"):
            np.random.PCG64(seed)
        for name in ("state", "entropy"):
            with pytest.raises(AttributeError, match=r"PyMC.*rng\.integers"):
                getattr(seed, name)
