"""The units of a table of cadences, or of any other rate of turning."""

import numpy as np

from fes_cycle_analysis.readers.plausibility import POSSIBLE_RPM, USUAL_RPM, within
from fes_cycle_analysis.readers.samples import Samples
from fes_cycle_analysis.readers.scale import Scale, counted, rate_scale
from fes_cycle_analysis.readers.tables import titles
from fes_cycle_analysis.readers.tables.angle_unit import Units, ask_for_counts
from fes_cycle_analysis.readers.tables.column import Column
from fes_cycle_analysis.readers.tables.time_unit import (
    USUAL_DURATION_S,
    possible_time_units,
    which_unit,
)
from fes_cycle_analysis.recording import Choices
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import RATE_UNITS_RAD_S, RPM, TIME_UNITS_S

_GUESSED = ("rpm", "rad/s", "deg/s")


def rate_units(samples: Samples, time: Column, rate: Column, choices: Choices) -> Units:
    times = possible_time_units(samples.times, time, choices)
    # A rate says nothing of the time's unit, so all that is left is how long a ride lasts.
    duration = samples.times[-1] - samples.times[0]
    times = [it for it in times if duration * TIME_UNITS_S[it] > USUAL_DURATION_S[0]] or times
    if len(times) > 1 or (times == ["min"] and "min" not in (choices.time_unit, time.meaning.unit)):
        raise InputError(which_unit(time, ["s", *times], "--time-unit"))
    return Units(times[0], _scale(rate, samples.values, choices))


def _scale(rate: Column, values: Array, choices: Choices) -> Scale:
    unit = choices.cadence_unit or rate.meaning.unit or ""
    if choices.counts:
        # A geared shaft's rpm are its turns in a minute.
        per_s = counted(choices.counts).unit_rad / (60 if unit == "rpm" else 1)
        return Scale(f"{unit or 'counts/s'}, at {choices.counts:g} to a turn", per_s, is_rate=True)
    if choices.angle_unit and not choices.cadence_unit and unit != "rpm":
        unit = f"{choices.angle_unit}/s"
    if unit.startswith(titles.COUNTS):
        raise InputError(ask_for_counts(rate))
    if unit not in RATE_UNITS_RAD_S:
        unit = "rad/s" if rate.is_ros and not _is_cadence(rate) else _guess(rate, values)
    return rate_scale(unit)


def _is_cadence(rate: Column) -> bool:
    """By its name, or else because --cadence-column says so."""
    return rate.says(titles.CADENCE_WORDS) or rate.meaning.role is not titles.Role.RATE


def _guess(rate: Column, values: Array) -> str:
    sizes = np.abs(values[values != 0])
    if not len(sizes):
        return "rpm"
    usual = float(np.percentile(sizes, 75))
    rpm = {unit: usual * RATE_UNITS_RAD_S[unit] / RPM for unit in _GUESSED}
    if _is_cadence(rate):
        possible = ["rpm"]
    elif rate.says(titles.GYRO_WORDS | titles.DERIVATIVE_WORDS):
        possible = [unit for unit in ("rad/s", "deg/s") if within(rpm[unit], POSSIBLE_RPM)]
    elif rate.says(titles.ANGULAR_WORDS | titles.CRANK_WORDS):
        possible = [unit for unit in _GUESSED if within(rpm[unit], POSSIBLE_RPM)]
    else:
        # A bare "speed" may be in km/h.
        possible = []
    if len(possible) == 1 and within(rpm[possible[0]], USUAL_RPM):
        return possible[0]
    raise InputError(which_unit(rate, _GUESSED, "--cadence-unit"))
