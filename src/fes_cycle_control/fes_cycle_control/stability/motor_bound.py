"""What a motor that takes a torque lets one prove. docs/developer/theory.md derives it."""

from typing import NamedTuple

import numpy as np

from fes_cycle_control.motor.cadence_floor import feedback_gain_nm_s_rad
from fes_cycle_control.stability.constants import Corners
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config

_CADENCES = 50


class MotorBound(NamedTuple):
    """Over every rider in the box of `certificate.uncertainty`."""

    cadence_rpm: float  # the highest target of the ride
    needed_nm: float  # the most that relaxed legs take, at any angle and up to that cadence
    limit_nm: float
    dip_rpm_nm: float  # how far the cadence can stay under its floor, for each unforeseen N·m
    decay_per_s: float  # the least rate at which a deeper dip closes

    @property
    def holds(self) -> bool:
        return self.needed_nm < self.limit_nm


def motor_bound(config: Config) -> MotorBound:
    corners, stages = Corners(config), config.programme.schedule
    cadence_rpm = max([it.cadence_rpm for it in stages] or [config.trajectory.cadence_rpm])
    cadences = np.linspace(0, cadence_rpm * RPM, _CADENCES)[:, None, None]
    moving_nm = (corners.terms.coriolis_kg_m2 * cadences + corners.damping_nm_s_rad) * cadences
    friction_nm = corners.disturbance_nm + config.motor.friction_nm
    inertias = corners.terms.inertia_kg_m2
    gains = np.array([feedback_gain_nm_s_rad(config, it) for it in inertias.mean(axis=1)])
    return MotorBound(
        cadence_rpm,
        float((corners.static_nm + moving_nm).max()) + friction_nm,
        config.motor.limit_nm,
        float(1 / gains.min() / RPM),
        float((gains / inertias.max(axis=1)).min()),
    )
