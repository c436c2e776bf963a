"""The US Digital QSB-S with a quadrature encoder that has no index."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from fes_cycle_sim.emulators.encoders.base import WRAP, EncoderEmulator

MODE, COUNTING, OPTIONS, CAPTURE, STATUS, SNAPSHOT, PRESET, CLEAR, LOAD = 0, *range(3, 11)
THRESHOLD, INTERVAL, CLOCK, POSITION = range(0x0B, 0x0F)
VERSION, FORMAT, COMMAND = range(0x14, 0x17)

TICK_NS = 1_953_125  # 1/512 s
NEVER = 0xFFFF
LONGEST_COMMAND_BYTES = 11
BACKSPACE = 8
SYNTAX = re.compile(rb"[RS][0-9A-Fa-f]{2}|W[0-9A-Fa-f]{3,10}")


class _Register(NamedTuple):
    """Which of read, write and stream a register allows, and its values."""

    access: str
    highest: int = 0
    factory: int = 0


REGISTERS = {
    MODE: _Register("RW", 0x12),
    COUNTING: _Register("RW", 0xFF, 0x4F),
    OPTIONS: _Register("RW", 0x1FF),
    CAPTURE: _Register("RS"),
    STATUS: _Register("RS", factory=0x0A),
    SNAPSHOT: _Register("R"),
    PRESET: _Register("RW", WRAP - 1, 499),
    CLEAR: _Register("W", 3),
    LOAD: _Register("W", 1),
    THRESHOLD: _Register("RW", 0xFFFF),
    INTERVAL: _Register("RW", 0xFFFF, NEVER),
    CLOCK: _Register("RW", WRAP - 1),
    POSITION: _Register("RS"),
    VERSION: _Register("R", factory=0x0303920E),
    FORMAT: _Register("RW", 0xF, 0xB),
    COMMAND: _Register("W", 0x70A),
}


class QsbEmulator(EncoderEmulator):
    """Emulates `encoder.kind: qsb`.

    With `streaming`, an earlier host left it sending at 128 Hz in the factory format.
    """

    baud = 230_400

    def __init__(
        self,
        count: Callable[[], int],
        *,
        first_count: int = 0,
        first_tick: int = 0,
        streaming: bool = False,
    ) -> None:
        super().__init__(count, first_count=first_count, first_tick=first_tick)
        self._left_streaming = streaming

    def _power_up(self, now_ns: int) -> None:
        super()._power_up(now_ns)
        self._values = {address: register.factory for address, register in REGISTERS.items()}
        self._values[POSITION] = self._last_streamed = self._first_count % WRAP
        self._counted_edges = self._first_count
        self._tick_offset = self._first_tick
        self._line = bytearray()
        self._busy_until_ns = now_ns
        if self._left_streaming:
            self._left_streaming = False
            self._values[INTERVAL] = 4
            self._plan_frame(now_ns)
        else:
            self._send(b"QSB-S  0E!\r\n", now_ns)

    def _hear(self, byte: int, now_ns: int) -> None:
        if byte == BACKSPACE:
            self._line.clear()
        elif byte not in b"\r\n":
            if len(self._line) <= LONGEST_COMMAND_BYTES:
                self._line.append(byte)
        elif self._line:
            line, self._line = bytes(self._line), bytearray()
            # Answering on a tick makes the count and the timestamp belong to one instant.
            answer_ns = now_ns + TICK_NS - (now_ns - self._powered_ns) % TICK_NS
            # A host that is leaving does not wait after it ends the stream.
            if not re.fullmatch(rb"W160*1|R0[Ee]", line):
                if now_ns < self._busy_until_ns:
                    self.violations.append(f"command {line!r} while busy")
                self._busy_until_ns = answer_ns
            self._at(answer_ns, "command", partial(self._obey, line))

    def _obey(self, line: bytes, now_ns: int) -> None:
        self._catch_up(now_ns)
        access, address = (chr(line[0]), int(line[1:3], 16)) if SYNTAX.fullmatch(line) else ("?", 0)
        if address not in REGISTERS or access not in REGISTERS[address].access:
            self.violations.append(f"unknown command: {line!r}")
            self._reply("x", address, 0, now_ns)
        elif access == "W":
            value = int(line[3:], 16)
            in_range = value <= REGISTERS[address].highest
            if in_range:
                self._write(address, value)
            else:
                self.violations.append(f"out of range: {line!r}")
            self._reply("w" if in_range else "e", address, value, now_ns)
        else:
            self._reply(access.lower(), address, self._values[address], now_ns)
            if address == POSITION:
                self._cancel("frame")
                if access == "S":
                    self._last_streamed = self._values[POSITION]
                    self._plan_frame(now_ns)

    def _write(self, address: int, value: int) -> None:
        values = self._values
        if address == CLEAR:
            values[(COUNTING, OPTIONS, POSITION, STATUS)[value]] = 0
        elif address == LOAD:
            values[SNAPSHOT if value else POSITION] = values[POSITION if value else PRESET]
        elif address == CLOCK:
            if value == 1:
                self._tick_offset -= values[CLOCK]
                values[CLOCK] = 0
        elif address != COMMAND:
            values[address] = value
        elif value == 1:
            self._cancel("frame")
        elif value == 3 or value & 0xFF == 0x0A:
            self.violations.append(f"saves settings, which outlive the ride: W16{value:X}")
        else:
            self.violations.append(f"stepper command: W16{value:X}")

    def _catch_up(self, now_ns: int) -> None:
        """Brings the clock and the counter to this instant, under the settings in force."""
        values = self._values
        values[CLOCK] = ((now_ns - self._powered_ns) // TICK_NS + self._tick_offset) % WRAP
        before, self._counted_edges = self._counted_edges, self._edges(now_ns)
        edges_per_count = (None, 4, 2, 1)[values[COUNTING] & 3]
        if edges_per_count is None or values[MODE] & 3 or values[OPTIONS] & 4:
            return
        steps = self._counted_edges // edges_per_count - before // edges_per_count
        position = values[POSITION] + (-steps if values[OPTIONS] & 0x100 else steps)
        limiting = values[COUNTING] >> 2 & 3
        if limiting == 1:
            position = min(max(position, 0), WRAP - 1)
        elif limiting and values[POSITION] <= values[PRESET]:  # From above, it never meets it.
            top = values[PRESET]
            position = min(max(position, 0), top) if limiting == 2 else position % (top + 1)
        values[POSITION] = position % WRAP

    def _plan_frame(self, now_ns: int) -> None:
        if self._values[INTERVAL] != NEVER:
            self._at(now_ns + max(1, self._values[INTERVAL]) * TICK_NS, "frame", self._stream)

    def _stream(self, now_ns: int) -> None:
        self._catch_up(now_ns)
        moved = (self._values[POSITION] - self._last_streamed) % WRAP
        if min(moved, WRAP - moved) >= self._values[THRESHOLD]:
            self._last_streamed = self._values[POSITION]
            self._reply("s", POSITION, self._last_streamed, now_ns)
        self._plan_frame(now_ns)

    def _reply(self, kind: str, address: int, value: int, now_ns: int) -> None:
        style = self._values[FORMAT]
        stamp = [f"{self._values[CLOCK]:08X}"] if style & 4 else []
        text = (" " if style & 8 else "").join(
            [kind, f"{address:02X}", f"{value:08X}", *stamp, "!"]
        )
        if style & 2:
            text += "\r"
        if style & 1:
            text += "\n"
        self._send(text.encode(), now_ns)
