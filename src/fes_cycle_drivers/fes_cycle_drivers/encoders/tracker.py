"""Turns one unbroken run of readings into crank states, and refuses those that cannot be true."""

import math
from collections.abc import Sequence

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import CrankState, Reply
from fes_cycle_core.units import MILLISECOND_NS, RPM, SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.cadence import CadenceEstimator, RateAverager
from fes_cycle_drivers.encoders.protocol import Reading
from fes_cycle_drivers.transport.protocol import DeviceError

# After a longer break nobody knows whether counts were lost.
_LONGEST_BREAK_NS = 500 * MILLISECOND_NS
# A ceramic resonator can run 1 % slow, so the offset between the clocks may grow this fast.
_CLOCK_ERROR = 0.02
# Faster samples improve the cadence, but are not worth a message each.
_SHORTEST_STEP_NS = 4 * MILLISECOND_NS
_LOWEST_RATE_HZ = 30
_JUMP_RAD = math.radians(5)
_HARDEST_KICK_RAD_S2 = 200.0
_STILL_RAD_S = 3 * RPM


class Tracker:
    """Applies the zero and the gearing, puts readings on our clock, and checks each one."""

    def __init__(self, config: Config, ride_id: str, jitter_s: float = 0.0) -> None:
        """`jitter_s` is how far the device's stamps may be from when it measured."""
        encoder = config.encoder
        self.newest: CrankState | None = None
        # The shaft's angle at the zero, until a ride moves on from it.
        self._mark_rad: float | None = None
        self._ride_id = ride_id
        self._jitter_s = jitter_s
        self._scale = (-1 if encoder.reversed else 1) / encoder.gear_ratio
        if encoder.kind == "motor":
            # Its driver has applied motor.gear_ratio and motor.reversed.
            self._scale = 1.0
        self._tolerance_rad = _JUMP_RAD + 2 * config.angle_step_rad
        self._rates = RateAverager(encoder.cadence_window_s)
        self._estimator = CadenceEstimator(encoder.cadence_window_s)
        self._last: Reading | None = None
        self._cadence_rad_s = 0.0
        self._zero_rad: float | None = None
        self._offset_ns = self._heard_ns = self._first_ns = self._count = 0

    @property
    def is_still(self) -> bool:
        return abs(self._cadence_rad_s) <= _STILL_RAD_S

    @property
    def turned_since_zero_rad(self) -> float | None:
        if self._last is None or self._mark_rad is None:
            return None
        return self._scale * (self._last.shaft_rad - self._mark_rad)

    def forget_mark(self) -> None:
        self._mark_rad = None

    def zero(self, angle_rad: float) -> Reply:
        if self._last is None or not self.is_still:
            return Reply(False, "Hold the crank still, then zero it.")
        self._zero_rad = angle_rad - self._scale * self._last.shaft_rad
        self._mark_rad = self._last.shaft_rad
        return Reply(True, f"The right crank is now at {math.degrees(angle_rad):.0f}°.")

    def hear(self, readings: Sequence[Reading], now_ns: int) -> list[CrankState]:
        """Raises DeviceError, after which this tracker and its zero are of no more use."""
        if not readings:
            if self._last and now_ns - self._heard_ns > _LONGEST_BREAK_NS:
                raise DeviceError(Cause.ENCODER_SILENT.reason())
            return []
        self._align_clocks(readings[-1].device_ns, now_ns)
        return [state for reading in readings if (state := self._measure(reading))]

    def _align_clocks(self, device_ns: int, now_ns: int) -> None:
        """Takes the offset from the least delayed reading, so a late one keeps its true time."""
        offset_ns = now_ns - device_ns
        if self._last:
            expected_ns = self._offset_ns + int((now_ns - self._heard_ns) * _CLOCK_ERROR)
            if abs(offset_ns - expected_ns) > _LONGEST_BREAK_NS:
                raise DeviceError(Cause.ENCODER_CLOCK_WRONG.reason())
            offset_ns = min(offset_ns, expected_ns)
        self._offset_ns, self._heard_ns = offset_ns, now_ns

    def _measure(self, reading: Reading) -> CrankState | None:
        if self._last is None:
            self._first_ns = reading.device_ns
        elif reading.device_ns == self._last.device_ns:
            return None
        else:
            self._check(self._last, reading)
        self._last = reading
        self._count += 1
        angle_rad = self._scale * reading.shaft_rad
        if reading.rate_rad_s is None:
            self._cadence_rad_s = self._estimator.update(reading.device_ns, angle_rad)
        else:
            self._cadence_rad_s = self._rates.update(reading.device_ns, reading.rate_rad_s)
        stamp_ns = reading.device_ns + self._offset_ns
        if self.newest and stamp_ns - self.newest.stamp_ns < _SHORTEST_STEP_NS:
            return None
        angle_rad += self._zero_rad or 0.0
        zeroed = self._zero_rad is not None
        self.newest = CrankState(stamp_ns, self._ride_id, angle_rad, self._cadence_rad_s, zeroed)
        return self.newest

    def _check(self, last: Reading, reading: Reading) -> None:
        if not 0 < reading.device_ns - last.device_ns <= _LONGEST_BREAK_NS:
            raise DeviceError(Cause.ENCODER_SAMPLES_LOST.reason())
        run_s = (reading.device_ns - self._first_ns) / SECOND_NS
        if run_s > 1 and self._count < _LOWEST_RATE_HZ * run_s:
            raise DeviceError(Cause.ENCODER_TOO_SLOW.reason(rate_hz=self._count / run_s))
        # A crank can stop dead, or carry on, or be kicked; it cannot be anywhere else.
        step_s = (reading.device_ns - last.device_ns) / SECOND_NS + self._jitter_s
        carried_rad = self._cadence_rad_s * step_s
        turned_rad = self._scale * (reading.shaft_rad - last.shaft_rad)
        excess_rad = abs(turned_rad - carried_rad / 2) - abs(carried_rad / 2)
        if excess_rad > self._tolerance_rad + _HARDEST_KICK_RAD_S2 * step_s**2 / 2:
            raise DeviceError(Cause.ANGLE_JUMPED.reason(angle_deg=math.degrees(turned_rad)))
