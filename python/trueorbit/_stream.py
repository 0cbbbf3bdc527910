"""A stream, by its id."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self, SupportsIndex

import numpy as np

from . import _arguments, _native
from ._generator import BitGenerator, Generator

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ._client import Client


@dataclass(frozen=True)
class Stream:
    """A stream, such as `Stream("chain1-c487b7a416fb68039b8b431d-17")`. Its words never change."""

    id: str
    layout: str = field(init=False, repr=False)
    family: str = field(init=False, repr=False)
    task: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        parts = _native.parse_stream(_arguments.text("stream id", self.id))
        for name, value in zip(("id", "layout", "family", "task"), parts, strict=True):
            object.__setattr__(self, name, value)

    def generator(
        self,
        *,
        limit: SupportsIndex | None = None,
        client: Client | None = None,
        take_over: bool = False,
    ) -> Generator:
        """A `numpy.random.Generator` at the stream's start. `BitGenerator` explains the options."""
        return Generator(BitGenerator(self, limit=limit, client=client, take_over=take_over))

    def words(
        self,
        count: SupportsIndex,
        *,
        offset: SupportsIndex = 0,
        limit: SupportsIndex | None = None,
        client: Client | None = None,
        take_over: bool = False,
    ) -> NDArray[np.uint32]:
        """`count` words from position `offset`. `BitGenerator` explains the other options."""
        count, offset = _arguments.whole("count", count), _arguments.whole("offset", offset)
        end = _arguments.end_of(self.layout, limit)
        _arguments.check_range(self.id, offset, count, end)
        words = np.empty(count, np.uint32)
        connection = client._connection() if client else None
        _native.read(self.id, offset, connection, take_over, words)
        return words

    def __str__(self) -> str:
        return self.id

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (self.id,)
