"""A microcontroller that prints its microsecond clock and its count, one line at a time."""

from functools import partial
from typing import ClassVar

from fes_cycle_sim.emulators.device import MILLISECOND_NS
from fes_cycle_sim.emulators.encoders.base import WRAP, EncoderEmulator

RATE_HZ = 128
CLOCK_RATE = 0.997  # A ceramic resonator is this far out.
# What a board has printed can still arrive after the host has opened its port.
LAST_LINES_NS, BOOTLOADER_NS = 20 * MILLISECOND_NS, 2000 * MILLISECOND_NS


class LinesEmulator(EncoderEmulator):
    """Emulates `encoder.kind: lines`."""

    faults: ClassVar[dict[str, str]] = EncoderEmulator.faults | {
        "bootloader": "harmless: like an Arduino Uno, it restarts for 2 s when its port is opened",
    }
    baud = 115_200

    def hear_opening(self, now_ns: int) -> None:
        self._at(now_ns + LAST_LINES_NS, "opening", self._enter_bootloader)

    def _enter_bootloader(self, now_ns: int) -> None:
        if "bootloader" in self._causes:
            self._cancel("line")
            self._at(now_ns + BOOTLOADER_NS, "line", self._restart)

    def _power_up(self, now_ns: int) -> None:
        super()._power_up(now_ns)
        self._send(b"crank encoder ready\r\n", now_ns)
        self._plan(1)

    def _hear(self, byte: int, now_ns: int) -> None:
        self.violations.append(f"stray byte: {byte:02x}")

    def _plan(self, ordinal: int) -> None:
        clock_us = ordinal * 1_000_000 // RATE_HZ
        time_ns = self._powered_ns + round(clock_us * 1000 / CLOCK_RATE)
        self._at(time_ns, "line", partial(self._print, ordinal, clock_us))

    def _print(self, ordinal: int, clock_us: int, now_ns: int) -> None:
        count = (self._edges(now_ns) + WRAP // 2) % WRAP - WRAP // 2
        self._send(b"%d %d\r\n" % ((self._first_tick + clock_us) % WRAP, count), now_ns)
        self._plan(ordinal + 1)
