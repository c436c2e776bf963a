"""What every emulator shares: an agenda of timed events, an ordered output, and faults."""

import bisect
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

MILLISECOND_NS = 1_000_000


class _Event(NamedTuple):
    """Something that the device will do at a set time."""

    time_ns: int
    kind: str
    action: Callable[[int], object]


class DeviceEmulator(ABC):
    """The base of every emulator: bytes in, bytes out, on a clock that it is given.

    Powers up at its first call. Events keep their own times, however late it is called.
    """

    faults: ClassVar[dict[str, str]]
    baud: ClassVar[int | None]  # None where the port ignores line settings.
    stop_bits: ClassVar[int] = 1

    def __init__(self) -> None:
        self.violations: list[str] = []
        self._causes: set[str] = set()
        self._agenda: list[_Event] = []
        self._output = bytearray()
        self._last_send_ns = 0
        self._awake = False

    def exchange(self, received: bytes, now_ns: int) -> bytes:
        """Takes what the host has sent, and returns what the device has sent by now."""
        self._wake(now_ns)
        self._run(now_ns)
        for byte in received:
            self._hear(byte, now_ns)
        self._run(now_ns)
        sent, self._output = bytes(self._output), bytearray()
        return sent

    @property
    def clear_to_send(self) -> bool:
        """Its CTS line."""
        return "cts_low" not in self._causes

    def hear_opening(self, now_ns: int) -> None:  # noqa: B027
        """A host has opened its port, which most devices do not notice."""

    def due_ns(self) -> int | None:
        """When it next wants a call, which may be in the past."""
        if not self._awake:
            return 0
        return self._agenda[0].time_ns if self._agenda else None

    def inject(self, fault: str, now_ns: int) -> None:
        if fault not in self.faults:
            raise ValueError(f"no fault {fault!r} here; choose from {', '.join(self.faults)}")
        self._wake(now_ns)
        self._at(now_ns, "fault", lambda time_ns: self._suffer(fault, time_ns))

    def mend(self, now_ns: int) -> None:
        """Removes every fault's cause. What a fault stopped stays stopped."""
        self._wake(now_ns)
        self._at(now_ns, "fault", self._recover)

    @abstractmethod
    def _hear(self, byte: int, now_ns: int) -> None: ...

    @abstractmethod
    def _power_up(self, now_ns: int) -> None: ...

    def _wake(self, now_ns: int) -> None:
        if not self._awake:
            self._awake = True
            self._power_up(now_ns)

    def _restart(self, now_ns: int) -> None:
        self._agenda = [event for event in self._agenda if event.kind == "fault"]
        self._last_send_ns = now_ns
        self._power_up(now_ns)

    def _suffer(self, fault: str, now_ns: int) -> None:
        self._causes.add(fault)
        if fault == "reset":
            self._restart(now_ns)

    def _recover(self, now_ns: int) -> None:
        self._causes.clear()

    def _at(self, time_ns: int, kind: str, action: Callable[[int], object]) -> None:
        bisect.insort(self._agenda, _Event(time_ns, kind, action), key=lambda event: event.time_ns)

    def _cancel(self, kind: str) -> None:
        self._agenda = [event for event in self._agenda if event.kind != kind]

    def _pending(self, kind: str) -> int:
        return sum(event.kind == kind for event in self._agenda)

    def _run(self, now_ns: int) -> None:
        while self._agenda and self._agenda[0].time_ns <= now_ns:
            event = self._agenda.pop(0)
            event.action(event.time_ns)

    def _send(self, data: bytes, time_ns: int) -> None:
        # Nothing overtakes on a serial line.
        self._last_send_ns = max(time_ns, self._last_send_ns)
        self._at(self._last_send_ns, "send", lambda _: self._output.extend(data))
