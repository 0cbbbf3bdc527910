"""NumPy's generator, on a stream."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._bit_generator import BitGenerator, cursor_of
from ._variates import UNIFORM


class Generator(np.random.Generator):
    """A `numpy.random.Generator` whose `random` is faster, with equal numbers."""

    def __init__(self, bit_generator: BitGenerator) -> None:
        self._cursor = cursor_of(bit_generator)
        super().__init__(bit_generator)

    if TYPE_CHECKING:
        # Type checkers keep NumPy's signatures of `random`.
        @property
        def bit_generator(self) -> BitGenerator: ...

    else:

        def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
            return _native.variates(self._cursor, UNIFORM, size, dtype, out)

        random.__doc__ = np.random.Generator.random.__doc__

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.bit_generator,)
