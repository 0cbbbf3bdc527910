"""NumPy's bit generator on a stream, and the seed that libraries spawn it through."""

import sys
from collections.abc import Mapping
from functools import partial
from typing import Any, NoReturn, Protocol, Self, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _native, _state
from ._connection import Connected, connection_of


class HasId(Protocol):
    """A `Stream`."""

    @property
    def id(self) -> str: ...


class BitGenerator(np.random.BitGenerator):
    """A `numpy.random.BitGenerator` that gives a stream's words in order.

    A draw that goes past the end raises `EndOfStreamError`, and leaves the position alone.

    Args:
        stream: A `Stream`, or its id.
        threads: Compute long arrays and orbits on up to this many. The numbers are the same.
        limit: Where an orbit ends, instead of at 2**25 words. A chain ignores it.
        client: Read from this server instead of computing here. The words are the same, so
            pickles, children and forked copies compute here.
        take_over: With `client`, end the stream's other reader instead of being refused.
    """

    def __init__(
        self,
        stream: "HasId | str | Seed",
        *,
        threads: SupportsIndex = 1,
        limit: SupportsIndex | None = None,
        client: Connected | None = None,
        take_over: bool = False,
    ) -> None:
        threads = min(_arguments.positive("threads", threads), sys.maxsize)
        # SciPy and Dask make a child by passing what `seed_seq.spawn` gave them.
        if isinstance(stream, Seed):
            cursor = stream._cursor.restart(max(threads, stream._cursor.threads))
        else:
            checked = _identify(stream)
            stop = _arguments.end_of(checked, limit)
            cursor = _native.Cursor(checked, stop, threads, connection_of(client), take_over)
        super().__init__(Seed(cursor))
        self._cursor = cursor
        _native.install(self.capsule, cursor)

    @property
    def lock(self) -> _native.Lock:  # type: ignore[override]
        """NumPy holds this around each draw. Releasing it raises the error of one that failed."""
        return _native.Lock(self._cursor)

    @property
    def stream_id(self) -> str:
        """The id of the stream."""
        return str(self._cursor.stream)

    @property
    def position(self) -> int:
        """The position of the next word."""
        return self._cursor.position

    def seek(self, position: SupportsIndex) -> None:
        """Moves to any position up to the end. An orbit pays for the move at its next draw."""
        position, cursor = _arguments.whole("position", position), self._cursor
        _arguments.check_range(cursor.stream, position, 0, cursor.end)
        cursor.seek(position)

    def words(self, count: SupportsIndex) -> NDArray[np.uint32]:
        """The next `count` words."""
        count, cursor = _arguments.whole("count", count), self._cursor
        _arguments.check_range(cursor.stream, cursor.position, count, cursor.end)
        words = np.empty(count, np.uint32)
        cursor.fill_words(words)
        return words

    def random_raw(self, size: Any = None, output: bool = True) -> Any:
        """64-bit values, each of two words with the first in the low half."""
        # The inherited method takes NumPy's own lock, which would not raise.
        with self.lock:
            return super().random_raw(size, output)  # type: ignore[call-overload]

    @property
    def ctypes(self) -> Any:
        """The callbacks, for compiled code."""
        # Numba never takes the lock, but asks for this at each call, so a fork is noticed here.
        with self.lock:
            return super().ctypes

    def spawn(self, n_children: int) -> list[Self]:
        """Children that share no orbit with each other, this generator or any other task.

        Each takes 1/4096 of this generator's chain, from the far end. Past that, words and children
        come from a derived family, which is as safe as one from `Job.draw`. An orbit cannot spawn.
        """
        return [type(self)(seed) for seed in Seed(self._cursor).spawn(n_children)]

    @property
    def state(self) -> dict[str, Any]:
        """The stream and the position, in plain values. Set it to go back to them.

        As with NumPy's own, going back does not undo a `spawn`.
        """
        return _state.save(self._cursor)

    @state.setter
    def state(self, value: Mapping[str, Any]) -> None:
        _state.load(self._cursor, value)

    def __reduce__(self) -> tuple[Any, ...]:
        threads = self._cursor.threads
        make = type(self) if threads == 1 else partial(type(self), threads=threads)
        return make, (self.stream_id,), self.state

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        self.state = state

    def __repr__(self) -> str:
        return f"<trueorbit.BitGenerator at {self.stream_id}@{self.position}>"


def cursor_of(bit_generator: BitGenerator) -> _native.Cursor:
    if not isinstance(bit_generator, BitGenerator):
        raise TypeError(f"{bit_generator!r} is not a trueorbit.BitGenerator")
    return bit_generator._cursor


def _no_seed(cursor: _native.Cursor) -> str:
    return (
        f"{cursor.stream} has no seed for another kind of generator, whose numbers could overlap: "
        "give each worker its own task, with job.chain(task). For a library that takes only "
        "NumPy's own generators, as PyMC does, draw a seed: int(rng.integers(2**63))"
    )


class Seed(np.random.SeedSequence):
    """A generator's `seed_seq`. It only spawns, and is a `SeedSequence` as Dask takes no other."""

    def __init__(self, cursor: _native.Cursor) -> None:
        self._cursor = cursor

    def spawn(self, n_children: SupportsIndex) -> list[Self]:
        count = _arguments.whole("n_children", n_children)
        return [type(self)(self._cursor.spawn()) for _ in range(count)]

    def generate_state(self, n_words: int, dtype: object = None) -> NoReturn:
        raise TypeError(_no_seed(self._cursor))

    def _refuse(self) -> NoReturn:
        raise AttributeError(_no_seed(self._cursor))

    state = entropy = spawn_key = pool = pool_size = n_children_spawned = property(_refuse)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through a bit generator, so that a pickle names nothing private.
        owner = BitGenerator(str(self._cursor.stream), threads=self._cursor.threads)
        owner.state = _state.save(self._cursor)
        return getattr, (owner, "seed_seq")

    def __repr__(self) -> str:
        return f"<seed_seq of {self._cursor.stream}>"


def _identify(stream: object) -> _native.Id:
    checked = getattr(stream, "_checked", None)
    if isinstance(checked, _native.Id):
        return checked
    typed = getattr(stream, "id", stream)
    if not isinstance(typed, str):
        raise TypeError(
            f"{stream!r} is not a stream: trueorbit takes no seed, so use job.chain(task)"
        )
    return _native.Id(typed)
