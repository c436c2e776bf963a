"""Reads a table as a recording: finds it, chooses its columns, reads them, and finds the units."""

from pathlib import Path

import numpy as np

from fes_cycle_analysis.readers.crank_track import crank_table
from fes_cycle_analysis.readers.plausibility import check_against_cadence
from fes_cycle_analysis.readers.sample_times import put_in_order
from fes_cycle_analysis.readers.samples import LARGEST_VALUE, Samples
from fes_cycle_analysis.readers.scale import about_main_axis
from fes_cycle_analysis.readers.tables import titles
from fes_cycle_analysis.readers.tables.angle_unit import Units, angle_units
from fes_cycle_analysis.readers.tables.cells import Cells, shown
from fes_cycle_analysis.readers.tables.choosing import Chosen, choose_columns
from fes_cycle_analysis.readers.tables.clocks import DAY_S, clock_seconds
from fes_cycle_analysis.readers.tables.column import Column
from fes_cycle_analysis.readers.tables.formats import sheets_in
from fes_cycle_analysis.readers.tables.numbers import numbers, usable_rows
from fes_cycle_analysis.readers.tables.own_export import is_export, read_export
from fes_cycle_analysis.readers.tables.rate_unit import rate_units
from fes_cycle_analysis.readers.tables.sheet import Sheet
from fes_cycle_analysis.readers.tables.time_unit import clock_periods
from fes_cycle_analysis.recording import Choices, Recording
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError, naming
from fes_cycle_core.files.text_decoding import read_bytes
from fes_cycle_core.units import SECOND_NS, TIME_UNITS_S

LARGEST_TABLE_BYTES = 100_000_000
_LONGEST_S = 1e8


def read_table(path: Path, name: str, choices: Choices) -> Recording:
    recording, data = Recording(name, {}), read_bytes(path, LARGEST_TABLE_BYTES)
    with naming(name):
        sheet, chosen = _find(recording, path, data, choices)
        if is_export(recording, sheet, chosen, choices):
            return read_export(recording, sheet)
        places = [it.place for it in (chosen.time, chosen.angle, *chosen.rates) if it]
        cells, mark = dict(zip(places, sheet.columns(places), strict=True)), sheet.decimal_mark
        # A large file must be out of memory before its numbers are in.
        del sheet, data
        samples, motion, stated_rpm = _samples(recording, chosen, cells, mark)
        del cells
        _add_crank(samples, chosen, motion, choices)
        if stated_rpm is not None:
            crank = recording.tables[topics.CRANK]
            check_against_cadence(recording, crank, stated_rpm[samples.places])
    return recording


def _find(recording: Recording, path: Path, data: bytes, choices: Choices) -> tuple[Sheet, Chosen]:
    """The one table in the file that holds a crank."""
    finders = sheets_in(path, data)
    if choices.sheet and "" not in finders:
        if choices.sheet not in finders:
            offered = ", ".join(map(shown, finders))
            raise InputError(f"It has no `{choices.sheet}`. Pick one of {offered} with --sheet.")
        finders = {choices.sheet: finders[choices.sheet]}
    found, errors = {}, []
    for title, find in finders.items():
        try:
            found[title] = (sheet := find(), choose_columns(sheet, choices))
        except InputError as error:
            errors.append(f"In {shown(title)}: {error}" if len(finders) > 1 else str(error))
    if not found:
        raise InputError(" ".join(errors[:5]) or "It has no sheet.")
    if len(found) > 1:
        offered = ", ".join(map(shown, found))
        raise InputError(f"It holds several tables. Pick one of {offered} with --sheet.")
    recording.notes += [f"The table is {shown(title)}." for title in found if len(finders) > 1]
    return found.popitem()[1]


def _samples(
    recording: Recording, chosen: Chosen, cells: dict[int, Cells], mark: str | None
) -> tuple[Samples, list[Column], Array | None]:
    """Also gives the columns of their values, and any cadence that stands beside an angle."""

    def read(column: Column) -> Array:
        if column.is_clock:
            return clock_seconds(cells[column.place])
        return numbers(cells[column.place], mark, column.written_unit)

    times, motion = read(chosen.time), [chosen.angle] if chosen.angle else chosen.rates
    values = read(motion[0]) if len(motion) == 1 else _main_rate(list(map(read, motion)))
    stated_rpm = None
    if chosen.angle and chosen.rates:
        # Some drivers fill in the velocity alone, and leave the position at zero.
        if not np.fmax.reduce(values) > np.fmin.reduce(values):
            motion, values = chosen.rates, read(chosen.rates[0])
        elif _is_crank_rpm(chosen.rates[0]):
            stated_rpm = read(chosen.rates[0])
    pairs = ((chosen.time, times), (motion[0], values))
    usable = usable_rows(
        {it.title: (cells[it.place], own) for it, own in pairs}, recording.warnings
    )
    samples = Samples(recording, times, values)
    samples.keep(usable)
    return samples, motion, stated_rpm


def _main_rate(axes: list[Array]) -> Array:
    return about_main_axis(np.column_stack(axes))[0]


def _is_crank_rpm(rate: Column) -> bool:
    return (
        rate.says(titles.CADENCE_WORDS) and rate.meaning.unit in ("rpm", None) and not rate.is_ros
    )


def _add_crank(samples: Samples, chosen: Chosen, motion: list[Column], choices: Choices) -> None:
    recording, time = samples.recording, chosen.time
    samples.leave_out(np.abs(samples.values) > LARGEST_VALUE, "are too large", True)
    put_in_order(samples, clock_periods(time))
    find_units = angle_units if motion[0] is chosen.angle else rate_units
    units = find_units(samples, time, motion[0], choices)
    samples.times -= samples.times[0]
    samples.times *= TIME_UNITS_S[units.time]
    if samples.times[-1] > _LONGEST_S:
        raise InputError(
            f"In {units.time}, {shown(time.title)} spans {samples.times[-1] / DAY_S:.3g} days, "
            "which is too large for a ride. Check --time-unit, and its first and last cells."
        )
    is_apart = np.append(True, np.diff(samples.times) >= 1 / SECOND_NS)
    samples.leave_out(~is_apart, f"are under a nanosecond apart in {units.time}")
    recording.notes.append(_in_words(time, motion, units))
    if motion[0].says(titles.GEARED_WORDS) and not (
        choices.counts or motion[0].says(titles.CRANK_WORDS)
    ):
        recording.warnings.append(
            f"{shown(motion[0].title)} is taken to turn with the crank. If it is geared, give "
            "--counts-per-turn."
        )
    recording.tables[topics.CRANK] = crank_table(samples, units.scale, is_table=True)


def _in_words(time: Column, motion: list[Column], units: Units) -> str:
    when = f"Time is column {shown(time.title)}, "
    when += "a timestamp." if time.is_clock else f"in {units.time}."
    named = ", ".join(shown(it.title) for it in motion)
    if not units.scale.is_rate:
        return f"{when} The crank angle is column {named}, in {units.scale.unit}."
    return (
        f"{when} There is no angle, so {named}, in {units.scale.unit}, is integrated"
        f"{' about the main axis' if motion[1:] else ''}. That angle begins at 0, and drifts."
    )
