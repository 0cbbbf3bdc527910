"""NumPy's generators, on a stream."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

import numpy as np

from . import _arguments, _native
from ._span import Span

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._client import Client
    from ._stream import Stream

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.count_fork)

_STATE_NAME = "trueorbit"

# For fewer than this, the way through Python costs more than the calls that it saves.
_BULK_DOUBLES = 1024


class BitGenerator(np.random.BitGenerator):
    """A `numpy.random.BitGenerator` that gives a stream's words in order.

    A draw that goes past the end raises `EndOfStreamError`, and leaves the position alone.

    Args:
        stream: A `Stream`, or its id.
        limit: Where an orbit ends, instead of at 2**25 words. A chain ignores it.
        client: Read from this server instead of computing here. The words are the same, so
            pickles, children and forked copies compute here.
        take_over: With `client`, end the stream's other reader instead of being refused.
    """

    def __init__(
        self,
        stream: Stream | str,
        *,
        limit: SupportsIndex | None = None,
        client: Client | None = None,
        take_over: bool = False,
    ) -> None:
        # SciPy makes a child by passing what `seed_seq.spawn` gave them.
        if isinstance(stream, Span):
            span = Span(stream.stream, stream.start, stream.end)
        else:
            stream_id, layout = _identify(stream)
            connection = client._connection() if client else None
            span = Span(stream_id, 0, _arguments.end_of(layout, limit), connection, take_over)
        super().__init__(span)  # type: ignore[arg-type]
        self._span = span
        _native.install(self.capsule, span.lock)

    @property
    def lock(self) -> _native.Lock:  # type: ignore[override]
        """NumPy holds this around each draw. Releasing it raises the error of one that failed."""
        return self._span.lock

    @property
    def stream_id(self) -> str:
        """The id of the stream."""
        return self._span.stream

    @property
    def position(self) -> int:
        """The position of the next word."""
        with self._span.mutex:
            return self._span.cursor.position

    def seek(self, position: SupportsIndex) -> None:
        """Moves to any position up to the end. An orbit pays for the move at its next draw."""
        self._span.seek(_arguments.whole("position", position))

    def words(self, count: SupportsIndex) -> NDArray[np.uint32]:
        """The next `count` words."""
        count, span = _arguments.whole("count", count), self._span
        with span.lock:
            _arguments.check_range(span.stream, span.cursor.position, count, span.end)
            words = np.empty(count, np.uint32)
            span.cursor.fill_words(words)
        return words

    def random_raw(self, size: Any = None, output: bool = True) -> Any:
        """64-bit values, each of two words with the first in the low half."""
        # The inherited method takes NumPy's own lock, which would not raise.
        with self.lock:
            return super().random_raw(size, output)  # type: ignore[call-overload]

    def spawn(self, n_children: int) -> list[Self]:
        """Children that share no orbit with each other, this generator or any other task.

        Each takes 1/4096 of this generator's chain, from the far end. An orbit cannot spawn.
        """
        return [type(self)(span) for span in self._span.spawn(n_children)]  # type: ignore[arg-type]

    @property
    def state(self) -> dict[str, Any]:
        """The stream and the position, in plain values. Set it to go back to them."""
        return {"bit_generator": _STATE_NAME, "state": self._span.save()}

    @state.setter
    def state(self, value: Mapping[str, Any]) -> None:
        if not isinstance(value, Mapping) or value.get("bit_generator") != _STATE_NAME:
            raise ValueError("the state is not a trueorbit generator's: use one from `.state`")
        self._span.load(dict(value["state"]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.stream_id,), self.state

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        self.state = state

    def __repr__(self) -> str:
        return f"<trueorbit.BitGenerator at {self.stream_id}@{self._span.cursor.position}>"


class Generator(np.random.Generator):
    """A `numpy.random.Generator` whose `random` fills large arrays faster, with equal numbers."""

    def __init__(self, bit_generator: BitGenerator) -> None:
        if not isinstance(bit_generator, BitGenerator):
            raise TypeError(f"{bit_generator!r} is not a trueorbit.BitGenerator")
        super().__init__(bit_generator)

    if TYPE_CHECKING:
        # Type checkers keep NumPy's signatures of `random`.
        @property
        def bit_generator(self) -> BitGenerator: ...

    else:

        def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
            if size is None and out is None:
                return _random(self, None, dtype)
            if not _is_bulk(size, dtype, out):
                return _random(self, size, dtype, out)
            doubles = np.empty(size) if out is None else out
            span = self.bit_generator._span
            with span.lock:
                span.cursor.fill_doubles(doubles)
            return doubles

        random.__doc__ = np.random.Generator.random.__doc__

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.bit_generator,)


_random = np.random.Generator.random


def _is_bulk(size: Any, dtype: Any, out: Any) -> bool:
    """Whether this is a plain call for many doubles. NumPy takes the rest, errors included."""
    if out is None:
        count = math.prod(size) if isinstance(size, tuple) else size
    elif size is None and type(out) is np.ndarray and out.dtype == np.float64 and out.flags.carray:
        count = out.size
    else:
        return False
    is_many = isinstance(count, (int, np.integer)) and int(count) >= _BULK_DOUBLES
    return is_many and np.dtype(dtype) == np.float64


def _identify(stream: object) -> tuple[str, str]:
    """The id and layout of a `Stream` or an id."""
    typed = getattr(stream, "id", stream)
    if not isinstance(typed, str):
        raise TypeError(
            f"{stream!r} is not a stream: trueorbit takes no seed, so use job.chain(task)"
        )
    stream_id, layout, _, _ = _native.parse_stream(typed)
    return stream_id, layout
