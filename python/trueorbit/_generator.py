"""NumPy's generator, on a stream."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _arrays, _native
from ._bit_generator import BitGenerator

_UNIFORM = _native.Variate.UNIFORM
_FLOAT64 = np.float64
_random = np.random.Generator.random

# For fewer than this, the way through Python costs more than the calls that it saves.
_MANY = 256


class Generator(np.random.Generator):
    """A `numpy.random.Generator` whose `random` is faster, with equal numbers."""

    def __init__(self, bit_generator: BitGenerator) -> None:
        if not isinstance(bit_generator, BitGenerator):
            raise TypeError(f"{bit_generator!r} is not a trueorbit.BitGenerator")
        super().__init__(bit_generator)
        self._cursor = bit_generator._cursor

    if TYPE_CHECKING:
        # Type checkers keep NumPy's signatures of `random`.
        @property
        def bit_generator(self) -> BitGenerator: ...

    else:

        def random(self, size: Any = None, dtype: Any = _FLOAT64, out: Any = None) -> Any:
            if size is None and out is None and dtype is _FLOAT64:
                return self._cursor.variate(_UNIFORM)
            if out is None and (size is None or (type(size) is int and size < _MANY)):
                return _random(self, size, dtype)
            return self._fill(_UNIFORM, size, dtype, out)

        random.__doc__ = np.random.Generator.random.__doc__

    def _fill(self, variate: _native.Variate, size: Any, dtype: Any, out: Any) -> Any:
        values = _arrays.floats(size, dtype, out)
        self._cursor.fill_variates(variate, _arrays.flat(values))
        return values.item() if size is None and out is None else values

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.bit_generator,)
