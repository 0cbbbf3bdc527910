"""A family, from which each task takes its stream."""

from dataclasses import dataclass, field
from typing import Self, SupportsIndex

from . import _arguments, _native
from ._stream import Stream


@dataclass(frozen=True)
class Job:
    """A family from the server. It holds no connection or token, so send it to workers.

    `Job(family)` makes one again from its 24 hex digits.
    """

    family: str
    name: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        family = _native.parse_family(_arguments.text("family", self.family))
        object.__setattr__(self, "family", family)

    def chain(self, task: SupportsIndex) -> Stream:
        """A task's stream of short orbits: constant rate, constant memory, instant seek."""
        return Stream(f"chain1-{self.family}-{_arguments.whole('task', task)}")

    def orbit(self, task: SupportsIndex) -> Stream:
        """A task's stream of one orbit. Time and memory grow with the position."""
        return Stream(f"orbit1-{self.family}-{_arguments.whole('task', task)}")

    def __reduce__(self) -> tuple[type[Self], tuple[str, str | None]]:
        return type(self), (self.family, self.name)
