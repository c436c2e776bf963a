"""What each muscle does to its joint, and through that to the crank."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from ._config import Config
from ._dynamics import hip_flexion_rad
from ._linkage import Array
from ._muscle_curves import HIP_EXTENSION, KNEE_EXTENSION, KNEE_FLEXION, Curves

# The hamstrings are taken for knee flexors alone.
_CURVES = {"quadriceps": KNEE_EXTENSION, "gluteals": HIP_EXTENSION, "hamstrings": KNEE_FLEXION}


class Leverage(NamedTuple):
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
