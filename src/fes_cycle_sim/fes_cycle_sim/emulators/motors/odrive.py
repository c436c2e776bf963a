"""An ODrive's ASCII protocol and its USB port, after firmware 0.5. 0.6 is taken to be alike."""

import re
import struct
from collections.abc import Callable
from typing import ClassVar

from fes_cycle_sim.emulators.device import MILLISECOND_NS, DeviceEmulator
from fes_cycle_sim.emulators.motors.odrive_axis import CLOSED_LOOP, IDLE, TORQUE_CONTROL, ODriveAxis
from fes_cycle_sim.emulators.motors.odrive_properties import CONTROLLER, is_setting
from fes_cycle_sim.plant.drivetrain import Drivetrain

ANSWER_NS = MILLISECOND_NS // 2
LONGEST_VALUE = 9
RECEIVE_BUFFER_BYTES, USB_PACKET_BYTES = 256, 64
# A pseudo-terminal runs writes together. So an emulator that is late allows one in each such time.
WRITE_NS = 10 * MILLISECOND_NS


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
        "derated": "it grows hot, and lowers its own current limit",
        "emergency_stop": "a switch on its endstop input is pressed",
        "silent": "it still obeys, but never answers",
        "reset": "it restarts and forgets its settings",
        "corrupt_answer": "one bit of the next answer is flipped",
        "current_spike": "one sample of its current is far too high",
        "no_watchdog": "it does not take the setting that switches its watchdog on",
        "stays_on": "it does not take the order to switch off",
        "left_running": "an earlier host left it pushing, with no watchdog",
        "uncalibrated": "its motor is not calibrated",
        "factory_torque_constant": "its torque constant is the factory's 0.04, not its motor's",
        "factory_current_limit": "its current limit is the factory's 10 A",
        "no_brake_resistor": "its brake resistor is off, as from the factory",
    }
    baud = None

    def __init__(self, drivetrain: Drivetrain, seconds: Callable[[int], float], minor: int) -> None:
        """`seconds` gives the plant's time, and `minor` is the 5 or 6 of the firmware."""
        super().__init__()
        self._drivetrain, self._seconds, self._minor = drivetrain, seconds, minor
        # Firmware 0.6 runs on boards that have one axis.
        self._number = str(drivetrain.motor.axis if minor == 5 else 0)
        self._given_nm: float | None = None
        self._answers_bytes: list[int] = []
        self._served_ns = 0

    @property
    def properties(self) -> dict[str, float]:
        return self._axis.properties

    def exchange(self, received: bytes, now_ns: int) -> bytes:
        self._wake(now_ns)
        writes, self._served_ns = 1 + (now_ns - self._served_ns) // WRITE_NS, now_ns
        self._answers_bytes = []
        if len(received) > writes * RECEIVE_BUFFER_BYTES:
            self._hang(f"a write of {len(received)} bytes overran its buffer")
        sent = super().exchange(received, now_ns)
        # The first answer leaves at once. The others wait, and it cannot send a full packet.
        if (waiting := sum(self._answers_bytes[1:])) >= writes * USB_PACKET_BYTES:
            self._hang(f"{waiting} bytes of answers were waiting")
        self._control(now_ns)
        return sent

    def _hang(self, violation: str) -> None:
        """Until it restarts."""
        self.violations.append(violation)
        self._is_mute = True
        self._cancel("send")

    def _power_up(self, now_ns: int) -> None:
        self._axis = ODriveAxis(self._drivetrain, self._minor, self._causes)
        self._line, self._is_mute, self._served_ns = b"", False, now_ns

    def _suffer(self, fault: str, now_ns: int) -> None:
        super()._suffer(fault, now_ns)
        self._axis.suffer(fault)
        if fault == "left_running":
            self._line = f"c {self._number} 0.2".encode()
        self._control(now_ns)

    def _recover(self, now_ns: int) -> None:
        self._axis.recover()
        super()._recover(now_ns)

    def _control(self, now_ns: int) -> None:
        if (torque_nm := self._axis.control()) != self._given_nm:
            self._given_nm = torque_nm
            self._drivetrain.give_torque(self._seconds(now_ns), torque_nm)

    def _feed(self, now_ns: int) -> None:
        self._cancel("watchdog")
        if self.properties["axis.config.enable_watchdog"]:
            due_ns = now_ns + round(1e9 * self.properties["axis.config.watchdog_timeout"])
            self._at(due_ns, "watchdog", self._starve)

    def _starve(self, now_ns: int) -> None:
        self._axis.fail("watchdog")
        self._control(now_ns)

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
            ending = b"" if star and self._axis.version <= (5, 2) else b"\r\n"
            self._answer(answer + (b"*%d" % _xor(answer) if star else b"") + ending, now_ns)

    def _answer(self, answer: bytes, now_ns: int) -> None:
        if "corrupt_answer" in self._causes:
            self._causes.remove("corrupt_answer")
            answer = bytes([answer[0] ^ 1]) + answer[1:]
        if not ("silent" in self._causes or self._is_mute):
            self._answers_bytes.append(len(answer))
            self._send(answer, now_ns + ANSWER_NS)

    def _obey(self, words: list[str], now_ns: int) -> str:
        axis = self._axis
        try:
            match words:
                case ["c" | "u" | "f", number, *_] if number != self._number:
                    return self._other_axis(words[0], number)
                case ["c", _, torque]:
                    self.properties[CONTROLLER + "control_mode"] = TORQUE_CONTROL
                    axis.asked_nm = _single(float(torque))
                    self._feed(now_ns)
                case ["u", _]:
                    self._feed(now_ns)
                case ["f", _]:
                    return f"{_single(axis.turns):f} {axis.turns_per_s:f}"
                case ["r", name]:
                    return self._read(name)
                case ["w", name, value]:
                    return self._write(name, float(value), now_ns)
                case ["sc"]:
                    axis.clear_errors()
                case _:
                    self.violations.append(f"a command that no ride needs: {' '.join(words)}")
                    return "unknown command"
        except ValueError:
            self.violations.append(f"not a number: {' '.join(words)}")
            return "invalid command format"
        return ""

    def _other_axis(self, command: str, number: str) -> str:
        if not self._is_spare(f"axis{number}."):
            return f"invalid motor {number}"
        return "0.000000 0.000000" if command == "f" else ""

    def _is_spare(self, name: str) -> bool:
        """Whether it is of the axis that has no motor. That reads 0, and ignores all else."""
        return self._minor == 5 and name.startswith(f"axis{1 - int(self._number)}.")

    def _read(self, name: str) -> str:
        value = 0 if self._is_spare(name) else self._axis.read(self._unnumbered(name))
        if value is None:
            return "invalid property"
        return (f"{value:f}" if isinstance(value, float) else str(value))[:LONGEST_VALUE]

    def _unnumbered(self, name: str) -> str:
        return name.replace(f"axis{self._number}.", "axis.")

    def _write(self, name: str, value: float, now_ns: int) -> str:
        if self._is_spare(name):
            return ""
        if (name := self._unnumbered(name)) == "axis.requested_state":
            if self._axis.version < (5, 4):
                return "not implemented"
            self._request(int(value), now_ns)
        elif name not in self.properties:
            return "invalid property"
        elif not is_setting(name):
            self.violations.append(f"a write to {name}")
            return "not implemented"
        elif not (name.endswith("enable_watchdog") and "no_watchdog" in self._causes):
            self.properties[name] = type(self.properties[name])(_single(value))
        return ""

    def _request(self, state: int, now_ns: int) -> None:
        settings, axis = self.properties, self._axis
        if state == CLOSED_LOOP:
            if not settings["axis.config.enable_watchdog"]:
                self.violations.append("switched on with no watchdog")
            if settings[CONTROLLER + "control_mode"] != TORQUE_CONTROL or axis.asked_nm:
                self.violations.append("switched on with something other than no torque")
            axis.switch_on()
            self._feed(now_ns)
        elif state != IDLE:
            self.violations.append(f"state {state} would move the motor by itself")
        elif "stays_on" not in self._causes:
            axis.state = IDLE
