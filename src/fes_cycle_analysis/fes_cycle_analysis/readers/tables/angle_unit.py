"""The units of a table of angles: as given, as named, or the only ones that make a ride of it."""

import itertools
from typing import NamedTuple

import numpy as np

from fes_cycle_analysis.readers.bad_samples import find_wrap, shortest, spikes
from fes_cycle_analysis.readers.plausibility import POSSIBLE_RPM, USUAL_RPM, Pace, pace_of, within
from fes_cycle_analysis.readers.sample_times import usual_interval
from fes_cycle_analysis.readers.samples import Samples
from fes_cycle_analysis.readers.scale import Scale, angle_scale, counted
from fes_cycle_analysis.readers.tables.cells import shown
from fes_cycle_analysis.readers.tables.column import Column
from fes_cycle_analysis.readers.tables.time_unit import (
    USUAL_DURATION_S,
    possible_time_units,
    stated_time_unit,
    which_unit,
)
from fes_cycle_analysis.readers.tables.titles import ANGLE_WORDS, COUNTS, Role
from fes_cycle_analysis.recording import Choices
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import ANGLE_UNITS_RAD, RPM, TIME_UNITS_S, TURN_RAD

_UNITS_BY_TURN = {TURN_RAD / unit_rad: unit for unit, unit_rad in ANGLE_UNITS_RAD.items()}
_OR_COUNTS = "For an encoder's counts, give --counts-per-turn."


class Units(NamedTuple):
    """One way to read a table."""

    time: str
    scale: Scale


def angle_units(samples: Samples, time: Column, angle: Column, choices: Choices) -> Units:
    times = possible_time_units(samples.times, time, choices)
    scale, is_time_stated = _stated_scale(samples, angle, choices), stated_time_unit(time, choices)
    if scale and is_time_stated:
        return Units(times[0], scale)
    calm = ~spikes(samples.values)
    values = samples.values[calm]
    if wrap := find_wrap(values, scale.spans if scale else sorted(_UNITS_BY_TURN)):
        scale = scale or angle_scale(_UNITS_BY_TURN[wrap.span])
        values[1:] = shortest(np.diff(values), wrap.span)
        np.cumsum(values, out=values)
    if scale and is_time_stated:
        return Units(times[0], scale)
    scales = [scale] if scale else _possible_scales(angle, values)
    paces = {unit: pace_of(samples.times[calm], values, TIME_UNITS_S[unit]) for unit in times}
    readings = list(itertools.starmap(Units, itertools.product(times, scales)))
    likely = _likely(readings, paces, float(samples.times[-1] - samples.times[0]))
    # A crank that hardly moves leaves the only possible time as it is.
    if not likely and len(readings) == 1 and _rpm(readings[0], paces) < POSSIBLE_RPM[0]:
        likely = readings
    # Minutes and turns make a guess doubtful, but are too rare to be guessed themselves.
    is_sure = len(likely) == 1 and (is_time_stated or likely[0].time != "min")
    if not is_sure or (not scale and likely[0].scale.unit == "rev"):
        doubted = [] if is_time_stated else [time]
        raise InputError(_explain(likely, [*doubted, *([] if scale else [angle])], angle, paces))
    if not is_time_stated and likely[0].time == "ms" and usual_interval(samples.times) == 1:
        samples.recording.warnings.append(
            f"{shown(time.title)} counts up by one, and is taken to be in ms. If it is a sample "
            "number, the cadence is wrong. --time-unit confirms it."
        )
    if not scale:
        samples.recording.warnings += _doubts(angle, values, likely[0].scale.unit)
    return likely[0]


def ask_for_counts(column: Column) -> str:
    return (
        f"{shown(column.title)} is in an encoder's counts. Give --counts-per-turn: how many it "
        "counts in one turn of the crank."
    )


def _stated_scale(samples: Samples, angle: Column, choices: Choices) -> Scale | None:
    if choices.counts:
        return counted(choices.counts)
    named = angle.meaning.unit
    if named == COUNTS and not choices.angle_unit:
        raise InputError(ask_for_counts(angle))
    if named == COUNTS:
        samples.recording.warnings.append(
            f"{shown(angle.title)} is read in {choices.angle_unit}, though its name says counts. "
            f"{_OR_COUNTS}"
        )
    unit = choices.angle_unit or named
    return angle_scale(unit) if unit and unit in ANGLE_UNITS_RAD else None


def _possible_scales(angle: Column, values: Array) -> list[Scale]:
    """Of an angle that wraps at no turn."""
    steps = np.abs(np.diff(values))
    if 2 < (steps > np.ptp(values) / 2).sum() < len(steps) / 3:
        raise InputError(
            f"{shown(angle.title)} jumps between {values.min():g} and {values.max():g}, which is "
            f"no turn in any --angle-unit. {_OR_COUNTS}"
        )
    if angle.has_no_decimals and steps.any() and not (angle.says(ANGLE_WORDS) or angle.is_ros):
        raise InputError(
            f"{shown(angle.title)} could be an encoder's counts, or an angle. Give "
            "--counts-per-turn, or --angle-unit."
        )
    if (values % 1).any() or not steps.any():
        return [angle_scale(it) for it in ANGLE_UNITS_RAD if it != "rev" or not angle.is_ros]
    return [angle_scale("deg"), angle_scale("rev")]


def _rpm(reading: Units, paces: dict[str, Pace]) -> float:
    pace = paces[reading.time]
    return pace.per_s * reading.scale.unit_rad / RPM if pace.goes_on else 0.0


def _likely(readings: list[Units], paces: dict[str, Pace], duration: float) -> list[Units]:
    def lasts_s(reading: Units) -> float:
        return duration * TIME_UNITS_S[reading.time]

    readings = [it for it in readings if within(_rpm(it, paces), POSSIBLE_RPM)]
    for is_better in (
        lambda it: _rpm(it, paces) * lasts_s(it) > 60,  # it makes one turn
        lambda it: within(_rpm(it, paces), USUAL_RPM),
        lambda it: within(lasts_s(it), USUAL_DURATION_S),
    ):
        readings = list(filter(is_better, readings)) or readings
    return readings


def _explain(
    likely: list[Units], doubted: list[Column], angle: Column, paces: dict[str, Pace]
) -> str:
    if not any(pace.goes_on for pace in paces.values()):
        options = ("--angle-unit" if it is angle else "--time-unit" for it in doubted)
        return (
            f"{shown(angle.title)} does not go round as a crank does. If it is a cadence, name it "
            f"with --cadence-column. If it is the angle, give {' and '.join(options)}."
        )
    sentences = []
    for column in doubted:
        if column is angle:
            sentences += [which_unit(angle, ANGLE_UNITS_RAD, "--angle-unit"), _OR_COUNTS]
        elif set(paces) != {"s"} or not likely:
            sentences.append(which_unit(column, TIME_UNITS_S, "--time-unit"))
    sentences += [
        f"In {it.time} and {it.scale.unit}, the cadence is {_rpm(it, paces):.1f} rpm."
        for it in likely
    ]
    return " ".join(sentences)


def _doubts(angle: Column, values: Array, unit: str) -> list[str]:
    """Of a unit that only the cadence speaks for."""
    if angle.meaning.role is not Role.ANGLE:
        reason = "nothing in its name says so"
    elif not (values % 1).any() and (angle.has_no_decimals or not angle.says(ANGLE_WORDS)):
        reason = "its whole numbers could be counts"
    else:
        return []
    return [
        f"{shown(angle.title)} is guessed to be the angle in {unit}, though {reason}. "
        f"--angle-unit confirms it. {_OR_COUNTS}"
    ]
