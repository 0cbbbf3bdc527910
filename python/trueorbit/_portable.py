"""A NumPy generator of the variates that every language shares."""

from typing import Any

from . import _native
from ._generator import Generator
from ._variates import Variates


class PortableGenerator(Variates, Generator):
    """A `Generator` whose normals and exponentials are trueorbit's variates, and not NumPy's.

    `random`, `open_uniform`, `below`, and the normals and exponentials give the same bits in every
    language, on every CPU and in every release. All other methods are NumPy's, which may change
    with its version. A `Sampler` has only portable methods, and more of them.
    """

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        """`loc + scale * standard_normal()`, rounded after each step, and broadcast as in NumPy."""
        return _native.scaled_normal(self._cursor, loc, scale, size)

    def exponential(self, scale: Any = 1.0, size: Any = None) -> Any:
        """`scale * standard_exponential()`, broadcast as in NumPy."""
        return _native.scaled_exponential(self._cursor, scale, size)
