"""What a command hands back, for a person and for a script."""

from typing import Any, NamedTuple


class Outcome(NamedTuple):
    data: dict[str, Any]  # printed with --json
    text: str  # printed without
    succeeded: bool = True
