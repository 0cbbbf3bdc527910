"""Taking jobs from a server."""

import math
import os
from datetime import timedelta
from typing import NoReturn

from . import _arguments
from ._connection import Connected
from ._job import Job

_FOR_EVER = timedelta(days=36500)


def connect(
    server: str | None = None,
    *,
    token: str | None = None,
    ca: str | os.PathLike[str] | None = None,
    deadline: float | None = None,
) -> "Client":
    """Connects to a server. One that is down raises `UnavailableError`.

    Args:
        server: `HOST:PORT`, or replicas with commas between; `https://` means TLS. The default is
            `TRUEORBIT_SERVER`, or else `127.0.0.1:50051`.
        token: The bearer token. The default is `TRUEORBIT_TOKEN`.
        ca: A PEM file of the authorities to trust, which turns on TLS. The default is
            `TRUEORBIT_CA`.
        deadline: For how many seconds to ride out an outage. By default that is 30 once connected,
            and a server that is down now is an error at once.
    """
    patience = None if deadline is None else _patience(deadline)
    if server is None:
        server = os.environ.get("TRUEORBIT_SERVER") or "127.0.0.1:50051"
    if token is None:
        token = os.environ.get("TRUEORBIT_TOKEN") or None
    if ca is None:
        ca = os.environ.get("TRUEORBIT_CA") or None
    return Client(_arguments.text("server", server), token, ca, patience)


def _patience(deadline: float) -> timedelta:
    if math.isnan(deadline) or deadline < 0:
        raise ValueError(f"deadline {deadline} is not a time: it must be 0 or more seconds")
    return timedelta(seconds=min(deadline, _FOR_EVER.total_seconds()))


class Client(Connected):
    """A connection to a server, from `connect`. Threads and forked children may use it."""

    def job(self, name: str, *, must_exist: bool = False) -> Job:
        """The job of this name, which always has the same family.

        A new name creates a job. With `must_exist`, it raises `NotFoundError` instead.
        """
        family = self._connection().family(_arguments.text("job name", name), must_exist)
        return Job(family, name)

    def allocate(self) -> Job:
        """A new family with no name. Keep its `family` to get the same words again."""
        return Job(self._connection().family(None, False))

    def __repr__(self) -> str:
        return f"<trueorbit.Client of {self._server}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Client holds a token, so it is not pickled: send workers the job")
