"""What the encoders have in common: readings from clocks and counters that wrap."""

import math
from typing import NamedTuple

from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.transport.protocol import SerialProtocol


class Reading(NamedTuple):
    """One sample of an encoder's own shaft."""

    device_ns: int  # on the device's own clock
    shaft_rad: float  # unwrapped, from an arbitrary origin
    rate_rad_s: float | None = None  # if the device measures that too


class Unwrapper:
    """Follows a value that wraps, as long as it moves less than half its range at a time."""

    def __init__(self, span: float) -> None:
        self._span = span
        self._last: float | None = None
        self._total = 0.0

    def follow(self, value: float) -> float:
        if self._last is not None:
            self._total += math.remainder(value - self._last, self._span)
        self._last = value
        return self._total


class EncoderProtocol(SerialProtocol):
    """A serial encoder, with a 32-bit clock."""

    def __init__(self, settings: EncoderConfig, tick_ns: int) -> None:
        super().__init__()
        self.readings: list[Reading] = []
        self._tick_ns = tick_ns
        self._count_rad = TURN_RAD / settings.counts_per_revolution
        self._ticks = Unwrapper(2**32)
        self._counts = Unwrapper(2**settings.counter_bits)

    def count(self, tick: int, count: int) -> None:
        self.ready = True
        device_ns = int(self._ticks.follow(tick)) * self._tick_ns
        self.readings.append(Reading(device_ns, self._counts.follow(count) * self._count_rad))
