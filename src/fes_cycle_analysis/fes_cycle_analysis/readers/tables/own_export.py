"""Reads a ride back from its export, with its pauses and its desired cadence."""

from typing import get_args

import numpy as np

from fes_cycle_analysis.readers.crank_track import stamps_ns
from fes_cycle_analysis.readers.plausibility import check_speed
from fes_cycle_analysis.readers.sample_times import put_in_order, report_gaps
from fes_cycle_analysis.readers.samples import Samples
from fes_cycle_analysis.readers.tables.columns import Chosen
from fes_cycle_analysis.readers.tables.numbers import numbers, usable_rows
from fes_cycle_analysis.readers.tables.sheet import Sheet
from fes_cycle_analysis.recording import UNSEEN, Choices, Recording
from fes_cycle_core import topics
from fes_cycle_core.signals import State
from fes_cycle_core.units import RPM, TURN_RAD

_NEEDED = ("time_s", "crank_angle_deg", "cadence_rpm", "state")
_OF_THE_CONTROLLER = ("desired_cadence_rpm", "e1_rad")
_STATES = {state: state for state in (*get_args(State), UNSEEN)}
_LARGEST_VALUE = 1e9


def is_export(sheet: Sheet, chosen: Chosen, choices: Choices) -> bool:
    """With options that read it otherwise, it is a table like any other."""
    titles = [title.casefold() for title in sheet.titles]
    if not chosen.angle or not set(_NEEDED) <= set(titles):
        return False
    states = sheet.first_cells(titles.index("state"))
    return (
        (titles[chosen.time.place], titles[chosen.angle.place]) == _NEEDED[:2]
        and sum(state.strip() in _STATES for state in states) > 0.9 * len(states)
        and choices.time_unit in (None, "s")
        and choices.angle_unit in (None, "deg")
        and not choices.counts
    )


def read_export(recording: Recording, sheet: Sheet) -> Recording:
    titles = [title.casefold() for title in sheet.titles]
    names = _NEEDED + (_OF_THE_CONTROLLER if set(_OF_THE_CONTROLLER) <= set(titles) else ())
    cells = dict(zip(names, sheet.columns(list(map(titles.index, names))), strict=True))
    states = np.array([_STATES.get(it.strip(), UNSEEN) for it in cells.pop("state")], object)
    values = {name: numbers(it, sheet.decimal_mark) for name, it in cells.items()}
    for column in values.values():
        column[np.abs(column) > _LARGEST_VALUE] = np.nan
    samples = Samples(recording, values["time_s"], np.radians(values["crank_angle_deg"]))
    samples.keep(
        usable_rows({it: (cells[it], values[it]) for it in _NEEDED[:3]}, recording.warnings)
    )
    put_in_order(samples)
    report_gaps(recording, samples.times)
    is_wrapped = np.ptp(samples.values) <= TURN_RAD
    angle_rad = np.unwrap(samples.values) if is_wrapped else samples.values
    check_speed(recording, samples.times, angle_rad)
    stamp_ns, rows = stamps_ns(samples.times - samples.times[0]), samples.places
    recording.tables[topics.CRANK] = {
        "stamp_ns": stamp_ns,
        "log_ns": stamp_ns,
        "angle_rad": angle_rad,
        "cadence_rad_s": values["cadence_rpm"][rows] * RPM,
        "zeroed": np.zeros(len(rows), bool),
        "running": states[rows] == "running",
    }
    recording.exported = {"state": states[rows]}
    recording.exported |= {name: values[name][rows] for name in names[len(_NEEDED) :]}
    recording.notes.append(
        "It is an export, so only its time spent running counts. For the dose, the work and the "
        "events, report the ride's own folder."
    )
    return recording
