"""A family, from which each task takes its stream."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Self, SupportsIndex

from . import _arguments, _native
from ._stream import Stream


@dataclass(frozen=True)
class Job:
    """A family from the server. It holds no connection or token, so send it to workers.

    `Job(family)` makes one again from its 24 hex digits.
    """

    family: str
    name: str | None = field(default=None, compare=False)

    if TYPE_CHECKING:
        _checked: _native.Family = field(init=False)

    def __post_init__(self) -> None:
        checked = _native.Family(_arguments.text("family", self.family))
        vars(self).update(family=str(checked), _checked=checked)

    @classmethod
    def draw(cls) -> Self:
        """A random family, with no server and no record. It is for trying things out.

        No ledger refuses a family that someone has already, which for any two has a probability of
        about 2**-89. And no name leads back to it: keep its `family` to get the same words again.
        """
        return cls(str(_native.Family.draw()))

    def chain(self, task: SupportsIndex) -> Stream:
        """A task's stream of short orbits: constant rate, constant memory, instant seek."""
        return Stream._of(self._checked.chain(_arguments.whole("task", task)))

    def orbit(self, task: SupportsIndex) -> Stream:
        """A task's stream of one orbit. Time and memory grow with the position."""
        return Stream._of(self._checked.orbit(_arguments.whole("task", task)))

    def __reduce__(self) -> tuple[type[Self], tuple[str, str | None]]:
        return type(self), (self.family, self.name)
