"""Finds the titles and the data among a file's rows, however a spreadsheet or a logger wrote it."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from fes_cycle_analysis.readers.tables.cells import Cells, shown
from fes_cycle_analysis.readers.tables.clocks import is_clock
from fes_cycle_analysis.readers.tables.numbers import decimal_mark_in, is_missing, number
from fes_cycle_analysis.readers.tables.titles import Role, is_unit, meaning_of
from fes_cycle_core.errors import InputError

Row = list[str]
# Gives a file's rows from the start, each time that it is called.
Rows = Callable[[], Iterator[Row]]

HEAD_ROWS = 1000
_CELLS_AT_ONCE = 100_000
_SHORTEST_RUN = 3
_MOST_OVERLONG_SHARE = 0.05
_NAMED_ROLES = (Role.TIME, Role.ANGLE, Role.RATE)


class Sheet:
    """A table. Only its first rows are kept, and the rest are read when they are asked for."""

    def __init__(self, rows: Rows, delimiter: str = "\t") -> None:
        self._rows, self._delimiter = rows, delimiter
        head = list(itertools.islice(self._filled_rows(), HEAD_ROWS))
        data = list(filter(is_data, head))
        if not data:
            raise InputError(self._explain_no_data(head))
        width = Counter(map(len, data)).most_common(1)[0][0]
        titles, self._first = _find_titles(head, data[-50:], width)
        if delimiter == " " and len(titles) > max(map(len, data)):
            raise InputError(
                f"The header {shown(' '.join(titles))} has more words than the rows have cells. "
                "Separate the cells by tabs or commas."
            )
        self.titles = [
            tidy(title) or str(place) for place, title in enumerate(titles or [""] * width, 1)
        ]
        self.head = head[self._first :]
        cells = (cell for row in self.head[:100] for cell in row if not math.isnan(number(cell)))
        self.shown_mark = decimal_mark_in(Cells(cells))
        # Semicolons are what spreadsheets write where the comma marks decimals.
        self.decimal_mark = self.shown_mark or ("," if delimiter == ";" else None)

    def first_cells(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.head]

    def columns(self, indexes: Sequence[int]) -> list[Cells]:
        """A missing cell is empty. So is each of a row that has too many, as a garbled one has."""
        columns, width = [Cells() for _ in indexes], len(self.titles)
        rows = itertools.islice(self._filled_rows(), self._first, None)
        overlong, example = 0, ""
        while batch := list(itertools.islice(rows, 1 + _CELLS_AT_ONCE // width)):
            for place, row in enumerate(batch):
                if len(row) > width and "".join(row[width:]).strip():
                    overlong, example = overlong + 1, example or self._delimiter.join(row)
                    batch[place] = [""] * width
                elif len(row) < width:
                    batch[place] = row + [""] * (width - len(row))
            for column, index in zip(columns, indexes, strict=True):
                column.add([row[index] for row in batch])
        if overlong > max(1, _MOST_OVERLONG_SHARE * columns[0].count):
            raise InputError(
                f"The row {shown(example)} has more cells than the header. With decimal commas, "
                "separate the cells by semicolons."
            )
        return columns

    def _filled_rows(self) -> Iterator[Row]:
        return filter(any, self._rows())

    def _explain_no_data(self, head: list[Row]) -> str:
        if not head:
            return "It is empty, so it is neither a bag nor a table."
        last = self._delimiter.join(head[-1])
        if len(head) == 1 and not any(map(is_value, head[0])):
            return f"It has no rows of data, but only {shown(last)}."
        unread = [cell for cell in head[-1] if not is_missing(cell) and not is_value(cell)]
        if unread and len(head[-1]) > 1:
            return f"{shown(unread[0])}, in the row {shown(last)}, is no number, date or time."
        return f"No row holds two numbers, such as a time and an angle. One row is {shown(last)}."


def tidy(title: str) -> str:
    return " ".join(title.strip("#% ").split())


def is_value(cell: str) -> bool:
    return not math.isnan(number(cell)) or is_clock(cell)


def is_data(row: Row) -> bool:
    return len(list(itertools.islice(filter(is_value, row), 2))) == 2


def _find_titles(head: list[Row], data: list[Row], width: int) -> tuple[Row, int]:
    """The titles, or none; and the first row after them."""
    counts = Counter(index for row in data for index, cell in enumerate(row) if is_value(cell))
    numeric = [index for index, count in counts.items() if count > len(data) / 10]

    def texts(row: Row) -> int:
        cells = (row[index] for index in numeric if index < len(row))
        return sum(not is_missing(cell) and not is_value(cell) for cell in cells)

    def begins_run(index: int) -> bool:
        return all(is_data(row) and not texts(row) for row in head[index : index + _SHORTEST_RUN])

    # A title may hold numbers too, but data comes in a run.
    start = next(filter(begins_run, range(len(head))), len(head))
    above = [
        index
        for index, row in enumerate(head[:start])
        if len(row) > 1 and texts(row) > sum(map(is_value, row))
    ]
    named = [index for index in above if _has_names(head[index]) and len(head[index]) >= width]
    wide = [index for index in above if len(head[index]) >= width or texts(head[index]) > 1]
    if not (named or wide):
        rows = (index for index, row in enumerate(head) if len(row) == width and not texts(row))
        return [], next(rows, 0)
    place = (named or wide)[-1]
    # Loggers often put the units in a row of their own, under the names.
    if not named and place - 1 in wide and _is_units(head[place]):
        names = head[place - 1]
        is_title = not all(names) or any(map(str.isdigit, "".join(names)))
        if not is_title and len(names) == len(head[place]):
            place -= 1
    if place + 2 >= len(head) or not _is_units(head[place + 1]):
        return head[place], place + 1
    pairs = itertools.zip_longest(head[place], head[place + 1], fillvalue="")
    return [f"{title} {unit.strip('- ')}" for title, unit in pairs], place + 2


def _has_names(row: Row) -> bool:
    return any(meaning_of(cell).role in _NAMED_ROLES and not is_unit(cell) for cell in row)


def _is_units(row: Row) -> bool:
    cells = [cell.strip("[]()-# ") for cell in row]
    return not any(map(is_value, row)) and (any(map(is_unit, cells)) or not any(cells))
