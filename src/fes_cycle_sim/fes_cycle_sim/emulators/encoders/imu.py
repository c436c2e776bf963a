"""An IMU on the crank, as REP 145 allows one: true to gravity, with a heading that drifts."""

import functools
import math

Quaternion = tuple[float, float, float, float]  # w, x, y, z

AXLE_TILT_RAD = math.radians(2)
FIRST_HEADING_RAD, HEADING_DRIFT_RAD_S = 1.0, math.radians(3)


def crank_orientation(axis: str, shaft_rad: float, time_s: float) -> Quaternion:
    """`axis` is the sensor's own that lies along the axle."""
    # The axle is laid along the world's y, and then tilted.
    onto_axle = {"x": _turn("z", math.pi / 2), "y": _turn("y", 0), "z": _turn("x", -math.pi / 2)}
    heading = _turn("z", FIRST_HEADING_RAD + HEADING_DRIFT_RAD_S * time_s)
    turns = (heading, _turn("x", AXLE_TILT_RAD), onto_axle[axis], _turn(axis, shaft_rad))
    return functools.reduce(_product, turns)


def _turn(axis: str, angle_rad: float) -> Quaternion:
    x, y, z = (math.sin(angle_rad / 2) * (axis == name) for name in "xyz")
    return math.cos(angle_rad / 2), x, y, z


def _product(first: Quaternion, second: Quaternion) -> Quaternion:
    (w1, x1, y1, z1), (w2, x2, y2, z2) = first, second
    return (
        w1 * w2 - x1 * x2 - y1 * y2 - z1 * z2,
        w1 * x2 + x1 * w2 + y1 * z2 - z1 * y2,
        w1 * y2 - x1 * z2 + y1 * w2 + z1 * x2,
        w1 * z2 + x1 * y2 - y1 * x2 + z1 * w2,
    )
