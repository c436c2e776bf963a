"""Reads cells that hold a time of day, with or without a date."""

import contextlib
import functools
import math
import re
from collections import Counter
from datetime import datetime

from fes_cycle_analysis.readers.tables.cells import Cells
from fes_cycle_core.arrays import Array
from fes_cycle_core.units import TIME_UNITS_S

DAY_S = TIME_UNITS_S["day"]
_CLOCK = re.compile(
    r"\s*(?:(?P<date>\w[\w ./,-]{3,24}?)(?:T|_|,? +))??"
    r"(?P<first>\d{1,3}):(?P<second>\d\d)(?::(?P<third>\d\d))?(?:[.,:](?P<fraction>\d+))?"
    r"\s*(?P<half>[AaPp][Mm])?\s*(?:Z|[A-Z]{3,4})?(?P<zone>[+-]\d\d(?::?\d\d)?)?\s*"
)
_DATE_FORMS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d", "%Y%m%d"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d"),
)
_ELAPSED_DAYS = re.compile(r"(\d+) days?")


def is_clock(cell: str) -> bool:
    match = _CLOCK.fullmatch(cell) if ":" in cell else None
    return bool(match and (not match["date"] or _days(match["date"])))


def clock_seconds(cells: Cells) -> Array:
    """From the start of the first day. NaN for a cell that holds no time."""
    days = _days_of(Counter(match["date"] for match in map(_CLOCK.fullmatch, cells) if match))

    def seconds(cell: str) -> float:
        match = _CLOCK.fullmatch(cell)
        return _time_of_day_s(match) + DAY_S * days[match["date"]] if match else math.nan

    return cells.read(lambda block: list(map(seconds, block.split("\n"))))


def _time_of_day_s(match: re.Match[str]) -> float:
    date, first, second, third, fraction, half, zone = match.groups()
    if third or date or half:
        hour, minute, whole_s = int(first), int(second), int(third or 0)
    else:
        hour, minute, whole_s = 0, int(first), int(second)
    if half:
        hour = hour % 12 + (12 if half[0] in "Pp" else 0)
    if zone:
        minute -= int(f"{zone[0]}1") * (60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0))
    return 3600 * hour + 60 * minute + whole_s + float(f"0.{fraction or 0}")


def _days_of(dates: Counter[str | None]) -> dict[str | None, float]:
    """Of the forms that read the most cells, takes the one that keeps the days closest together.

    So 04/03 and 05/03 are a day apart. Within one day, either way round gives the same times.
    """
    readings: dict[str, dict[str | None, int]] = {}
    for date in dates:
        for form, day in _days(date).items() if date else [("", 0)]:
            readings.setdefault(form, {})[date] = day

    def merit(days: dict[str | None, int]) -> tuple[int, int]:
        return sum(dates[date] for date in days), min(days.values()) - max(days.values())

    best = max(readings.values(), key=merit, default={})
    first = min(best.values(), default=0)
    return {date: best.get(date, math.nan) - first for date in dates}


@functools.lru_cache(maxsize=1000)
def _days(date: str) -> dict[str, int]:
    """The number of the day, by each form that can read it."""
    if elapsed := _ELAPSED_DAYS.fullmatch(date):
        return {"": int(elapsed[1])}
    days, spaced = {}, " ".join(re.findall(r"\w+", date))
    for form in _DATE_FORMS:
        with contextlib.suppress(ValueError):
            days[form] = datetime.strptime(spaced, form).toordinal()
    return days
