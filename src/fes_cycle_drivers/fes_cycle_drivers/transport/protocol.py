"""What every serial protocol here has in common. A protocol touches no port and no clock."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from fes_cycle_core.causes import Reason
from fes_cycle_core.units import SECOND_NS


class DeviceError(Exception):
    """A device cannot be trusted. The reason tells the operator what to do."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason.text)
        self.reason = reason


class SerialSettings(NamedTuple):
    """A serial port's speed, framing and flow control."""

    baud: int
    parity: str = "N"
    stop_bits: int = 1
    rts_cts: bool = False


class SerialProtocol(ABC):
    """One conversation with a device, from its handshake to the first error."""

    title: ClassVar[str]
    advice: ClassVar[str]  # for when it does not answer
    handshake_ns: ClassVar[int] = 2 * SECOND_NS

    def __init__(self) -> None:
        self.ready = False
        self.outgoing = bytearray()

    @abstractmethod
    def receive(self, data: bytes, now_ns: int) -> None:
        """Takes whatever arrived, perhaps nothing, and checks deadlines. Raises DeviceError."""

    def stop_bytes(self) -> bytes:
        """The last bytes to send, whatever state the device is in."""
        return b""
