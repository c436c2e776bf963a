"""What the encoders share: the crank's count at any instant, and their faults."""

from collections.abc import Callable
from typing import ClassVar

from fes_cycle_sim.emulators.device import MILLISECOND_NS, DeviceEmulator

BURST_NS = 40 * MILLISECOND_NS
SPLIT_NS = 2 * MILLISECOND_NS
JUMP_COUNTS = 1000
WRAP = 2**32


class EncoderEmulator(DeviceEmulator):
    """The base of each encoder's emulator.

    `count` gives the true, unbounded count at the time of each exchange.
    """

    faults: ClassVar[dict[str, str]] = {
        "silent": "it sends nothing",
        "frozen_count": "the encoder's cable is loose, so frames come but the count stands",
        "reset": "it restarts, with its count and clock at zero",
        "jump": "the count leaps by 1000",
        "bursts": "harmless: frames are held, and sent every 40 ms",
        "split": "harmless: each frame is cut across two writes",
        "garbage": "harmless: one line cannot be parsed",
    }

    def __init__(
        self, count: Callable[[], int], *, first_count: int = 0, first_tick: int = 0
    ) -> None:
        super().__init__()
        self._count = count
        self._first_count, self._first_tick = first_count, first_tick
        self._earlier = self._latest = (0, 0)  # Each a time and the true count then.
        self._offset = 0
        self._frozen_at: int | None = None

    def exchange(self, received: bytes, now_ns: int) -> bytes:
        self._wake(now_ns)
        self._earlier, self._latest = self._latest, (now_ns, self._count())
        return super().exchange(received, now_ns)

    def _wake(self, now_ns: int) -> None:
        if not self._awake:
            self._earlier = self._latest = (now_ns, self._count())
        super()._wake(now_ns)

    def _power_up(self, now_ns: int) -> None:
        self._powered_ns = now_ns
        self._offset += self._first_count - self._edges(now_ns)

    def _edges(self, time_ns: int) -> int:
        """The unbounded count that the device has seen, at a time since the last exchange."""
        if self._frozen_at is not None:
            return self._frozen_at + self._offset
        (from_ns, start), (to_ns, end) = self._earlier, self._latest
        span_ns, elapsed_ns = to_ns - from_ns, max(0, time_ns - from_ns)
        if elapsed_ns >= span_ns:
            return end + self._offset
        return start + ((end - start) * elapsed_ns + span_ns // 2) // span_ns + self._offset

    def _suffer(self, fault: str, now_ns: int) -> None:
        if fault == "reset":
            self._first_count = self._first_tick = 0
        elif fault == "frozen_count":
            self._frozen_at = self._edges(now_ns) - self._offset
        elif fault == "jump":
            self._offset += JUMP_COUNTS
        elif fault == "garbage":
            self._send(b"\xfe?~ noise !\r\n", now_ns)
        super()._suffer(fault, now_ns)

    def _recover(self, now_ns: int) -> None:
        super()._recover(now_ns)
        # The edges that a loose cable missed stay lost.
        seen = self._edges(now_ns)
        self._frozen_at = None
        self._offset += seen - self._edges(now_ns)

    def _send(self, data: bytes, time_ns: int) -> None:
        if "silent" in self._causes:
            return
        if "bursts" in self._causes:
            time_ns += -time_ns % BURST_NS
        if "split" in self._causes:
            cut = 1 + time_ns // MILLISECOND_NS % (len(data) - 1)  # A different place each time.
            super()._send(data[:cut], time_ns)
            data, time_ns = data[cut:], time_ns + SPLIT_NS
        super()._send(data, time_ns)
