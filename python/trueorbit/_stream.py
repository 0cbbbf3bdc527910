"""A stream, by its id."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, Self, SupportsIndex, overload

import numpy as np
from numpy.typing import NDArray

from . import _arguments, _native
from ._bit_generator import BitGenerator
from ._connection import Connected, connection_of
from ._generator import Generator
from ._portable import PortableGenerator
from ._sampler import Sampler


@dataclass(frozen=True)
class Stream:
    """A stream, such as `Stream("chain1-c487b7a416fb68039b8b431d-17")`. Its words never change."""

    id: str
    layout: str = field(init=False, repr=False)
    family: str = field(init=False, repr=False)
    task: int = field(init=False, repr=False)

    if TYPE_CHECKING:
        _checked: _native.Id = field(init=False)

    def __post_init__(self) -> None:
        self._set(_native.Id(_arguments.text("stream id", self.id)))

    @classmethod
    def _of(cls, checked: _native.Id) -> Self:
        stream = object.__new__(cls)
        stream._set(checked)
        return stream

    def _set(self, checked: _native.Id) -> None:
        text, layout, family, task = checked.parts()
        vars(self).update(id=text, layout=layout, family=family, task=task, _checked=checked)

    def sampler(
        self,
        *,
        threads: SupportsIndex = 1,
        limit: SupportsIndex | None = None,
        client: Connected | None = None,
        take_over: bool = False,
    ) -> Sampler:
        """A `Sampler` at the stream's start. `BitGenerator` explains the options."""
        bits = BitGenerator(self, threads=threads, limit=limit, client=client, take_over=take_over)
        return Sampler(bits)

    @overload
    def generator(
        self,
        *,
        portable: Literal[True],
        threads: SupportsIndex = 1,
        limit: SupportsIndex | None = None,
        client: Connected | None = None,
        take_over: bool = False,
    ) -> PortableGenerator: ...

    @overload
    def generator(
        self,
        *,
        portable: bool = False,
        threads: SupportsIndex = 1,
        limit: SupportsIndex | None = None,
        client: Connected | None = None,
        take_over: bool = False,
    ) -> Generator: ...

    def generator(
        self,
        *,
        portable: bool = False,
        threads: SupportsIndex = 1,
        limit: SupportsIndex | None = None,
        client: Connected | None = None,
        take_over: bool = False,
    ) -> Generator:
        """A `numpy.random.Generator` at the stream's start.

        With `portable` it is a `PortableGenerator`, whose normals and exponentials are the same in
        every language. `BitGenerator` explains the other options.
        """
        bits = BitGenerator(self, threads=threads, limit=limit, client=client, take_over=take_over)
        return PortableGenerator(bits) if portable else Generator(bits)

    def words(
        self,
        count: SupportsIndex,
        *,
        offset: SupportsIndex = 0,
        limit: SupportsIndex | None = None,
        client: Connected | None = None,
        take_over: bool = False,
    ) -> NDArray[np.uint32]:
        """`count` words from position `offset`. `BitGenerator` explains the other options."""
        count, offset = _arguments.whole("count", count), _arguments.whole("offset", offset)
        end = _arguments.end_of(self._checked, limit)
        _arguments.check_range(self._checked, offset, count, end)
        words = np.empty(count, np.uint32)
        _native.read(self._checked, offset, connection_of(client), take_over, words)
        return words

    def __str__(self) -> str:
        return self.id

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (self.id,)
