"""An ODrive's ASCII protocol, after firmware 0.5.6. For 0.6, only names and error bits differ."""

import math
import re
import struct
from collections.abc import Callable
from typing import ClassVar

from fes_cycle_sim.emulators.device import MILLISECOND_NS, DeviceEmulator
from fes_cycle_sim.emulators.motors.odrive_properties import (
    CONTROLLER,
    ERROR_BITS,
    READ_ONLY,
    factory_settings,
)
from fes_cycle_sim.plant.drivetrain import Drivetrain

IDLE, CLOSED_LOOP, TORQUE_CONTROL, PASSTHROUGH = 1, 8, 1, 1
ANSWER_NS = MILLISECOND_NS // 2
LONGEST_VALUE = 9


def _single(value: float) -> float:
    """The firmware keeps single-precision numbers, so a long ride's position is coarser."""
    return float(struct.unpack("f", struct.pack("f", value))[0])


def _xor(text: bytes) -> int:
    checksum = 0
    for byte in text:
        checksum ^= byte
    return checksum


class ODriveEmulator(DeviceEmulator):
    """Emulates `motor.kind: odrive`. Like the real one, it holds its last torque unless told."""

    faults: ClassVar[dict[str, str]] = {
        "error": "its motor overheats, and it switches off",
        "emergency_stop": "its emergency stop is pressed",
        "silent": "it still obeys, but never answers",
        "reset": "it restarts and forgets its settings",
        "corrupt_answer": "one bit of the next answer is flipped",
        "no_watchdog": "it does not take the setting that switches its watchdog on",
        "left_running": "an earlier host left it pushing, with no watchdog",
    }
    baud = None

    def __init__(self, drivetrain: Drivetrain, seconds: Callable[[int], float], minor: int) -> None:
        """`seconds` gives the plant's time, and `minor` is the 5 or 6 of the firmware."""
        super().__init__()
        self._drivetrain, self._seconds, self._minor = drivetrain, seconds, minor
        self._bits = ERROR_BITS[minor]
        self._given_nm = 0.0

    @property
    def is_on(self) -> bool:
        return self._state == CLOSED_LOOP

    def exchange(self, received: bytes, now_ns: int) -> bytes:
        sent = super().exchange(received, now_ns)
        self._control(now_ns)
        return sent

    def _power_up(self, now_ns: int) -> None:
        self.properties = factory_settings(self._minor)
        self._state, self._errors, self._asked_nm, self._line = IDLE, 0, 0.0, b""
        self._origin_rad = self._drivetrain.shaft_rad

    def _suffer(self, fault: str, now_ns: int) -> None:
        super()._suffer(fault, now_ns)
        if fault == "left_running":
            self.properties[CONTROLLER + "control_mode"] = TORQUE_CONTROL
            self._state, self._asked_nm, self._line = CLOSED_LOOP, 0.1, b"c 0 0.2"
        elif fault in self._bits:
            self._fail(fault, now_ns)

    def _fail(self, error: str, now_ns: int) -> None:
        self._errors |= self._bits[error]
        self._state = IDLE
        self._control(now_ns)

    def _control(self, now_ns: int) -> None:
        torque_nm = self._torque_nm() if self.is_on else 0.0
        if torque_nm != self._given_nm:
            self._given_nm = torque_nm
            self._drivetrain.give_torque(self._seconds(now_ns), torque_nm)

    def _torque_nm(self) -> float:
        settings, speed = self.properties, self._drivetrain.shaft_rad_s / math.tau
        limit, gain = settings[CONTROLLER + "vel_limit"], settings[CONTROLLER + "vel_gain"]
        too_fast = abs(speed) > limit * settings[CONTROLLER + "vel_limit_tolerance"]
        if too_fast and settings[CONTROLLER + "enable_overspeed_error"]:
            self._errors, self._state = self._errors | self._bits["overspeed"], IDLE
            return 0.0
        torque_nm = self._asked_nm if settings[CONTROLLER + "input_mode"] == PASSTHROUGH else 0.0
        if settings[CONTROLLER + "enable_torque_mode_vel_limit"]:
            torque_nm = min(max(torque_nm, (-limit - speed) * gain), (limit - speed) * gain)
        if self._minor == 5:
            most_nm = settings["axis0.motor.config.torque_lim"]
            return min(max(torque_nm, -most_nm), most_nm)
        least_nm, most_nm = (settings[f"axis0.config.torque_soft_{it}"] for it in ("min", "max"))
        return min(max(torque_nm, least_nm), most_nm)

    def _feed(self, now_ns: int) -> None:
        self._cancel("watchdog")
        if self.properties["axis0.config.enable_watchdog"]:
            due_ns = now_ns + round(1e9 * self.properties["axis0.config.watchdog_timeout"])
            self._at(due_ns, "watchdog", lambda time_ns: self._fail("watchdog", time_ns))

    def _hear(self, byte: int, now_ns: int) -> None:
        if byte not in b"\r\n!":
            self._line += bytes([byte])
            return
        (text, star, checksum), self._line = self._line.partition(b"*"), b""
        digits = re.match(rb"\d+", checksum)
        if not text or (star and not (digits and int(digits[0]) == _xor(text))):
            return
        if not star:
            self.violations.append(f"no checksum: {text!r}")
        if answer := self._obey(text.decode("latin-1").split(), now_ns).encode():
            self._answer(answer + (b"*%d" % _xor(answer) if star else b""), now_ns)

    def _answer(self, answer: bytes, now_ns: int) -> None:
        if "corrupt_answer" in self._causes:
            self._causes.remove("corrupt_answer")
            answer = bytes([answer[0] ^ 1]) + answer[1:]
        if "silent" not in self._causes:
            self._send(answer + b"\r\n", now_ns + ANSWER_NS)

    def _obey(self, words: list[str], now_ns: int) -> str:
        try:
            match words:
                case ["c", "0", torque]:
                    self.properties[CONTROLLER + "control_mode"] = TORQUE_CONTROL
                    self._asked_nm = _single(float(torque))
                    self._feed(now_ns)
                case ["u", "0"]:
                    self._feed(now_ns)
                case ["f", "0"]:
                    turns = (self._drivetrain.shaft_rad - self._origin_rad) / math.tau
                    return f"{_single(turns):f} {self._drivetrain.shaft_rad_s / math.tau:f}"
                case ["r", name]:
                    return self._read(name)
                case ["w", name, value]:
                    return self._write(name, float(value), now_ns)
                case ["sc"]:
                    self._errors = sum(self._bits[it] for it in self._causes & self._bits.keys())
                case _:
                    self.violations.append(f"a command that no ride needs: {' '.join(words)}")
                    return "unknown command"
        except ValueError:
            self.violations.append(f"not a number: {' '.join(words)}")
            return "invalid command format"
        return ""

    def _read(self, name: str) -> str:
        values = self.properties | {"axis0.current_state": self._state}
        measured_nm = (
            self._drivetrain.measured_shaft_nm() if "torque_e" in name or "Iq" in name else 0.0
        )
        if self._minor == 5:
            for_an_ampere = (
                values["axis0.motor.config.torque_constant"]
                * values["axis0.encoder.config.direction"]
            )
            values["axis0.motor.current_control.Iq_measured"] = measured_nm / for_an_ampere
            values["axis0.error"] = self._errors
        else:
            values["axis0.motor.torque_estimate"] = measured_nm
            values["axis0.active_errors"] = values["axis0.disarm_reason"] = self._errors
        if name not in values:
            return "invalid property"
        value = values[name]
        return (f"{value:f}" if isinstance(value, float) else str(value))[:LONGEST_VALUE]

    def _write(self, name: str, value: float, now_ns: int) -> str:
        if name == "axis0.requested_state":
            self._request(int(value), now_ns)
        elif name not in self.properties or name in READ_ONLY:
            self.violations.append(f"a write to {name}")
            return "not implemented" if name in self.properties else "invalid property"
        elif not (name.endswith("enable_watchdog") and "no_watchdog" in self._causes):
            self.properties[name] = type(self.properties[name])(_single(value))
        return ""

    def _request(self, state: int, now_ns: int) -> None:
        if state not in (IDLE, CLOSED_LOOP):
            self.violations.append(f"state {state} would move the motor by itself")
        elif state == IDLE or self._errors:
            self._state = IDLE
        else:
            settings = self.properties
            if not settings["axis0.config.enable_watchdog"]:
                self.violations.append("switched on with no watchdog")
            if settings[CONTROLLER + "control_mode"] != TORQUE_CONTROL or self._asked_nm:
                self.violations.append("switched on with something other than no torque")
            self._state = CLOSED_LOOP
            self._feed(now_ns)
