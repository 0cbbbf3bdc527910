"""Exceptions and warnings. A bad argument is a plain ValueError or TypeError."""


class Error(Exception):
    """The base of this package's exceptions."""


class EndOfStreamError(Error):
    """A draw or a seek goes past the end of a chain, or past the limit on an orbit's length."""


class UnavailableError(Error, ConnectionError):
    """The server could not be reached, or stayed down past the deadline."""


class NotFoundError(Error, LookupError):
    """The job or the family is not this client's."""


class RefusedError(Error):
    """The token is wrong, the stream has another reader, or a limit of the server was reached."""


class ForkWarning(RuntimeWarning):
    """A second process draws from a generator that a fork copied, so its numbers repeat."""
