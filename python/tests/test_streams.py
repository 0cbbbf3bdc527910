"""Ids, tasks and bulk words."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import CHAIN, CHAIN_END, JOB, ORBIT, VECTOR_LINES, both_layouts

import trueorbit

# The other lines are variates, or bare seeds, which are not streams.
VECTORS = [line for line in VECTOR_LINES if line[0].startswith(("orbit1-", "chain1-"))]


def test_the_vector_file_has_both_layouts():
    assert {trueorbit.Stream(vector[0]).layout for vector in VECTORS} == {"orbit", "chain"}


@pytest.mark.parametrize("vector", VECTORS, ids=lambda vector: "@".join(vector[:2]))
def test_known_answers(vector):
    stream, offset = trueorbit.Stream(vector[0]), int(vector[1])
    words = [int(word, 16) for word in vector[2:]]
    assert stream.words(len(words), offset=offset).tolist() == words
    rng = stream.generator()
    rng.bit_generator.seek(offset)
    assert rng.integers(2**32, size=len(words), dtype=np.uint32).tolist() == words


@both_layouts
def test_more_words_leave_the_earlier_ones_alone(stream):
    assert_array_equal(stream.words(20_000)[:999], stream.words(999))


def test_an_id_is_read_as_typed():
    stream = trueorbit.Stream(" [CHAIN1-C487B7A416FB68039B8B431D\N{MINUS SIGN}17] ")
    assert stream == CHAIN and len({stream, CHAIN, ORBIT}) == 2
    assert (str(stream), stream.family, stream.task) == (CHAIN.id, JOB.family, 17)


def test_a_drawn_job_is_new_and_can_be_had_again():
    jobs = [trueorbit.Job.draw() for _ in range(20)]
    assert len(set(jobs)) == 20 and jobs[0].name is None
    assert_array_equal(trueorbit.Job(jobs[0].family).chain(1).words(3), jobs[0].chain(1).words(3))


def test_a_mistyped_family_is_refused():
    with pytest.raises(ValueError, match="mistyped"):
        trueorbit.Job("c487b7a416fb68039b8b431e")
    with pytest.raises(ValueError, match="mistyped"):
        trueorbit.Stream("chain1-c487b7a416fb68039b8b431e-0")


@pytest.mark.parametrize("layout", ["chain", "orbit"])
def test_task_ten_to_the_twelve_needs_no_earlier_task(layout):
    """Any cost for each earlier task would run into the suite's time limit."""
    stream = getattr(JOB, layout)(10**12)
    assert stream.id == f"{layout}1-{JOB.family}-1000000000000"
    assert 0 < stream.generator().random() < 1


@pytest.mark.parametrize("kind", [np.int8, np.int64, np.uint64])
def test_a_task_may_be_a_numpy_integer(kind):
    assert (JOB.chain(kind(17)), JOB.orbit(kind(17))) == (CHAIN, ORBIT)


@pytest.mark.parametrize(
    ("task", "error", "cause"),
    [
        (-1, ValueError, "-1 is negative"),
        (np.int64(-1), ValueError, "-1 is negative"),
        (2**48, ValueError, "281474976710656 is too large"),
        (2**200, ValueError, "too large"),
        (1e12, TypeError, "is a float"),
        (np.float64(3), TypeError, "is a float"),
        ("3", TypeError, "is a str"),
        (True, TypeError, "is a bool"),
    ],
)
def test_a_bad_task_names_the_cause(task, error, cause):
    for layout in (JOB.chain, JOB.orbit):
        with pytest.raises(error, match=cause):
            layout(task)


def test_words_past_the_end_are_refused_before_any_memory_is_taken():
    with pytest.raises(trueorbit.EndOfStreamError, match="another task"):
        CHAIN.words(2, offset=CHAIN_END - 1)
    with pytest.raises(trueorbit.EndOfStreamError, match=r"33554432 words.*job\.chain"):
        ORBIT.words(10**30)
    with pytest.raises(ValueError, match="limit 4294967296 is too large"):
        ORBIT.words(1, limit=2**32)
    assert CHAIN.words(0, offset=CHAIN_END).size == 0
