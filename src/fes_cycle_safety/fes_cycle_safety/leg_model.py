"""The torques of relaxed legs and of pulses, as shapes. The observer finds the size of each."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA
from fes_cycle_description.model.torque_tables import (
    HARMONICS,
    LEG_MASS,
    PASSIVE_COUNT,
    ROWS,
    TorqueTables,
    row_of,
    usual_body,
)

# The passive torques of torque_tables.py come first, then each leg's tone, and then the inertia.
INERTIA = PASSIVE_COUNT + len(SIDE_PHASE_RAD)
SWINGS, TONES = slice(PASSIVE_COUNT - 2 * HARMONICS, PASSIVE_COUNT), slice(PASSIVE_COUNT, INERTIA)
RELAXED, MUSCLES = slice(0, INERTIA), slice(INERTIA + 1, None)
USUAL_RAD_S, _LEGS_KG_M2 = 35 * RPM, 0.3
# A usual muscle. The shapes of `_MUSCLE` take up how this one differs.
_THRESHOLD_US, _DELAY_S, _ACTIVATION_S, _LATER_S = 50.0, 0.09, 0.065, (-0.04, 0.04, 0.18)
# For each shape: a first guess, one standard deviation of it, and how far it drifts in a second.
_TONE = 0.35, 0.4, 0.06
_MUSCLE = {
    "N·m for each 100 µs above the threshold": (12.0, 10.0, 0.3),
    "a crank that is further on than its zero says": (0.0, 3.0, 0.1),
    "an earlier answer": (0.0, 6.0, 0.3),
    "a far slower one": (0.0, 3.0, 0.1),
    "the paper's ideal muscle, which answers at once": (0.0, 6.0, 0.0),
    "a lower threshold": (0.0, 5.0, 0.3),
    "another best angle": (0.0, 4.0, 0.1),
    "more action at the hip": (0.0, 6.0, 0.1),
}
SHAPES_OF_A_MUSCLE = len(_MUSCLE)


class LegModel:
    """Gives each shape's torque on the crank, forward positive, for a size of 1."""

    def __init__(self, config: Config) -> None:
        self._tables = tables = TorqueTables(config)
        rider, cycle, usual = config.rider, config.cycle, usual_body(config).rider
        friction_nm = config.motor.friction_nm if config.motor.kind else 0.0
        unknowns = [
            (cycle.load_nm + friction_nm, 1.2, 0.008),
            (cycle.damping_nm_s_rad, 0.25, 0.0),
            (rider.joint_damping_nm_s_rad / usual.joint_damping_nm_s_rad, 0.7, 0.0),
            (rider.mass_kg / usual.mass_kg, 0.3, 0.0),
            (rider.joint_stiffness_scale, 0.5, 0.0),
            # Legs swing twice in a turn, and real ones far less than the model's can.
            *[(0.0, 1.2 if it == 2 else 0.4 / it, 0.01) for it in range(1, HARMONICS + 1)] * 2,
            *[_TONE] * len(SIDE_PHASE_RAD),
            (cycle.inertia_kg_m2 + _LEGS_KG_M2, 2.0, 0.0),
            *[*_MUSCLE.values()] * len(config.stimulated),
        ]
        self.guesses, self.doubts, self.drifts = np.array(unknowns).T
        # By angle, and then by what they are multiplied with: 1, cadence, its square, acceleration.
        self._relaxed = np.zeros((ROWS, 4, len(unknowns)))
        self._relaxed[:, :3, :PASSIVE_COUNT] = tables.passive
        self._relaxed[:, 3, LEG_MASS], self._relaxed[:, 3, INERTIA] = -tables.inertia, -1
        for index, side in enumerate(SIDE_PHASE_RAD, PASSIVE_COUNT):
            # Tone is mostly the extensors', which are stretched as the knee bends.
            bending = config.linkage.pose(np.arange(ROWS) * TURN_RAD / ROWS, side).knee_ratio
            shape = np.maximum(0, bending) ** 2
            self._relaxed[:, 1, index] = -shape / shape.mean() / USUAL_RAD_S
        self._mean = self._relaxed.mean(axis=0)[:3]
        self._geometry = tables.muscles.transpose(2, 0, 1).tolist()
        muscles = config.stimulated.values()
        self._delays_s = [_DELAY_S if it.delay_s is None else it.delay_s for it in muscles]
        self._thresholds_us = [
            0.8 * (it.threshold_us or 0) * it.current_ma / REFERENCE_CURRENT_MA or _THRESHOLD_US
            for it in muscles
        ]
        self.forget_pulses()

    def forget_pulses(self) -> None:
        self._widths_us: Sequence[float] = [0.0] * len(self._delays_s)
        # Each muscle's activation by its dose, and by merely being on, if it had no delay.
        self._times_s, self._activations = [-math.inf], [[(0.0, 0.0)] * len(self._delays_s)]

    def activate(self, time_s: float, step_s: float, widths_us: Sequence[float]) -> None:
        """The widths that have held for this step, as if at the reference current."""
        share, after = -math.expm1(-step_s / _ACTIVATION_S), []
        self._widths_us = widths_us
        for (dosed, on), width_us, threshold_us in zip(
            self._activations[-1], widths_us, self._thresholds_us, strict=True
        ):
            dose = max(0.02 * width_us, width_us - threshold_us) / 100
            after.append((dosed + share * (dose - dosed), on + share * (min(1, 4 * dose) - on)))
        self._times_s.append(time_s)
        self._activations.append(after)
        if len(self._times_s) > 100:
            del self._times_s[1:50], self._activations[1:50]

    def shapes(self, time_s: float, angle_rad: float, cadence: float, acceleration: float) -> Array:
        row = row_of(angle_rad)
        shapes: Array = np.dot((1.0, cadence, cadence * cadence, acceleration), self._relaxed[row])
        pushes: list[float] = []
        further = self._geometry[(row + ROWS // 4) % ROWS]
        for index, (one_joint, from_hip, cosine, sine) in enumerate(self._geometry[row]):
            then_s, ratio = time_s - self._delays_s[index], one_joint + from_hip
            (early, early_on), (late, late_on), (last, _) = (
                self._activation(index, then_s - it) for it in _LATER_S
            )
            by_speed = self._tables.curves[index].speed_factor(ratio * cadence)
            dosed, strength = (early + late) / 2, by_speed * max(0.0, cosine)
            lever = strength * ratio
            pushes += (
                dosed * lever,
                dosed * strength * (further[index][0] + further[index][1]),
                (early - late) / 2 * lever,
                (last - late) * lever,
                self._widths_us[index] / 100 * one_joint - dosed * lever,
                (early_on + late_on) / 2 * lever,
                dosed * by_speed * ratio * sine,
                dosed * strength * from_hip,
            )
        shapes[MUSCLES] = pushes
        return shapes

    def drag_shapes(self, cadence_rad_s: float) -> Array:
        """What relaxed legs take on average over a turn."""
        shapes: Array = np.dot((-1.0, -cadence_rad_s, -cadence_rad_s * cadence_rad_s), self._mean)
        return shapes

    def _activation(self, index: int, time_s: float) -> tuple[float, float]:
        after = bisect.bisect(self._times_s, time_s)
        dosed, on = self._activations[after - 1][index]
        if not 1 < after < len(self._times_s):
            return dosed, on
        share = (time_s - self._times_s[after - 1]) / (
            self._times_s[after] - self._times_s[after - 1]
        )
        next_dosed, next_on = self._activations[after][index]
        return dosed + share * (next_dosed - dosed), on + share * (next_on - on)
