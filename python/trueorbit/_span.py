"""The positions of a stream that one generator owns, and how it shares them with children.

Each link of a chain is an orbit from its own source point. So generators that own different links
are as far apart as different tasks are, and spawning needs no hashed seed.
"""

import threading
from typing import Any, NoReturn, Self, SupportsIndex

from numpy.random.bit_generator import ISpawnableSeedSequence

from . import _arguments, _native
from ._errors import EndOfStreamError

# These fix which words a child gets, so they never change.
SHARES = 4096
LINK_WORDS = 128

STATE_VERSION = 1


class Span(ISpawnableSeedSequence):
    """Positions `start` to `stop`, cut into equal shares. Each child takes the last that is left.

    It is a generator's `seed_seq`, because SciPy spawns through that.
    """

    def __init__(
        self,
        stream: str,
        start: int,
        stop: int,
        connection: _native.Connection | None = None,
        take_over: bool = False,
    ) -> None:
        self.stream, self.start, self.stop, self.children = stream, start, stop, 0
        self.mutex = threading.RLock()
        self.cursor = _native.Cursor(stream, start, stop, connection, take_over)
        self.lock = _native.Lock(self.cursor, self.mutex)

    @property
    def end(self) -> int:
        """Where the generator's own words end, and its children's begin."""
        return self.stop - self.children * _share(self.start, self.stop)

    def seek(self, position: int) -> None:
        with self.mutex:
            _arguments.check_range(self.stream, position, 0, self.end)
            if position < self.start:
                raise EndOfStreamError(
                    f"position {position} of {self.stream} belongs to another generator: "
                    f"this spawned one has positions {self.start} to {self.end}"
                )
            self.cursor.aim(self.stream, position, self.end)
            self.lock.reset(False)

    def spawn(self, n_children: SupportsIndex) -> list[Self]:
        count = _arguments.whole("n_children", n_children)
        with self.mutex:
            share, end, position = _share(self.start, self.stop), self.end, self.cursor.position
            self._check_room(count, share, end - max(position, self.start + share))
            self.cursor.aim(self.stream, position, end - count * share)
            self.children += count
            stops = (end - child * share for child in range(count))
            return [type(self)(self.stream, stop - share, stop) for stop in stops]

    def _check_room(self, count: int, share: int, free_words: int) -> None:
        advice = "give each worker its own task instead, with job.chain(task)"
        if not self.stream.startswith("chain"):
            raise TypeError(f"{self.stream} is one orbit, which cannot be shared out: {advice}")
        room = free_words // share if share else 0
        if count > room:
            raise ValueError(
                f"this generator has words left for {room} more children, not {count}: {advice}"
            )

    def generate_state(self, n_words: int, dtype: object = None) -> NoReturn:
        raise TypeError(
            f"{self.stream} has no seed for another kind of generator, whose numbers could "
            "overlap: give each worker its own task, with job.chain(task)"
        )

    def save(self) -> dict[str, Any]:
        with self.mutex:
            return {
                "version": STATE_VERSION,
                "stream": self.stream,
                "position": self.cursor.position,
                "start": self.start,
                "stop": self.stop,
                "children": self.children,
            }

    def load(self, saved: dict[str, Any]) -> None:
        """Checks all of a saved state before it changes anything."""
        if saved.get("version") != STATE_VERSION:
            raise ValueError(
                f"the state has version {saved.get('version')!r}, and this release reads "
                f"{STATE_VERSION}: upgrade trueorbit"
            )
        stream, layout, _, _ = _native.parse_stream(_arguments.text("stream", saved.get("stream")))
        position, start, stop, children = (
            _arguments.whole(key, saved.get(key))  # type: ignore[arg-type]
            for key in ("position", "start", "stop", "children")
        )
        end = stop - children * _share(start, stop)
        if not start <= position <= end <= stop <= _arguments.end_of(layout, stop):
            raise ValueError(f"the state {saved} has a position outside its words: use seek")
        with self.mutex:
            self.cursor.aim(stream, position, end)
            self.stream, self.start, self.stop, self.children = stream, start, stop, children
            self.lock.reset(position != start)


def _share(start: int, stop: int) -> int:
    """The words of one child: whole links, so that no orbit is shared."""
    return (stop - start) // (SHARES * LINK_WORDS) * LINK_WORDS
