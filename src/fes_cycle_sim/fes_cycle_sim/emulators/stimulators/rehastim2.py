"""The RehaStim 2: ScienceMode 2, with a handshake, a watchdog and one command at a time."""

import random
import struct
from typing import ClassVar

from fes_cycle_sim.emulators.device import MILLISECOND_NS
from fes_cycle_sim.emulators.stimulators.base import SLOW_USB, DeliveredPulse, StimulatorEmulator
from fes_cycle_sim.emulators.stimulators.channel_list import (
    LONGEST_US,
    SHORTEST_US,
    ChannelList,
    ChannelListEmulator,
    Entry,
)
from fes_cycle_sim.emulators.stimulators.frames import Receiver, frame, short_header

INIT, INIT_ACK, UNKNOWN_COMMAND, WATCHDOG, GET_MODE = 1, 2, 3, 4, 10
INIT_LIST, START_LIST, STOP_LIST, SINGLE_PULSE, STIMULATION_ERROR = 30, 32, 34, 36, 38
ACKNOWLEDGED = (GET_MODE, INIT_LIST, START_LIST, STOP_LIST, SINGLE_PULSE)
# Hosts send these with no handshake. The last stops a MOTOmed.
SENT_BLIND = (STOP_LIST, WATCHDOG, 56)
OK, TRANSFER_ERROR, PARAMETER_ERROR, WRONG_MODE, BUSY = 0, -1, -2, -3, -8
EMERGENCY_SWITCH, ELECTRODE = -1, -2

PROTOCOL_VERSION = 1
STRONGEST_MA = 130
# The vendor gives a latency of 10 to 24 ms, and answers within 100 ms and under 20 on average.
# The commonest time, and how rare the slow ones are, are guesses.
SOONEST_NS, COMMONEST_NS, LATEST_NS = (MILLISECOND_NS * time_ms for time_ms in (10, 15, 24))
SLOWEST_ANSWER_NS, SLOW_ANSWER_SHARE = 100 * MILLISECOND_NS, 0.005
INIT_PERIOD_NS = 500 * MILLISECOND_NS
WATCHDOG_NS = 1200 * MILLISECOND_NS
SHORTEST_INTERVAL_NS = 8 * MILLISECOND_NS  # for each module in use


def _frame(number: int, command: int, *data: int) -> bytes:
    return frame(bytes([number, command, *(value % 256 for value in data)]), short_header)


class RehaStim2Emulator(ChannelListEmulator):
    """Emulates `stimulator.kind: rehastim2`."""

    faults: ClassVar[dict[str, str]] = {
        **StimulatorEmulator.faults,
        **SLOW_USB,
        "emergency_switch": "the emergency switch is pressed or unplugged",
    }
    baud = 460_800
    acknowledged: ClassVar[tuple[int, ...]] = ACKNOWLEDGED

    def __init__(self) -> None:
        super().__init__()
        self.fixed_answer_ns: int | None = None  # in place of the spread
        self._random = random.Random(0)
        self._draw_times()

    def _draw_times(self) -> None:
        """How long the next command takes to fire, and to be answered."""
        usual_ns = round(self._random.triangular(SOONEST_NS, LATEST_NS, COMMONEST_NS))
        slow = self._random.random() < SLOW_ANSWER_SHARE
        drawn_ns = self._random.randint(LATEST_NS, SLOWEST_ANSWER_NS) if slow else usual_ns
        self._answer_ns = self.fixed_answer_ns or drawn_ns
        self._latency_ns = min(usual_ns, self._answer_ns)

    def _power_up(self, now_ns: int) -> None:
        super()._power_up(now_ns)
        self._receiver = Receiver(short_header, self.violations.append)
        self._busy_until_ns = now_ns
        self._own_number = 0
        self._invitations: list[int] = []
        self._connected = False
        self._invite(now_ns)

    def _invite(self, now_ns: int) -> None:
        # An answer to the one before may already be on its way.
        self._invitations = [*self._invitations[-1:], self._own_number]
        self._announce(INIT, now_ns, PROTOCOL_VERSION)
        self._at(now_ns + INIT_PERIOD_NS, "link", self._invite)

    def _announce(self, command: int, now_ns: int, *data: int) -> None:
        self._send(_frame(self._own_number, command, *data), now_ns)
        self._own_number = (self._own_number + 1) % 256

    def _keep_link(self, now_ns: int) -> None:
        self._connected = True
        self._cancel("link")
        self._at(now_ns + WATCHDOG_NS, "link", self._lose_link)

    def _lose_link(self, now_ns: int) -> None:
        self._connected = False
        self._halt()
        self._invite(now_ns)

    def _halt(self) -> None:
        self._stop_list()
        self._cancel("pulse")
        self._host_misled = True

    def _report(self, error: int, now_ns: int) -> None:
        self._halt()
        self._announce(STIMULATION_ERROR, now_ns, error)

    def _leave_running(self, now_ns: int) -> None:
        self._cancel("send")  # It was connected all along, so no Init goes out.
        self._keep_link(now_ns)
        super()._leave_running(now_ns)

    def _suffer(self, fault: str, now_ns: int) -> None:
        super()._suffer(fault, now_ns)
        if fault == "emergency_switch" and self._list:
            self._report(EMERGENCY_SWITCH, now_ns)

    def _deliver(self, pulse: DeliveredPulse) -> None:
        if "emergency_switch" in self._causes:
            self._report(EMERGENCY_SWITCH, pulse.time_ns)
        elif self._is_loose(pulse.channel):
            self._report(ELECTRODE, pulse.time_ns)
        else:
            super()._deliver(pulse)

    def _fire_entry(self, channel: int, entry: Entry, time_ns: int) -> None:
        # Even a width of 0 is raised, so only a current of 0 is silence.
        raised = entry._replace(width_us=max(entry.width_us, SHORTEST_US))
        super()._fire_entry(channel, raised, time_ns)

    def _hear(self, byte: int, now_ns: int) -> None:
        heard = self._receiver.hear(byte)
        if heard is None:
            return
        number, command, data = heard.body[0], heard.body[1], heard.body[2:]
        self._draw_times()
        if not heard.intact:
            if self._connected and command in self.acknowledged:
                refusal = _frame(number, command + 1, TRANSFER_ERROR)
                self._acknowledge(refusal, now_ns, self._answer_ns)
        elif self._connected:
            self._keep_link(now_ns)
            self._answer(number, command, data, now_ns)
        elif command == INIT_ACK:
            if number not in self._invitations:
                self.violations.append(f"InitAck {number} echoes no recent Init")
            elif data == bytes([OK]):
                self._keep_link(now_ns)
        elif command not in SENT_BLIND:
            self._wrong_mode(f"command {command} before the handshake")

    def _answer(self, number: int, command: int, data: bytes, now_ns: int) -> None:
        if command in (WATCHDOG, INIT_ACK):
            return
        if command not in self.acknowledged:
            self.violations.append(f"unknown command: {command}")
            self._acknowledge(_frame(number, UNKNOWN_COMMAND, command), now_ns, self._answer_ns)
            return
        busy, answer = now_ns < self._busy_until_ns, self._result(command, data, now_ns)
        ack_ns = self._acknowledge(_frame(number, command + 1, *answer), now_ns, self._answer_ns)
        if not busy:
            self._busy_until_ns = ack_ns

    def _result(self, command: int, data: bytes, now_ns: int) -> list[int]:
        if command == STOP_LIST:  # It has no busy or wrong-mode answer.
            self._stop_list()
            return [OK]
        if now_ns < self._busy_until_ns:
            self.violations.append(f"command {command} while busy")
            return [BUSY]
        if command == GET_MODE:
            return [OK, bool(self._list) + bool(self._entries)]
        if command == INIT_LIST:
            return [self._init_list(data)]
        return [self._stimulate(command, data, now_ns)]

    def _init_list(self, data: bytes) -> int:
        if self._list:
            self._wrong_mode("an init without a stop")
            return WRONG_MODE
        if len(data) != 7:
            return self._refuse(data)
        skipped, mask, low_mask, group_code, period_code, packed = struct.unpack(">4BHB", data)
        layout = ChannelList(mask, low_mask, skipped, group_code, period_code)
        too_fast = period_code and layout.period_ns < max(SHORTEST_INTERVAL_NS, layout.group_ns)
        if not mask or skipped > 7 or period_code > 2048 or packed > 1 or too_fast:
            return self._refuse(data)
        modules = bool(mask & 0x0F) + bool(mask & 0xF0)
        if layout.group_ns < modules * SHORTEST_INTERVAL_NS or packed:
            # Beyond the firmware, though devices in use accept it.
            self.violations.append(f"out of range: list timing {data.hex(' ')}")
        self._list = layout
        self._host_misled = False
        return OK

    def _stimulate(self, command: int, data: bytes, now_ns: int) -> int:
        layout = self._list
        if (command == START_LIST) != bool(layout):
            self._wrong_mode("a single pulse in a list" if layout else "an update before an init")
            return WRONG_MODE
        if len(data) != 4 * (len(layout.channels) if layout else 1):
            return self._refuse(data)
        # A single pulse has its channel index where a list entry has its repeats.
        entries = [Entry(*fields) for fields in struct.iter_unpack(">BHB", data)]
        for first, width_us, current_ma in entries:
            if first > (2 if layout else 7) or width_us > LONGEST_US or current_ma > STRONGEST_MA:
                return self._refuse(data)
            if current_ma and width_us < SHORTEST_US:
                self.violations.append(f"out of range: {width_us} us is raised to {SHORTEST_US}")
        self._note_odd_currents(entries)
        if "error_acks" in self._causes:
            return TRANSFER_ERROR
        if "emergency_switch" in self._causes:
            self._report(EMERGENCY_SWITCH, now_ns)
        elif layout:
            self._update_list(layout, entries, now_ns)
        else:
            self._fire_entry(data[0] + 1, entries[0], now_ns + self._latency_ns)
        return OK

    def _refuse(self, data: bytes) -> int:
        self.violations.append(f"out of range: parameters {data.hex(' ')}")
        return PARAMETER_ERROR
