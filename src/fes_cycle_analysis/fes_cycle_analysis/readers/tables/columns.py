"""Decides which column is the time and which the crank, from their titles and first values."""

import itertools
import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fes_cycle_analysis.readers.bad_samples import find_wrap, spikes
from fes_cycle_analysis.readers.tables import titles
from fes_cycle_analysis.readers.tables.cells import Cells, shown
from fes_cycle_analysis.readers.tables.clocks import DAY_S, clock_seconds, is_clock
from fes_cycle_analysis.readers.tables.numbers import decimal_mark_in, is_missing, numbers, unit_in
from fes_cycle_analysis.readers.tables.sheet import Sheet
from fes_cycle_analysis.readers.tables.titles import Meaning, Role
from fes_cycle_analysis.recording import Choices
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import TURN_RAD

_MOST_OFFERED = 30
_CLOCK_RATIOS = (1, 60, 1e3, 6e4, 1e6, 1e9, DAY_S, 1e3 * DAY_S)


class Column(NamedTuple):
    """What is known of a column before all of it is read."""

    place: int
    title: str
    meaning: Meaning
    head: Array  # its first values, with NaN for any other cell
    is_clock: bool
    is_text: bool
    has_no_decimals: bool
    written_unit: str  # after each number

    def says(self, words: frozenset[str] | set[str]) -> bool:
        return bool(self.meaning.words & words)

    @property
    def is_ros(self) -> bool:
        """PlotJuggler and rostopic name a message's field, which is in SI units."""
        return self.title.startswith(("/", "field."))


class Chosen(NamedTuple):
    """The columns to read. Without an angle, the rate is integrated."""

    time: Column
    angle: Column | None
    rates: list[Column]  # none, one, or a gyro's three


def choose_columns(sheet: Sheet, choices: Choices) -> Chosen:
    columns = [_describe(sheet, place) for place in range(len(sheet.titles))]
    time, angle, rate = (
        _named(columns, getattr(choices, f"{role}_column"), role)
        for role in ("time", "angle", "cadence")
    )
    if angle and angle.meaning.role is Role.RATE:
        angle, rate = None, rate or angle
    taken = {it.place for it in (angle, rate) if it}
    time = time or _time([it for it in columns if it.place not in taken], columns)
    if angle or rate:
        return Chosen(time, angle, [rate] if rate else [])
    others = [it for it in columns if it.place != time.place]
    if joint := choices.joint:
        others = [it for it in others if joint in _full_title(sheet, it.place)] or others
    angles, rates = _best(others, Role.ANGLE, _angle_merit), _best(others, Role.RATE, _rate_merit)
    if rates and (not angles or _angle_merit(angles[0]) <= 0):
        return Chosen(time, None, rates if _is_gyro(rates) else [_one(rates, "cadence")])
    angle = _one(angles or _unnamed_angles(others, time), "angle")
    return Chosen(time, angle, rates if len(rates) == 1 else [])


def _describe(sheet: Sheet, place: int) -> Column:
    cells = sheet.first_cells(place)
    filled = [cell for cell in cells if not is_missing(cell)]
    by_clock = sum(map(is_clock, filled[:50])) > len(filled[:50]) / 2
    unit = unit_in(filled[:50])
    head = (
        clock_seconds(Cells(cells))
        if by_clock
        else numbers(Cells(cells), sheet.decimal_mark or ".", unit)
    )
    meaning = titles.meaning_of(f"{_full_title(sheet, place)} {unit}")
    is_text = bool(np.isfinite(head).sum() < len(filled) / 2)
    is_whole = decimal_mark_in(Cells(cells)) is None
    return Column(place, sheet.titles[place], meaning, head, by_clock, is_text, is_whole, unit)


def _full_title(sheet: Sheet, place: int) -> str:
    """`rostopic echo -p` numbers the joints, and gives their names in columns of their own."""
    title = sheet.titles[place]
    name = re.sub(r"^field\.(position|velocity)(?=\d+$)", "field.name", title)
    if name != title and name in sheet.titles:
        return f"{title} {sheet.first_cells(sheet.titles.index(name))[0]}"
    return title


def _named(columns: list[Column], name: str | None, role: str) -> Column | None:
    if name is None:
        return None
    wanted = " ".join(str(name).strip("#% ").split()).casefold()
    found = [it for it in columns if it.title.casefold() == wanted]
    found = found or [it for it in columns if str(it.place + 1) == wanted]
    # A unit may have been joined to the title from another row.
    found = found or [it for it in columns if it.title.casefold().startswith(f"{wanted} ")]
    if not found:
        raise InputError(f"It has no column `{name}`. {_offer(columns, role)}")
    return _one(found, role)


def _one(likely: list[Column], role: str) -> Column:
    if len(likely) > 1:
        raise InputError(f"It has no obvious {role}. {_offer(likely, role)}")
    return likely[0]


def _offer(columns: Sequence[Column], role: str) -> str:
    offered = ", ".join(shown(it.title) for it in columns[:_MOST_OFFERED])
    return f"Pick one of {offered} with --{role}-column, by name or number."


def _time(columns: list[Column], all_columns: list[Column]) -> Column:
    likely = [it for it in columns if it.meaning.role is Role.TIME or it.is_clock]
    unnamed = [it for it in columns if it.meaning.role is Role.UNKNOWN and not it.is_clock]
    if not likely:
        # Only the first column, or one of two, is a time by its place alone.
        likely = [it for it in unnamed if _rises(it) and (it.place == 0 or len(all_columns) == 2)]
        likely = likely[:1]
    elif len(unnamed) > 1:
        # A device's own count of time, beside the times at which its lines arrived.
        likely += [it for it in unnamed[:1] if likely[0].is_clock and _keep_pace(likely[0], it)]
    if not likely:
        raise InputError(
            "It has no column of times. A sample number is none: add a column that divides it by "
            f"the sampling rate. If one is the time after all: {_offer(all_columns, 'time')}"
        )
    has_seconds = any(it.says({"sec", "secs"}) for it in likely)
    for is_better in (
        lambda it: not it.is_text,
        lambda it: not (has_seconds and it.says({"nanosec", "nsec", "nsecs"})),
        _rises,
        lambda it: (np.diff(it.head[np.isfinite(it.head)]) != 0).sum() > 0.9 * _count(it),
        # The sensor's stamp is truer than the time of arrival.
        lambda it: it.says({"header"}),
        lambda it: it.meaning.words or not it.is_clock,
    ):
        likely = list(filter(is_better, likely)) or likely
    return likely[0] if all(_keep_pace(likely[0], it) for it in likely) else _one(likely, "time")


def _count(column: Column) -> int:
    return int(np.isfinite(column.head).sum())


def _rises(column: Column) -> bool:
    """Or falls, all along. By ranks, so that one wrong cell does not matter."""
    values = column.head[np.isfinite(column.head)]
    if len(values) < 2 or not np.ptp(values):
        return False
    ranks = np.argsort(values, kind="stable")
    return bool(abs(np.corrcoef(ranks, np.arange(len(values)))[0, 1]) > 0.9)


def _keep_pace(first: Column, second: Column) -> bool:
    """Whether they are one time, perhaps in two units."""
    both = np.isfinite(first.head) & np.isfinite(second.head)
    if both.sum() < 2:
        return False
    least, most = sorted(np.ptp(np.percentile(it.head[both], (10, 90))) for it in (first, second))
    return any(math.isclose(most, least * ratio, rel_tol=0.05) for ratio in _CLOCK_RATIOS)


def _best(columns: list[Column], role: Role, merit: Callable[[Column], int]) -> list[Column]:
    likely = [it for it in columns if it.meaning.role is role]
    likely = [it for it in likely if not it.is_text] or likely
    return [it for it in likely if merit(it) == max(map(merit, likely))]


def _angle_merit(column: Column) -> int:
    """At 0 or less, a cadence is the better source."""
    words, unit = column.meaning.words, column.meaning.unit
    is_crank = column.says(titles.CRANK_WORDS)
    counts_turns = unit == "rev" and not np.nansum(column.head % 1)
    if counts_turns or (column.says(titles.GEARED_WORDS) and not is_crank):
        return -1
    if column.says(titles.ANGLE_WORDS) or words <= titles.CRANK_WORDS:
        return 3 + 4 * is_crank
    if unit or column.says(titles.POSITION_WORDS | {"q"}):
        return 1 + (unit not in (None, titles.COUNTS)) + 4 * is_crank
    return 0


def _rate_merit(column: Column) -> int:
    is_angular = bool(column.meaning.unit) or column.says(titles.ANGULAR_WORDS)
    is_cranks = column.says(titles.CADENCE_WORDS | titles.CRANK_WORDS)
    return is_angular + 4 * is_cranks - 2 * column.says(titles.GEARED_WORDS)


def _is_gyro(rates: list[Column]) -> bool:
    axes = (rate.says({axis, f"g{axis}"}) for rate, axis in zip(rates, "xyz", strict=False))
    return len(rates) == 3 and all(axes)


def _unnamed_angles(columns: list[Column], time: Column) -> list[Column]:
    unnamed = [it for it in columns if it.meaning.role is Role.UNKNOWN and not it.is_text]
    unnamed = [it for it in unnamed if _count(it) > 1 and not it.is_clock]
    unnamed = [it for it in unnamed if not _keep_pace(time, it)] or unnamed
    wrapping = list(filter(_wraps, unnamed))
    if likely := wrapping or unnamed:
        return likely
    if not columns:
        raise InputError(f"It has no column besides the time, {shown(time.title)}.")
    offered = ", ".join(shown(it.title) for it in itertools.islice(columns, _MOST_OFFERED))
    raise InputError(
        f"It has no crank angle and no cadence, but only {offered}. If one of them is, name it "
        "with --angle-column or --cadence-column."
    )


def _wraps(column: Column) -> bool:
    values = column.head[np.isfinite(column.head)]
    return bool(find_wrap(values[~spikes(values)], (TURN_RAD, 360)))
