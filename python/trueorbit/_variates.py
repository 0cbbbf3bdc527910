"""The methods that a portable generator and a sampler have in common."""

from typing import Any

import numpy as np

from . import _native

UNIFORM = _native.Variate.UNIFORM
_OPEN = _native.Variate.OPEN
_NORMAL = _native.Variate.NORMAL
_EXPONENTIAL = _native.Variate.EXPONENTIAL


class Variates:
    _cursor: _native.Cursor

    def open_uniform(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        """Uniform variates in (0, 1), so never 0. The arguments are those of `random`."""
        return _native.variates(self._cursor, _OPEN, size, dtype, out)

    def standard_normal(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        """Normal variates with mean 0 and deviation 1. The arguments are NumPy's."""
        return _native.variates(self._cursor, _NORMAL, size, dtype, out)

    def standard_exponential(
        self, size: Any = None, dtype: Any = np.float64, method: Any = "zig", out: Any = None
    ) -> Any:
        """Exponential variates with mean 1. The arguments are NumPy's, but `method` is ignored."""
        return _native.variates(self._cursor, _EXPONENTIAL, size, dtype, out)

    def below(self, n: Any, size: Any = None, dtype: Any = np.int64) -> Any:
        """Exactly uniform integers from 0 to `n - 1`.

        Args:
            n: From 1 to 2**64 - 1, or an array of those, which broadcasts as in `integers`.
            size: The shape of the result. With none, one `n` gives one `int`.
            dtype: The type of an array: `int64`, or `uint64`, which an `n` above 2**63 needs.
        """
        return _native.below(self._cursor, n, size, dtype)
