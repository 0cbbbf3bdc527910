"""Distributions with the same values in every language."""

import math
from collections.abc import MutableSequence
from typing import TYPE_CHECKING, Any, NoReturn, Self, SupportsIndex

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from . import _arguments, _arrays, _native
from ._bit_generator import BitGenerator, cursor_of
from ._variates import UNIFORM, Variates

_FOR_NUMPYS = "for NumPy's methods on the same stream, use np.random.Generator(rng.bit_generator)"

# Other subclasses may keep more than their items, as a masked array does.
_PLAIN_ARRAYS = (np.ndarray, np.memmap)


class Sampler(Variates):
    """Draws that have the same bits in every language, on every CPU and in every release.

    The methods have NumPy's names, arguments and broadcasting. A bad parameter, NaN and infinities
    included, raises `ValueError` and takes no words. It is not a `numpy.random.Generator`, so that
    none of NumPy's own methods can be used unseen: `bit_generator` is the way to those.
    """

    def __init__(self, bit_generator: BitGenerator) -> None:
        self._cursor = cursor_of(bit_generator)
        self._bit_generator = bit_generator

    @property
    def bit_generator(self) -> BitGenerator:
        """The words that it draws from, and its `state`."""
        return self._bit_generator

    @property
    def position(self) -> int:
        """The position of the next word."""
        return self._bit_generator.position

    def seek(self, position: SupportsIndex) -> None:
        """Moves to any position up to the end, in words."""
        self._bit_generator.seek(position)

    def spawn(self, n_children: int) -> list[Self]:
        """Samplers on the children of `bit_generator`."""
        return [type(self)(child) for child in self._bit_generator.spawn(n_children)]

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        """Uniform variates in [0, 1)."""
        return _native.variates(self._cursor, UNIFORM, size, dtype, out)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        """`low + (high - low) * random()`, rounded after each step."""
        return _native.uniform(self._cursor, low, high, size)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        """`loc + scale * standard_normal()`, rounded after each step."""
        return _native.normal(self._cursor, loc, scale, size)

    def exponential(self, scale: Any = 1.0, size: Any = None) -> Any:
        """`scale * standard_exponential()`."""
        return _native.exponential(self._cursor, scale, size)

    def lognormal(self, mean: Any = 0.0, sigma: Any = 1.0, size: Any = None) -> Any:
        """The exponential function of `normal(mean, sigma)`."""
        return _native.lognormal(self._cursor, mean, sigma, size)

    def gamma(self, shape: Any, scale: Any = 1.0, size: Any = None) -> Any:
        """Gamma variates, with mean `shape * scale`."""
        return _native.gamma(self._cursor, shape, scale, size)

    def beta(self, a: Any, b: Any, size: Any = None) -> Any:
        """Beta variates, with mean `a / (a + b)`."""
        return _native.beta(self._cursor, a, b, size)

    def multivariate_normal(
        self,
        mean: Any,
        cov: Any,
        size: Any = None,
        check_valid: str = "warn",
        tol: float = 1e-8,
        *,
        method: str = "svd",
    ) -> Any:
        """Normal vectors, along a last axis. A singular covariance works.

        `check_valid`, `tol` and `method` are ignored: there is one factor, and a covariance that is
        not symmetric and positive semidefinite is always refused.
        """
        mean, cov = _arrays.doubles("mean", mean), _arrays.doubles("cov", cov)
        if mean.ndim != 1 or cov.shape != 2 * mean.shape:
            raise ValueError(
                f"mean has shape {mean.shape} and cov {cov.shape}: they must be (n,) and (n, n)"
            )
        return _native.multivariate_normal(self._cursor, mean, cov, _shape(size) + mean.shape)

    def integers(
        self,
        low: Any,
        high: Any = None,
        size: Any = None,
        dtype: Any = np.int64,
        endpoint: bool = False,
    ) -> Any:
        """`low + below(high - low)`, or from 0 to `low` if there is no `high`.

        `high` is left out, unless `endpoint` is true. The values are the same for every `dtype`.
        """
        if high is None:
            low, high = 0, low
        values = _native.integers(self._cursor, low, high, size, dtype, bool(endpoint))
        if type(values) is not int:
            return values.astype(dtype, copy=False)
        return dtype(values) if type(dtype) is type else np.dtype(dtype).type(values)

    def poisson(self, lam: Any = 1.0, size: Any = None) -> Any:
        """Poisson counts, for means up to 2**40. Each is the exact quantile of `open_uniform()`."""
        return _native.poisson(self._cursor, lam, size)

    def binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        """Binomial counts, for `n` up to 2**40. Each is the exact quantile of `open_uniform()`."""
        return _native.binomial(self._cursor, n, p, size)

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        """Items of `a` along `axis`, or of `range(a)`.

        The weights `p` need not add up to 1, and are only for a choice with replacement. One
        without gives the first items of a `permutation`, so `shuffle` is ignored.
        """
        items = np.asarray(a)
        if items.ndim == 0:
            return self._indices(_arguments.whole("a", a), size, replace, p)
        count = items.shape[normalize_axis_index(axis, items.ndim)]
        indices = self._indices(count, size, replace, p)
        if items.ndim > 1:
            return items.take(indices, axis)
        return items[indices] if size is None else items[indices, ...]

    def permutation(self, x: Any, axis: int = 0) -> Any:
        """A shuffled copy of `x`, or of `np.arange(x)`."""
        if isinstance(x, int | np.integer):
            count = _arguments.whole("x", x)
            return _native.distinct(self._cursor, count, count)
        items = np.asarray(x)
        count = items.shape[normalize_axis_index(axis, items.ndim)]
        return items.take(_native.distinct(self._cursor, count, count), axis)

    def shuffle(self, x: Any, axis: int = 0) -> None:
        """Shuffles an array along `axis`, or a mutable sequence, in place."""
        if type(x) is list and axis == 0:
            _native.shuffle_list(self._cursor, x)
        elif isinstance(x, np.ndarray):
            if type(x) in _PLAIN_ARRAYS and axis == 0 and _native.shuffle_rows(self._cursor, x):
                return
            count = x.shape[normalize_axis_index(axis, x.ndim)]
            if not x.flags.writeable:
                raise ValueError("x is read-only: use permutation(x), which makes a copy")
            x[...] = x.take(_native.distinct(self._cursor, count, count), axis)
        elif axis != 0:
            raise NotImplementedError(f"axis {axis} needs an array, and x is a {type(x).__name__}")
        elif isinstance(x, MutableSequence):
            items = list(x)
            _native.shuffle_list(self._cursor, items)
            for index, item in enumerate(items):
                x[index] = item
        else:
            raise TypeError(
                f"x is a {type(x).__name__}, which is neither an array nor a mutable sequence: "
                "index it with permutation(len(x))"
            )

    def _indices(self, count: int, size: Any, replace: bool, p: Any) -> Any:
        if p is not None:
            if not replace:
                raise ValueError(f"p with replace=False has no portable form: {_FOR_NUMPYS}")
            weights = _arrays.doubles("p", p)
            if weights.shape != (count,):
                raise ValueError(f"p has shape {weights.shape}: it must be ({count},), as a is")
            return _native.weighted(self._cursor, weights, size)
        if (count == 0 or not replace) and (wanted := math.prod(_shape(size))) > count:
            raise ValueError(f"a has {count} items, which is too few to choose {wanted} from")
        if replace:
            return _native.integers(self._cursor, 0, count, size, np.int64, False)
        return _native.distinct(self._cursor, count, size)

    # Hidden from type checkers, which would then accept any name.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            # NumPy asks for a capsule of whatever it is given, and would swallow an AttributeError.
            if name == "capsule":
                raise TypeError(f"a Sampler is not one of NumPy's generators: {_FOR_NUMPYS}")
            raise AttributeError(
                f"a Sampler has only portable methods, and no {name!r}: {_FOR_NUMPYS}"
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._bit_generator,)

    def __repr__(self) -> str:
        # Libraries that refuse it as their `rng` show this, and nothing else of ours.
        where = f"{self._bit_generator.stream_id}@{self.position}"
        return f"<trueorbit.Sampler at {where}; NumPy's generators take its .bit_generator>"


def _shape(size: Any) -> tuple[int, ...]:
    if size is None:
        return ()
    return (size,) if isinstance(size, int) or not np.iterable(size) else tuple(size)
