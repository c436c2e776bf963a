"""The errors that reach the user as a message, with no traceback."""


class InputError(ValueError):
    """A file, option or value that cannot be used. The message names the cause."""


class RefusedError(RuntimeError):
    """A well-formed request that cannot be carried out now. The message says why."""
