"""Checks of arguments, with errors that name the cause."""

import operator
from typing import SupportsIndex

from . import _native


def integer(name: str, value: SupportsIndex) -> int:
    """Any integer, NumPy's included. A float is refused, even 3.0."""
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise TypeError(f"{name} {value!r} is a {type(value).__name__}: it must be an integer")
    return number


def whole(name: str, value: SupportsIndex) -> int:
    number = integer(name, value)
    if number < 0:
        raise ValueError(f"{name} {number} is negative: it must be 0 or more")
    return number


def positive(name: str, value: SupportsIndex) -> int:
    number = whole(name, value)
    if number == 0:
        raise ValueError(f"{name} is 0: it must be 1 or more")
    return number


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} {value!r} is a {type(value).__name__}: it must be a str")
    return value


def end_of(stream: _native.Id, limit: SupportsIndex | None) -> int:
    """The position just past a stream's last word. The limit bounds an orbit's memory."""
    if stream.is_chain:
        return _native.CHAIN_WORDS
    words = _native.DEFAULT_ORBIT_WORDS if limit is None else whole("limit", limit)
    if words > _native.MAX_ORBIT_WORDS:
        raise ValueError(
            f"limit {words} is too large: it must be at most {_native.MAX_ORBIT_WORDS}, "
            "so use job.chain(task) for longer streams"
        )
    return words


def check_range(stream: _native.Id, position: int, count: int, end: int) -> None:
    """Raises before an array is made for words that do not exist."""
    if position + count > end:
        _native.refuse_past(stream, end)
