"""The closed forms, against figures computed from point positions and numerical derivatives."""

import math
import re
from dataclasses import replace

import pytest

from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import Region, epsilon, regions

LINKAGE = Config().linkage
# Crank angle (°), B_k, d(hip flexion)/dq and knee flexion (°) of the default rider's right leg.
TABLE = [
    (0, -0.139058, -0.255381, 41.0033),
    (45, 0.404705, 0.063133, 48.1128),
    (90, 0.547734, 0.235535, 70.8169),
    (135, 0.431197, 0.355765, 93.6658),
    (180, 0.095037, 0.332212, 106.2584),
    (225, -0.307058, 0.002413, 101.1258),
    (270, -0.522933, -0.314134, 81.5981),
    (315, -0.510737, -0.420125, 57.4090),
]


@pytest.mark.parametrize(("side", "offset_deg"), [("right", 0), ("left", 180)])
@pytest.mark.parametrize(("crank_deg", "knee_ratio", "hip_ratio", "knee_deg"), TABLE)
def test_pose(side, offset_deg, crank_deg, knee_ratio, hip_ratio, knee_deg):
    pose = LINKAGE.pose(math.radians(crank_deg + offset_deg), side)
    assert pose.knee_ratio == pytest.approx(knee_ratio, abs=1e-6)
    assert pose.hip_ratio == pytest.approx(hip_ratio, abs=1e-6)
    assert math.degrees(pose.knee_flexion_rad) == pytest.approx(knee_deg, abs=1e-4)


def test_epsilon_is_the_papers():
    assert epsilon(Config()) == pytest.approx(0.27391, abs=1e-5)


def test_dead_points():
    degrees = [math.degrees(point) for point in LINKAGE.dead_points_rad]
    assert degrees == pytest.approx([10.002, 190.002], abs=1e-3)


@pytest.mark.parametrize(
    ("muscle", "ends_deg"),
    [("right_quadriceps", (220.62, 349.05)), ("left_quadriceps", (40.62, 169.05))],
)
def test_regions(muscle, ends_deg):
    region = regions(Config())[muscle]
    found_deg = math.degrees(region.on_rad), math.degrees(region.off_rad)
    assert found_deg == pytest.approx(ends_deg, abs=0.01)


def test_a_region_is_open_and_may_pass_through_zero():
    region = Region(6.0, 1.0)
    assert all(region.holds(angle) for angle in (6.1, 0.0, 0.7, -0.2, 0.5 + 90 * math.tau))
    assert not any(region.holds(angle) for angle in (6.0, 7.0, 5.9, 0.8, math.nan))


@pytest.mark.parametrize(
    ("change", "trouble", "named"),
    [
        ({"seat_x_m": 0.9}, "cannot reach the pedal", "cycle.seat_x_m (0.9)"),
        ({"thigh_m": 0.3}, "cannot reach the pedal", "rider.thigh_length_m (0.3)"),
        ({"shank_m": 0.4}, "cannot reach the pedal", "rider.shank_length_m (0.4)"),
        ({"crank_m": 0.25}, "cannot reach the pedal", "cycle.crank_length_m (0.25)"),
        ({"seat_y_m": 0.5}, "cannot reach the pedal", "cycle.seat_y_m (0.5)"),
        ({"seat_x_m": 0.823}, "would straighten the knee", "cycle.seat_x_m (0.823)"),
        ({"seat_x_m": 0.3}, "cannot bend far enough", "cycle.seat_x_m (0.3)"),
    ],
)
def test_a_refusal_names_the_length(change, trouble, named):
    with pytest.raises(ValueError, match=trouble) as refusal:
        replace(LINKAGE, **change)
    assert named in str(refusal.value)


@pytest.mark.parametrize("seat_y_m", [0.0, 0.1346, 0.35])
@pytest.mark.parametrize("seat_x_m", [0.9, 0.1])
def test_moving_the_seat_as_advised_is_just_enough(seat_x_m, seat_y_m):
    with pytest.raises(ValueError, match="move the seat") as refusal:
        replace(LINKAGE, seat_x_m=seat_x_m, seat_y_m=seat_y_m)
    distance_mm, way = re.search(r"(\d+) mm (nearer|back)", str(refusal.value)).groups()
    millimetre_m = 0.001 if way == "back" else -0.001
    advised_m = seat_x_m + int(distance_mm) * millimetre_m
    replace(LINKAGE, seat_x_m=advised_m, seat_y_m=seat_y_m)
    with pytest.raises(ValueError, match="at least 1 mm"):
        replace(LINKAGE, seat_x_m=advised_m - millimetre_m, seat_y_m=seat_y_m)


def test_no_move_is_advised_when_the_seat_is_too_high_for_any_to_help():
    with pytest.raises(ValueError, match="cannot reach the pedal") as refusal:
        replace(LINKAGE, seat_y_m=1.0)
    assert " mm " not in str(refusal.value)
