"""How each torque varies round the turn. The sizes are unknown, and the observer finds them."""

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.rider_schema import CycleConfig, RiderConfig
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.muscles import RIVALS, curves_of, leverage

ROWS = 192
HARMONICS = 6
# The passive torques, in this order, and then a cosine and a sine for each harmonic.
LOAD, DAMPING, JOINT_DAMPING, LEG_MASS, STIFFNESS = range(5)
PASSIVE_COUNT = 5 + 2 * HARMONICS


class TorqueTables:
    """Tables with a row for each angle, for a usual body that has this rider's lengths."""

    def __init__(self, config: Config) -> None:
        usual = usual_body(config)
        angles_rad = np.arange(ROWS) * (TURN_RAD / ROWS)
        body = terms(usual, angles_rad)
        self.inertia = _rounded(body.inertia_kg_m2 - body.inertia_kg_m2.mean())
        passive = np.zeros((ROWS, 3, PASSIVE_COUNT))
        passive[:, 0, LOAD] = passive[:, 1, DAMPING] = -1
        passive[:, 1, JOINT_DAMPING] = -body.joint_damping_nm_s_rad
        passive[:, 0, LEG_MASS], passive[:, 2, LEG_MASS] = -body.gravity_nm, -body.coriolis_kg_m2
        passive[:, 0, STIFFNESS] = body.elastic_nm
        phases = np.outer(angles_rad, np.arange(1, HARMONICS + 1))
        passive[:, 0, STIFFNESS + 1 :] = np.hstack([np.cos(phases), np.sin(phases)])
        # By angle, power of the cadence, and kind of torque.
        self.passive = _rounded(passive)
        self.mean_passive = self.passive.mean(axis=0)

        self.curves = [curves_of(name) for name in config.stimulated]
        muscles = []
        for name, curves in zip(config.stimulated, self.curves, strict=True):
            ratio, flexion_rad = leverage(usual, name, angles_rad)
            one_joint = leverage(usual, name, angles_rad, hip_action_scale=0).ratio
            phase_rad = curves.narrowness * (flexion_rad - curves.best_rad)
            # The model scales the hip's part of the ratio. Its tilt adds some of the sine to the
            # cosine, which shifts its peak.
            muscles.append([one_joint, ratio - one_joint, np.cos(phase_rad), np.sin(phase_rad)])
        # By muscle, the four above, and angle.
        self.muscles = _rounded(np.array(muscles))
        names = list(config.stimulated)
        # The places of each two muscles that must not fire together.
        self.rivals = [
            (names.index(one), names.index(other)) for one, other in RIVALS if other in names
        ]

    def ratios(self, hip_actions: Array) -> Array:
        """Each muscle's transfer ratio, by angle."""
        ratios: Array = self.muscles[:, 0] + hip_actions[:, None] * self.muscles[:, 1]
        return ratios


def usual_body(config: Config) -> Config:
    """The defaults, with this rider's five lengths."""
    rider, cycle = config.rider, config.cycle
    return Config(
        rider=RiderConfig(thigh_length_m=rider.thigh_length_m, shank_length_m=rider.shank_length_m),
        cycle=CycleConfig(
            crank_length_m=cycle.crank_length_m, seat_x_m=cycle.seat_x_m, seat_y_m=cycle.seat_y_m
        ),
    )


def row_of(angle_rad: float) -> int:
    return round(angle_rad * (ROWS / TURN_RAD)) % ROWS


def _rounded(values: Array) -> Array:
    return np.round(values, 6)
