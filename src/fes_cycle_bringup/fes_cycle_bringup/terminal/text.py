"""Text for a terminal."""

import sys
from collections.abc import Mapping, Sequence

from fes_cycle_core.files.path_text import readable


def printable(text: str) -> str:
    """A file's text must not drive the terminal, nor fail in one that lacks a symbol."""
    shown = "".join(
        letter if letter.isprintable() or letter == "\n" else "?" for letter in readable(text)
    )
    return shown.encode(sys.stdout.encoding, "replace").decode(sys.stdout.encoding)


def labelled(rows: Mapping[str, str]) -> str:
    return "\n".join(f"{label:<17} {value}" for label, value in rows.items())


def table(rows: Sequence[Sequence[str]]) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ([label.ljust(first), *map(str.rjust, cells, widths)] for label, *cells in rows)
    return "\n".join("  ".join(line).rstrip() for line in lines)
