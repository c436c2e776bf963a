"""The units that a column of times could be in, by its title and by how far apart they are."""

from collections.abc import Iterable

from fes_cycle_analysis.readers.plausibility import LONGEST_INTERVAL_S, within
from fes_cycle_analysis.readers.sample_times import usual_interval
from fes_cycle_analysis.readers.tables.cells import shown
from fes_cycle_analysis.readers.tables.clocks import DAY_S
from fes_cycle_analysis.readers.tables.column import Column
from fes_cycle_analysis.readers.tables.titles import Role
from fes_cycle_analysis.recording import Choices
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import TIME_UNITS_S

USUAL_DURATION_S = (4, 7200)
# Acquisition cards sample faster than anything else, and count in seconds.
_INTERVALS_S = {"s": (2e-5, LONGEST_INTERVAL_S)}
_OTHER_INTERVALS_S = (2e-4, LONGEST_INTERVAL_S)
_UNIX_TIME_S = (1e9, 4e9)


def clock_periods(time: Column) -> tuple[float, ...]:
    """After which it may start again: an hour, half a day, a day, or a counter's range."""
    return (3600, DAY_S / 2, DAY_S) if time.is_clock else (2**16, DAY_S, 1000 * DAY_S, 2**32)


def stated_time_unit(time: Column, choices: Choices) -> str | None:
    named = time.meaning.unit if time.meaning.unit in TIME_UNITS_S else None
    return "s" if time.is_clock else choices.time_unit or named


def possible_time_units(times: Array, time: Column, choices: Choices) -> list[str]:
    if unit := stated_time_unit(time, choices):
        return [unit]
    interval = usual_interval(times)
    if interval == 1 and time.meaning.role is not Role.TIME:
        raise InputError(
            f"Column {shown(time.title)} counts up by one, as a sample number does. If it is the "
            "time, give --time-unit. If not, give --time-column, or add a column of times."
        )
    units = ["s", "ms", "us", "ns", "day"]
    # A logger's interval is a round number: 0.05 s, and not 0.000833 s.
    units += ["min"] if _is_round(60 * interval) and not _is_round(interval) else []
    fitting = [
        unit
        for unit in units
        if within(interval * TIME_UNITS_S[unit], _INTERVALS_S.get(unit, _OTHER_INTERVALS_S))
    ]
    if not fitting:
        raise InputError(which_unit(time, TIME_UNITS_S, "--time-unit"))
    return [it for it in fitting if within(times[0] * TIME_UNITS_S[it], _UNIX_TIME_S)] or fitting


def which_unit(column: Column, units: Iterable[str], option: str) -> str:
    *others, last = dict.fromkeys(units)
    return (
        f"{shown(column.title)} could be in {', '.join(others)} or {last}. Pick one with {option}."
    )


def _is_round(interval: float) -> bool:
    return abs(float(f"{interval:.2g}") / interval - 1) < 0.002
