"""What a command hands back, for a person and for a script."""

from typing import Any, NamedTuple


class Outcome(NamedTuple):
    """A command's result, both as data and as text."""

    data: dict[str, Any]  # printed with --json
    text: str  # printed without
    succeeded: bool = True
