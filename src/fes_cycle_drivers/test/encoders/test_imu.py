"""The crank's angle from an IMU whose heading is arbitrary, as REP 145 allows."""

import math

import pytest
from sensor_msgs.msg import Imu

from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.driver import TopicEncoder

Rotation = pytest.importorskip("scipy.spatial.transform").Rotation

MS, HOST_NS = 1_000_000, 10**18
# Each lays that axis of the sensor level.
LEVEL = {
    "x": Rotation.identity(),
    "y": Rotation.identity(),
    "z": Rotation.from_rotvec([1.57, 0, 0]),
}


def about(axis, angle_deg):
    return Rotation.from_euler(axis, angle_deg, degrees=True)


def hear(axis, poses):
    """Gives the angle at each pose, 10 ms apart, and the encoder's health."""
    encoder, angles_deg = TopicEncoder(Config(encoder={"message": "imu", "axis": axis}), "r"), []
    for index, pose in enumerate(poses):
        imu = Imu()
        # Both signs mean the same.
        for name, part in zip("xyzw", pose.as_quat(), strict=True):
            setattr(imu.orientation, name, part * (-1) ** index)
        states = encoder.hear(imu, HOST_NS + index * 10 * MS)
        angles_deg += [math.degrees(state.angle_rad) for state in states]
        if encoder.health().level == "error":
            break
    return angles_deg, encoder.health()


@pytest.mark.parametrize("axis", "xyz")
@pytest.mark.parametrize("tilt_deg", [0, 2, -15])
@pytest.mark.parametrize("world", [Rotation.identity(), about("x", 180)], ids=["ENU", "NED"])
def test_the_angle_is_the_same_at_every_heading(axis, tilt_deg, world):
    axle = about("y" if axis == "x" else "x", tilt_deg) * LEVEL[axis]
    poses = [world * about("z", 57 + n) * axle * about(axis, 115 + 2.3 * n) for n in range(400)]
    angles_deg, health = hear(axis, poses)
    assert angles_deg == pytest.approx([2.3 * n for n in range(400)], abs=0.1)
    assert health.level == "ok"


@pytest.mark.parametrize("axis", "xz")
@pytest.mark.parametrize("first_deg", [10, 45, 90, 200])
def test_a_wrong_axis_is_named_within_a_quarter_of_a_turn(axis, first_deg):
    poses = [about("z", 30) * about("y", first_deg + n) for n in range(90)]
    assert hear(axis, poses)[1].cause == "imu_axis_wrong"


def test_a_sensor_that_was_tared_with_z_along_the_axle_is_followed_with_a_warning():
    angles_deg, health = hear("z", [about("z", 1 + 2.3 * n) for n in range(400)])
    assert angles_deg == pytest.approx([2.3 * n for n in range(400)], abs=0.1)
    assert (health.level, health.cause) == ("warning", "imu_without_gravity")


@pytest.mark.parametrize(
    ("w", "covariance", "cause"),
    [
        (Imu().orientation.w, 0, "imu_without_orientation"),
        (0.0, 0, "imu_without_orientation"),
        (0.5, -1, "imu_without_orientation"),
        (math.nan, 0, "angle_not_a_number"),
    ],
    ids=["unfilled in ROS 2", "unfilled in ROS 1", "unreported", "not a number"],
)
def test_a_missing_orientation_is_no_still_crank(w, covariance, cause):
    encoder, imu = TopicEncoder(Config(encoder={"message": "imu"}), "ride"), Imu()
    imu.orientation.w, imu.orientation_covariance[0] = w, covariance
    assert encoder.hear(imu, HOST_NS) == []
    assert encoder.health().cause == cause


def test_a_true_orientation_may_pass_through_the_unfilled_one_but_not_stay():
    passing = [about("y", 2 * n) for n in range(-10, 10)]
    angles_deg, health = hear("y", passing)
    assert (angles_deg[-1], health.level) == (pytest.approx(38), "ok")
    encoder, imu = TopicEncoder(Config(encoder={"message": "imu"}), "ride"), Imu()
    imu.orientation.y = 0.01
    assert encoder.hear(imu, HOST_NS)
    assert not any(encoder.hear(Imu(), HOST_NS + n * 10 * MS) for n in range(1, 200))
    assert encoder.health().cause == "imu_without_orientation"
