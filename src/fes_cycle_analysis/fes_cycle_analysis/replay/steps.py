"""What the controller is given, sample by sample, when a recording is replayed."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fes_cycle_analysis.recording import Recording, Table
from fes_cycle_control.trajectory import Trajectory
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import (
    CrankState,
    DesiredCrank,
    MotorState,
    RiderTorque,
    RideStatus,
    Stimulation,
)
from fes_cycle_core.units import SECOND_NS, TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.observer import Observer

_ROWS_AT_ONCE = 4096
_OWN_LIMITS = ("limited_muscles", "muscle_intensities")


class Step(NamedTuple):
    """The controller's inputs for one crank sample."""

    crank: CrankState
    desired: DesiredCrank
    status: RideStatus
    motor: MotorState
    rider: RiderTorque | None = None


def replay_steps(recording: Recording, config: Config, ride_id: str) -> Iterator[Step]:
    if topics.CONTROLLER in recording.tables:
        steps = _recorded_steps(recording, ride_id)
    else:
        steps = _steps_around_crank(recording.tables[topics.CRANK], config, ride_id)
    states = recording.tables.get(topics.CONTROLLER)
    if (states and states["rider"].size) or not config.motor.kind:
        return steps
    return _observed(steps, recorded_pulses(recording, ride_id), Observer(config))


def recorded_pulses(recording: Recording, ride_id: str) -> deque[Stimulation]:
    if not (table := recording.tables.get(topics.APPLIED)):
        return deque()
    return deque(
        Stimulation(stamp_ns, ride_id, recording.muscles, tuple(widths), tuple(currents))
        for stamp_ns, widths, currents in each_row(
            table, "stamp_ns", "pulse_width_us", "current_ma"
        )
    )


def each_row(table: Table, *columns: str) -> Iterator[tuple[Any, ...]]:
    """As Python's own numbers, which are what the nodes computed with."""
    for first in range(0, len(table["stamp_ns"]), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        yield from zip(*(table[column][part].tolist() for column in columns), strict=True)


def rows_for(states: Table, table: Table) -> list[int]:
    """The row of `table` that has each state's stamp, or -1."""
    places = np.searchsorted(table["stamp_ns"], states["stamp_ns"]).clip(
        max=len(table["stamp_ns"]) - 1
    )
    found: list[int] = np.where(
        table["stamp_ns"][places] == states["stamp_ns"], places, -1
    ).tolist()
    return found


def _recorded_steps(recording: Recording, ride_id: str) -> Iterator[Step]:
    """The controller's state holds the very inputs that it used, whatever order they came in."""
    states, statuses = recording.tables[topics.CONTROLLER], recording.tables.get(topics.STATUS)
    goal_columns = (
        "desired_angle_rad",
        "desired_cadence_rad_s",
        "desired_acceleration_rad_s2",
        "slip_rad_s",
    )
    columns = (
        "stamp_ns",
        "start_count",
        "active",
        "intensity",
        "motion",
        "angle_rad",
        "cadence_rad_s",
    )
    for names, shares, held, motor_nm, rider, *row in each_row(
        states, *_OWN_LIMITS, "held", "motor_torque_nm", "rider", *columns, *goal_columns
    ):
        # A table pads its shorter rows.
        limited = tuple(filter(None, names))
        stamp_ns, start_count, active, intensity, motion, angle_rad, cadence_rad_s, *goal = row
        status = _status_at(statuses, stamp_ns, ride_id)
        if active:
            status = status._replace(state="running")
        elif status.state == "finished":
            # The replay has an ending of its own.
            status = status._replace(state="paused")
        # No start has the count 0, so the controller is inactive wherever it was before.
        desired_start = start_count if active else 0
        yield Step(
            CrankState(stamp_ns, ride_id, angle_rad, cadence_rad_s, True),
            DesiredCrank(stamp_ns, ride_id, desired_start, *goal),
            status._replace(
                start_count=max(start_count, 1),
                end_reason="",
                intensity=intensity,
                motion=motion,
                limited_muscles=limited,
                muscle_intensities=tuple(shares[: len(limited)]),
                held=held,
            ),
            MotorState(stamp_ns, ride_id, motor_nm, angle_rad, cadence_rad_s, driving=True),
            RiderTorque(stamp_ns, ride_id, *rider) if rider and not math.isnan(rider[0]) else None,
        )


def _observed(
    steps: Iterator[Step], pulses: deque[Stimulation], observer: Observer
) -> Iterator[Step]:
    """A motor's loop needs the legs' torque, which this recording does not hold."""
    start_count = 0
    for step in steps:
        while pulses and pulses[0].stamp_ns <= step.crank.stamp_ns:
            observer.hear_pulses(pulses.popleft())
        if step.status.state != "running":
            yield step
            continue
        if step.status.start_count != start_count:
            start_count = step.status.start_count
            observer.start(step.crank)
        observer.ramping = bool(step.desired.acceleration_rad_s2)
        observer.hear_crank(step.crank, step.motor.torque_nm)
        yield step._replace(rider=observer.result())


def _status_at(statuses: Table | None, stamp_ns: int, ride_id: str) -> RideStatus:
    if not statuses:
        return RideStatus(stamp_ns, ride_id, "idle").because(Cause.REPLAYING.reason())
    index = max(0, int(np.searchsorted(statuses["stamp_ns"], stamp_ns, "right")) - 1)
    names = (name for name in RideStatus._fields if name in statuses and name not in _OWN_LIMITS)
    fields = {name: statuses[name].item(index) for name in names}
    # An older bag names no cause.
    fields["cause"] = fields["cause"] or Cause.REPLAYING.value
    return RideStatus(ride_id=ride_id, **fields)._replace(stamp_ns=stamp_ns)


def _steps_around_crank(crank: Table, config: Config, ride_id: str) -> Iterator[Step]:
    """A bare crank is ridden with the configured trajectory, which starts anew after a gap."""
    trajectory = Trajectory(config)
    first_ns, first_rad = int(crank["stamp_ns"][0]), float(crank["angle_rad"][0])
    crank = {"running": np.ones(len(crank["stamp_ns"]), bool)} | crank
    start_count, was_running = 0, False
    for stamp_ns, angle_rad, cadence, running in each_row(
        crank, "stamp_ns", "angle_rad", "cadence_rad_s", "running"
    ):
        start_count, was_running = start_count + (running and not was_running), running
        sample = CrankState(stamp_ns, ride_id, angle_rad, cadence, True)
        status = RideStatus(
            stamp_ns,
            ride_id,
            "running" if running else "paused" if start_count else "idle",
            start_count=start_count,
            target_cadence_rpm=config.trajectory.cadence_rpm,
            elapsed_s=(stamp_ns - first_ns) / SECOND_NS,
            revolutions=(angle_rad - first_rad) / TURN_RAD,
        ).because(Cause.REPLAYING.reason())
        motor = MotorState(stamp_ns, ride_id, 0.0, angle_rad, cadence, driving=True)
        yield Step(sample, trajectory.desired(sample, status), status, motor)
