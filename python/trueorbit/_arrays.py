"""Parameters of any other type, as the plain arrays that the native part reads."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arguments


def doubles(name: str, value: Any) -> NDArray[np.float64]:
    """What NumPy takes as doubles, but for `None`, which it can turn into NaN."""
    items = np.asarray(value)
    kind = items.dtype.kind
    if isinstance(value, np.ndarray) and not np.can_cast(items.dtype, np.float64):
        raise TypeError(f"{name} is an array of {items.dtype}: it must be of doubles or less")
    if kind == "c" or (items.ndim == 0 and kind not in "biufO"):
        raise TypeError(f"{name} {value!r} is not a real number: use a float, or an array of them")
    if kind == "O" and any(item is None for item in items.flat):
        raise TypeError(f"{name} is or holds None: use a float, or an array of them")
    return items.astype(np.float64, order="C")


def integers(name: str, value: Any, takes_floats: bool) -> NDArray[Any]:
    """An array of `int64`, of `uint64` or of Python's integers."""
    items = np.asarray(value)
    if items.dtype.kind in "iu":
        return items.astype(f"{items.dtype.kind}8", order="C")
    # One by one, to name the bad one, and as NumPy makes floats of a list of large integers.
    items = np.asarray(value, object)
    exact = [_integer(name, item, takes_floats) for item in items.flat]
    return np.array(exact, object).reshape(items.shape)


def _integer(name: str, item: Any, takes_floats: bool) -> int:
    if takes_floats and isinstance(item, float | np.floating | bool | np.bool):
        if not float(item).is_integer():
            raise ValueError(f"{name} {item} is not a whole number: round it")
        return int(item)
    return _arguments.integer(name, item)
