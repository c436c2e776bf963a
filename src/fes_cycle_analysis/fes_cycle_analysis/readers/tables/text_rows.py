"""Splits a text file into rows of cells: a CSV, or what a serial monitor showed."""

import contextlib
import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator

from fes_cycle_analysis.readers.tables.sheet import HEAD_ROWS, Row, Sheet, is_data, is_value
from fes_cycle_analysis.readers.tables.titles import is_unit
from fes_cycle_core.errors import InputError

Lines = Callable[[], Iterator[str]]

# A decimal comma makes a comma look like a delimiter, so the others are tried first.
_DELIMITERS = "\t;|, "
_MOST_NOTE_LINES = 10
_SPACED_DECIMAL_COMMAS = re.compile(r"\s*(-?\d+(,\d+)? +)+-?\d+(,\d+)?")
# The Arduino IDE writes `14:00:00.050 -> ` before each line, and other monitors `[14:00:00.050] `.
_ARRIVAL = re.compile(r"(\d\d:\d\d:\d\d[.:]\d+) ->(?: |$)|\[([\d -]*\d\d:\d\d:\d\d[.:]\d+)\] ?")
_LABELLED = re.compile(
    r"""(?<!\w)(?P<label>[^\W\d][\w ()\[\]/°]{0,40}?)["']?\s*[:=]\s*"""
    r"(?P<value>[-+]?\d[\d.:]*(?:[eE][-+]?\d+)?|nan|inf|ovf)"
    r"(?P<unit> ?(?:°|[^\W\d]+)(?:/s)?(?=\s*(?:[,;|\t]|$)| +[^\s:=]+\s*[:=]))?"
)


def text_sheet(lines: Lines) -> Sheet:
    head = list(itertools.islice(filter(None, lines()), HEAD_ROWS))
    is_stamped = sum(bool(_ARRIVAL.match(line)) for line in head) > len(head) / 2
    if labels := _labels(head):
        return Sheet(lambda: _labelled_rows(lines(), labels, is_stamped))
    split = _stamped_rows if is_stamped else _rows
    head = [_split_arrival(line)[1] for line in head]

    def data_rows(delimiter: str) -> int:
        # Counted no further, so that a title which happens to split into numbers cannot decide.
        rows = (next(_rows(iter([line]), delimiter), []) for line in head)
        return len(list(itertools.islice(filter(is_data, rows), 3)))

    delimiter = max(_DELIMITERS, key=data_rows)
    if head and all(map(_SPACED_DECIMAL_COMMAS.fullmatch, head[-3:])):
        delimiter = " "
    elif delimiter == " " and (others := [it for it in ";," if all(it in line for line in head)]):
        delimiter = others[0]
    elif not data_rows(delimiter):
        # So that the error can show the cell that is at fault.
        delimiter = next((it for it in _DELIMITERS[:-1] if head and it in head[-1]), ",")
    return Sheet(lambda: split(lines(), delimiter), delimiter)


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    between_numbers = re.compile(rf"\d[{delimiter}] ?-?\d")
    line = 1
    with contextlib.suppress(csv.Error):
        for row in rows:
            # A note may have several lines, but not many that are all full of numbers.
            more = rows.line_num - line
            if more > _MOST_NOTE_LINES and len(between_numbers.findall("\n".join(row))) >= more:
                break
            line = rows.line_num + 1
            yield _with_whole_titles(row) if delimiter == " " else row
        else:
            return
    raise InputError(
        f"A cell in line {line} swallows the next lines. Is a quotation mark left open?"
    )


def _with_whole_titles(row: Row) -> Row:
    """`# Time (s) Angle (deg)` is two titles."""
    cells: Row = []
    for cell in row:
        if cells and (cell.startswith(("(", "[")) or (is_unit(cell) and is_value(cells[-1]))):
            cells[-1] += f" {cell}"
        elif cell not in ("#", "%"):
            cells.append(cell)
    return cells


def _stamped_rows(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    for line in lines:
        arrival, rest = _split_arrival(line)
        row = next(_rows(iter([rest]), delimiter), [])
        yield [arrival if any(map(is_value, row)) else "", *row]


def _split_arrival(line: str) -> tuple[str, str]:
    match = _ARRIVAL.match(line)
    return (match[1] or match[2], line[match.end() :]) if match else ("", line)


def _labels(head: list[str]) -> list[str]:
    """Those of lines such as `time:50,angle:12.0`, which the Arduino's Serial Plotter takes."""
    counts: Counter[str] = Counter()
    labelled = 0
    for _, line in map(_split_arrival, head):
        values = _labelled_values(line)
        counts.update(list(values))
        labelled += bool(values)
    is_labelled = labelled > max(1, len(head) / 2)
    return [label for label, count in counts.items() if is_labelled and count > labelled / 10]


def _labelled_values(line: str) -> dict[str, str]:
    """Empty, if the line has numbers besides."""
    if re.search(r"\d", _LABELLED.sub("", line)):
        return {}
    return {label.strip(): value + unit for label, value, unit in _LABELLED.findall(line)}


def _labelled_rows(lines: Iterator[str], labels: list[str], is_stamped: bool) -> Iterator[Row]:
    yield ["", *labels] if is_stamped else labels
    for arrival, line in map(_split_arrival, lines):
        values = {label.lower(): value for label, value in _labelled_values(line).items()}
        row = [values.get(label.lower(), "") for label in labels]
        yield [arrival, *row] if is_stamped and values else row
