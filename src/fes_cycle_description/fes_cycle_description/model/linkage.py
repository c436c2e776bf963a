"""Each leg as a four-bar linkage, in closed form.

Seen from the rider's right, the hip is the origin, x points forward and the crank axis is at
(seat_x, -seat_y). The crank angle is 0 with the right crank forward, and rises when pedalling.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fes_cycle_core.arrays import Array

SIDE_PHASE_RAD = {"right": 0.0, "left": math.pi}
# Nearer to straight than this, a slip in the seat would lock or hyperextend the knee.
_LEAST_KNEE_FLEXION_RAD = math.radians(10)
_MOST_KNEE_FLEXION_RAD = math.radians(150)


class LegPose(NamedTuple):
    """Joint angles, their transfer ratios (d/dq), and the slopes of those (d²/dq²)."""

    thigh_rad: Array  # above the horizontal
    knee_flexion_rad: Array
    hip_ratio: Array
    knee_ratio: Array  # the paper's B_k
    hip_ratio_slope: Array
    knee_ratio_slope: Array


@dataclass(frozen=True)
class Linkage:
    """A leg and its crank, from the five measured lengths.

    Raises ValueError, naming the length at fault, if a leg cannot follow its pedal.
    """

    thigh_m: float
    shank_m: float
    crank_m: float
    seat_x_m: float
    seat_y_m: float

    def __post_init__(self) -> None:
        farthest_m, nearest_m = self._axis_m + self.crank_m, self._axis_m - self.crank_m
        leg = f"rider.thigh_length_m ({self.thigh_m:g}) and rider.shank_length_m ({self.shank_m:g})"
        seat = (
            f"cycle.seat_x_m ({self.seat_x_m:g}), cycle.seat_y_m ({self.seat_y_m:g}) and "
            f"cycle.crank_length_m ({self.crank_m:g})"
        )
        longest_axis_m = self._reach_m(_LEAST_KNEE_FLEXION_RAD) - self.crank_m
        if self._axis_m > longest_axis_m:
            straight = farthest_m <= self._reach_m(0)
            trouble = "would straighten the knee" if straight else "cannot reach the pedal"
            raise ValueError(
                f"The leg {trouble}: {seat} put the pedal up to {farthest_m:.3f} m from the hip, "
                f"but {leg} make a leg of {self._reach_m(0):.3f} m. " + self._advice(longest_axis_m)
            )
        shortest_axis_m = self._reach_m(_MOST_KNEE_FLEXION_RAD) + self.crank_m
        if self._axis_m < shortest_axis_m:
            raise ValueError(
                f"The knee cannot bend far enough: {seat} bring the pedal within "
                f"{nearest_m:.3f} m of the hip, too near for {leg}. "
                + self._advice(shortest_axis_m)
            )

    @property
    def dead_points_rad(self) -> tuple[float, float]:
        """Where neither knee can turn the crank."""
        first_rad = self._tilt_rad % math.pi
        return first_rad, first_rad + math.pi

    @property
    def peak_knee_ratio(self) -> float:
        """max|B_k|: the threshold at which the two ends of a region meet."""
        mean, swing = self._knee_cosine
        middle = (1 - mean**2 + swing**2) / 2
        return math.sqrt(middle - math.sqrt(middle**2 - swing**2))

    def knee_extension_span_rad(self, epsilon: float) -> tuple[float, float]:
        """The crank angles between which the right leg has -B_k > epsilon."""
        # B_k² = ε² is a quadratic in the cosine of the angle from the far dead point.
        mean, swing = self._knee_cosine
        square = epsilon**2
        root = math.sqrt((mean * square) ** 2 - (1 - square) * (square * (1 - mean**2) - swing**2))
        on, off = ((mean * square + sign * root) / (swing * (1 - square)) for sign in (-1, 1))
        far_rad = self._tilt_rad + math.tau
        return far_rad - math.acos(max(on, -1)), far_rad - math.acos(min(off, 1))

    def pose(self, crank_rad: ArrayLike, side: str = "right") -> LegPose:
        phase = np.asarray(crank_rad, dtype=float) + SIDE_PHASE_RAD[side] - self._tilt_rad
        sine, cosine = np.sin(phase), np.cos(phase)
        thigh, shank, crank, axis = self.thigh_m, self.shank_m, self.crank_m, self._axis_m
        mean, swing = self._knee_cosine

        knee_cosine = mean + swing * cosine
        knee_sine = np.sqrt(1 - knee_cosine**2)
        knee_ratio = swing * sine / knee_sine
        knee_slope = (swing * cosine - knee_cosine * knee_ratio**2) / knee_sine

        reach_squared = axis**2 + crank**2 + 2 * axis * crank * cosine
        lever = shank * (shank + thigh * knee_cosine)
        hip_ratio = (lever * knee_ratio - crank * (crank + axis * cosine)) / reach_squared
        hip_slope = (
            lever * knee_slope
            - shank * thigh * knee_sine * knee_ratio**2
            + axis * crank * sine * (1 + 2 * hip_ratio)
        ) / reach_squared

        to_pedal_rad = np.arctan2(-crank * sine, axis + crank * cosine) - self._tilt_rad
        thigh_rad = to_pedal_rad + np.arctan2(shank * knee_sine, thigh + shank * knee_cosine)
        knee_rad = np.arccos(knee_cosine)
        return LegPose(thigh_rad, knee_rad, hip_ratio, knee_ratio, hip_slope, knee_slope)

    @property
    def _axis_m(self) -> float:
        return math.hypot(self.seat_x_m, self.seat_y_m)

    @property
    def _tilt_rad(self) -> float:
        return math.atan2(self.seat_y_m, self.seat_x_m)

    @property
    def _knee_cosine(self) -> tuple[float, float]:
        """cos(knee flexion) = mean + swing × cos(angle from the far dead point)."""
        product = self.thigh_m * self.shank_m
        squares = self._axis_m**2 + self.crank_m**2 - self.thigh_m**2 - self.shank_m**2
        return squares / (2 * product), self._axis_m * self.crank_m / product

    def _advice(self, axis_m: float) -> str:
        """How far to slide the seat, at its present height, to be this far from the crank axis."""
        if axis_m <= abs(self.seat_y_m):
            return "Check those lengths, or bring the seat nearer to the height of the crank."
        move_mm = 1000 * (math.sqrt(axis_m**2 - self.seat_y_m**2) - self.seat_x_m)
        way = "back" if move_mm > 0 else "nearer"
        return f"Check those lengths, or move the seat at least {math.ceil(abs(move_mm))} mm {way}."

    def _reach_m(self, knee_flexion_rad: float) -> float:
        return math.hypot(
            self.thigh_m + self.shank_m * math.cos(knee_flexion_rad),
            self.shank_m * math.sin(knee_flexion_rad),
        )
