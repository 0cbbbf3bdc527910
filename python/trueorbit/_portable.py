"""A generator of the variates that every language shares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _arrays, _native
from ._generator import Generator

_OPEN = _native.Variate.OPEN
_NORMAL = _native.Variate.NORMAL
_EXPONENTIAL = _native.Variate.EXPONENTIAL
_FLOAT64 = np.float64
_NUMBERS = (float, int)


class PortableGenerator(Generator):
    """A `Generator` whose normals and exponentials are trueorbit's variates, and not NumPy's.

    `random` and the methods defined here give the same bits in every language, on every CPU and in
    every release. All others are NumPy's, which may change with its version.
    """

    def standard_normal(self, size: Any = None, dtype: Any = _FLOAT64, out: Any = None) -> Any:
        """Normal variates with mean 0 and deviation 1. The arguments are NumPy's."""
        if size is None and out is None and dtype is _FLOAT64:
            return self._cursor.variate(_NORMAL)
        return self._fill(_NORMAL, size, dtype, out)

    def standard_exponential(
        self, size: Any = None, dtype: Any = _FLOAT64, method: Any = "zig", out: Any = None
    ) -> Any:
        """Exponential variates with mean 1. The arguments are NumPy's, but `method` is ignored."""
        if size is None and out is None and dtype is _FLOAT64:
            return self._cursor.variate(_EXPONENTIAL)
        return self._fill(_EXPONENTIAL, size, dtype, out)

    def open_uniform(self, size: Any = None, dtype: Any = _FLOAT64, out: Any = None) -> Any:
        """Uniform variates in (0, 1), so never 0. The arguments are those of `random`."""
        if size is None and out is None and dtype is _FLOAT64:
            return self._cursor.variate(_OPEN)
        return self._fill(_OPEN, size, dtype, out)

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        """`loc + scale * standard_normal()`, rounded after each step, and broadcast as in NumPy."""
        if size is None and type(loc) in _NUMBERS and _is_plain_scale(scale):
            return float(loc) + float(scale) * self._cursor.variate(_NORMAL)
        return self._scaled(_NORMAL, size, _scale(scale), _arrays.doubles(loc))

    def exponential(self, scale: Any = 1.0, size: Any = None) -> Any:
        """`scale * standard_exponential()`, broadcast as in NumPy."""
        if size is None and _is_plain_scale(scale):
            return float(scale) * self._cursor.variate(_EXPONENTIAL)
        return self._scaled(_EXPONENTIAL, size, _scale(scale))

    def below(self, n: Any, size: Any = None, dtype: Any = np.int64) -> Any:
        """Exactly uniform integers from 0 to `n - 1`.

        Args:
            n: From 1 to 2**64 - 1, or an array of those, which broadcasts as in `integers`.
            size: The shape of the result. With none, one `n` gives one `int`.
            dtype: The type of an array: `int64`, or `uint64`, which an `n` above 2**63 needs.
        """
        if size is None and type(n) is int:
            return self._cursor.below(_bound(n))
        dtype, bounds = np.dtype(dtype), _bounds(n)
        if dtype not in (np.int64, np.uint64):
            raise TypeError(f"Unsupported dtype {dtype!r}: it must be int64 or uint64")
        values = _arrays.broadcast(size, np.uint64, bounds)
        is_one = size is None and values.ndim == 0
        if dtype == np.int64 and not is_one and (bounds > 2**63).any():
            raise ValueError(f"n {bounds.max()} is too large for int64: give dtype=np.uint64")
        values[...] = bounds
        self._cursor.fill_below(_arrays.flat(values))
        return values.item() if is_one else values.view(dtype)

    def _scaled(
        self, variate: _native.Variate, size: Any, scale: NDArray[Any], *loc: NDArray[Any]
    ) -> Any:
        values = _arrays.broadcast(size, _FLOAT64, scale, *loc)
        self._cursor.fill_variates(variate, _arrays.flat(values))
        with np.errstate(all="ignore"):
            values *= scale
            if loc:
                values += loc[0]
        return values.item() if size is None and values.ndim == 0 else values


def _is_plain_scale(scale: Any) -> bool:
    return type(scale) in _NUMBERS and scale > 0


def _scale(scale: Any) -> NDArray[np.float64]:
    scales = _arrays.doubles(scale)
    # NumPy too refuses -0.0, and lets NaN through.
    if (np.signbit(scales) & ~np.isnan(scales)).any():
        raise ValueError("scale < 0")
    return scales


def _bound(n: Any) -> int:
    bound = _arguments.positive("n", n)
    if bound >> 64:
        raise ValueError(f"n {bound} is too large: it must be below 2**64")
    return bound


def _bounds(n: Any) -> NDArray[np.uint64]:
    bounds = np.asarray(n)
    if bounds.dtype.kind in "iu" and (bounds > 0).all():
        return bounds.astype(np.uint64, copy=False)
    # One by one, to name the bad one, and as NumPy makes floats of a list of large integers.
    items = np.asarray(n, object)
    return np.array([_bound(item) for item in items.flat], np.uint64).reshape(items.shape)
