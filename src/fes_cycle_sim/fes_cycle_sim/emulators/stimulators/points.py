"""The free-form pulses of ScienceMode 3 and 4: up to 16 points of duration and current."""

import struct
from typing import NamedTuple

SHORTEST_POINT_US = 10
STRONGEST_MA = 130


class ParameterError(Exception):
    """The device answers that a parameter is bad or missing."""


class Shape(NamedTuple):
    """What a list of points amounts to, as one pulse."""

    width_us: int  # Of the leading polarity.
    current_ma: float
    duration_ns: int


def read_shape(data: bytes, count: int, violations: list[str]) -> Shape:
    if len(data) != 4 * count:
        raise ParameterError(f"{len(data)} bytes for {count} points")
    points = []
    for (word,) in struct.iter_unpack(">I", data):
        duration_us, current_ma = word >> 20, ((word >> 10 & 0x3FF) - 300) / 2
        if abs(current_ma) > STRONGEST_MA or word & 0x3FF:
            raise ParameterError(f"point {word:08x}, of {current_ma} mA")
        if current_ma and duration_us < SHORTEST_POINT_US:
            violations.append(f"out of range: {duration_us} us is raised to {SHORTEST_POINT_US}")
        points.append((max(duration_us, SHORTEST_POINT_US), current_ma))
    # The device plays whatever it is given, and a net charge burns the skin.
    if charge_nc := sum(duration_us * current_ma for duration_us, current_ma in points):
        violations.append(f"unbalanced pulse: {charge_nc} nC")
    leading_ma = next((current_ma for _, current_ma in points if current_ma), 0)
    return Shape(
        sum(duration_us for duration_us, current_ma in points if current_ma * leading_ma > 0),
        max(abs(current_ma) for _, current_ma in points),
        1000 * sum(duration_us for duration_us, _ in points),
    )
