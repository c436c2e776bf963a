"""Reads a LabVIEW measurement file (.lvm), which is segments of rows, each under a header."""

import itertools
import math
from collections.abc import Iterator

from fes_cycle_analysis.readers.tables.cells import Cells
from fes_cycle_analysis.readers.tables.clocks import clock_seconds
from fes_cycle_analysis.readers.tables.numbers import number
from fes_cycle_analysis.readers.tables.sheet import Row, Sheet
from fes_cycle_analysis.readers.tables.text_rows import Lines
from fes_cycle_core.errors import InputError

MAGIC = "LabVIEW Measurement"
_TIME_TITLE = "X_Value"


def labview_sheet(lines: Lines) -> Sheet:
    is_by_commas = "Separator,Comma" in itertools.islice(lines(), 20)
    return Sheet(lambda: _rows(lines(), "," if is_by_commas else "\t"))


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    header: dict[str, Row] = {}
    first_header: dict[str, Row] = {}
    count, offset_s, last_s = 0, 0.0, -math.inf
    for row in (line.split(delimiter) for line in lines):
        if row[0] == _TIME_TITLE:
            if not first_header:
                yield _titles(row, header)
            first_header, count = first_header or dict(header), 0
        elif row[0] and not row[0][0].isdigit() and row[0][0] != "-":
            header[row[0]] = row
        elif first_header and any(row):
            # The column of times may be left empty, for the header's start and step to fill.
            step_s = _number(header, "Delta_X")
            time_s = _decimal(row[0]) if row[0] else _number(header, "X0") + count * step_s
            if not count and time_s + offset_s <= last_s:
                offset_s = _seconds_between(first_header, header)
            count, last_s = count + 1, time_s + offset_s
            yield [repr(last_s), *(cell.replace(",", ".") for cell in row[1:])]
    if not first_header:
        raise InputError(f"It is a LabVIEW file, but has no row that begins with {_TIME_TITLE}.")


def _titles(row: Row, header: dict[str, Row]) -> Row:
    units = ["", *header.get("Y_Unit_Label", [])[1:]] + [""] * len(row)
    # A step of 1 is what LabVIEW writes when it was given no times.
    units[0] = "" if _number(header, "Delta_X") == 1 else "s"
    return [f"{title} ({unit})" if unit else title for title, unit in zip(row, units, strict=False)]


def _seconds_between(*headers: dict[str, Row]) -> float:
    """For a segment whose times begin again. It has its own date and time."""
    stamps = (f"{_cell(header, 'Date')} {_cell(header, 'Time')}" for header in headers)
    first_s, second_s = clock_seconds(Cells(stamps)).tolist()
    return float(second_s - first_s)


def _cell(header: dict[str, Row], name: str) -> str:
    return "".join(header.get(name, [])[1:2])


def _number(header: dict[str, Row], name: str) -> float:
    return _decimal(_cell(header, name))


def _decimal(cell: str) -> float:
    return number(cell.replace(",", "."))
