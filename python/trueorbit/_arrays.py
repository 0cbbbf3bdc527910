"""The arrays that a draw takes and fills, by NumPy's rules for `size`, `dtype` and `out`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_FLOATS = (np.dtype(np.float64), np.dtype(np.float32))


def floats(size: Any, dtype: Any, out: Any) -> NDArray[Any]:
    """`out` if it suits, or else a new array. With neither `size` nor `out` it has one item."""
    dtype = np.dtype(dtype)
    if dtype not in _FLOATS:
        raise TypeError(f"Unsupported dtype {dtype!r}: it must be float64 or float32")
    if out is None:
        return np.empty(() if size is None else size, dtype)
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out is a {type(out).__name__}: it must be an array")
    if not (out.flags.forc and out.flags.behaved and out.dtype.isnative):
        raise ValueError("out must be contiguous, writable, aligned, and in machine byte-order")
    if out.dtype != dtype:
        raise TypeError(f"out has the wrong type, {out.dtype}: it must be {dtype}, as dtype is")
    if size is not None and (tuple(size) if np.iterable(size) else (size,)) != out.shape:
        raise ValueError(f"size {size} must match out.shape {out.shape} when used together")
    return out


def flat(array: NDArray[Any]) -> NDArray[Any]:
    """A contiguous array's items in the order of its memory, which is how NumPy fills it."""
    return np.asarray(array).ravel("K")


def doubles(parameter: Any) -> NDArray[np.float64]:
    """A distribution's parameter. A complex one is refused."""
    if isinstance(parameter, np.ndarray):
        return np.asarray(parameter).astype(np.float64, casting="safe", copy=False)
    return np.asarray(parameter, np.float64)


def broadcast(size: Any, dtype: Any, *parameters: NDArray[Any]) -> NDArray[Any]:
    """A new array of shape `size`, or else the parameters' shape. They must broadcast to it."""
    shape = np.broadcast(*parameters).shape
    out = np.empty(shape if size is None else size, dtype)
    if shape and np.broadcast_shapes(shape, out.shape) != out.shape:
        raise ValueError(f"size {out.shape} is not compatible with the parameters' shape {shape}")
    return out
