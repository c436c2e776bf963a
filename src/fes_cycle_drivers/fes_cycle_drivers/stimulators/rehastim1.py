"""The RehaStim 1 (ScienceMode), by single pulses. Its list mode would outlive the host."""

from collections.abc import Mapping, Sequence

from fes_cycle_core.causes import Cause
from fes_cycle_core.units import MILLISECOND_NS
from fes_cycle_drivers.stimulators.protocol import Pulse, StimulatorProtocol, check_range
from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings

STOP = b"\xc0"
_MEANINGFUL_BITS, _PULSE_ACCEPTED, _PULSE_REFUSED = 0xC1, 0xC1, 0xC0
# How the device answers a stop while idle is not documented, so any answer is waited out.
_SETTLE_NS = 150 * MILLISECOND_NS


def single_pulse(pulse: Pulse) -> bytes:
    check_range(pulse, channels=8)
    index, width_us, current_ma = pulse.channel - 1, pulse.width_us, int(pulse.current_ma)
    checksum = (index + width_us + current_ma) % 32
    return bytes([0xE0 | checksum, index << 4 | width_us >> 7, width_us & 0x7F, current_ma])


class RehaStim1(StimulatorProtocol):
    """The protocol of `stimulator.kind: rehastim1`."""

    title = "RehaStim 1"
    advice = "Start the ScienceMode program on its screen."
    parts = "its emergency switch, its screen, its power and its USB cable"
    serial_settings = SerialSettings(115_200, stop_bits=2, rts_cts=True)
    # Its highest rate of single pulses is not documented.
    spaced = True

    def __init__(self, muscles: Mapping[int, str]) -> None:
        super().__init__(muscles)
        self.outgoing += STOP
        self._stopped_ns: int | None = None
        self._asked = False

    def receive(self, data: bytes, now_ns: int) -> None:
        if not self.ready:
            self._shake_hands(data, now_ns)
            return
        for byte in data:
            if byte & _MEANINGFUL_BITS == _PULSE_REFUSED:
                raise DeviceError(self.reason(Cause.STIMULATOR_REFUSED, why=""))
            if byte & _MEANINGFUL_BITS != _PULSE_ACCEPTED or not self.unanswered_ns:
                raise DeviceError(self.reason(Cause.STIMULATOR_GARBLED))
            self.unanswered_ns.popitem()
        self.check_deadline(now_ns)

    def fire(self, pulses: Sequence[Pulse], now_ns: int) -> bool:
        # Acknowledgements carry no number, so with two periods in flight a lost one would hide.
        if self.unanswered_ns:
            return False
        # The protocol has no request for the status, so an empty pulse is sent to get an answer.
        return all(self.fire_next(it, now_ns) for it in pulses or [Pulse(self.channels[0], 0, 0)])

    def fire_next(self, pulse: Pulse, now_ns: int) -> bool:
        self.outgoing += single_pulse(pulse)
        self.unanswered_ns[len(self.unanswered_ns)] = now_ns
        return True

    def stop_bytes(self) -> bytes:
        return STOP

    def _shake_hands(self, data: bytes, now_ns: int) -> None:
        if self._stopped_ns is None:
            self._stopped_ns = now_ns
        if not self._asked and now_ns - self._stopped_ns >= _SETTLE_NS:
            self._asked = self.fire([], now_ns)
        elif self._asked and [byte & _MEANINGFUL_BITS for byte in data] == [_PULSE_ACCEPTED]:
            self.unanswered_ns.clear()
            self.ready = True
