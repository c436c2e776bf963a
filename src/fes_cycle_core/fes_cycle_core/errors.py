"""The errors that reach the user as a message, with no traceback."""

import contextlib
from collections.abc import Iterator


class InputError(ValueError):
    """A file, option or value that cannot be used. The message names the cause."""


class RefusedError(RuntimeError):
    """A well-formed request that cannot be carried out now. The message says why."""


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Begins each InputError with the name of the file that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
