"""What each muscle does to its joints, and through that to the crank."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fes_cycle_core.arrays import Array
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import hip_flexion_rad, middle_pose_rad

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
        factor = above / (2 * c4 * c5 + speed * (2 * c5 - 4 * c4))
        return factor if factor > 0 else 0.0


KNEE_EXTENSION = Curves(narrowness=1.258, best_rad=1.133, c4_rad_s=1.517, c5_rad_s=3.952)
KNEE_FLEXION = Curves(narrowness=0.869, best_rad=0.522, c4_rad_s=2.008, c5_rad_s=5.233)
HIP_EXTENSION = Curves(narrowness=0.958, best_rad=0.932, c4_rad_s=1.578, c5_rad_s=3.190)
_CURVES = {"quadriceps": KNEE_EXTENSION, "gluteals": HIP_EXTENSION, "hamstrings": KNEE_FLEXION}
# Each two would fight: over the crank, or at one knee.
RIVALS = (
    ("right_quadriceps", "left_quadriceps"),
    ("right_quadriceps", "right_hamstrings"),
    ("left_quadriceps", "left_hamstrings"),
)


class _Part(NamedTuple):
    """One muscle of a group that acts at the knee, with its strength and its moment arms."""

    force_n: float
    knee_arm_m: float
    hip_arm_m: float


# From the gait2dc model's parameter file, in the BioMAC-Sim-Toolbox at commit 9bc6ced.
_VASTI = _Part(force_n=7000, knee_arm_m=0.042, hip_arm_m=0)
_RECTUS_FEMORIS = _Part(force_n=1200, knee_arm_m=0.050, hip_arm_m=0.034)
_HAMSTRINGS = _Part(force_n=3000, knee_arm_m=0.034, hip_arm_m=0.072)
_PARTS = {"quadriceps": (_VASTI, _RECTUS_FEMORIS), "hamstrings": (_HAMSTRINGS,)}


class Leverage(NamedTuple):
    """How well a muscle can turn the crank, at each crank angle asked for."""

    ratio: Array  # forward crank torque for each unit of torque at its main joint
    flexion_rad: Array  # of that joint, or the flexion that would alone give the muscle its length


def spoken(muscle: str) -> str:
    return muscle.replace("_", " ")


def side_of(muscle: str) -> str:
    return muscle.partition("_")[0]


def group_of(muscle: str) -> str:
    return muscle.partition("_")[2]


def curves_of(muscle: str) -> Curves:
    return _CURVES[group_of(muscle)]


def hip_share(muscle: str) -> float:
    """A knee muscle's torque at the hip, for each unit at the knee, with all its parts recruited.

    The rectus femoris flexes the hip as it extends the knee. The hamstrings do the opposite.
    """
    if not (parts := _PARTS.get(group_of(muscle))):
        return 0.0
    at_hip_nm = sum(part.force_n * part.hip_arm_m for part in parts)
    return at_hip_nm / sum(part.force_n * part.knee_arm_m for part in parts)


def leverage(
    config: Config, muscle: str, crank_rad: ArrayLike, hip_action_scale: float = 1.0
) -> Leverage:
    """A `hip_action_scale` of 0 makes a knee muscle act at the knee alone, as in the paper."""
    pose = config.linkage.pose(crank_rad, side_of(muscle))
    hip_rad = hip_flexion_rad(config, pose)
    if group_of(muscle) == "gluteals":
        return Leverage(-pose.hip_ratio, hip_rad)
    share = hip_action_scale * hip_share(muscle)
    sign = 1 if group_of(muscle) == "hamstrings" else -1
    _, middle_hip_rad = middle_pose_rad(config)
    return Leverage(
        sign * (pose.knee_ratio - share * pose.hip_ratio),
        pose.knee_flexion_rad - share * (hip_rad - middle_hip_rad),
    )
