"""The closed forms over random riders, against intersecting circles and finite differences."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.muscles import leverage
from fes_cycle_description.model.regions import epsilon, regions

ANGLES_RAD = np.linspace(0, math.tau, 1440, endpoint=False)
STEP_RAD = 1e-4
SIDES = {"right": 0.0, "left": math.pi}
seeded = settings(max_examples=60, derandomize=True, database=None, deadline=None)


@st.composite
def riders(draw):
    thigh_m, shank_m = draw(st.floats(0.25, 0.6)), draw(st.floats(0.3, 0.7))
    crank_m, tilt_rad = draw(st.floats(0.05, 0.22)), draw(st.floats(-0.45, 1.3))

    def reach_m(flexion_deg):
        return abs(thigh_m + shank_m * np.exp(1j * math.radians(flexion_deg)))

    nearest_m, farthest_m = reach_m(149.9) + crank_m, reach_m(10.1) - crank_m
    assume(nearest_m < farthest_m)
    axis_m = draw(st.floats(float(nearest_m), float(farthest_m)))
    assume(axis_m * math.cos(tilt_rad) > 0.05)
    return Config(
        rider={"thigh_length_m": thigh_m, "shank_length_m": shank_m},
        cycle={
            "crank_length_m": crank_m,
            "seat_x_m": axis_m * math.cos(tilt_rad),
            "seat_y_m": axis_m * math.sin(tilt_rad),
        },
        stimulation={"region_fraction": draw(st.floats(0.05, 0.95))},
    )


def joints_rad(config, crank_rad):
    """The thigh's angle and the knee's flexion, from points in the complex plane."""
    thigh_m, shank_m, cycle = config.rider.thigh_length_m, config.rider.shank_length_m, config.cycle
    pedal = cycle.seat_x_m - 1j * cycle.seat_y_m + cycle.crank_length_m * np.exp(-1j * crank_rad)
    along_m = (thigh_m**2 - shank_m**2 + abs(pedal) ** 2) / (2 * abs(pedal))
    knee = (along_m + 1j * np.sqrt(thigh_m**2 - along_m**2)) * pedal / abs(pedal)
    return np.array([np.angle(knee), np.angle(knee / (pedal - knee))])


def ratios(config, crank_rad):
    after, before = (joints_rad(config, crank_rad + step) for step in (STEP_RAD, -STEP_RAD))
    return (after - before) / (2 * STEP_RAD)


@seeded
@given(riders())
def test_poses_follow_the_points(config):
    for side, phase_rad in SIDES.items():
        at_rad = ANGLES_RAD + phase_rad
        after, before = ratios(config, at_rad + STEP_RAD), ratios(config, at_rad - STEP_RAD)
        pose = config.linkage.pose(ANGLES_RAD, side)
        np.testing.assert_allclose(pose[:2], joints_rad(config, at_rad), atol=1e-9)
        np.testing.assert_allclose(pose[2:4], ratios(config, at_rad), atol=1e-6)
        np.testing.assert_allclose(pose[4:], (after - before) / (2 * STEP_RAD), atol=1e-4)


@seeded
@given(riders())
def test_a_region_is_where_the_knee_ratio_passes_epsilon(config):
    peak = abs(ratios(config, ANGLES_RAD)[1]).max()
    threshold = epsilon(config)
    assert threshold == pytest.approx(config.stimulation.region_fraction * peak, rel=1e-4)
    for side, phase_rad in SIDES.items():
        region = regions(config)[f"{side}_quadriceps"]
        margins = -ratios(config, ANGLES_RAD + phase_rad)[1] - threshold
        clear = abs(margins) > 1e-6
        assert [region.holds(angle) for angle in ANGLES_RAD[clear]] == list(margins[clear] > 0)
        ends_rad = np.array([region.on_rad, region.off_rad]) + phase_rad
        np.testing.assert_allclose(-ratios(config, ends_rad)[1], threshold, atol=1e-6)


@seeded
@given(riders())
def test_the_legs_never_overlap_and_leave_the_dead_points_alone(config):
    right, left = regions(config).values()
    assert not any(right.holds(angle) and left.holds(angle) for angle in ANGLES_RAD)
    for point_rad in config.linkage.dead_points_rad:
        assert ratios(config, point_rad)[1] == pytest.approx(0, abs=1e-6)
        assert not right.holds(point_rad)
        assert not left.holds(point_rad)


@seeded
@given(riders(), st.floats(0, 80))
def test_the_elastic_torque_does_no_work_over_a_turn(config, recline_deg):
    config = with_values(config, {"rider.trunk_recline_deg": recline_deg})
    elastic_nm = terms(config, ANGLES_RAD).elastic_nm
    assert abs(elastic_nm).max() > 0.001
    assert elastic_nm.mean() == pytest.approx(0, abs=1e-9)


@seeded
@given(riders())
def test_two_joint_muscles_turn_the_crank_by_their_moment_arms(config):
    hip, knee = ratios(config, ANGLES_RAD)
    # In N·m: the vasti and the rectus femoris at the knee, and the rectus alone at the hip.
    quadriceps = (-knee * (294 + 60) + hip * 40.8) / (294 + 60)
    for muscle, expected, at_knee in (
        ("right_quadriceps", quadriceps, -knee),
        ("right_hamstrings", knee - hip * 72 / 34, knee),
    ):
        for scale, ratio in ((1, expected), (0, at_knee)):
            found = leverage(config, muscle, ANGLES_RAD, scale).ratio
            np.testing.assert_allclose(found, ratio, rtol=0, atol=1e-5)


@seeded
@given(riders())
def test_the_hamstrings_drive_forward_and_never_with_the_quadriceps(config):
    found = regions(with_values(config, {"muscles.right_hamstrings.channel": 3}))
    hamstrings, quadriceps = found["right_hamstrings"], found["right_quadriceps"]
    inside_rad = np.array([hamstrings.angle_at_rad(it) for it in np.linspace(0.001, 0.999, 50)])
    hip, knee = ratios(config, inside_rad)
    assert hamstrings.width_rad > 0
    assert (knee - hip * 72 / 34 > 0).all()
    assert not any(quadriceps.holds(angle_rad) for angle_rad in inside_rad)
