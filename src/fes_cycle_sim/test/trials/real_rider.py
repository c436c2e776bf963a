"""The trial of a real rider's recording, repeated on simulated legs, with no pulses.

The recording is FESCycling_30_PRE_CONST_loaded_12Aug2014_085817.mat, in
github.com/maraco51693/CP-FES-Cycling- at d3e9bba. A motor aimed at 26 rpm.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.signal import butter, lfilter

from fes_cycle_core.arrays import Array
from fes_cycle_core.units import RPM
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.plant.plant import Plant
from fes_cycle_sim.plant.tables import body_table

_CADENCE_RPM, _RATE_HZ, _SMOOTHED_HZ, _SETTLING_S = 26, 20, 2, 10
_SPEED_DRIVE = {"motor.kind": "motomed", "stimulator.kind": "rehastim2"}
# So high that the drive brakes as hard as it pushes.
_GEAR = 40


def _effort(right_nm: float, left_nm: float, resistance_nm: float, **effort: float) -> dict:
    legs = {"right.effort_nm": right_nm, "left.effort_nm": left_nm}
    legs["right.resistance_nm"] = resistance_nm
    values = {f"sim.legs.{key}": it for key, it in legs.items()}
    return values | {f"sim.effort.{key}": it for key, it in effort.items()}


# Fitted to the recording's two stretches of effort.
LIGHT = _effort(2.7, 1.8, 0.4, cadence_share=1.15, spell_s=22, rest_s=14, unsteadiness=0.6)
HARD = _effort(2.5, 1.8, 2.4, cadence_share=1.35, rest_s=0, unsteadiness=0.7)


class Stretch(NamedTuple):
    """Of the torque that the legs add to relaxed ones."""

    mean_nm: float
    first_harmonic_nm: float
    second_harmonic_nm: float
    rest_nm: float  # the standard deviation of what those leave
    cadence_deviation_rpm: float
    least_turn_nm: float
    most_turn_nm: float
    turns_correlation: float
    resisted: int  # how often, by over 3.5 N·m
    longest_resisted_s: float
    resisted_hard: int  # by over 7 N·m
    longest_resisted_hard_s: float


def stretch(values: dict[str, Any], span_s: float, seed: int) -> Stretch:
    plant = Plant(with_values(Config(), _SPEED_DRIVE | values | {"sim.seed": seed}))
    plant.will.target_rpm = _CADENCE_RPM
    plant.let_go()
    plant.drivetrain.hold_speed(_CADENCE_RPM * RPM, _GEAR)
    rows = []
    for sample in range(1, round((_SETTLING_S + span_s) * _RATE_HZ) + 1):
        plant.advance(sample / _RATE_HZ)
        rows.append((plant.angle_rad, plant.cadence_rad_s / RPM, sum(plant.own_nm.values())))
    angle_rad, cadence_rpm, torque_nm = np.transpose(rows[_SETTLING_S * _RATE_HZ :])
    torque_nm = lfilter(*butter(2, _SMOOTHED_HZ, fs=_RATE_HZ), torque_nm)
    angle_rad = angle_rad - angle_rad[0]
    waves = [wave(order * angle_rad) for order in (1, 2) for wave in (np.cos, np.sin)]
    shapes = np.column_stack([np.ones_like(angle_rad), *waves])
    sizes = np.linalg.lstsq(shapes, torque_nm, rcond=None)[0]
    turns = (angle_rad // math.tau).astype(int).clip(0)
    turns_nm = (np.bincount(turns, torque_nm) / np.bincount(turns))[:-1]
    return Stretch(
        torque_nm.mean(),
        math.hypot(*sizes[1:3]),
        math.hypot(*sizes[3:5]),
        (torque_nm - shapes @ sizes).std(),
        cadence_rpm.std(),
        turns_nm.min(),
        turns_nm.max(),
        np.corrcoef(turns_nm[:-1], turns_nm[1:])[0, 1],
        *_spells(torque_nm < -3.5),
        *_spells(torque_nm < -7),
    )


def _spells(is_on: Array) -> tuple[int, float]:
    """How many there are, and the longest."""
    lengths = np.diff(np.flatnonzero(np.diff(is_on, prepend=False, append=False)))[::2]
    return len(lengths), lengths.max(initial=0) / _RATE_HZ


def passive_nm(rider: Config, sides: list[str], cadence_rpm: float) -> tuple[float, float, float]:
    """What relaxed legs do to a crank that turns steadily: the mean, and two harmonics."""
    _, coriolis, static_nm, damping = np.transpose(body_table(rider, sides))[:4]
    cadence = cadence_rpm * RPM
    torque_nm = static_nm - (damping - rider.cycle.damping_nm_s_rad + coriolis * cadence) * cadence
    mean, first, second = np.fft.rfft(torque_nm)[:3] / len(torque_nm)
    return mean.real, 2 * abs(first), 2 * abs(second)


def _pedalling(rider: Config, cadence_rpm: float) -> Plant:
    without_rest = {"sim.effort.begins_s": 0, "sim.effort.rest_s": 0}
    plant = Plant(with_values(rider, without_rest | {"trajectory.cadence_rpm": cadence_rpm}))
    plant.let_go()
    plant.forced_rad_s = cadence_rpm * RPM
    return plant


def unaided_rpm(rider: Config, cadence_rpm: float, span_s: float) -> Array:
    """The cadence under the rider's effort alone, after a rolling start."""
    plant, cadences_rpm = _pedalling(rider, cadence_rpm), []
    plant.advance(_SETTLING_S)
    plant.forced_rad_s = None
    for sample in range(1, round(span_s * _RATE_HZ) + 1):
        plant.advance(_SETTLING_S + sample / _RATE_HZ)
        cadences_rpm.append(plant.cadence_rad_s / RPM)
    return np.array(cadences_rpm)


def asymmetry(rider: Config, cadence_rpm: float, span_s: float) -> float:
    """Of the two legs' hardest pushes at a forced cadence: their difference over their sum."""
    all_out = with_values(rider, {"sim.effort.cadence_share": 2})
    plant, pushes_nm = _pedalling(all_out, cadence_rpm), np.zeros(2)
    for sample in range(1, round(span_s * _RATE_HZ) + 1):
        plant.advance(sample / _RATE_HZ)
        pushes_nm += np.maximum(0, list(plant.own_nm.values()))
    return abs(pushes_nm[0] - pushes_nm[1]) / pushes_nm.sum()
