"""The terms of the paper's equation of motion, as functions of the crank angle.

M q̈ + V q̇ + G + τ_d - τ_b - P = Σ B_k Ω u
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fes_cycle_core.arrays import Array
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.linkage import SIDE_PHASE_RAD, LegPose

GRAVITY_M_S2 = 9.81


class Segment(NamedTuple):
    """A thigh or a shank, as a rigid body."""

    mass_kg: float
    centre_m: float  # from the joint nearer the trunk
    inertia_kg_m2: float  # about the centre of mass


class Terms(NamedTuple):
    """Each term of the equation of motion, at each crank angle asked for."""

    inertia_kg_m2: Array  # M
    coriolis_kg_m2: Array  # V = coriolis × cadence
    gravity_nm: Array  # G
    elastic_nm: Array  # P = elastic - joint_damping × cadence
    joint_damping_nm_s_rad: Array
    potential_energy_j: Array


def segments(config: Config) -> tuple[Segment, Segment]:
    """The thigh, and the shank with foot, boot and pedal. Proportions are Winter's."""
    rider = config.rider

    def scaled(mass: float, centre: float, gyration: float, length_m: float) -> Segment:
        mass_kg = mass * rider.mass_kg
        return Segment(mass_kg, centre * length_m, mass_kg * (gyration * length_m) ** 2)

    # The table scales by knee to ankle, which is not measured but is about the thigh's length.
    knee_to_ankle_m = min(rider.thigh_length_m, rider.shank_length_m)
    bare = scaled(mass=0.061, centre=0.606, gyration=0.416, length_m=knee_to_ankle_m)
    mass_kg = bare.mass_kg + rider.boot_mass_kg
    centre_m = (bare.mass_kg * bare.centre_m + rider.boot_mass_kg * rider.shank_length_m) / mass_kg
    inertia_kg_m2 = (
        bare.inertia_kg_m2
        + bare.mass_kg * (centre_m - bare.centre_m) ** 2
        + rider.boot_mass_kg * (rider.shank_length_m - centre_m) ** 2
    )
    thigh = scaled(mass=0.100, centre=0.433, gyration=0.323, length_m=rider.thigh_length_m)
    return thigh, Segment(mass_kg, centre_m, inertia_kg_m2)


def terms(config: Config, crank_rad: ArrayLike) -> Terms:
    """Both legs and the flywheel."""
    right, left = (_leg(config, config.linkage.pose(crank_rad, side)) for side in SIDE_PHASE_RAD)
    legs = Terms(*(one + other for one, other in zip(right, left, strict=True)))
    return legs._replace(inertia_kg_m2=legs.inertia_kg_m2 + config.cycle.inertia_kg_m2)


def hip_flexion_rad(config: Config, pose: LegPose) -> Array:
    return pose.thigh_rad + math.radians(90 - config.rider.trunk_recline_deg)


def passive_moments_nm(knee_flexion_deg: Array, hip_flexion_deg: Array) -> tuple[Array, Array]:
    """Elastic flexion moments at the knee and hip (Riener and Edrich 1999), ankle fixed."""
    knee, hip = knee_flexion_deg, hip_flexion_deg
    knee_nm = (
        np.exp(1.800 - 0.0352 * knee + 0.0217 * hip)
        - np.exp(-3.971 + 0.0495 * knee - 0.0128 * hip)
        + np.exp(2.220 - 0.150 * knee)
        - 4.820
    )
    hip_nm = (
        np.exp(1.4655 - 0.0034 * knee - 0.0750 * hip)
        - np.exp(1.3403 - 0.0226 * knee + 0.0305 * hip)
        + 8.072
    )
    return knee_nm, hip_nm


def _leg(config: Config, pose: LegPose) -> Terms:
    rider = config.rider
    thigh, shank = segments(config)
    at_hip = thigh.inertia_kg_m2 + thigh.mass_kg * thigh.centre_m**2
    at_hip += shank.mass_kg * rider.thigh_length_m**2
    at_knee = shank.inertia_kg_m2 + shank.mass_kg * shank.centre_m**2
    coupling = shank.mass_kg * rider.thigh_length_m * shank.centre_m

    thigh_ratio, thigh_slope = pose.hip_ratio, pose.hip_ratio_slope
    shank_rad = pose.thigh_rad - pose.knee_flexion_rad
    shank_ratio, shank_slope = thigh_ratio - pose.knee_ratio, thigh_slope - pose.knee_ratio_slope
    cosine, sine = np.cos(pose.knee_flexion_rad), np.sin(pose.knee_flexion_rad)
    inertia = (
        at_hip * thigh_ratio**2
        + at_knee * shank_ratio**2
        + 2 * coupling * cosine * thigh_ratio * shank_ratio
    )
    coriolis = (
        at_hip * thigh_ratio * thigh_slope
        + at_knee * shank_ratio * shank_slope
        + coupling * cosine * (thigh_slope * shank_ratio + thigh_ratio * shank_slope)
        - coupling * sine * pose.knee_ratio * thigh_ratio * shank_ratio
    )

    thigh_moment_kg_m = thigh.mass_kg * thigh.centre_m + shank.mass_kg * rider.thigh_length_m
    thigh_nm = GRAVITY_M_S2 * thigh_moment_kg_m
    shank_nm = GRAVITY_M_S2 * shank.mass_kg * shank.centre_m
    energy = thigh_nm * np.sin(pose.thigh_rad) + shank_nm * np.sin(shank_rad)
    gravity = (
        thigh_nm * np.cos(pose.thigh_rad) * thigh_ratio + shank_nm * np.cos(shank_rad) * shank_ratio
    )

    hip_flexion_deg = np.degrees(hip_flexion_rad(config, pose))
    knee_nm, hip_nm = passive_moments_nm(np.degrees(pose.knee_flexion_rad), hip_flexion_deg)
    elastic = rider.joint_stiffness_scale * (knee_nm * pose.knee_ratio + hip_nm * pose.hip_ratio)
    damping = rider.joint_damping_nm_s_rad * (pose.knee_ratio**2 + pose.hip_ratio**2)
    return Terms(inertia, coriolis, gravity, elastic, damping, energy)
