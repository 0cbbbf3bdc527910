"""All that a stream needs of a client."""

import os
from datetime import timedelta
from functools import partial

from . import _native

_DEFAULT_DEADLINE = timedelta(seconds=30)


class Connected:
    """The base of `Client`: a connection to a server, which a forked child makes again."""

    def __init__(
        self,
        server: str,
        token: str | None,
        ca: str | os.PathLike[str] | None,
        deadline: timedelta | None,
    ) -> None:
        self._server = server
        # A child may be in another folder by then.
        ca = os.path.abspath(ca) if ca else ca
        connect = partial(_native.Connection, server, token, ca)
        self._current = connect(deadline)
        # The server has been reached, so a child's first connection waits for it as any call does.
        self._connect = partial(connect, _DEFAULT_DEADLINE if deadline is None else deadline)

    def _connection(self) -> _native.Connection:
        if self._current.is_inherited:
            self._current = self._connect()
        return self._current


def connection_of(client: Connected | None) -> _native.Connection | None:
    if not client:
        return None
    if not isinstance(client, Connected):
        raise TypeError(f"client is a {type(client).__name__}: get one from trueorbit.connect()")
    return client._connection()
