"""What the stimulators share: pulses, acknowledgements and their faults."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

from fes_cycle_sim.emulators.device import MILLISECOND_NS, DeviceEmulator

SLOW_ACK_NS = 40 * MILLISECOND_NS
LATENCY_TIMER_NS = 16 * MILLISECOND_NS  # An FTDI adapter's, unless the host lowers it.
# Those of a device with an FTDI adapter, and of one with flow control.
SLOW_USB = {"slow_usb": "its USB adapter passes answers on only every 16 ms"}
CTS_LOW = {"cts_low": "it holds CTS low, so commands wait in its USB adapter"}


class DeliveredPulse(NamedTuple):
    """One that reached the skin. The width is that of one phase; channels count from 1."""

    time_ns: int
    channel: int
    width_us: int
    current_ma: float


def channels_in(mask: int) -> list[int]:
    return [bit + 1 for bit in range(8) if mask >> bit & 1]


class StimulatorEmulator(DeviceEmulator):
    """The base of each stimulator's emulator. It collects the pulses that it delivers."""

    faults: ClassVar[dict[str, str]] = {
        "electrode": "the electrodes come off, on every channel",
        "error_acks": "every command to fire is refused",
        "missing_acks": "it still fires, but never answers",
        "slow_acks": "each answer takes 40 ms",
        "reset": "it restarts and forgets its mode",
        "corrupt_ack": "one bit of the next answer is flipped",
        "left_running": "an earlier host left channels 1 and 2 on at 40 Hz, 200 us and 20 mA",
    }
    _corrupted_byte: ClassVar[int] = -2  # The last one that a frame's checksum covers.

    def __init__(self) -> None:
        super().__init__()
        self.pulses: list[DeliveredPulse] = []
        self.loose_channels: set[int] = set()  # whose electrodes are off the skin
        # Set when the device leaves a mode by itself, which a correct host learns only later.
        self._host_misled = False

    @abstractmethod
    def _leave_running(self, now_ns: int) -> None: ...

    def _suffer(self, fault: str, now_ns: int) -> None:
        super()._suffer(fault, now_ns)
        if fault == "reset":
            self._host_misled = True
        elif fault == "left_running":
            self._restart(now_ns)
            self._leave_running(now_ns)

    def _wrong_mode(self, violation: str) -> None:
        if not self._host_misled:
            self.violations.append(f"wrong mode: {violation}")

    def _fire(self, pulse: DeliveredPulse) -> None:
        if pulse.width_us and pulse.current_ma:
            self._at(pulse.time_ns, "pulse", lambda _: self._deliver(pulse))

    def _deliver(self, pulse: DeliveredPulse) -> None:
        if not self._is_loose(pulse.channel):
            self.pulses.append(pulse)

    def _is_loose(self, channel: int) -> bool:
        return "electrode" in self._causes or channel in self.loose_channels

    def _acknowledge(self, ack: bytes, now_ns: int, delay_ns: int) -> int:
        """Returns when the answer is due."""
        if "slow_acks" in self._causes:
            delay_ns = max(delay_ns, SLOW_ACK_NS)
        if "corrupt_ack" in self._causes:
            self._causes.remove("corrupt_ack")
            flipped = bytearray(ack)
            flipped[self._corrupted_byte] ^= 0x80
            ack = bytes(flipped)
        self._send(ack, now_ns + delay_ns)
        return now_ns + delay_ns

    def _send(self, data: bytes, time_ns: int) -> None:
        if "slow_usb" in self._causes:
            time_ns += -time_ns % LATENCY_TIMER_NS
        if "missing_acks" not in self._causes:
            super()._send(data, time_ns)
