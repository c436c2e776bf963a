"""Reads a ride back from its export, with its pauses and its desired cadence."""

import functools
from typing import get_args

import numpy as np

from fes_cycle_analysis.readers.crank_track import as_table, stamps_ns
from fes_cycle_analysis.readers.plausibility import check_speed
from fes_cycle_analysis.readers.sample_times import put_in_order, report_gaps
from fes_cycle_analysis.readers.samples import Samples
from fes_cycle_analysis.readers.tables.choosing import Chosen
from fes_cycle_analysis.readers.tables.numbers import numbers, unit_in, usable_rows
from fes_cycle_analysis.readers.tables.sheet import Sheet
from fes_cycle_analysis.readers.tables.titles import words_of
from fes_cycle_analysis.recording import UNSEEN, Choices, Recording
from fes_cycle_core import topics
from fes_cycle_core.signals import State
from fes_cycle_core.units import RPM, TURN_RAD

_NEEDED = ("time_s", "crank_angle_deg", "cadence_rpm")
_OF_THE_CONTROLLER = ("desired_cadence_rpm", "e1_rad")
_STATES = {state: state for state in (*get_args(State), UNSEEN)}
_LARGEST_VALUE = 1e9


def is_export(recording: Recording, sheet: Sheet, chosen: Chosen, choices: Choices) -> bool:
    """With options that read it otherwise, it is a table like any other."""
    time, angle, cadence, state = (_place(sheet, name) for name in (*_NEEDED, "state"))
    if time is None or state is None or not any(map(_state, sheet.first_cells(state))):
        return False
    is_whole = cadence is not None and chosen.angle is not None and chosen.angle.place == angle
    is_usual = choices.time_unit in (None, "s") and choices.angle_unit in (None, "deg")
    if is_whole and is_usual and chosen.time.place == time and not choices.counts:
        return True
    recording.warnings.append(
        "It is not read as an export, so its pauses count, whatever its state."
    )
    return False


def read_export(recording: Recording, sheet: Sheet) -> Recording:
    places = {name: _place(sheet, name) for name in (*_NEEDED, *_OF_THE_CONTROLLER, "state")}
    found = {name: place for name, place in places.items() if place is not None}
    cells = dict(zip(found, sheet.columns(list(found.values())), strict=True))
    states = np.array(list(map(_state, cells.pop("state"))), object)
    values = {}
    for name, its_cells in cells.items():
        unit = unit_in(sheet.first_cells(found[name]))
        values[name] = numbers(its_cells, sheet.decimal_mark, unit)
        values[name][np.abs(values[name]) > _LARGEST_VALUE] = np.nan
    samples = Samples(recording, values["time_s"], np.radians(values["crank_angle_deg"]))
    samples.keep(usable_rows({it: (cells[it], values[it]) for it in _NEEDED}, recording.warnings))
    samples.leave_out(states[samples.places] == "", "have no known state")
    put_in_order(samples)
    report_gaps(recording, samples.times)
    is_wrapped = np.ptp(samples.values) <= TURN_RAD
    angle_rad = np.unwrap(samples.values) if is_wrapped else samples.values
    check_speed(recording, samples.times, angle_rad)
    stamp_ns, rows = stamps_ns(samples.times - samples.times[0]), samples.places
    cadence_rad_s, running = values["cadence_rpm"][rows] * RPM, states[rows] == "running"
    recording.tables[topics.CRANK] = as_table(stamp_ns, angle_rad, cadence_rad_s, running)
    recording.exported = {"state": states[rows]}
    if all(name in values for name in _OF_THE_CONTROLLER):
        recording.exported |= {name: values[name][rows] for name in _OF_THE_CONTROLLER}
    recording.notes.append(
        "It is an export, so only its time spent running counts. For the dose, the work and the "
        "events, report the ride's own folder."
    )
    return recording


def _place(sheet: Sheet, name: str) -> int | None:
    """A spreadsheet's user may have made `Time (s)` of `time_s`."""
    places = (place for place, it in enumerate(sheet.titles) if words_of(it) == words_of(name))
    return next(places, None)


@functools.lru_cache(maxsize=100)
def _state(cell: str) -> str:
    return _STATES.get(" ".join(words_of(cell)), "")
