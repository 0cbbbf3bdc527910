"""Samplers: their values, and how they stand apart from NumPy's generators."""

import array
import copy
import pickle
from collections import deque

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats
from support import CHAIN, CHAIN_END, ORBIT, VECTOR_LINES, both_layouts

import trueorbit

DRAWS = [line[1:] for line in VECTOR_LINES if line[0] == "Draw"]
PARAMETERS = {
    "uniform": (-1.0, 3.0),
    "normal": (1.0, 2.0),
    "exponential": (2.0,),
    "lognormal": (0.5, 0.25),
    "gamma": (0.7, 2.0),
    "beta": (2.0, 5.0),
    "integers": (-3, 2**62),
    "poisson": (4.0,),
    "binomial": (100, 0.3),
}
CALLS = {
    name: lambda rng, size, name=name: getattr(rng, name)(*PARAMETERS[name], size)
    for name in PARAMETERS
} | {
    "choice": lambda rng, size: rng.choice(3, size, p=[1, 0, 2]),
    "multivariate_normal": lambda rng, size: rng.multivariate_normal(
        [0, 1], np.eye(2), size
    ).ravel(),
}
ORDERS = {
    "distinct": lambda rng, size: rng.choice(10**12, size, replace=False),
    "permutation": lambda rng, size: rng.permutation(size),
}

every_call = pytest.mark.parametrize("draw", CALLS.values(), ids=CALLS)
every_draw = pytest.mark.parametrize("draw", (CALLS | ORDERS).values(), ids=CALLS | ORDERS)


def sampler(stream=CHAIN, position=0, **options):
    rng = trueorbit.Stream(str(stream)).sampler(**options)
    rng.seek(int(position))
    return rng


def shuffled(rng, items, **options):
    rng.shuffle(items, **options)
    return items


def ways_to_draw(name, parameters, count):
    """Calls that must each give the values of a row of the vector file."""
    if name == "choice":
        n = len(parameters)
        yield lambda rng: rng.choice(n, count, p=parameters)
        yield lambda rng: [rng.choice(range(n), p=parameters) for _ in range(count)]
    elif name == "multivariate_normal":
        n = int(len(parameters) ** 0.5)
        law = parameters[:n], np.reshape(parameters[n:], (n, n))
        yield lambda rng: rng.multivariate_normal(*law, count // n)
        yield lambda rng: [rng.multivariate_normal(*law) for _ in range(count // n)]
    elif name == "shuffle":
        yield lambda rng: rng.permutation(count)
        yield lambda rng: shuffled(rng, np.arange(count))
        yield lambda rng: shuffled(rng, list(range(count)))
    elif name == "distinct":
        yield lambda rng: rng.choice(*parameters, count, replace=False)
    else:
        yield lambda rng: getattr(rng, name)(*parameters, count)
        yield lambda rng: getattr(rng, name)(*([value] * count for value in parameters))
        yield lambda rng: [getattr(rng, name)(*parameters) for _ in range(count)]


def test_the_vector_file_has_every_distribution():
    assert {row[0] for row in DRAWS} == {*CALLS, "shuffle", "distinct"}


@pytest.mark.parametrize("row", DRAWS, ids=lambda row: " ".join([row[0], *row[5:7]]))
def test_known_values(row):
    name, stream, offset, end, count, *rest = row
    typed, values = rest[: int(count)], rest[int(count) :]
    parameters = [int(text) if text.lstrip("-").isdigit() else float(text) for text in typed]
    is_whole = name in ("integers", "poisson", "binomial", "choice", "shuffle", "distinct")
    for draw in ways_to_draw(name, parameters, len(values)):
        rng = sampler(stream, offset)
        drawn = np.ravel(draw(rng))
        assert drawn.dtype == (np.int64 if is_whole else np.float64)
        shown = map(str, drawn) if is_whole else (f"{bits:016x}" for bits in drawn.view("u8"))
        assert (list(shown), rng.position) == (values, int(end))


@pytest.mark.parametrize(
    "method",
    ["random", "open_uniform", "standard_normal", "standard_exponential", "normal", "exponential"],
)
def test_the_variates_are_a_portable_generators(method):
    expected = getattr(CHAIN.generator(portable=True), method)(size=1000)
    assert_array_equal(getattr(sampler(), method)(size=1000), expected)


@both_layouts
@every_call
def test_pieces_and_threads_change_nothing(stream, draw):
    sizes = [None, 1, 0, 85, None, 128, 513, 40_000, None, 3]
    whole, rng = sampler(stream, 1), sampler(stream, 1, threads=3)
    expected = draw(whole, sum(1 if size is None else size for size in sizes))
    assert_array_equal(np.hstack([draw(rng, size) for size in sizes]), expected)
    assert rng.position == whole.position


def test_counts_are_the_quantiles_that_scipy_gives():
    uniforms, means = sampler().open_uniform(500), np.geomspace(0.1, 1e6, 500)
    assert_array_equal(sampler().poisson(means), stats.poisson.ppf(uniforms, means))
    trials = means.round()
    assert_array_equal(sampler().binomial(trials, 0.3), stats.binom.ppf(uniforms, trials, 0.3))


def test_integers_are_the_same_in_every_type_and_reach_both_ends():
    expected = 3 + sampler().below(100, 50)
    for dtype in ("i1", "u2", "i4", "u8", int):
        assert_array_equal(sampler().integers(3, 103, 50, dtype), expected)
        assert_array_equal(sampler().integers(3, 102, 50, dtype, endpoint=True), expected)
    raw = sampler().bit_generator.random_raw(50)
    assert_array_equal(sampler().integers(2**64, size=50, dtype="u8"), raw)
    assert sampler().integers(-(2**63), 2**63, 50).tolist() == [k - 2**63 for k in raw.tolist()]
    assert_array_equal(sampler().choice(100, 50), expected - 3)


def test_whatever_is_shuffled_gets_the_order_of_a_permutation():
    order, table = sampler().permutation(20), np.arange(60).reshape(20, 3)
    for kind in (list, deque, bytearray, lambda items: array.array("i", items)):
        assert list(shuffled(sampler(), kind(range(20)))) == order.tolist()
    for items in [
        table.copy(),
        table.copy("F"),
        table.copy()[:, 1],
        table.astype(object),
        table.astype("U5"),
        table.astype(np.dtypes.StringDType()),
        np.rec.fromarrays(table.T),
        np.empty((20, 0)),
    ]:
        expected = items[order]
        assert_array_equal(sampler().permutation(items), expected)
        assert_array_equal(sampler().choice(items, 7, replace=False), expected[:7])
        assert_array_equal(shuffled(sampler(), items), expected)
    assert_array_equal(shuffled(sampler(), table.T.copy(), axis=1), table[order].T)
    masked = np.ma.masked_less(np.arange(20), 5)
    assert_array_equal(shuffled(sampler(), masked).mask, order < 5)


@pytest.mark.parametrize(
    ("draw", "error", "cause"),
    [
        (lambda rng: rng.poisson(-1), ValueError, "^lam -1"),
        (lambda rng: rng.poisson([*[1] * 5000, 2.0**41]), ValueError, r"^lam\[5000\]"),
        (lambda rng: rng.normal(np.nan), ValueError, "^loc NaN"),
        (lambda rng: rng.normal(0, [1, -2]), ValueError, r"^scale\[1\] -2"),
        (lambda rng: rng.lognormal(0, np.inf), ValueError, "^sigma inf"),
        (lambda rng: rng.gamma(-1, size=0), ValueError, "^shape -1"),
        (lambda rng: rng.gamma([1, 2], [1, 2, 3]), ValueError, r"scale has shape \(3,\)"),
        (lambda rng: rng.beta(1, 0), ValueError, "^b 0"),
        (lambda rng: rng.binomial(-1, 0.5), ValueError, "^n -1"),
        (lambda rng: rng.binomial(2.5, 0.5), ValueError, "^n 2.5 is not a whole number"),
        (lambda rng: rng.binomial(2, 1.5), ValueError, "^p 1.5"),
        (lambda rng: rng.integers(5, 5), ValueError, "high"),
        (lambda rng: rng.integers(300, dtype="u1"), ValueError, "^high 300 is too large"),
        (lambda rng: rng.choice(2, p=[1, -1]), ValueError, r"^p\[1\] -1"),
        (lambda rng: rng.choice(2, 3, replace=False), ValueError, "too few to choose 3"),
        (lambda rng: rng.choice(2, 1, False, [1, 1]), ValueError, "bit_generator"),
        (lambda rng: rng.multivariate_normal([0, 0], [[1, 2], [2, 1]]), ValueError, "^cov"),
        (lambda rng: rng.shuffle((1, 2)), TypeError, "permutation"),
        (lambda rng: rng.shuffle(np.frombuffer(bytes(16))), ValueError, "read-only"),
        (lambda rng: rng.shuffle([1, 2], axis=1), NotImplementedError, "needs an array"),
    ],
)
def test_a_bad_argument_is_named_and_takes_no_words(draw, error, cause):
    rng = sampler(position=3)
    with pytest.raises(error, match=cause):
        draw(rng)
    assert rng.position == 3


@every_draw
@pytest.mark.parametrize("size", [20, 20_000])
def test_a_draw_past_the_end_raises_and_takes_no_words(draw, size):
    for rng in (sampler(CHAIN, CHAIN_END - size), sampler(ORBIT, 7, limit=7 + size)):
        before = rng.position
        with pytest.raises(trueorbit.EndOfStreamError):
            draw(rng, size)
        assert rng.position == before


def test_a_shuffle_that_fails_moves_nothing():
    for items in (list(range(500)), np.arange(500)):
        with pytest.raises(trueorbit.EndOfStreamError):
            sampler(position=CHAIN_END - 900).shuffle(items)
        assert list(items) == list(range(500))


@every_draw
def test_a_served_stream_gives_the_local_values(server, draw):
    client = trueorbit.connect(server.address)
    stream = client.job("pi").chain(3)
    served, local = stream.sampler(client=client), stream.sampler()
    for size in (3, 50_000, 1):
        assert_array_equal(draw(served, size), draw(local, size))


@every_call
def test_a_child_draws_across_the_end_of_its_share(draw):
    whole, singly = (sampler().spawn(1)[0] for _ in range(2))
    for rng in (whole, singly):
        rng.seek(CHAIN_END - 501)
    assert_array_equal(draw(whole, 600), np.hstack([draw(singly, None) for _ in range(600)]))


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda rng: pickle.loads(pickle.dumps(rng))])
def test_a_copy_goes_on_exactly(clone):
    rng = sampler(threads=2)
    rng.gamma(2.5)
    assert_array_equal(clone(rng).beta(2, 5, 9), rng.beta(2, 5, 9))
    assert b"trueorbit._" not in pickle.dumps(rng)


def test_children_are_samplers_on_a_generators_children():
    for child, numpys in zip(sampler().spawn(2), CHAIN.generator().spawn(2), strict=True):
        assert type(child) is trueorbit.Sampler and child.random() == numpys.random()


def test_numpys_methods_are_reached_only_through_the_bit_generator():
    rng = sampler()
    assert not isinstance(rng, np.random.Generator)
    for name in ("chisquare", "standard_t", "bytes", "randn"):
        with pytest.raises(AttributeError, match=rf"{name}.*\.bit_generator"):
            getattr(rng, name)
    assert np.random.Generator(rng.bit_generator).chisquare(3) == CHAIN.generator().chisquare(3)
    assert rng.position > 0


@pytest.mark.parametrize(
    "use",
    [
        np.random.default_rng,
        np.random.Generator,
        np.random.RandomState,
        np.random.PCG64,
        trueorbit.Generator,
        lambda rng: stats.gamma.rvs(2, random_state=rng),
        lambda rng: stats.qmc.Sobol(2, rng=rng),
        lambda rng: stats.bootstrap(([1, 2, 4],), np.mean, rng=rng),
    ],
)
def test_what_needs_a_generator_refuses_it_and_points_to_the_bit_generator(use):
    with pytest.raises((TypeError, ValueError), match=r"\.bit_generator"):
        use(sampler())
