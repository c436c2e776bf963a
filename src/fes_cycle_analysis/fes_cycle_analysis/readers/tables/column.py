"""One column of a table, as its title and first cells show it, and how a user names it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fes_cycle_analysis.readers.tables import titles
from fes_cycle_analysis.readers.tables.cells import Cells, shown
from fes_cycle_analysis.readers.tables.clocks import clock_seconds, is_clock
from fes_cycle_analysis.readers.tables.numbers import decimal_mark_in, is_missing, numbers, unit_in
from fes_cycle_analysis.readers.tables.sheet import Sheet, tidy
from fes_cycle_analysis.readers.tables.titles import Meaning
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError

_MOST_LISTED = 30


class Column(NamedTuple):
    """What is known of a column before all of it is read."""

    place: int
    title: str
    meaning: Meaning
    head: Array  # its first values, with NaN for any other cell
    is_clock: bool
    is_text: bool
    has_no_decimals: bool  # or none that could not be thousands
    written_unit: str  # after each number

    def says(self, words: frozenset[str] | set[str]) -> bool:
        return bool(self.meaning.words & words)

    @property
    def is_ros(self) -> bool:
        """PlotJuggler and rostopic name a message's field, which is in SI units."""
        return self.title.startswith(("/", "field."))


def describe(sheet: Sheet, place: int) -> Column:
    cells = sheet.first_cells(place)
    filled = [cell for cell in cells if not is_missing(cell)]
    by_clock = sum(map(is_clock, filled[:50])) > len(filled[:50]) / 2
    unit = unit_in(filled[:50])
    head = (
        clock_seconds(Cells(cells))
        if by_clock
        else numbers(Cells(cells), sheet.decimal_mark or ".", unit)
    )
    meaning = titles.meaning_of(f"{full_title(sheet, place)} {unit}")
    is_text = bool(np.isfinite(head).sum() < len(filled) / 2)
    is_whole = not decimal_mark_in(Cells(cells)) and not (sheet.shown_mark and np.nansum(head % 1))
    return Column(place, sheet.titles[place], meaning, head, by_clock, is_text, is_whole, unit)


def full_title(sheet: Sheet, place: int) -> str:
    """`rostopic echo -p` numbers the joints, and gives their names in columns of their own."""
    title = sheet.titles[place]
    name = re.sub(r"^field\.(position|velocity)(?=\d+$)", "field.name", title)
    if name != title and name in sheet.titles:
        return f"{title} {sheet.first_cells(sheet.titles.index(name))[0]}"
    return title


def count_of(column: Column) -> int:
    return int(np.isfinite(column.head).sum())


def named_column(columns: list[Column], name: str | None, role: str) -> Column | None:
    if name is None:
        return None
    wanted = tidy(str(name)).casefold()
    found = [it for it in columns if it.title.casefold() == wanted]
    found = found or [it for it in columns if str(it.place + 1) == wanted]
    # A unit may have been joined to the title from another row.
    found = found or [it for it in columns if it.title.casefold().startswith(f"{wanted} ")]
    if not found:
        raise InputError(f"It has no column `{name}`. {offer(columns, role)}")
    return the_only(found, role)


def the_only(likely: list[Column], role: str) -> Column:
    if len(likely) > 1:
        raise InputError(f"It has no obvious {role}. {offer(likely, role)}")
    return likely[0]


def offer(columns: Sequence[Column], role: str) -> str:
    return f"Pick one of {listed(columns)} with --{role}-column, by name or number."


def listed(columns: Sequence[Column]) -> str:
    return ", ".join(shown(it.title) for it in columns[:_MOST_LISTED])
