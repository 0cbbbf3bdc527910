"""What `dask.array.random` looks for in a bit generator's package, which it takes for NumPy."""

from types import SimpleNamespace

import numpy as np

from ._bit_generator import BitGenerator
from ._generator import Generator
from ._job import Job


def _default_rng(bits: BitGenerator | None = None) -> Generator:
    return Job.draw().chain(0).generator() if bits is None else Generator(bits)


_NAMES = {"arange": np.arange, "random": SimpleNamespace(default_rng=_default_rng)}


def look_up(name: str) -> object:
    if name not in _NAMES:
        raise AttributeError(f"module 'trueorbit' has no attribute {name!r}")
    return _NAMES[name]
