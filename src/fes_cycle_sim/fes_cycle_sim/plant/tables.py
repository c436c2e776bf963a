"""Everything in the simulated rider that depends on the crank's angle alone."""

from collections.abc import Iterable

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import leg_terms
from fes_cycle_description.model.muscles import leverage
from fes_cycle_sim.plant.muscles import Muscle

ROWS = 4096
ANGLES_RAD = np.linspace(0, TURN_RAD, ROWS + 1)
# Each row holds the values, and then their slopes to the next row.
Table = list[list[float]]


def nearest_row(angle_rad: float) -> int:
    return round(angle_rad * (ROWS / TURN_RAD)) % ROWS


def body_table(config: Config, sides: Iterable[str]) -> Table:
    """Inertia, Coriolis term, static torque and damping, of the cycle with these legs on it."""
    inertia, coriolis, static_nm, damping = np.zeros((4, ROWS + 1))
    for side in sides:
        leg = leg_terms(config, ANGLES_RAD, side)
        mass_scale = getattr(config.sim.legs, side).mass_scale
        inertia += mass_scale * leg.inertia_kg_m2
        coriolis += mass_scale * leg.coriolis_kg_m2
        static_nm += leg.elastic_nm - mass_scale * leg.gravity_nm
        damping += leg.joint_damping_nm_s_rad
    rotor_kg_m2 = config.sim.drive.inertia_kg_m2 if config.motor.kind else 0.0
    inertia += config.cycle.inertia_kg_m2 + rotor_kg_m2
    return _table(inertia, coriolis, static_nm, damping + config.cycle.damping_nm_s_rad)


def muscle_table(config: Config, name: str, muscle: Muscle) -> Table:
    """Its transfer ratio, and the share of its strength that it has at that angle."""
    ratio, flexion_rad = leverage(config, name, ANGLES_RAD, muscle.hip_action_scale)
    return _table(ratio, muscle.angle_factor(flexion_rad))


def _table(*columns: Array) -> Table:
    values = np.column_stack(columns)
    rows: Table = np.hstack([values[:-1], np.diff(values, axis=0)]).tolist()
    return rows
