"""Portable generators, and threads."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import CHAIN, CHAIN_END, ORBIT, VECTOR_LINES, both_layouts

import trueorbit

METHODS = {
    "uniform": "random",
    "open": "open_uniform",
    "normal": "standard_normal",
    "exponential": "standard_exponential",
}
VARIATES = [line for line in VECTOR_LINES if line[0][:-2] in METHODS and line[1] != "bits"]
BELOW = [line for line in VECTOR_LINES if line[0].startswith("below:")]

every_variate = pytest.mark.parametrize("method", METHODS.values())
both_widths = pytest.mark.parametrize("dtype", [np.float64, np.float32])


def portable(stream=CHAIN, position=0, **options):
    rng = trueorbit.Stream(str(stream)).generator(portable=True, **options)
    rng.bit_generator.seek(int(position))
    return rng


def test_the_vector_file_has_every_kind():
    assert {line[0] for line in VARIATES} == {
        name + bits for name in METHODS for bits in ("32", "64")
    }
    assert BELOW


@pytest.mark.parametrize("line", VARIATES, ids=lambda line: " ".join(line[:3]))
def test_known_variates(line):
    kind, stream, offset, *values = line
    method, dtype = METHODS[kind[:-2]], np.dtype(f"float{kind[-2:]}").type
    expected = np.array([int(value, 16) for value in values], f"uint{kind[-2:]}").view(dtype)
    in_bulk, singly = (getattr(portable(stream, offset), method) for _ in range(2))
    assert_array_equal(in_bulk(len(values), dtype), expected, strict=True)
    assert [singly(dtype=dtype) for _ in values] == expected.tolist()


@pytest.mark.parametrize("line", BELOW, ids=lambda line: " ".join(line[:3]))
def test_known_integers(line):
    kind, stream, offset, *values = line
    n, expected = int(kind.removeprefix("below:")), [int(value) for value in values]
    assert portable(stream, offset).below(n, len(values), np.uint64).tolist() == expected
    assert portable(stream, offset).below([n] * len(values), dtype="u8").tolist() == expected
    rng = portable(stream, offset)
    assert [rng.below(n) for _ in values] == expected


@both_layouts
@both_widths
@every_variate
def test_pieces_and_threads_change_nothing(stream, dtype, method):
    whole = getattr(portable(stream, 1), method)(70_000, dtype)
    rng = portable(stream, 1, threads=3)
    sizes = [None, 1, 0, 127, None, 513, 60_000, None, 5000]
    pieces = np.hstack([getattr(rng, method)(size, dtype) for size in sizes])
    assert_array_equal(pieces, whole[: pieces.size])
    assert rng.bit_generator.position == 1 + pieces.size * whole.itemsize // 4


@both_layouts
def test_threads_change_nothing_of_numpys(stream):
    one, three = stream.generator(), stream.generator(threads=3)
    assert_array_equal(three.random(100_000), one.random(100_000))
    assert_array_equal(three.standard_normal(1000), one.standard_normal(1000))


def test_other_methods_and_other_generators_are_numpys():
    numpys = np.random.Generator(trueorbit.BitGenerator(CHAIN))
    assert_array_equal(CHAIN.generator().standard_normal(9), numpys.standard_normal(9))
    assert_array_equal(portable().gamma(2, size=9), CHAIN.generator().gamma(2, size=9))
    assert portable().standard_normal() != CHAIN.generator().standard_normal()


@both_widths
@every_variate
@pytest.mark.parametrize("order", ["C", "F"])
def test_out_is_filled_in_the_order_of_its_memory(dtype, method, order):
    out = np.empty((30, 20), dtype, order)
    assert getattr(portable(), method)((30, 20), dtype, out=out) is out
    assert_array_equal(out.ravel(order), getattr(portable(), method)(600, dtype))


def test_parameters_scale_the_standard_variates():
    loc, scale = np.array([[0.1], [0.7]]), np.array([0.3, 1.1, 7])
    assert_array_equal(
        portable().normal(loc, scale), loc + scale * portable().standard_normal((2, 3))
    )
    assert_array_equal(portable().exponential(scale), scale * portable().standard_exponential(3))
    rng = portable()
    assert [rng.normal(0.1, 0.3) for _ in range(50)] == portable().normal(0.1, 0.3, 50).tolist()
    rng = portable()
    assert [rng.exponential(3) for _ in range(50)] == portable().exponential(3, 50).tolist()


def test_below_broadcasts():
    bounds, rng = [6, 1, 2**63], portable()
    expected = [[rng.below(n) for n in bounds] for _ in range(400)]
    assert_array_equal(
        portable().below(bounds, (400, 3)), np.array(expected, np.int64), strict=True
    )
    assert portable().below(np.uint64(2**64 - 1)) == portable().below(2**64 - 1)


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ((0,), ValueError, "n is 0"),
        (([3, -1],), ValueError, "-1 is negative"),
        ((2**64,), ValueError, "too large"),
        ((2**63 + 1, 2), ValueError, "dtype=np.uint64"),
        ((6.0,), TypeError, "is a float"),
        ((True,), TypeError, "is a bool"),
        ((6, 2, "i4"), TypeError, "int64 or uint64"),
        (([6, 6], 3), ValueError, "shape"),
    ],
)
def test_a_bad_bound_names_the_cause(arguments, error, cause):
    with pytest.raises(error, match=cause):
        portable().below(*arguments)


@pytest.mark.parametrize(
    ("threads", "error"), [(0, ValueError), (-1, ValueError), (2.0, TypeError)]
)
def test_bad_threads_are_named(threads, error):
    with pytest.raises(error, match="threads"):
        CHAIN.generator(threads=threads)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.standard_normal(2),
        lambda rng: rng.exponential([1, 2]),
        lambda rng: rng.open_uniform(4000, "f4"),
        lambda rng: rng.below(6, 2),
    ],
)
def test_a_draw_past_the_end_raises_and_takes_no_words(draw):
    for rng in (portable(CHAIN, CHAIN_END - 3), portable(ORBIT, 7, limit=10)):
        before = rng.bit_generator.position
        with pytest.raises(trueorbit.EndOfStreamError):
            draw(rng)
        assert rng.bit_generator.position == before
        rng.standard_normal()
        for one in (rng.standard_normal, lambda rng=rng: rng.below(6)):
            with pytest.raises(trueorbit.EndOfStreamError):
                one()


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda rng: pickle.loads(pickle.dumps(rng))]
)
def test_a_copy_is_portable(clone):
    rng = portable(threads=2)
    rng.random(3, "f4")
    assert_array_equal(clone(rng).standard_normal(5), portable(position=3).standard_normal(5))
    assert b"trueorbit._" not in pickle.dumps(rng)


def test_a_child_is_portable():
    child = portable(threads=2).spawn(1)[0]
    expected = portable(position=CHAIN_END - 2**41).standard_normal(5)
    assert_array_equal(child.standard_normal(5), expected)


@pytest.mark.parametrize("layout", ["chain", "orbit"])
def test_served_variates_are_the_local_ones(server, layout):
    client = trueorbit.connect(server.address)
    stream = getattr(client.job("pi"), layout)(3)
    served, local = portable(stream, client=client, threads=2), portable(stream)
    for draw in [
        lambda rng: rng.standard_normal(3, "f4"),
        lambda rng: rng.standard_normal(),
        lambda rng: rng.normal(1, 2, 50_000),
        lambda rng: rng.below(6, 1000),
        lambda rng: rng.standard_exponential(1000),
    ]:
        assert_array_equal(draw(served), draw(local))
    with pytest.raises(trueorbit.RefusedError):
        portable(stream, client=client).standard_normal(9)
