"""Finds the crank among the JointState and Imu topics of somebody else's bag."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.bags.contents import Channel
from fes_cycle_analysis.readers.crank_track import crank_table
from fes_cycle_analysis.readers.sample_times import put_in_order
from fes_cycle_analysis.readers.samples import LARGEST_VALUE, Samples
from fes_cycle_analysis.readers.scale import (
    Scale,
    about_main_axis,
    angle_scale,
    counted,
    rate_scale,
)
from fes_cycle_analysis.recording import Choices, Recording, Table, rows
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import SECOND_NS, TURN_RAD

_RADIANS, _RADIANS_A_SECOND = angle_scale("rad"), rate_scale("rad/s")


class _Candidate(NamedTuple):
    """A joint or an IMU that could be the crank."""

    topic: str
    joint: str
    stamp_ns: NDArray[np.int64]
    values: Array
    scale: Scale
    origin: str  # how the angle was found

    @property
    def option(self) -> str:
        return f"--topic {self.topic}" + (f" --joint {self.joint}" if self.joint else "")

    @property
    def goes_round(self) -> bool:
        known = np.isfinite(self.values)
        angle_rad = self.values[known] * self.scale.unit_rad
        if self.scale.is_rate:
            steps_s = np.diff(np.maximum.accumulate(self.stamp_ns[known])) / SECOND_NS
            angle_rad = np.cumsum(angle_rad[1:] * steps_s)
        return bool(len(angle_rad) and np.ptp(np.unwrap(angle_rad)) > TURN_RAD)


def add_crank(recording: Recording, tables: dict[Channel, Table], choices: Choices) -> None:
    found = [one for pair in tables.items() for one in _candidates(*pair, choices)]
    crank = _choose(found, choices)
    is_usual = crank.scale in (_RADIANS, _RADIANS_A_SECOND)
    unit = "" if is_usual else f", in {crank.scale.unit}"
    recording.notes.append(f"The crank is {crank.origin}, on {crank.topic}{unit}.")
    if is_usual and (choices.counts or choices.angle_unit not in (None, "rad")):
        recording.notes.append("An orientation has no unit, so the option for one is ignored.")
    first_ns = int(crank.stamp_ns[0])
    samples = Samples(recording, (crank.stamp_ns - first_ns) / SECOND_NS, crank.values)
    samples.leave_out(~(np.abs(crank.values) < LARGEST_VALUE), "have no angle")
    put_in_order(samples)
    recording.tables[topics.CRANK] = crank_table(samples, crank.scale, False, first_ns)


def _choose(found: list[_Candidate], choices: Choices) -> _Candidate:
    likely = [
        one
        for one in found
        if (choices.topic or one.topic).strip("/") == one.topic.strip("/")
        and choices.joint in (None, one.joint)
    ]
    likely = [one for one in likely if one.goes_round] or likely
    for word in ("crank", "pedal"):
        likely = [one for one in likely if re.search(word, one.joint, re.I)] or likely
        likely = [one for one in likely if re.search(word, one.topic, re.I)] or likely
    if len(likely) != 1:
        offered = "; ".join(one.option for one in (likely or found)[:20])
        problem = (
            "holds several things that could be the crank" if likely else "holds no such crank"
        )
        advice = (
            f"Pick one of: {offered}." if found else "Its Imu or JointState messages are empty."
        )
        raise InputError(f"It {problem}. {advice}")
    return likely[0]


def _candidates(channel: Channel, table: Table, choices: Choices) -> Iterator[_Candidate]:
    # Some drivers leave the stamp at zero, or never change it.
    stamped = table["stamp_ns"].all() and np.ptp(table["stamp_ns"]) > 0
    table["stamp_ns"] = table["stamp_ns" if stamped else "log_ns"]
    timed = "" if stamped else ", timed by when it was recorded"
    of_angles, of_rates = _scales(choices)
    if channel.type_name == topics.IMU_TYPE:
        turn, scale, source = _by_orientation(table), _RADIANS, "orientation"
        if not turn:
            turn, scale, source = _by_gyro(table), of_rates, "integrated gyro, which drifts,"
        if turn:
            about = ", ".join(f"{part + 0.0:.2f}" for part in turn[1].round(2))
            origin = f"the Imu's {source} about the axis ({about}){timed}"
            yield _Candidate(channel.topic, "", table["stamp_ns"], turn[0], scale, origin)
    elif channel.type_name == topics.JOINTS.type_name:
        for joint in filter(None, dict.fromkeys(table["name"].ravel().tolist())):
            messages, places = np.nonzero(table["name"] == joint)
            part = rows(table, messages)
            positions, velocities = (_at(part[key], places) for key in ("position", "velocity"))
            source, values, scale = "position", positions, of_angles
            if not _varies(positions) and np.nan_to_num(velocities).any():
                source, values, scale = "integrated velocity", velocities, of_rates
            origin = f"the {source} of joint `{joint}`{timed}"
            yield _Candidate(channel.topic, joint, part["stamp_ns"], values, scale, origin)


def _scales(choices: Choices) -> tuple[Scale, Scale]:
    """Of angles and of rates. ROS asks for radians, but not every driver gives them."""
    unit = choices.angle_unit or "rad"
    angle = counted(choices.counts) if choices.counts else angle_scale(unit)
    if choices.cadence_unit:
        return angle, rate_scale(choices.cadence_unit)
    return angle, Scale("counts/s" if choices.counts else f"{unit}/s", angle.unit_rad, True)


def _by_orientation(table: Table) -> tuple[Array, Array] | None:
    pose = np.column_stack([table[f"orientation.{part}"] for part in "wxyz"])
    known = np.abs(np.linalg.norm(pose, axis=1) - 1) < 0.1
    known &= table["orientation_covariance"][:, 0] != -1
    pose = pose[known]
    if len(pose) < 2 or (pose == pose[0]).all():
        return None
    # The rotation from each pose to the next, in the sensor's own frame.
    before, after = pose[:-1], pose[1:]
    cosines = (before * after).sum(axis=1)
    sines = before[:, :1] * after[:, 1:] - after[:, :1] * before[:, 1:]
    sines = (sines - np.cross(before[:, 1:], after[:, 1:])) * np.copysign(1, cosines)[:, None]
    along, axis = about_main_axis(sines)
    angle_rad = np.full(len(known), np.nan)
    steps_rad = 2 * np.arctan2(along, np.abs(cosines))
    # Left wrapped, so that turns hidden by a gap are noticed.
    angle_rad[known] = np.concatenate([[0], np.cumsum(steps_rad)]) % TURN_RAD
    return angle_rad, axis


def _by_gyro(table: Table) -> tuple[Array, Array] | None:
    rates = np.column_stack([table[f"angular_velocity.{part}"] for part in "xyz"])
    rates[~(np.abs(rates) < LARGEST_VALUE)] = np.nan
    return about_main_axis(rates) if rates[np.isfinite(rates).all(axis=1)].any() else None


def _at(values: NDArray[Any], places: NDArray[Any]) -> Array:
    """Each row's value at its own place, or NaN where the row is too short."""
    held = values[np.arange(len(places)), np.minimum(places, values.shape[1] - 1)]
    return np.where(places < values.shape[1], held, np.nan)


def _varies(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and np.ptp(known))
