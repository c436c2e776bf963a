"""A ride as one table, with a row for each crank sample."""

import csv
from typing import TextIO

import numpy as np

from fes_cycle_analysis.recording import Table
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics
from fes_cycle_core.signals import Work, payload_fields

_ROWS_AT_ONCE = 4096


def ride_table(timeline: Timeline) -> Table:
    """It has only the columns that the recording can fill."""
    tables = timeline.recording.tables
    table: Table = {
        "time_s": timeline.time_s,
        "crank_angle_deg": np.degrees(timeline.angle_rad),
        "cadence_rpm": timeline.cadence_rpm,
    }
    if topics.CONTROLLER in tables:
        table["desired_angle_deg"] = np.degrees(timeline.controller("desired_angle_rad"))
        table["desired_cadence_rpm"] = timeline.desired_rpm
        table |= {name: timeline.controller(name) for name in ("e1_rad", "e2_rad_s", "v_us")}
        table["region"] = timeline.exact(topics.CONTROLLER, "region", "")
    table |= timeline.recording.exported
    for suffix, topic, column in (
        ("command_us", topics.COMMAND, "pulse_width_us"),
        ("applied_us", topics.APPLIED, "pulse_width_us"),
        ("applied_ma", topics.APPLIED, "current_ma"),
    ):
        if topic in tables:
            values = timeline.latest(topic, column, 0.0)
            for index, muscle in enumerate(timeline.recording.muscles):
                table[f"{muscle}_{suffix}"] = values[:, index]
    if topics.MOTOR_STATE in tables:
        table["motor_torque_nm"] = timeline.latest(topics.MOTOR_STATE, "torque_nm", np.nan)
    if topics.WORK in tables:
        for name in payload_fields(Work)[1:]:
            table[name] = timeline.latest(topics.WORK, name, "" if name == "phase" else np.nan)
    if topics.STATUS in tables or timeline.recording.exported or not timeline.running.all():
        table["state"] = timeline.state
    return table


def write_csv(timeline: Timeline, file: TextIO) -> None:
    table, config = ride_table(timeline), timeline.recording.config
    if timeline.events:
        table["event"] = np.full(len(timeline.time_s), "", object)
        for event in timeline.events:
            row = min(int(np.searchsorted(timeline.time_s, event.time_s)), len(timeline.time_s) - 1)
            table["event"][row] = f"{table['event'][row]} {event.what}: {event.reason}".lstrip()
    if config and config.rider.note:
        table["rider_note"] = np.full(len(timeline.time_s), "", object)
        table["rider_note"][0] = config.rider.note
    writer = csv.writer(file)
    writer.writerow(map(safe_cell, table))
    for first in range(0, len(timeline.time_s), _ROWS_AT_ONCE):
        columns = (column[first : first + _ROWS_AT_ONCE].tolist() for column in table.values())
        writer.writerows(zip(*(map(safe_cell, column) for column in columns), strict=True))


def safe_cell(value: str | float) -> str | float:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.lstrip()[:1] in ("=", "+", "-", "@") else value
    return round(value, 9) if value == value else ""
