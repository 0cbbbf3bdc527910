"""Exact random streams that provably never overlap, as NumPy generators.

Take a job from the server once, and give each worker its own task of it::

    job = trueorbit.connect("localhost:50051").job("pi")
    rng = job.chain(17).sampler()  # or .generator(), for a numpy.random.Generator

The words are predictable from a stream's id. Never use them for cryptography.
"""

from . import _dask
from ._bit_generator import BitGenerator
from ._client import Client, connect
from ._errors import (
    EndOfStreamError,
    Error,
    ForkWarning,
    NotFoundError,
    RefusedError,
    UnavailableError,
)
from ._generator import Generator
from ._job import Job
from ._native import VERSION, kernel
from ._portable import PortableGenerator
from ._sampler import Sampler
from ._stream import Stream

__version__ = VERSION
del VERSION

__all__ = [
    "BitGenerator",
    "Client",
    "EndOfStreamError",
    "Error",
    "ForkWarning",
    "Generator",
    "Job",
    "NotFoundError",
    "PortableGenerator",
    "RefusedError",
    "Sampler",
    "Stream",
    "UnavailableError",
    "connect",
    "kernel",
]

# Not by a plain definition, after which type checkers would accept any name.
globals()["__getattr__"] = _dask.look_up

# Pickles then hold the public names, and the private modules are free to change.
for _name in __all__:
    globals()[_name].__module__ = __name__
