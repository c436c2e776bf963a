"""An ODrive, over its ASCII protocol. It acknowledges nothing, so all that matters is read back."""

import math
from collections.abc import Callable, Sequence

from fes_cycle_core.causes import Cause
from fes_cycle_core.units import MILLISECOND_NS, RPM, TURN_RAD
from fes_cycle_description.config.device_schema import MotorConfig
from fes_cycle_drivers.motors.odrive_firmware import FIRMWARES
from fes_cycle_drivers.motors.odrive_lines import SPOIL_HALF_LINE, AnswerReader, line, numbers_in
from fes_cycle_drivers.motors.protocol import Measurement, MotorProtocol
from fes_cycle_drivers.transport.protocol import SerialSettings

# With no command for this long, the drive lets go by itself. Without it, a torque is held for ever.
WATCHDOG_S = 0.13
# The drive lets go this far above the target. Any nearer, and it would brake a strong push.
OVERSPEED_RAD_S = 25 * RPM
# It fades its torque out over this span below that.
_FADE_RAD_S = 20 * RPM
_ANSWER_NS, _ANSWER_AT_REST_NS = 110 * MILLISECOND_NS, 500 * MILLISECOND_NS
_SWITCHING_ON_NS = 500 * MILLISECOND_NS
_IDLE, _CLOSED_LOOP, _TORQUE_CONTROL, _PASSTHROUGH = 1, 8, 1, 1
_NO_TORQUE, _CLEAR_ERRORS = line("c 0 0"), line("sc")
_SWITCH_ON, _SWITCH_OFF = (line(f"w axis0.requested_state {it}") for it in (_CLOSED_LOOP, _IDLE))
_MOTION, _STATE = "f 0", "axis0.current_state"


class ODrive(MotorProtocol):
    """The protocol of `motor.kind: odrive`.

    Answers carry no number, so only one batch of questions is ever open.
    """

    title = "ODrive"
    advice = "Check its power, and that the protocol on its USB serial port is ASCII."
    parts = "its power, its emergency stop and its USB cable"
    serial_settings = SerialSettings(115_200)

    def __init__(self, settings: MotorConfig) -> None:
        super().__init__(settings)
        self._ratio = settings.turns_for_a_crank_turn
        self._reader = AnswerReader()
        self._numbers: list[float] = []
        self._asked_ns = self._heard_ns = 0
        self._wanted = self._driving = False
        self._switched_on_ns: int | None = None
        self._target_rad_s = self._limited_rad_s = 0.0
        self.outgoing += SPOIL_HALF_LINE + _NO_TORQUE + _SWITCH_OFF
        self._ask(["fw_version_minor", "fw_version_revision"], self._identify)

    def receive(self, data: bytes, now_ns: int) -> None:
        for answer in self._reader.answers(data):
            self._take(answer, now_ns)
        patience_ns = _ANSWER_AT_REST_NS if self._switched_on_ns is None else _ANSWER_NS
        if self.ready and self._questions and now_ns - self._asked_ns > patience_ns:
            raise self.error(Cause.MOTOR_SILENT)

    def command(self, torque_nm: float | None, target_rad_s: float, now_ns: int) -> bool:
        self._wanted, self._target_rad_s = torque_nm is not None, target_rad_s
        given_nm = torque_nm if torque_nm and self._driving else 0.0
        self.outgoing += line(f"c 0 {given_nm / self._ratio:.6f}")
        if self._switched_on_ns is not None and not self._wanted:
            self.outgoing += _SWITCH_OFF
            self._switched_on_ns, self._driving = None, False
        if self._questions:
            return True
        self._asked_ns = now_ns
        if self._wanted and (self._switched_on_ns is None or target_rad_s > self._limited_rad_s):
            self._set_limits()
        else:
            self._ask(
                [_MOTION, _STATE, self._firmware.torque, *self._firmware.errors], self._measure
            )
        return True

    def stop_bytes(self) -> bytes:
        return SPOIL_HALF_LINE + _NO_TORQUE + _SWITCH_OFF

    def _ask(self, questions: Sequence[str], then: Callable[[list[float]], None]) -> None:
        """`then` is given the numbers of all the answers."""
        self._questions, self._numbers, self._then = list(questions), [], then
        for question in questions:
            self.outgoing += line(question if question == _MOTION else f"r {question}")

    def _take(self, answer: str, now_ns: int) -> None:
        if not self._questions:
            raise self.error(Cause.MOTOR_GARBLED)
        question, numbers = self._questions.pop(0), numbers_in(answer)
        if answer == "invalid property":
            raise self.error(Cause.MOTOR_NOT_SET_UP, why=f"its firmware has no {question}")
        if len(numbers) != (2 if question == _MOTION else 1):
            raise self.error(Cause.MOTOR_GARBLED)
        self._numbers += numbers
        if not self._questions:
            self._heard_ns = now_ns
            self._then(self._numbers)

    def _identify(self, version: list[float]) -> None:
        minor, revision = map(int, version)
        self.description = f"an ODrive with firmware 0.{minor}.{revision}"
        if minor not in FIRMWARES or revision < FIRMWARES[minor].least_revision:
            why = f"it has firmware 0.{minor}.{revision}, and needs 0.5.4 to 0.6"
            raise self.error(Cause.MOTOR_NOT_SET_UP, why=why)
        self._firmware = FIRMWARES[minor]
        self._set_limits()

    def _set_limits(self) -> None:
        """Before every start too, since the drive forgets them if it loses power."""
        firmware, gearing = self._firmware, abs(self._ratio)
        limit_nm, turns_per_rad = self._settings.limit_nm / gearing, gearing / TURN_RAD
        self._limited_rad_s = self._target_rad_s
        self._limits = {
            "axis0.config.watchdog_timeout": WATCHDOG_S,
            "axis0.config.enable_watchdog": 1,
            **{name: sign * limit_nm for name, sign in firmware.torque_limits.items()},
            **{
                f"axis0.controller.config.{name}": value
                for name, value in {
                    "control_mode": _TORQUE_CONTROL,
                    "input_mode": _PASSTHROUGH,
                    "vel_limit": (self._target_rad_s + OVERSPEED_RAD_S) * turns_per_rad,
                    "vel_limit_tolerance": 1,
                    "vel_gain": limit_nm / (_FADE_RAD_S * turns_per_rad),
                    "enable_overspeed_error": 1,
                    "enable_torque_mode_vel_limit": 1,
                }.items()
            },
        }
        for name, value in self._limits.items():
            self.outgoing += line(f"w {name} {value:.6g}")
        if self._switched_on_ns is None:
            # The watchdog also runs out while the drive is off.
            self.outgoing += _NO_TORQUE + _CLEAR_ERRORS
        self._ask(
            [*self._limits, *firmware.must_hold, *firmware.torque_factors], self._check_limits
        )

    def _check_limits(self, numbers: list[float]) -> None:
        for name, value in self._limits.items():
            # An answer is cut to nine characters.
            if not math.isclose(numbers.pop(0), value, rel_tol=1e-3, abs_tol=2e-6):
                raise self.error(Cause.MOTOR_REFUSED, setting=f"{name} = {value:.6g}")
        for why in self._firmware.must_hold.values():
            if not numbers.pop(0):
                raise self.error(Cause.MOTOR_NOT_SET_UP, why=why)
        self._torque_factor = math.prod(numbers) * self._ratio
        if not self._torque_factor:
            raise self.error(Cause.MOTOR_NOT_SET_UP, why="its motor is not calibrated")
        if self._wanted and self._switched_on_ns is None:
            self.outgoing += _SWITCH_ON
            self._switched_on_ns = self._heard_ns
        if not self.ready:
            self._ask(self._firmware.errors, self._finish_handshake)

    def _finish_handshake(self, errors: list[float]) -> None:
        self._heed(errors)
        self.ready = True

    def _measure(self, numbers: list[float]) -> None:
        turns, turns_per_s, state, torque, *errors = numbers
        self._heed(errors)
        is_on = state == _CLOSED_LOOP
        if self._switched_on_ns is None:
            self.outgoing += b"" if state == _IDLE else _SWITCH_OFF
        elif is_on:
            self._driving = True
        elif self._driving or self._asked_ns - self._switched_on_ns > _SWITCHING_ON_NS:
            raise self.error(Cause.MOTOR_STOPPED)
        self.measurements.append(
            Measurement(
                (self._asked_ns + self._heard_ns) // 2,
                torque * self._torque_factor if is_on else 0.0,
                turns * TURN_RAD / self._ratio,
                turns_per_s * TURN_RAD / self._ratio,
                self._driving,
            )
        )

    def _heed(self, errors: list[float]) -> None:
        bits = 0
        for each in errors:
            bits |= int(each)
        if self._switched_on_ns is None:
            bits &= ~self._firmware.watchdog_bit
        if bits:
            error, advice = self._firmware.explain(bits)
            raise self.error(Cause.MOTOR_ERROR, error=error, advice=advice)
