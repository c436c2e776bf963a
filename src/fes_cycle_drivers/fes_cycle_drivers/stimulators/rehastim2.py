"""The RehaStim 2 (ScienceMode2), by one-shot lists. A continuous list would run on for 1.2 s."""

import math
import struct
from collections.abc import Mapping, Sequence
from enum import IntEnum

from fes_cycle_core.causes import Cause
from fes_cycle_core.units import MILLISECOND_NS
from fes_cycle_drivers.stimulators.protocol import Pulse, StimulatorProtocol, check_range
from fes_cycle_drivers.stimulators.sciencemode_frames import RESERVED, FrameReader, frame
from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings


class Command(IntEnum):
    """The number of each command.

    The device acknowledges each of ours with the next number.
    """

    INIT = 1
    INIT_ACK = 2
    UNKNOWN = 3
    GET_MODE = 10
    INIT_LIST = 30
    RUN_LIST = 32
    STOP_LIST = 34
    ERROR = 38


_WRONG_MODE = -3
_ERRORS = {-1: Cause.EMERGENCY_SWITCH, -2: Cause.ELECTRODE}
_REFUSALS = {-1: "it arrived damaged", -2: "a value is out of range", -8: "it was still busy"}
_LONGEST_BODY = 124
_MODULE_CHANNELS, _MODULE_INTERVAL_MS = 4, 8


def _header(escaped: bytes) -> bytes:
    checksum = 0
    for byte in escaped:
        checksum ^= byte
        for _ in range(8):
            checksum = (checksum << 1 ^ (0x07 if checksum & 0x80 else 0)) & 0xFF
    return bytes([checksum, len(escaped)])


def packet(number: int, command: int, data: bytes = b"") -> bytes:
    return frame(bytes([number, command]) + data, _header)


def packet_reader() -> FrameReader:
    return FrameReader(_header, _LONGEST_BODY)


def least_interval_ms(channels: Sequence[int]) -> int:
    """Between two passes through the list. Its two modules take their turns one after the other."""
    return _MODULE_INTERVAL_MS * len({(channel - 1) // _MODULE_CHANNELS for channel in channels})


def one_shot_list(channels: Sequence[int]) -> bytes:
    """A period code of 0 selects one-shot mode. The interval is in half milliseconds above 1.5."""
    mask = sum(1 << channel - 1 for channel in channels)
    return struct.pack(">BBBBHB", 0, mask, 0, 2 * least_interval_ms(channels) - 3, 0, 0)


def list_update(pulses: Sequence[Pulse]) -> bytes:
    for pulse in pulses:
        check_range(pulse, channels=8)
    return b"".join(struct.pack(">BHB", 0, each.width_us, int(each.current_ma)) for each in pulses)


class RehaStim2(StimulatorProtocol):
    """The protocol of `stimulator.kind: rehastim2`."""

    title = "RehaStim 2"
    advice = "Choose ScienceMode2 on its start screen."
    parts = "its emergency switch, its screen, its power and its USB cable"
    serial_settings = SerialSettings(460_800, parity="E")

    def __init__(self, muscles: Mapping[int, str]) -> None:
        super().__init__(muscles)
        self._updated_ns = -math.inf
        self._reader = packet_reader()
        self._number = 0
        self._asked: int = Command.STOP_LIST
        # A device that an earlier program left connected sends no Init, but answers this.
        self.outgoing += self._next_packet(Command.STOP_LIST)

    def receive(self, data: bytes, now_ns: int) -> None:
        self._hear(self._reader.bodies(data), now_ns)
        self.check_deadline(now_ns)

    def _hear(self, bodies: list[bytes], now_ns: int) -> None:
        for body in bodies:
            number, command = body[:2]
            if len(body) == 2:
                continue
            result, *details = struct.unpack(f"{len(body) - 2}b", body[2:])
            if command == Command.ERROR:
                cause = _ERRORS.get(result, Cause.STIMULATOR_DEFECT)
                raise DeviceError(self.reason(cause, part="its stimulation module"))
            if command == Command.INIT:
                self._greet(number)
            elif command == Command.UNKNOWN:
                raise DeviceError(
                    self.reason(Cause.STIMULATOR_REFUSED, why=": it does not know it")
                )
            elif (number, command) == (self._number, self._asked + 1):
                self._acknowledged(result, details)

    def fire(self, pulses: Sequence[Pulse], now_ns: int) -> bool:
        # The device takes one command at a time.
        if self.unanswered_ns:
            return False
        # A silent channel needs no current too: the device widens a width of 0 to 20 µs.
        asked = {channel: Pulse(channel, 0, 0) for channel in self.channels}
        asked |= {pulse.channel: pulse for pulse in pulses}
        if pulses:
            # An update that came sooner could overwrite the last before that had fired.
            if now_ns - self._updated_ns < least_interval_ms(self.channels) * MILLISECOND_NS:
                return False
            self._updated_ns = now_ns
            self.outgoing += self._next_packet(Command.RUN_LIST, list_update(list(asked.values())))
        else:
            self.outgoing += self._next_packet(Command.GET_MODE)
        self.unanswered_ns[self._number] = now_ns
        return True

    def stop_bytes(self) -> bytes:
        return self._next_packet(Command.STOP_LIST)

    def _greet(self, number: int) -> None:
        if self.ready:
            raise DeviceError(self.reason(Cause.STIMULATOR_RESTARTED))
        self.outgoing += packet(number, Command.INIT_ACK, b"\0")
        self.outgoing += self._next_packet(Command.STOP_LIST)

    def _acknowledged(self, result: int, details: list[int]) -> None:
        self.unanswered_ns.clear()
        if result == _WRONG_MODE or (self._asked == Command.GET_MODE and details == [0]):
            raise DeviceError(self.reason(Cause.STIMULATOR_RESTARTED))
        if result:
            raise self.refusal(result, _REFUSALS)
        if self._asked == Command.STOP_LIST:
            self.outgoing += self._next_packet(Command.INIT_LIST, one_shot_list(self.channels))
        else:
            self.ready = True

    def _next_packet(self, command: int, data: bytes = b"") -> bytes:
        """Skips the numbers that put a reserved byte where the vendor does not say it may be."""
        self._asked = command
        while True:
            self._number = (self._number + 1) % 256
            made = packet(self._number, command, data)
            if self._number not in RESERVED and made[2] not in RESERVED:
                return made
