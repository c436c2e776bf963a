"""Finds the crank among the JointState and Imu topics of somebody else's bag."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.bags.contents import Channel
from fes_cycle_analysis.readers.crank_cleanup import crank_table
from fes_cycle_analysis.recording import Choices, Recording, Table, rows
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import SECOND_NS, TURN_RAD


class _Candidate(NamedTuple):
    """A joint or an IMU that could be the crank."""

    topic: str
    joint: str
    stamp_ns: NDArray[np.int64]
    angle_rad: Array
    origin: str  # how the angle was found

    @property
    def option(self) -> str:
        return f"--topic {self.topic}" + (f" --joint {self.joint}" if self.joint else "")

    @property
    def goes_round(self) -> bool:
        known_rad = self.angle_rad[np.isfinite(self.angle_rad)]
        return bool(len(known_rad) and np.ptp(np.unwrap(known_rad)) > TURN_RAD)


def add_crank(recording: Recording, tables: dict[Channel, Table], choices: Choices) -> None:
    found = [one for channel, table in tables.items() for one in _candidates(channel, table)]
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
        raise InputError(f"{recording.name} {problem}. {advice}")
    (crank,) = likely
    recording.notes.append(f"The crank is {crank.origin}, on {crank.topic}.")
    recording.tables[topics.CRANK] = crank_table(recording, crank.stamp_ns, crank.angle_rad)


def _candidates(channel: Channel, table: Table) -> Iterator[_Candidate]:
    # Some drivers leave the stamp at zero, or never change it.
    stamped = table["stamp_ns"].all() and np.ptp(table["stamp_ns"]) > 0
    table["stamp_ns"] = table["stamp_ns" if stamped else "log_ns"]
    timed = "" if stamped else ", timed by when it was recorded"
    if channel.type_name == topics.IMU_TYPE:
        if turn := _by_orientation(table) or _by_gyro(table):
            angle_rad, axis, source = turn
            about = ", ".join(f"{part + 0.0:.2f}" for part in axis.round(2))
            origin = f"the Imu's {source} about the axis ({about}){timed}"
            yield _Candidate(channel.topic, "", table["stamp_ns"], angle_rad, origin)
    elif channel.type_name == topics.JOINTS.type_name:
        for joint in filter(None, dict.fromkeys(table["name"].ravel().tolist())):
            messages, places = np.nonzero(table["name"] == joint)
            part = rows(table, messages)
            positions, velocities = (_at(part[key], places) for key in ("position", "velocity"))
            source, angle_rad = "position", positions
            if not _varies(positions) and np.nan_to_num(velocities).any():
                source, angle_rad = "integrated velocity", _integral(part, velocities)
            origin = f"the {source} of joint `{joint}`{timed}"
            yield _Candidate(channel.topic, joint, part["stamp_ns"], angle_rad, origin)


def _by_orientation(table: Table) -> tuple[Array, Array, str] | None:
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
    axis = _main_axis(sines)
    angle_rad = np.full(len(known), np.nan)
    steps_rad = 2 * np.arctan2(sines @ axis, np.abs(cosines))
    # Left wrapped, so that turns hidden by a gap are noticed.
    angle_rad[known] = np.concatenate([[0], np.cumsum(steps_rad)]) % TURN_RAD
    return angle_rad, axis, "orientation"


def _by_gyro(table: Table) -> tuple[Array, Array, str] | None:
    rates = np.column_stack([table[f"angular_velocity.{part}"] for part in "xyz"])
    known = np.isfinite(rates).all(axis=1)
    if not rates[known].any():
        return None
    axis = _main_axis(rates[known])
    return _integral(table, rates @ axis), axis, "integrated gyro, which drifts,"


def _main_axis(vectors: Array) -> Array:
    """Signed so that the crank turns forward on the whole."""
    axis: Array = np.linalg.eigh(vectors.T @ vectors)[1][:, -1]
    return -axis if (vectors @ axis).sum() < 0 else axis


def _integral(table: Table, rates_rad_s: Array) -> Array:
    known = np.isfinite(rates_rad_s)
    steps_s = np.diff(np.maximum.accumulate(table["stamp_ns"][known])) / SECOND_NS
    means_rad_s = (rates_rad_s[known][1:] + rates_rad_s[known][:-1]) / 2
    angle_rad = np.full(len(known), np.nan)
    angle_rad[known] = np.concatenate([[0], np.cumsum(means_rad_s * steps_s)])
    return angle_rad


def _at(values: NDArray[Any], places: NDArray[Any]) -> Array:
    """Each row's value at its own place, or NaN where the row is too short."""
    held = values[np.arange(len(places)), np.minimum(places, values.shape[1] - 1)]
    return np.where(places < values.shape[1], held, np.nan)


def _varies(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(len(known) and np.ptp(known))
