"""A MOTOmed's side of ScienceMode2: phase training, which takes a speed and a gear."""

import math
import struct
from enum import IntEnum

from fes_cycle_core.causes import Cause
from fes_cycle_core.units import MILLISECOND_NS, RPM, SECOND_NS, TURN_RAD
from fes_cycle_drivers.encoders.protocol import Unwrapper
from fes_cycle_drivers.motors.protocol import Measurement
from fes_cycle_drivers.transport.protocol import DeviceError


class MotomedCommand(IntEnum):
    """The number of each. The last three come unasked."""

    GET_MODE = 12
    INIT_PHASES = 50
    START_PHASE = 52
    STOP_PHASES = 56
    SET_SPEED = 72
    SET_GEAR = 74
    STOP_BASIC_TRAINING = 86
    VALUES = 60
    DONE = 89
    ERROR = 90


PARTS = "its power, its cable to the stimulator, and that its serial protocol is FES3"
_NO_LINK, _STOPPED, _INITIALISED, _RUNNING, _BUSY_MODE = -1, 0, 1, 2, 6
_BASIC_TRAINING = (4, 5)
_WRONG_MODE, _LINK_LOST, _NO_SUCH_TRAINER, _BUSY = -3, -4, -6, (-7, -8)
# Its own spasm detection is on, as a second guard, but may not turn the crank forward again.
_LEGS, _ACTIVE, _FORWARD, _NO_FLYWHEEL, _DETECT_SPASMS, _BOTH_SIDES, _OPPOSED = 0, 0, 1, 0, 1, 0, 0
_VALUES_NS, _SILENT_NS = 20 * MILLISECOND_NS, 200 * MILLISECOND_NS
# Its word that a command is done may be lost.
_DONE_NS = 500 * MILLISECOND_NS
_MODE_NS, _OBEYED_NS = 500 * MILLISECOND_NS, 3 * SECOND_NS
# A speed is kept until the wanted one is this far under it, so that it does not flicker.
_SLACK_RPM = 0.6
# In place of a speed and a gear, between setting a training up and starting it.
_NOTHING_YET = (-1, -1)


def whole_rpm(wanted_rad_s: float, present_rpm: int | None) -> int:
    """It takes no fractions. This is rounded down, so that it does not drive above the target."""
    wanted_rpm = wanted_rad_s / RPM
    if present_rpm is not None and 0 <= present_rpm - wanted_rpm < _SLACK_RPM:
        return present_rpm
    return math.floor(wanted_rpm + 0.05)


def _error(cause: Cause, **blanks: str) -> DeviceError:
    return DeviceError(cause.reason(parts=PARTS, **blanks))


class Motomed:
    """Says which command is due, and follows the answers. It may still be running at first."""

    def __init__(self) -> None:
        self.measurements: list[Measurement] = []
        self.has_stopped = False  # at least once
        self._mode: int | None = None  # None while it must be asked
        self._wanted: tuple[int, int] | None = None  # the speed in rpm, and the gear
        self._taken: tuple[int, int] | None = None
        self._sent = (0, 0)
        self._angles = Unwrapper(TURN_RAD)
        self._stamp_ns = self._values_ns = self._mode_ns = self._done_ns = 0
        self._began_ns = self._settled_ns = 0

    @property
    def is_running(self) -> bool:
        return self._mode == _RUNNING and self._taken is not None

    @property
    def is_turning(self) -> bool:
        """Whether the last speed that it took is above 0."""
        return self._taken is not None and self._taken[0] > 0

    @property
    def is_stopped(self) -> bool:
        return self._mode == _STOPPED

    @property
    def is_behind(self) -> bool:
        """Whether it has yet to be told the speed that is wanted."""
        return self._wanted != self._taken

    def is_measuring(self, now_ns: int) -> bool:
        return now_ns - self._values_ns < 3 * _VALUES_NS

    def want(self, cadence_rad_s: float | None, gear: int, now_ns: int) -> None:
        """With None, it is to stop. Raises DeviceError if it has not obeyed for too long."""
        present_rpm = self._wanted[0] if self._wanted else None
        wanted = None if cadence_rad_s is None else (whole_rpm(cadence_rad_s, present_rpm), gear)
        obeys = self.is_stopped if wanted is None else self.is_running and not self.is_behind
        if obeys or not self._settled_ns or (wanted is None) != (self._wanted is None):
            self._settled_ns = now_ns
        self._wanted = wanted
        if now_ns - self._settled_ns > _OBEYED_NS:
            raise _error(Cause.MOTOR_REFUSED, setting="a speed" if wanted else "the stop")

    def due(self, now_ns: int) -> tuple[MotomedCommand, bytes] | None:
        if self._mode is None:
            return MotomedCommand.GET_MODE, b""
        if self._mode in _BASIC_TRAINING:
            return MotomedCommand.STOP_BASIC_TRAINING, b""
        if self._mode != _STOPPED and (self._wanted is None or self._taken is None):
            return MotomedCommand.STOP_PHASES, b""
        if self._wanted and self._taken != self._wanted and now_ns >= self._done_ns:
            return self._next_step(*self._wanted)
        return (MotomedCommand.GET_MODE, b"") if now_ns - self._mode_ns > _MODE_NS else None

    def note_sent(self) -> None:
        self._sent = self._wanted or (0, 0)

    def acknowledged(self, command: int, result: int, details: list[int], now_ns: int) -> None:
        stopping = command in (MotomedCommand.STOP_PHASES, MotomedCommand.STOP_BASIC_TRAINING)
        if result == _LINK_LOST or details == [_NO_LINK]:
            raise _error(Cause.MOTOR_SILENT)
        if result in _BUSY:
            return
        if stopping:
            # Only its mode shows that it has stopped.
            self._mode = self._taken = None
        elif result == _WRONG_MODE:
            raise _error(Cause.MOTOR_STOPPED)
        elif result or (command == MotomedCommand.GET_MODE and len(details) != 1):
            raise _error(Cause.MOTOR_REFUSED, setting=f"command {command} (code {result})")
        elif command == MotomedCommand.GET_MODE:
            self._hear_mode(details[0], now_ns)
        else:
            self._follow(command, now_ns)

    def hear(self, bodies: list[bytes], now_ns: int) -> None:
        """The frames that came at once, perhaps none."""
        values = []
        for _, command, *data in bodies:
            if command == MotomedCommand.VALUES and len(data) == 6:
                values.append(struct.unpack(">hhh", bytes(data)))
            elif command == MotomedCommand.DONE:
                self._done_ns = 0
            elif command == MotomedCommand.ERROR and data == [_NO_SUCH_TRAINER % 256]:
                raise _error(Cause.MOTOR_ERROR, error="that it has no leg trainer", advice="")
            elif command == MotomedCommand.ERROR:
                raise _error(Cause.MOTOR_SILENT)
        if values:
            self._measure(values, now_ns)
        elif self.is_running and now_ns - max(self._values_ns, self._began_ns) > _SILENT_NS:
            raise _error(Cause.MOTOR_SILENT)

    def _next_step(self, rpm: int, gear: int) -> tuple[MotomedCommand, bytes]:
        if self._mode == _STOPPED:
            return MotomedCommand.INIT_PHASES, bytes([_LEGS])
        if not self.is_running:
            start = (
                _ACTIVE,
                rpm,
                gear,
                _FORWARD,
                _NO_FLYWHEEL,
                _DETECT_SPASMS,
                _BOTH_SIDES,
                _OPPOSED,
            )
            return MotomedCommand.START_PHASE, bytes(start)
        if self._taken and self._taken[1] != gear:
            return MotomedCommand.SET_GEAR, bytes([gear])
        return MotomedCommand.SET_SPEED, bytes([rpm])

    def _follow(self, command: int, now_ns: int) -> None:
        self._done_ns, self._settled_ns = now_ns + _DONE_NS, now_ns
        (rpm, gear), (taken_rpm, taken_gear) = self._sent, self._taken or (0, 0)
        if command == MotomedCommand.INIT_PHASES:
            self._mode, self._taken = _INITIALISED, _NOTHING_YET
        elif command == MotomedCommand.START_PHASE:
            # It may take until it is done to send its first values.
            self._mode, self._taken, self._began_ns = _RUNNING, self._sent, now_ns + _DONE_NS
        elif command == MotomedCommand.SET_GEAR:
            self._taken = taken_rpm, gear
        else:
            self._taken = rpm, taken_gear

    def _hear_mode(self, mode: int, now_ns: int) -> None:
        self._mode_ns = now_ns
        if mode == _BUSY_MODE:
            return
        if self._taken and mode != self._mode and now_ns >= self._done_ns:
            raise _error(Cause.MOTOR_STOPPED)
        if not self._taken:
            self._mode = mode
        self.has_stopped |= mode == _STOPPED

    def _measure(self, values: list[tuple[int, ...]], now_ns: int) -> None:
        """They have no stamps, and come late by turns. So they are spaced evenly, up to now."""
        last_ns = min(now_ns, self._stamp_ns + round(1.01 * _VALUES_NS * len(values)))
        if now_ns - last_ns > 2 * _VALUES_NS:
            last_ns = now_ns
        self._values_ns = now_ns
        for later, (angle_deg, rpm, tenths_nm) in zip(
            reversed(range(len(values))), values, strict=True
        ):
            self._stamp_ns = max(self._stamp_ns + 1, last_ns - later * _VALUES_NS)
            angle_rad = self._angles.follow(math.radians(angle_deg))
            # Its torque is the rider's, so the motor's is the opposite.
            self.measurements.append(
                Measurement(self._stamp_ns, -tenths_nm / 10, angle_rad, rpm * RPM, self.is_running)
            )
