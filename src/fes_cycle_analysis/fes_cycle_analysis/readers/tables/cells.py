"""One column's cells, as text."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fes_cycle_core.arrays import Array

_LONGEST_SHOWN = 60
_LARGEST = 1e20


class Cells:
    """Held in blocks of lines, since a string for each cell would take six times the memory."""

    def __init__(self, cells: Iterable[str] = ()) -> None:
        self.blocks: list[str] = []
        self.count = 0
        self.add(list(cells))

    def add(self, cells: list[str]) -> None:
        block = "\n".join(cells)
        if block.count("\n") >= len(cells):
            block = "\n".join(cell.replace("\n", " ") for cell in cells)
        if cells:
            self.blocks.append(block)
            self.count += len(cells)

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(block.split("\n") for block in self.blocks)

    def at(self, index: int) -> str:
        return next(itertools.islice(self, index, None))

    def read(self, read_block: Callable[[str], list[float]]) -> Array:
        """NaN stands for what is too large to be any time or angle, and could overflow."""
        each = itertools.chain.from_iterable(map(read_block, self.blocks))
        values = np.fromiter(each, float, self.count)
        values[np.abs(values) > _LARGEST] = math.nan
        values[np.abs(values) < 1 / _LARGEST] = 0
        return values


def shown(text: str) -> str:
    """For a message."""
    text = " ".join(text.split())
    return f"`{text[:_LONGEST_SHOWN]}{'…' if text[_LONGEST_SHOWN:] else ''}`"


def as_cell(value: object) -> str:
    """A value from a file that is not text, as a CSV would have it."""
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value)
