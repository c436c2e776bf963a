"""The RehaMove3 (ScienceMode3) and P24 (ScienceMode4), in low-level mode.

Their mid-level mode would run on for 2 s after the host died.
"""

import binascii
import struct
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import ClassVar

from fes_cycle_core.causes import Cause
from fes_cycle_drivers.stimulators.protocol import Pulse, StimulatorProtocol, check_range
from fes_cycle_drivers.stimulators.sciencemode_frames import FrameReader, frame
from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings


class Command(IntEnum):
    """The number of each command.

    The device acknowledges each of ours with the next number.
    """

    INIT = 0
    PULSE = 2
    STOP = 4
    STOP_MID_LEVEL = 34
    GET_VERSION = 50
    GET_STATUS = 62
    GENERAL_ERROR = 66
    UNKNOWN = 67
    GET_EXTENDED_VERSION = 68


_STOPS = (Command.STOP_MID_LEVEL, Command.STOP)
# The result codes, as the vendor's library gives them.
_CAUSES = {7: Cause.STIMULATOR_RESTARTED, 10: Cause.ELECTRODE, 28: Cause.CURRENT_NOT_REACHED}
_DEFECTS = {8: "its high-voltage supply", 17: "its battery's gauge"}
_REFUSALS = {
    1: "it arrived damaged",
    2: "a value is wrong or missing",
    4: "there was a timeout inside it",
    11: "it does not know it",
    16: "it could not give the pulse in time",
}
_IDLE_STATE, _LOW_LEVEL_STATE = b"\0", b"\1"
_STANDARD_VOLTAGE = b"\0"
_FIRE = 0x80
_GAP_US = 100  # between the phases, as on a RehaStim
_FRAME_OVERHEAD, _LONGEST_BODY = 10, 1190


def _header(escaped: bytes) -> bytes:
    return struct.pack(">HH", len(escaped) + _FRAME_OVERHEAD, binascii.crc_hqx(escaped, 0))


def packet(number: int, command: int, data: bytes = b"") -> bytes:
    return frame(struct.pack(">H", number << 10 | command) + data, _header)


def packet_reader() -> FrameReader:
    return FrameReader(_header, _LONGEST_BODY)


def biphasic_pulse(pulse: Pulse) -> bytes:
    """These devices leave charge balance to the host."""
    check_range(pulse, channels=8)
    connector, index = divmod(pulse.channel - 1, 4)
    half_ma = int(2 * pulse.current_ma)
    points = ((pulse.width_us, half_ma), (_GAP_US, 0), (pulse.width_us, -half_ma))
    words = (duration_us << 20 | (300 + code) << 10 for duration_us, code in points)
    return struct.pack(">B3I", _FIRE | index << 5 | connector << 4 | len(points) - 1, *words)


class _LowLevelModeProtocol(StimulatorProtocol):
    """What both devices share: a numbered command for each pulse.

    Entering the low level switches 150 V on, so that waits for a start.
    """

    serial_settings = SerialSettings(3_000_000, stop_bits=2, rts_cts=True)
    identify: ClassVar[Command]  # which only this model knows

    def __init__(self, muscles: Mapping[int, str]) -> None:
        super().__init__(muscles)
        self._voltage_on = False
        self._reader = packet_reader()
        self._number = 0
        self._asked: dict[int, Command] = {}
        self._handshake = [*_STOPS, self.identify, Command.GET_STATUS]
        self._ask(self._handshake[0])

    def receive(self, data: bytes, now_ns: int) -> None:
        for body in self._reader.bodies(data):
            number, command = divmod(int.from_bytes(body[:2], "big"), 1024)
            if command == Command.UNKNOWN and not self.ready:
                raise DeviceError(Cause.WRONG_STIMULATOR.reason(device=self.title))
            if command in (Command.UNKNOWN, Command.GENERAL_ERROR):
                raise self.refusal(body[-1], _REFUSALS)
            if self._asked.get(number) == command - 1 and len(body) > 2:
                self.unanswered_ns.pop(number, None)
                self._acknowledged(self._asked.pop(number), body[2], body[3:])
        self.check_deadline(now_ns)

    def fire(self, pulses: Sequence[Pulse], now_ns: int) -> bool:
        if self.unanswered_ns:
            return False
        numbers = [self._ask(Command.PULSE, biphasic_pulse(pulse)) for pulse in pulses]
        self.unanswered_ns |= dict.fromkeys(numbers or [self._ask(Command.GET_STATUS)], now_ns)
        return True

    def must_switch_voltage(self, on: bool) -> bool:
        return on != self._voltage_on

    def switch_voltage(self, on: bool, now_ns: int) -> bool:
        if self.unanswered_ns:
            return False
        number = self._ask(Command.INIT, _STANDARD_VOLTAGE) if on else self._ask(Command.STOP)
        self.unanswered_ns[number] = now_ns
        return True

    def stop_bytes(self) -> bytes:
        return packet((self._number + 1) % 64, Command.STOP)

    def _acknowledged(self, command: Command, result: int, details: bytes) -> None:
        # Stopping a level that is not running may be refused. The status shows if one still runs.
        if result and (self.ready or command not in _STOPS):
            raise self._error(result, details if command == Command.PULSE else b"")
        if command in (Command.INIT, Command.STOP):
            self._voltage_on = command == Command.INIT
        expected = _LOW_LEVEL_STATE if self._voltage_on else _IDLE_STATE
        if command == Command.GET_STATUS and details[:1] != expected:
            raise DeviceError(self.reason(Cause.STIMULATOR_RESTARTED))
        if not self.ready:
            del self._handshake[0]
            self.ready = not self._handshake
            if self._handshake:
                self._ask(self._handshake[0])

    def _error(self, result: int, details: bytes) -> DeviceError:
        if result in _DEFECTS:
            return DeviceError(self.reason(Cause.STIMULATOR_DEFECT, part=_DEFECTS[result]))
        if result not in _CAUSES:
            return self.refusal(result, _REFUSALS)
        channel = None
        if details:
            connector, index = divmod(details[0], 16)
            channel = 1 + 4 * connector + index
        return DeviceError(self.reason(_CAUSES[result], channel))

    def _ask(self, command: Command, data: bytes = b"") -> int:
        self._number = (self._number + 1) % 64
        self._asked[self._number] = command
        self.outgoing += packet(self._number, command, data)
        return self._number


class RehaMove3(_LowLevelModeProtocol):
    """The protocol of `stimulator.kind: rehamove3`."""

    title = "RehaMove3"
    advice = "Switch it on."
    parts = "its battery and its USB cable"
    identify = Command.GET_VERSION


class P24(_LowLevelModeProtocol):
    """The protocol of `stimulator.kind: p24`."""

    title = "P24"
    advice = "It needs a USB port that supplies 2.4 A."
    parts = "its lamp, its USB cable, and that the port supplies 2.4 A"
    identify = Command.GET_EXTENDED_VERSION
