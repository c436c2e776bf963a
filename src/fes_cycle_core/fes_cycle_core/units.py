"""Conversions. Time between nodes is whole nanoseconds, so that stamps compare exactly."""

import math

TURN_RAD = math.tau
RPM = math.tau / 60  # in rad/s
SECOND_NS = 1_000_000_000
MILLISECOND_NS = 1_000_000
# Those that other people's recordings may be in, as the options name them.
TIME_UNITS_S = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "day": 86400.0,
}
ANGLE_UNITS_RAD = {"deg": math.pi / 180, "rad": 1.0, "rev": TURN_RAD}
RATE_UNITS_RAD_S = {"rpm": RPM} | {f"{unit}/s": rad for unit, rad in ANGLE_UNITS_RAD.items()}


def signed_angle_rad(angle_rad: float) -> float:
    """The same direction, between -π and π."""
    return math.remainder(angle_rad, TURN_RAD)


def span_in_words(span_s: float) -> str:
    """Such as `45 s`, `10 min` or `1 min 30 s`."""
    if span_s < 60:
        return f"{round(span_s, 1):g} s"
    minutes, seconds = divmod(round(span_s), 60)
    return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"
