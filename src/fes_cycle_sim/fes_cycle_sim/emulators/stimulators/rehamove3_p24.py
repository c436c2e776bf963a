"""The RehaMove3 and the P24: ScienceMode 3 and its extension, ScienceMode 4."""

from functools import partial
from typing import ClassVar, NamedTuple

from fes_cycle_sim.emulators.device import MILLISECOND_NS
from fes_cycle_sim.emulators.stimulators.base import (
    CTS_LOW,
    SLOW_USB,
    DeliveredPulse,
    StimulatorEmulator,
    channels_in,
)
from fes_cycle_sim.emulators.stimulators.frames import Receiver, frame, long_header
from fes_cycle_sim.emulators.stimulators.points import ParameterError, Shape, read_shape

LOW_INIT, LOW_PULSE, LOW_STOP = 0, 2, 4
MID_INIT, MID_UPDATE, MID_STOP, MID_POLL = 30, 32, 34, 36
VERSION, DEVICE_ID, BATTERY, RESET, STATUS, EXTENDED_VERSION = 50, 52, 54, 58, 62, 68
GENERAL_ERROR, UNKNOWN_COMMAND = 66, 67
OK, TRANSFER_ERROR, PARAMETER_ERROR, TIMEOUT, WRONG_LEVEL = 0, 1, 2, 4, 7
ELECTRODE, UNKNOWN, LOW_CURRENT = 10, 11, 28
IDLE, LOW_LEVEL, MID_LEVEL, MID_LEVEL_RUNNING = range(4)
VOLTAGE_OFF, FULL_VOLTAGE = 1, 6

SWITCHES = (LOW_INIT, LOW_STOP, MID_INIT, MID_STOP)
LATENCY_NS = MILLISECOND_NS
SWITCHING_NS = 40 * MILLISECOND_NS  # The high voltage takes this long to come or go.
RUN_ON_NS = 2000 * MILLISECOND_NS
QUEUE_PULSES = 10
DETECTABLE_MA = 15  # A loose electrode goes unnoticed below this.


class _Train(NamedTuple):
    """A pulse that the device repeats by itself, in mid-level mode."""

    shape: Shape
    period_ns: int
    ramp_pulses: int


class RehaMove3Emulator(StimulatorEmulator):
    """Emulates `stimulator.kind: rehamove3`."""

    faults: ClassVar[dict[str, str]] = StimulatorEmulator.faults | SLOW_USB | CTS_LOW
    baud: ClassVar[int | None] = 3_000_000
    stop_bits = 2
    _channel_count: ClassVar[int] = 4
    _poll_selector: ClassVar[int] = 2
    _identity: ClassVar[dict[int, bytes]] = {
        VERSION: bytes([2, 0, 0, 3, 2, 4]),
        DEVICE_ID: b"EMULATED03",
        BATTERY: bytes([80]) + (4000).to_bytes(2, "big"),
    }

    @property
    def high_voltage(self) -> bool:
        """Whether the supply behind the electrodes is on."""
        return self._awake and self._voltage != VOLTAGE_OFF

    def _power_up(self, now_ns: int) -> None:
        self._receiver = Receiver(long_header, self.violations.append)
        self._free_ns = self._ready_ns = now_ns
        self._enter(IDLE, VOLTAGE_OFF)

    def _enter(self, level: int, voltage: int) -> None:
        self._level, self._voltage = level, voltage
        self._faulty_mask = 0
        self._one_fault_stops_all = False
        self._set_trains({}, 0)

    def _leave_running(self, now_ns: int) -> None:
        self._enter(MID_LEVEL, FULL_VOLTAGE)
        train = _Train(Shape(200, 20, 500_000), 25 * MILLISECOND_NS, 0)
        self._set_trains({1: train, 2: train}, now_ns)

    def _hear(self, byte: int, now_ns: int) -> None:
        heard = self._receiver.hear(byte)
        if heard is None:
            return
        number, command = divmod(int.from_bytes(heard.body[:2], "big"), 1024)
        data = heard.body[2:]
        # Commands take their turn, so pulses that are queued play before a stop.
        self._free_ns = max(self._free_ns, now_ns + LATENCY_NS)
        known = (*SWITCHES, LOW_PULSE, MID_UPDATE, MID_POLL, RESET, STATUS, *self._identity)
        if command not in known:
            reply = UNKNOWN_COMMAND if heard.intact else GENERAL_ERROR
            answer = bytes([UNKNOWN if heard.intact else TRANSFER_ERROR])
            # Asking for the other model's version is how a host tells the two apart.
            if heard.intact and command not in (VERSION, EXTENDED_VERSION):
                self.violations.append(f"unknown command: {command}")
        else:
            reply, result = command + 1, TRANSFER_ERROR
            try:
                result = self._obey(command, data, now_ns) if heard.intact else result
            except ParameterError as error:
                self.violations.append(f"out of range: command {command}, {error}")
                result = PARAMETER_ERROR
            answer = bytes([result]) + self._details(command, data, result)
            if command == RESET and result == OK and not isinstance(self, P24Emulator):
                return
        body = (number << 10 | reply).to_bytes(2, "big") + answer
        self._acknowledge(frame(body, long_header), now_ns, self._free_ns - now_ns)

    def _obey(self, command: int, data: bytes, now_ns: int) -> int:
        if command in (LOW_PULSE, MID_UPDATE):
            if not data:
                raise ParameterError("no data")
        elif len(data) != (command in (LOW_INIT, MID_INIT, MID_POLL)):
            raise ParameterError(f"{len(data)} bytes of data")
        if command == RESET:
            self._restart(now_ns)
        if command > MID_POLL:
            return OK
        level = LOW_LEVEL if command <= LOW_STOP else MID_LEVEL
        if self._level != level and not (self._level == IDLE and command in SWITCHES):
            # A host that has just connected cannot know which level to stop.
            if command not in (LOW_STOP, MID_STOP):
                self._wrong_mode(f"command {command} at level {self._level}")
            return WRONG_LEVEL
        if command in SWITCHES:
            return self._switch(command, data)
        if command == MID_POLL:
            if data[0] & ~self._poll_selector:
                raise ParameterError(f"selector {data[0]}")
            self._keep_running(now_ns)
            return OK
        if now_ns < self._ready_ns:
            self.violations.append(f"command {command} while busy raising the voltage")
        return self._low_pulse(data) if command == LOW_PULSE else self._update(data, now_ns)

    def _switch(self, command: int, data: bytes) -> int:
        if command == LOW_INIT:
            voltage = data[0] >> 1 & 7
            if voltage > FULL_VOLTAGE:
                raise ParameterError(f"voltage code {voltage}")
            self._enter(LOW_LEVEL, voltage or FULL_VOLTAGE)
        elif command == MID_INIT:
            self._enter(MID_LEVEL, FULL_VOLTAGE)
            self._one_fault_stops_all = bool(data[0] & 1)
        else:
            self._enter(IDLE, VOLTAGE_OFF)
        self._host_misled &= self._level == IDLE
        self._free_ns += SWITCHING_NS - LATENCY_NS
        self._ready_ns = self._free_ns
        return OK

    def _low_pulse(self, data: bytes) -> int:
        channel = 1 + (data[0] >> 5 & 3) + 4 * (data[0] >> 4 & 1)
        if channel > self._channel_count:
            raise ParameterError(f"channel {channel}")
        shape = read_shape(data[1:], 1 + (data[0] & 0xF), self.violations)
        if self._pending("queued") >= QUEUE_PULSES:
            self.violations.append(f"queue overflow: more than {QUEUE_PULSES} pulses")
            return TIMEOUT
        if "error_acks" in self._causes:
            return TIMEOUT
        if not data[0] & 0x80:
            return OK
        start_ns = self._free_ns
        self._free_ns += shape.duration_ns
        self._at(self._free_ns, "queued", lambda _: None)
        if self._notices_electrode(channel, shape):
            return ELECTRODE
        if "low_current" in self._causes:
            # Nothing says how much then flows.
            self._fire(DeliveredPulse(start_ns, channel, shape.width_us, shape.current_ma / 2))
            return LOW_CURRENT
        if self._voltage != VOLTAGE_OFF:
            self._fire(DeliveredPulse(start_ns, channel, shape.width_us, shape.current_ma))
        return OK

    def _notices_electrode(self, channel: int, shape: Shape) -> bool:
        return self._is_loose(channel) and shape.current_ma >= DETECTABLE_MA

    def _update(self, data: bytes, now_ns: int) -> int:
        trains, rest = {}, data[1:]
        for channel in channels_in(data[0]):
            if channel > self._channel_count or len(rest) < 3:
                raise ParameterError(f"channel {channel}")
            count = 1 + (rest[0] >> 4)
            steps, quarters = divmod(int.from_bytes(rest[1:3], "big"), 2)
            if not steps or (quarters and not isinstance(self, P24Emulator)):
                raise ParameterError(f"period {rest[1:3].hex()}")
            shape = read_shape(rest[3 : 3 + 4 * count], count, self.violations)
            period_ns = steps * MILLISECOND_NS // (4 if quarters else 2)
            trains[channel] = _Train(shape, period_ns, rest[0] & 0xF)
            rest = rest[3 + 4 * count :]
        if rest:
            raise ParameterError(f"{len(rest)} bytes too many")
        if "error_acks" in self._causes:
            return TIMEOUT
        self._faulty_mask = 0
        self._set_trains(trains, now_ns)
        return OK

    def _set_trains(self, trains: dict[int, _Train], now_ns: int) -> None:
        self._trains = trains
        start_ns = now_ns + LATENCY_NS
        for channel in range(1, self._channel_count + 1):
            if channel not in trains:
                self._cancel(f"train {channel}")
            elif not self._pending(f"train {channel}"):
                self._at(start_ns, f"train {channel}", partial(self._play, channel, 1))
                start_ns += trains[channel].shape.duration_ns
        self._keep_running(now_ns)

    def _keep_running(self, now_ns: int) -> None:
        self._cancel("run-on")
        if self._trains:
            self._at(now_ns + RUN_ON_NS, "run-on", partial(self._set_trains, {}))

    def _play(self, channel: int, ordinal: int, now_ns: int) -> None:
        shape, period_ns, ramp_pulses = self._trains[channel]
        if self._notices_electrode(channel, shape):
            self._faulty_mask |= 1 << channel - 1
            del self._trains[channel]
            if self._one_fault_stops_all:
                self._set_trains({}, now_ns)
            return
        share = min(1, ordinal / (ramp_pulses + 1))
        self._fire(DeliveredPulse(now_ns, channel, shape.width_us, shape.current_ma * share))
        self._at(now_ns + period_ns, f"train {channel}", partial(self._play, channel, ordinal + 1))

    def _details(self, command: int, data: bytes, result: int) -> bytes:
        """What follows the result in an acknowledgement."""
        if command == LOW_PULSE:
            return self._pulse_details(data[0] if data else 0, result)
        if command == MID_POLL:
            return bytes([self._poll_selector]) + self._poll_details()
        if command == STATUS:
            return bytes([MID_LEVEL_RUNNING if self._trains else self._level, self._voltage])
        return self._identity.get(command, b"")

    def _pulse_details(self, selection: int, result: int) -> bytes:
        return bytes([selection >> 5 & 3 if result == ELECTRODE else 0])

    def _poll_details(self) -> bytes:
        return bytes([bool(self._trains) << 4 | self._faulty_mask])


class P24Emulator(RehaMove3Emulator):
    """Emulates `stimulator.kind: p24`, which has more channels and longer answers."""

    faults: ClassVar[dict[str, str]] = {
        **StimulatorEmulator.faults,
        **CTS_LOW,
        "low_current": "the skin's resistance is too high for its voltage to drive the current",
    }
    baud = None  # Its port is USB through and through.
    _channel_count = 8
    _poll_selector = 4
    _identity: ClassVar[dict[int, bytes]] = {
        EXTENDED_VERSION: bytes([1, 0, 0, 4, 0, 0, 0x12, 0x34, 0x56, 0x78, 1, 1]),
        DEVICE_ID: b"EMULATED24",
    }

    def _pulse_details(self, selection: int, result: int) -> bytes:
        # The last byte says that no measured samples follow.
        return bytes([selection & 0x10 | selection >> 5 & 3, 0])

    def _poll_details(self) -> bytes:
        states = sum(1 << 4 * (channel - 1) for channel in channels_in(self._faulty_mask))
        running_mask = sum(1 << channel - 1 for channel in self._trains)
        return bytes([running_mask]) + states.to_bytes(4, "little")
