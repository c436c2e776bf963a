"""The RehaStim 1: ScienceMode, with one-byte answers, no watchdog and no fault reports."""

from typing import ClassVar

from fes_cycle_sim.emulators.device import MILLISECOND_NS
from fes_cycle_sim.emulators.stimulators.base import CTS_LOW, SLOW_USB, StimulatorEmulator
from fes_cycle_sim.emulators.stimulators.channel_list import (
    LONGEST_US,
    SHORTEST_US,
    SLOT_NS,
    ChannelList,
    ChannelListEmulator,
    Entry,
)

INIT, UPDATE, STOP, SINGLE_PULSE = range(4)
SECOND_MODULE_LAG_NS = 600_000


def _entry(block: bytes, repeats: int) -> Entry:
    return Entry(repeats, (block[0] & 3) << 7 | block[1], block[2])


class RehaStim1Emulator(ChannelListEmulator):
    """Emulates `stimulator.kind: rehastim1`."""

    faults: ClassVar[dict[str, str]] = {
        **StimulatorEmulator.faults,
        **SLOW_USB,
        **CTS_LOW,
        "electrode": "the electrodes come off, and it goes on answering that all is well",
        "emergency_switch": "it switches itself off, without a word",
        "reset": "it restarts, and is deaf until ScienceMode is chosen on its screen again",
    }
    baud = 115_200
    stop_bits = 2
    _latency_ns = 2 * MILLISECOND_NS
    _corrupted_byte = 0

    def _power_up(self, now_ns: int) -> None:
        super()._power_up(now_ns)
        self._command = bytearray()
        self._free_ns = now_ns

    def _suffer(self, fault: str, now_ns: int) -> None:
        super()._suffer(fault, now_ns)
        if fault == "emergency_switch":
            self._host_misled = True
            self._restart(now_ns)

    def _hear(self, byte: int, now_ns: int) -> None:
        if self._causes & {"emergency_switch", "reset"}:
            return
        if byte & 0x80:
            if self._command:
                self.violations.append(f"unfinished command: {self._command.hex(' ')}")
            self._command.clear()
        elif not self._command:
            if not self._host_misled:  # Else it is the rest of an update of a forgotten list.
                self.violations.append(f"stray byte: {byte:02x}")
            return
        self._command.append(byte)
        kind = self._command[0] >> 5 & 3
        channel_count = len(self._list.channels) if self._list else 0
        if len(self._command) == (6, 1 + 3 * channel_count, 1, 4)[kind]:
            command, self._command = bytes(self._command), bytearray()
            # One command at a time: a second waits in the receiver.
            start_ns = max(now_ns, self._free_ns)
            self._free_ns = start_ns + self._latency_ns
            obey = (self._init, self._update, self._stop, self._single_pulse)[kind]
            ack = bytes([kind << 6 | obey(command, start_ns)])
            self._acknowledge(ack, now_ns, self._free_ns - now_ns)

    def _init(self, command: bytes, now_ns: int) -> bool:
        bits = 0
        for byte in command:
            bits = bits << 7 | byte & 0x7F
        layout = ChannelList(
            mask=bits >> 26 & 0xFF,
            low_frequency_mask=bits >> 18 & 0xFF,
            skipped_passes=bits >> 34 & 7,
            group_code=bits >> 11 & 0x1F,
            period_code=bits & 0x7FF,
        )
        if sum(layout) % 8 != bits >> 37 & 7:
            self.violations.append(f"bad checksum: {command.hex(' ')}")
            return False
        busier = max((layout.mask & 0xF).bit_count(), (layout.mask >> 4).bit_count())
        if (
            not layout.mask
            or not max(2, busier) * SLOT_NS <= layout.group_ns <= 16 * MILLISECOND_NS
            or (layout.period_code and layout.period_ns < layout.group_ns + SLOT_NS)
        ):
            # Devices in use accept such timings, whatever they then make of them.
            self.violations.append(f"out of range: {layout}")
        self._stop_list()
        self._list = layout
        self._host_misled = False
        return True

    def _update(self, command: bytes, now_ns: int) -> bool:
        if self._list is None:
            self._wrong_mode("an update before an init")
            return False
        blocks = [command[start : start + 3] for start in range(1, len(command), 3)]
        entries = [_entry(block, block[0] >> 5) for block in blocks]
        if not self._accepts(command, sum(map(sum, entries)), entries):
            return False
        self._update_list(self._list, entries, now_ns)
        return True

    def _stop(self, command: bytes, now_ns: int) -> bool:
        if command[0] & 0x1F:
            self.violations.append(f"bad checksum: {command.hex()}")
            return False
        self._stop_list()
        return True

    def _single_pulse(self, command: bytes, now_ns: int) -> bool:
        if self._list is not None:
            self._wrong_mode("a single pulse while a list is set up")
            return False
        index, entry = command[1] >> 4, _entry(command[1:], 0)
        if not self._accepts(command, index + sum(entry), [entry]):
            return False
        self._host_misled = False
        self._fire_entry(index + 1, entry, now_ns + self._latency_ns)
        return True

    def _accepts(self, command: bytes, field_sum: int, entries: list[Entry]) -> bool:
        if field_sum % 32 != command[0] & 0x1F:
            self.violations.append(f"bad checksum: {command.hex(' ')}")
            return False
        for entry in entries:
            if entry.repeats > 2 or 0 < entry.width_us < SHORTEST_US or entry.width_us > LONGEST_US:
                self.violations.append(f"out of range: {entry}")
                return False
        self._note_odd_currents(entries)
        return "error_acks" not in self._causes

    def _slot_ns(self, channels: list[int], channel: int) -> int:
        # Channels 1 to 4 and 5 to 8 are on two modules that work side by side.
        module = (channel - 1) // 4
        neighbours = [other for other in channels if (other - 1) // 4 == module]
        return neighbours.index(channel) * SLOT_NS + module * SECOND_MODULE_LAG_NS
