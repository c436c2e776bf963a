"""Decides which columns hold the crank, from their titles and first values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fes_cycle_analysis.readers.bad_samples import find_wrap, spikes
from fes_cycle_analysis.readers.tables import titles
from fes_cycle_analysis.readers.tables.cells import shown
from fes_cycle_analysis.readers.tables.column import (
    Column,
    count_of,
    describe,
    full_title,
    listed,
    named_column,
    the_only,
)
from fes_cycle_analysis.readers.tables.sheet import Sheet
from fes_cycle_analysis.readers.tables.time_column import keep_pace, time_column
from fes_cycle_analysis.readers.tables.titles import Role
from fes_cycle_analysis.recording import Choices
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import TURN_RAD


class Chosen(NamedTuple):
    """The columns to read. Without an angle, the rate is integrated."""

    time: Column
    angle: Column | None
    rates: list[Column]  # none, one, or a gyro's three


def choose_columns(sheet: Sheet, choices: Choices) -> Chosen:
    columns = [describe(sheet, place) for place in range(len(sheet.titles))]
    time, angle, rate = (
        named_column(columns, getattr(choices, f"{role}_column"), role)
        for role in ("time", "angle", "cadence")
    )
    if angle and angle.meaning.role is Role.RATE:
        angle, rate = None, rate or angle
    taken = {it.place for it in (angle, rate) if it}
    time = time or time_column([it for it in columns if it.place not in taken], columns)
    if angle or rate:
        return Chosen(time, angle, [rate] if rate else [])
    others = [it for it in columns if it.place != time.place]
    if joint := choices.joint:
        others = [it for it in others if joint in full_title(sheet, it.place)] or others
    angles, rates = _best(others, Role.ANGLE, _angle_merit), _best(others, Role.RATE, _rate_merit)
    if rates and (not angles or _angle_merit(angles[0]) <= 0):
        return Chosen(time, None, rates if _is_gyro(rates) else [the_only(rates, "cadence")])
    angle = the_only(angles or _unnamed_angles(others, time), "angle")
    return Chosen(time, angle, rates if len(rates) == 1 else [])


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
    # A unit says little beside other words, as in `pitch_deg` or `lap_count`.
    is_position = titles.is_unit(column.title) or column.says(titles.POSITION_WORDS | {"q"})
    if is_position or (unit and is_crank):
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
    unnamed = [it for it in unnamed if count_of(it) > 1 and not it.is_clock]
    unnamed = [it for it in unnamed if not keep_pace(time, it)] or unnamed
    wrapping = list(filter(_wraps, unnamed))
    if likely := wrapping or unnamed:
        return likely
    if not columns:
        raise InputError(f"It has no column besides the time, {shown(time.title)}.")
    raise InputError(
        f"It has no crank angle and no cadence, but only {listed(columns)}. If one of them is, "
        "name it with --angle-column or --cadence-column."
    )


def _wraps(column: Column) -> bool:
    values = column.head[np.isfinite(column.head)]
    return bool(find_wrap(values[~spikes(values)], (TURN_RAD, 360)))
