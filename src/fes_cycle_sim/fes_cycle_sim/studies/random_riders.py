"""Seeded riders and cycles. Their ranges are engineering choices, and no survey."""

import contextlib
import math
import random
from typing import Any

from fes_cycle_core.errors import InputError
from fes_cycle_description.config.keys import keys, limits
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.sim_schema import SimulatedMuscles
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA

_BODY = {
    "rider.mass_kg": (50, 110),
    "rider.thigh_length_m": (0.410, 0.502),
    "rider.shank_length_m": (0.495, 0.605),
    "rider.boot_mass_kg": (0.5, 2),
    "rider.joint_damping_nm_s_rad": (0.2, 2),
    "cycle.crank_length_m": (0.153, 0.187),
    "cycle.load_nm": (0.5, 4),
    "cycle.damping_nm_s_rad": (0.05, 1),
}
_HIP_TO_CRANK_M, _CRANK_BELOW_HIP_RAD = (0.7, 0.8), math.radians(10)
_INERTIA_KG_M2 = (0.3, 5)
_EACH_MUSCLE = {
    "peak_torque_nm": (10, 100),
    "best_angle_shift_deg": (-36, 4),
    "threshold_us": (20, 150),
    "saturation_us": (250, 500),
    "delay_s": (0.025, 0.15),
    "activation_time_s": (0.04, 0.12),
}
_FATIGUE = {"fatigue_floor": (0, 0.3), "fatigue_time_s": (18, 120), "recovery_time_s": (30, 300)}
_USUAL = SimulatedMuscles()
# Each muscle's peak torque, as a share of a quadriceps'.
STRENGTH_SHARES = {
    name: muscle.peak_torque_nm / _USUAL.right_quadriceps.peak_torque_nm for name, muscle in _USUAL
}
_HIP_ACTION = (0.5, 1.5)
_UNMEASURED = (
    "mass_kg",
    "joint_damping_nm_s_rad",
    "inertia_kg_m2",
    "load_nm",
    "damping_nm_s_rad",
    "peak_torque_nm",
    "threshold_us",
    "delay_s",
    "activation_time_s",
)


def similar_rider(config: Config, seed: int, spread: float) -> Config:
    """The same lengths. What no tape can measure is off by up to `spread`, as a share."""
    pick, calibrated = random.Random(seed).uniform, {}
    for name, muscle in config.stimulated.items():
        if muscle.threshold_us is not None:
            strength = muscle.current_ma / REFERENCE_CURRENT_MA
            calibrated[f"sim.muscles.{name}.threshold_us"] = muscle.threshold_us * strength
        if muscle.delay_s is not None:
            calibrated[f"sim.muscles.{name}.delay_s"] = muscle.delay_s
    values = {}
    for key, field, value in keys(config):
        if key.rpartition(".")[2] in _UNMEASURED and not key.startswith("muscles."):
            low, high = limits(field) or (0, math.inf)
            drawn = calibrated.get(key, value) * pick(1 - spread, 1 + spread)
            values[key] = min(max(drawn, low), high)
    for name, simulated in config.sim.muscles:
        key = f"sim.muscles.{name}.threshold_us"
        values[key] = min(values[key], 0.9 * simulated.saturation_us)
    return with_values(config, values | {"sim.seed": seed})


def random_rider(config: Config, seed: int) -> Config:
    """`config` with another body and cycle. Each muscle is drawn by itself, so the legs differ."""
    generator = random.Random(seed)
    pick = generator.uniform
    while True:
        values: dict[str, Any] = {key: pick(*ends) for key, ends in _BODY.items()}
        reach_m = pick(*_HIP_TO_CRANK_M)
        values["cycle.seat_x_m"] = reach_m * math.cos(_CRANK_BELOW_HIP_RAD)
        values["cycle.seat_y_m"] = reach_m * math.sin(_CRANK_BELOW_HIP_RAD)
        # The ripple goes as one over it.
        values["cycle.inertia_kg_m2"] = evenly_in_logarithm(generator, _INERTIA_KG_M2)
        fatigue = {key: pick(*ends) for key, ends in _FATIGUE.items()}
        for name, share in STRENGTH_SHARES.items():
            drawn = {key: pick(*ends) for key, ends in _EACH_MUSCLE.items()} | fatigue
            drawn["peak_torque_nm"] *= share
            values |= {f"sim.muscles.{name}.{key}": value for key, value in drawn.items()}
        # A leg that cannot follow its pedal is drawn again.
        with contextlib.suppress(InputError):
            rider = with_values(config, values | {"sim.seed": seed})
            hips = {
                f"sim.muscles.{name}.hip_action_scale": pick(*_HIP_ACTION)
                for name in STRENGTH_SHARES
            }
            return with_values(rider, hips)


def evenly_in_logarithm(generator: random.Random, ends: tuple[float, float]) -> float:
    """Each doubling is equally likely."""
    return math.exp(generator.uniform(*map(math.log, ends)))
