"""What each muscle does to its joint, and through that to the crank."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fes_cycle_core.arrays import Array
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import hip_flexion_rad

# The current at which the configured pulse widths recruit as stated.
REFERENCE_CURRENT_MA = 100.0
# A stretched muscle resists with up to 1.4 times its isometric torque, as in a Hill curve.
STRETCH_GAIN, _STRETCH_RAD_S = 0.4, 0.5


class Curves(NamedTuple):
    """A muscle's strength against its joint's angle and speed.

    C2 to C5 of Anderson, Madigan and Nussbaum (2007), for young men.
    """

    narrowness: float
    best_rad: float
    c4_rad_s: float
    c5_rad_s: float

    def angle_factor(self, flexion_rad: Array) -> Array:
        return np.maximum(0, np.cos(self.narrowness * (flexion_rad - self.best_rad)))

    def speed_factor(self, shortening_rad_s: float) -> float:
        speed, c4, c5 = shortening_rad_s, self.c4_rad_s, self.c5_rad_s
        if speed < 0:
            return 1 + STRETCH_GAIN * speed / (speed - _STRETCH_RAD_S)
        above = 2 * c4 * c5 + speed * (c5 - 3 * c4)
        return max(0.0, above / (2 * c4 * c5 + speed * (2 * c5 - 4 * c4)))


KNEE_EXTENSION = Curves(narrowness=1.258, best_rad=1.133, c4_rad_s=1.517, c5_rad_s=3.952)
KNEE_FLEXION = Curves(narrowness=0.869, best_rad=0.522, c4_rad_s=2.008, c5_rad_s=5.233)
HIP_EXTENSION = Curves(narrowness=0.958, best_rad=0.932, c4_rad_s=1.578, c5_rad_s=3.190)
# The hamstrings are taken for knee flexors alone.
_CURVES = {"quadriceps": KNEE_EXTENSION, "gluteals": HIP_EXTENSION, "hamstrings": KNEE_FLEXION}


class Leverage(NamedTuple):
    """How well a muscle can turn the crank, at each crank angle asked for."""

    ratio: Array  # forward crank torque for each unit of the muscle's: -B_k, -B_h or +B_k
    flexion_rad: Array  # of its joint


def spoken(muscle: str) -> str:
    return muscle.replace("_", " ")


def side_of(muscle: str) -> str:
    return muscle.partition("_")[0]


def group_of(muscle: str) -> str:
    return muscle.partition("_")[2]


def curves_of(muscle: str) -> Curves:
    return _CURVES[group_of(muscle)]


def leverage(config: Config, muscle: str, crank_rad: ArrayLike) -> Leverage:
    pose = config.linkage.pose(crank_rad, side_of(muscle))
    if group_of(muscle) == "gluteals":
        return Leverage(-pose.hip_ratio, hip_flexion_rad(config, pose))
    sign = 1 if group_of(muscle) == "hamstrings" else -1
    return Leverage(sign * pose.knee_ratio, pose.knee_flexion_rad)
