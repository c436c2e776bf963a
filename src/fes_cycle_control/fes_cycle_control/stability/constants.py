"""The constants of Properties 1 to 7, and the bound on χ. See docs/developer/theory.md."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.calcium import REFERENCE_PERIOD_S, mean_binding
from fes_cycle_description.model.dynamics import Terms, terms
from fes_cycle_description.model.muscles import KNEE_EXTENSION, REFERENCE_CURRENT_MA, STRETCH_GAIN
from fes_cycle_description.model.regions import regions

# The two legs together repeat every half turn.
_HALF_TURN_RAD = np.linspace(0, math.pi, 721)


class Properties(NamedTuple):
    """The constants of the paper's Properties 1 to 7."""

    inertia_min: float  # c_m
    inertia_max: float  # c_M
    coriolis: float  # c_V
    gravity: float  # c_G
    disturbance: float  # c_d, with the friction load
    ratio: float  # c_B
    elastic: float  # c_P1
    joint_damping: float  # c_P2
    omega_min: float  # c_Ω1
    omega_max: float  # c_Ω2

    @property
    def lambda1(self) -> float:
        return min(1, self.inertia_min) / 2

    @property
    def lambda2(self) -> float:
        return max(1, self.inertia_max) / 2


class Corners:
    """The dynamics at each corner of the box of uncertain riders: a row for each, by angle.

    Every term is affine in each uncertain value, so its extremes over the box lie at corners.
    """

    def __init__(self, config: Config, angles_rad: Array = _HALF_TURN_RAD) -> None:
        spread, rider, cycle = config.certificate.uncertainty, config.rider, config.cycle
        bodies, cycle_dampings = [], []
        for body, boot, flywheel, stiffness, damping in itertools.product(
            (1 - spread, 1 + spread), repeat=5
        ):
            changed = {
                "mass_kg": body * rider.mass_kg,
                "boot_mass_kg": boot * rider.boot_mass_kg,
                "joint_stiffness_scale": stiffness * rider.joint_stiffness_scale,
                "joint_damping_nm_s_rad": damping * rider.joint_damping_nm_s_rad,
            }
            sections = {
                "rider": rider.model_copy(update=changed),
                "cycle": cycle.model_copy(update={"inertia_kg_m2": flywheel * cycle.inertia_kg_m2}),
            }
            bodies.append(terms(config.model_copy(update=sections), angles_rad))
            cycle_dampings.append([damping * cycle.damping_nm_s_rad])
        self.terms = Terms(*map(np.array, zip(*bodies, strict=True)))
        self.static_nm = self.terms.gravity_nm - self.terms.elastic_nm
        self.damping_nm_s_rad = self.terms.joint_damping_nm_s_rad + np.array(cycle_dampings)
        self.disturbance_nm = config.sim.disturbance_nm + (1 + spread) * cycle.load_nm


def properties(config: Config, corners: Corners, cadence_rad_s: float) -> Properties:
    body, given = corners.terms, config.certificate
    omega_min, omega_max = _muscle_gains(config, cadence_rad_s)
    return Properties(
        given.inertia_min or -_ceiling(-body.inertia_kg_m2),
        given.inertia_max or _ceiling(body.inertia_kg_m2),
        _ceiling(np.abs(body.coriolis_kg_m2)),
        _ceiling(np.abs(body.gravity_nm)),
        corners.disturbance_nm,
        config.linkage.peak_knee_ratio,
        _ceiling(np.abs(body.elastic_nm)),
        _ceiling(body.joint_damping_nm_s_rad),
        given.omega_min or omega_min,
        max(omega_max, given.omega_min or 0),
    )


def chi_bound(
    config: Config, corners: Corners, alpha: float, target_rad_s: float
) -> tuple[float, float, float]:
    """c₁, c₂ and c₃, along the paper's trajectory from rest to this cadence.

    The terms of χ are added at each angle before they are bounded. That is tighter than adding
    the constants of the properties, whose worst cases lie at different angles.
    """
    given, tau_s = config.certificate, config.trajectory.time_constant_s
    inertia, coriolis = corners.terms.inertia_kg_m2, corners.terms.coriolis_kg_m2
    damping = corners.damping_nm_s_rad
    # With no error, χ is a parabola in the desired cadence: extreme at an end, or at its apex.
    slope, offset = damping - inertia / tau_s, corners.static_nm + inertia * target_rad_s / tau_s
    apex = np.clip(-slope / (2 * np.where(coriolis, coriolis, 1e-300)), 0, target_rad_s)
    steady = [np.abs((coriolis * it + slope) * it + offset) for it in (0, apex, target_rad_s)]
    linear = []
    for cadence in (0, target_rad_s):
        on_e2 = alpha * inertia - coriolis * cadence - damping
        linear.append(np.hypot(on_e2, alpha * (coriolis * cadence - on_e2)))
    quadratic = np.abs(coriolis) * alpha * (alpha + math.hypot(alpha, 1)) / 2
    return (
        given.c1 or _ceiling(np.max(steady, axis=0)) + corners.disturbance_nm,
        given.c2 or _ceiling(np.max(linear, axis=0)),
        given.c3 or _ceiling(quadratic),
    )


def _ceiling(values: Array) -> float:
    """The largest value. Between angles, a smooth term adds an eighth of its second difference."""
    return float(values.max() + np.abs(np.diff(values, 2)).max())


def _muscle_gains(config: Config, cadence_rad_s: float) -> tuple[float, float]:
    """Knee torque for each µs of pulse width, at its least and its most."""
    region = regions(config)["right_quadriceps"]
    pose = config.linkage.pose(region.on_rad + np.linspace(0, region.width_rad, 200))
    speeds = [KNEE_EXTENSION.speed_factor(-cadence_rad_s * ratio) for ratio in pose.knee_ratio]
    fusion = mean_binding(1 / config.stimulation.frequency_hz) / mean_binding(REFERENCE_PERIOD_S)
    gains = []
    for name in ("right_quadriceps", "left_quadriceps"):
        muscle = getattr(config.sim.muscles, name)
        flexion_rad = pose.knee_flexion_rad - math.radians(muscle.best_angle_shift_deg)
        worst = float((KNEE_EXTENSION.angle_factor(flexion_rad) * speeds).min())
        # A real muscle has no gain at all below its threshold, so the secant stands in for one.
        least = fusion * muscle.peak_torque_nm * muscle.fatigue_floor * worst / muscle.saturation_us
        most = fusion * muscle.peak_torque_nm * (1 + STRETCH_GAIN) / muscle.saturation_us
        ends = [muscle.ideal_gain_nm_us] if config.sim.muscle_model == "ideal" else [least, most]
        gains += [it * config.stimulated[name].current_ma / REFERENCE_CURRENT_MA for it in ends]
    spread = config.certificate.uncertainty
    return (1 - spread) * min(gains), (1 + spread) * max(gains)
