"""Arguments mean what they do in NumPy, for a portable generator and for a sampler."""

import ctypes
import itertools
import multiprocessing
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import CHAIN


def portable():
    return CHAIN.generator(portable=True)


both_kinds = pytest.mark.parametrize("make", [portable, CHAIN.sampler], ids=["portable", "sampler"])


def calls(methods, *arguments):
    return list(itertools.product(methods.split(), arguments))


def each(name, *values, **others):
    return [{name: value} | others for value in values]


READ_ONLY = np.frombuffer(bytes(24))
UNALIGNED = np.frombuffer(bytearray(25), offset=1)
SIZES = [(), 0, 3, (2, 0), [2, np.int8(3)], np.array([2, 3]), -1, 3000.0, "3", 2**62]
NUMBERS = [2, 0.0, True, np.float32(2), np.uint8(2), np.array(2), Fraction(1, 3), Decimal(2)]
NUMBERS += [-1, None, "2", 1j, 10**400, {}, np.timedelta64(1, "s")]
ARRAYS = [[], [1, 2, 3], range(1, 3), [Fraction(1, 3)], np.ones((2, 3), "f4").T, np.ones(2, ">f8")]
ARRAYS += [UNALIGNED, [1, -1], [[1], [2, 3]], np.array([1j]), np.array([2], object)]
SHAPES = [*each("size", (2, 3), 2, 1, ()), {"size": (0, 3)}]

VARIATES = [
    *calls(
        "random standard_normal standard_exponential",
        {},
        *each("size", *SIZES),
        *each("dtype", "f4", float, None, np.float16, ">f8", int, "nonsense"),
        *each("out", np.empty(()), np.empty(0), np.empty(3, "f4"), np.empty(3, ">f8")),
        *each("out", np.empty(6)[::2], READ_ONLY, UNALIGNED),
        *each("size", 3, 4, [3], np.array([3]), (3, 1), out=np.empty(3)),
    ),
    *calls(
        "normal exponential",
        {},
        *each("size", *SIZES),
        *each("scale", *NUMBERS, *ARRAYS),
        *each("scale", None, 1e308, size=100),
        *[shape | {"scale": [1, 2, 3]} for shape in SHAPES],
        {"scale": [[1], [2]], "size": 3},
    ),
    *calls("normal", *each("loc", [[1], [2]], [1, 2], scale=[1, 2, 3]), {"loc": None}),
    ("standard_exponential", {"size": 3, "method": "inv"}),
]
DISTRIBUTIONS = [
    *calls("poisson", {}, *each("lam", *NUMBERS, *ARRAYS, np.nan), *each("size", *SIZES)),
    *calls("gamma", *each("shape", *NUMBERS, *ARRAYS), *each("scale", 0, -1, [[1], [2]], shape=2)),
    *calls("lognormal", {}, *each("sigma", *NUMBERS, *ARRAYS)),
    *calls("beta", *each("a", 2, 0, [1, 2], [[1], [2]], [1, 2, 3], b=[1, 2])),
    *calls("uniform", {}, *each("high", 2, 0, -1, [1, 2]), {"low": [[0], [-1]], "size": (2, 4)}),
    *calls(
        "binomial",
        *each("n", 0, 9, 9.0, True, np.int8(9), np.array(9), [1, 2], [[1], [2]], -1, None, p=0.5),
        *each("p", 0, 1, 1.5, np.nan, [0.1, 0.2], n=9),
        *[shape | {"n": [1, 2, 3], "p": 0.5} for shape in SHAPES],
    ),
    *calls(
        "integers",
        *each("low", 6, 1e6, np.uint8(6), np.array(6), [1, 6], 2**63, 0, -1, 2**63 + 1, 10**400),
        *each("size", *SIZES[:6], low=6),
        *each("high", -2, -3, [[0], [1]], low=[-3, -4]),
        *each("high", -3, -4, 2**63 - 1, 2**63, low=-3, endpoint=True),
        *each("dtype", int, bool, "u1", np.int8, np.uint64, float, low=2),
        *each("dtype", int, bool, "u1", np.uint64, low=2, size=3),
        *each("low", 256, 257, [1, 256], dtype="u1"),
        *each("low", 2**64, 2**64 + 1, [1, 2**64], dtype="u8"),
        {"low": -1, "high": 1, "dtype": "u8"},
        {"low": -(2**63), "high": 2**63},
        {"low": 0, "size": 0},
    ),
    *calls(
        "choice",
        *[
            {"a": a, "size": size} | way
            for a in (3, np.int8(3), [1.5, 2, 3], ["a", "b", "c"], np.ones((3, 2)))
            for size in (None, (), 0, 2, (1, 3), 4)
            for way in ({}, {"replace": False}, {"p": [0.5, 0, 0.5]})
        ],
        *each("a", 0, -1, [], [None, None]),
        *each("a", 0, [], size=0),
        *each("p", [0.5, 0.5], [[0.5, 0.5, 0]], [2, -1, 0], [0, 0, 0], [np.nan, 0, 1], a=3),
        *each("axis", 1, -1, 2, a=np.ones((3, 2)), size=(4, 5)),
    ),
    *calls("permutation", *each("x", 0, 5, np.int8(5), [1.5, 2], np.ones((3, 2)), 2.5, "abc")),
    *calls("permutation", *each("axis", 1, -1, 2, x=np.ones((3, 2)))),
    *calls(
        "multivariate_normal",
        *each("size", None, 0, 3, (2, 3), np.int8(3), mean=[0, 1], cov=np.eye(2)),
        *each("cov", np.ones((2, 2)), np.eye(3), [1, 1], np.ones((1, 4)), mean=[0, 1]),
        *each("mean", 0, [[0]], cov=[[1]]),
    ),
]


def check_against_numpy(rng, method, arguments):
    try:
        expected = getattr(np.random.default_rng(1), method)(**arguments)
    except (TypeError, ValueError, IndexError, OverflowError) as error:
        with pytest.raises(type(error)):
            getattr(rng, method)(**arguments)
        assert rng.bit_generator.position == 0
    else:
        drawn = getattr(rng, method)(**arguments)
        assert type(drawn) is type(expected)
        assert np.shape(drawn) == np.shape(expected)
        assert np.asarray(drawn).dtype == np.asarray(expected).dtype


@pytest.mark.filterwarnings("error")
@both_kinds
@pytest.mark.parametrize(("method", "arguments"), VARIATES)
def test_the_variates_arguments_are_numpys(make, method, arguments):
    check_against_numpy(make(), method, arguments)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("method", "arguments"), DISTRIBUTIONS)
def test_the_distributions_arguments_are_numpys(method, arguments):
    check_against_numpy(CHAIN.sampler(), method, arguments)


@pytest.mark.parametrize("method", ["normal", "exponential"])
@pytest.mark.parametrize("scale", [-0.0, np.nan, np.inf, [1, np.nan]])
def test_a_portable_generator_takes_the_odd_scales_that_numpy_does(method, scale):
    check_against_numpy(portable(), method, {"scale": scale})


@both_kinds
@pytest.mark.parametrize("arguments", [(0, None, 3), ([0, 1], None), (0, [1, None]), ([None], 1)])
def test_none_is_never_nan(make, arguments):
    with pytest.raises(TypeError, match=r"(loc|scale) is or holds None"):
        make().normal(*arguments)


@both_kinds
@pytest.mark.parametrize("case", range(40))
def test_parameters_go_to_the_places_that_numpy_broadcasts_them_to(make, case):
    choices = random.Random(case)
    size = tuple(choices.choices([1, 2, 3, 7], k=choices.randint(1, 4)))

    def parameter():
        shape = [choices.choice([1, length]) for length in size[choices.randint(0, len(size)) :]]
        values = np.arange(np.prod(shape, dtype=int)).reshape(shape[::-1]).T + 0.1
        return choices.choice([values, values.tolist(), values.astype("f4")])

    loc, scale = parameter(), parameter()
    expected = loc + scale * make().standard_normal(size)
    assert_array_equal(make().normal(loc, scale, size), expected, strict=True)


@pytest.mark.parametrize("make", [CHAIN.generator, portable, CHAIN.sampler])
@pytest.mark.parametrize("count", [6, 6000])
@pytest.mark.parametrize("item", [ctypes.c_double, ctypes.c_float])
def test_out_is_any_array_that_numpy_takes(make, count, item, tmp_path):
    dtype = np.dtype(item)
    for out in [
        np.ctypeslib.as_array(multiprocessing.RawArray(item, count)),
        np.asarray((item * 3 * (count // 3))()),
        np.frombuffer(bytearray(count * dtype.itemsize), dtype),
        np.empty(count, np.dtype(dtype, metadata={"unit": "m"})),
        np.memmap(tmp_path / "out", dtype, "w+", shape=count),
        np.ma.zeros(count, dtype),
        np.empty((1, count, 1), dtype)[::-1],
    ]:
        assert make().random(dtype=dtype, out=out) is out
        assert_array_equal(np.ravel(out), make().random(count, dtype))
