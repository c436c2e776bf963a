"""Finds the header and the data in a text table, however a spreadsheet or a logger wrote it."""

import csv
import io
import itertools
import math
import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime, timezone

from fes_cycle_core.errors import InputError

# A decimal comma makes a comma look like a delimiter, so the others are tried first.
_DELIMITERS = "\t;|, "
_SNIFFED_ROWS = 200
_CLOCK = re.compile(
    r"(?:(\d{4})[-/](\d\d)[-/](\d\d)[T ])?"
    r"(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?(Z|[+-]\d\d:?\d\d)?"
)


class Cells:
    """A text table, split into its header and its rows of data."""

    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name
        self._delimiter = max(_DELIMITERS, key=self._count_data_rows)
        head = list(itertools.islice(self._rows(self._delimiter), _SNIFFED_ROWS))
        numeric = list(map(_is_data, head))
        if not any(numeric):
            raise InputError(f"{name} is neither a bag nor a table of time and crank angle.")
        # A title may hold numbers too, but data comes in a run.
        runs = (index for index in range(len(head)) if all(numeric[index : index + 2]))
        self._first = next(runs, numeric.index(True))
        above = [cells for cells in head[: self._first] if not _is_data(cells)]
        row = head[self._first]
        titled = [cells for cells in above[-2:] if sum(map(bool, map(str.strip, cells))) >= 2]
        # Loggers often put the units in a row of their own, under the names.
        if len(titled) == 2 and not all(len(cell.strip("[]() ")) <= 3 for cell in titled[1]):
            del titled[0]
        joined = [" ".join(parts) for parts in itertools.zip_longest(*titled, fillvalue="")]
        self.header = [" ".join(cell.strip("#% ").split()) for cell in joined]
        self.header = self.header or [str(index + 1) for index in range(len(row))]

    def columns(self, first: int, second: int) -> tuple[list[str], list[str]]:
        """Two columns, from the first row of data on. A missing cell is empty."""
        firsts, seconds = [], []
        for row in itertools.islice(self._rows(self._delimiter), self._first, None):
            if any(cell.strip() for cell in row[len(self.header) :]):
                raise InputError(
                    f"{self._name}: the row `{self._delimiter.join(row)[:60]}` has more cells than "
                    "the header. With decimal commas, separate the cells by semicolons."
                )
            firsts.append(row[first] if first < len(row) else "")
            seconds.append(row[second] if second < len(row) else "")
        return firsts, seconds

    def _count_data_rows(self, delimiter: str) -> int:
        count = sum(map(_is_data, itertools.islice(self._rows(delimiter), _SNIFFED_ROWS)))
        # Rounded, so that a title which happens to split into numbers cannot decide.
        return min(count, 3)

    def _rows(self, delimiter: str) -> Iterator[list[str]]:
        lines = (line.rstrip() for line in io.StringIO(self._text))
        try:
            for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
                if any(row):
                    yield row
        except csv.Error as error:
            raise InputError(f"{self._name} is not a table: {error}.") from None


def number(cell: str) -> float:
    """NaN for a cell that holds no finite number."""
    try:
        value = float(cell)
    except ValueError:
        cell = re.sub(r"[\s°'’]", "", unicodedata.normalize("NFKC", cell)).replace("−", "-")
        if "," in cell and "." in cell:
            cell = cell.replace("." if cell.rfind(",") > cell.rfind(".") else ",", "")
        try:
            value = float(cell.replace(",", "."))
        except ValueError:
            return math.nan
    return value if math.isfinite(value) else math.nan


def clock_s(cell: str) -> float:
    """A date and time, or a time of day, in seconds. NaN for anything else."""
    if not (match := _CLOCK.fullmatch(cell.strip())):
        return math.nan
    year, month, day, hour, minute, second, zone = match.groups()
    time_s = 3600 * int(hour or 0) + 60 * int(minute) + number(second)
    if zone and zone != "Z":
        time_s -= int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))
    try:
        date = datetime(int(year or 1970), int(month or 1), int(day or 1), tzinfo=timezone.utc)
    except ValueError:
        return math.nan
    return date.timestamp() + time_s


def _is_data(row: list[str]) -> bool:
    return sum(not (math.isnan(number(cell)) and math.isnan(clock_s(cell))) for cell in row) >= 2
