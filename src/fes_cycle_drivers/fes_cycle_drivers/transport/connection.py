"""Runs a protocol over a port, and begins it afresh after trouble."""

import contextlib
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import Diagnosis
from fes_cycle_core.units import SECOND_NS
from fes_cycle_drivers.transport.protocol import DeviceError, SerialProtocol, SerialSettings
from fes_cycle_drivers.transport.serial_port import SerialPort, latency_warning

# Long enough for the supervisor to hear of the trouble, whatever comes after.
RETRY_NS = SECOND_NS

ProtocolType = TypeVar("ProtocolType", bound=SerialProtocol)


class Connection(Generic[ProtocolType]):
    """A port and its protocol. The port stays open after trouble: opening restarts many boards."""

    def __init__(
        self,
        role: str,
        path: str,
        serial_settings: SerialSettings,
        begin: Callable[[], ProtocolType],
    ) -> None:
        self.trouble: Reason | None = Cause.CONNECTING.reason(role=role)
        self.failures = 0
        self.held_offers = 0  # how many in a row have found the port held up
        self._role, self._path = role, path
        self._serial_settings = serial_settings
        self._begin = begin
        self._port: SerialPort | None = None
        self._protocol: ProtocolType | None = None
        self._read_error: DeviceError | None = None
        self._begun_ns = self._retry_ns = 0
        self._warning: Reason | None = None
        self._last_stop = b""

    @property
    def ready(self) -> ProtocolType | None:
        return None if self.trouble else self._protocol

    def health(self) -> Diagnosis:
        if self.trouble:
            return Diagnosis.of("error", self.trouble)
        return Diagnosis.of("warning", self._warning)

    def filenos(self) -> list[int]:
        return [self._port.fileno()] if self._port and self._port.is_open else []

    def read(self) -> bytes:
        """Apart from `poll`, so that a caller can read its clock after the bytes have come."""
        try:
            return self._port.read() if self._port and self._port.is_open else b""
        except DeviceError as error:
            self._read_error = error
            return b""

    def poll(self, data: bytes, now_ns: int, may_connect: bool = True) -> None:
        read_error, self._read_error = self._read_error, None
        try:
            if read_error:
                raise read_error
            if self._protocol is None:
                if now_ns < self._retry_ns:
                    return
                self._stop_again()
                if not may_connect:
                    return
                self._open()
                self._protocol, self._begun_ns, data = self._begin(), now_ns, b""
            self._protocol.receive(data, now_ns)
            if self._protocol.outgoing and self._port and not self._port.is_held_up():
                self._send()
            self._check_handshake(self._protocol, now_ns)
        except DeviceError as error:
            self.fail(error.reason, now_ns)

    def offer(self, queue: Callable[[ProtocolType], bool], now_ns: int) -> bool:
        """Lets the protocol queue bytes if they can leave at once. Says whether they did."""
        if not (self.ready and self._port):
            return False
        try:
            was_held = self.held_offers > 0
            self.held_offers = self.held_offers + 1 if self._port.is_held_up() else 0
            # Bytes that were held up may have left only just now, and these would crowd them.
            if not (was_held or self.held_offers) and queue(self.ready):
                self._send()
                return True
        except DeviceError as error:
            self.fail(error.reason, now_ns)
        return False

    def fail(self, reason: Reason, now_ns: int) -> None:
        self.trouble, self._retry_ns = reason, now_ns + RETRY_NS
        self.failures += 1
        self.held_offers = 0
        self.send_stop()
        # Otherwise a pulse in the USB adapter would fire whenever CTS came back.
        if self._port and self._last_stop:
            self._port.heed_cts(False)

    def send_stop(self) -> None:
        protocol, self._protocol = self._protocol, None
        if protocol and self._port and self._port.is_open:
            self._port.drop_unsent()
            self._last_stop = protocol.stop_bytes()
            with contextlib.suppress(DeviceError):
                self._port.write(self._last_stop)

    def repeat_stop(self) -> None:
        """For a device that may have refused the last one."""
        if self._last_stop and self._port and self._port.is_open:
            with contextlib.suppress(DeviceError):
                self._port.write(self._last_stop)

    def close(self) -> None:
        if self._port:
            self._port.close()

    def _stop_again(self) -> None:
        """The device may have missed a stop that did not wait for CTS. This one waits."""
        stop, self._last_stop = self._last_stop, b""
        if self._serial_settings.rts_cts and stop and self._port and self._port.is_open:
            self._port.heed_cts(True)
            self._port.write(stop)

    def _open(self) -> None:
        if not (self._port and self._port.is_open):
            self._port = SerialPort(self._role, self._path, self._serial_settings)
            self._warning = latency_warning(self._role, self._path)

    def _send(self) -> None:
        if self._port and self._protocol and self._protocol.outgoing:
            data = bytes(self._protocol.outgoing)
            self._protocol.outgoing.clear()
            self._port.write(data)

    def _check_handshake(self, protocol: ProtocolType, now_ns: int) -> None:
        if protocol.ready:
            self.trouble = None
        elif now_ns - self._begun_ns > protocol.handshake_ns:
            raise DeviceError(
                Cause.NO_HANDSHAKE.reason(
                    role=self._role, path=self._path, device=protocol.title, advice=protocol.advice
                )
            )


class Findings(NamedTuple):
    """What a trial of a device has shown."""

    health: Diagnosis
    figures: dict[str, float | None]
    in_words: str = ""  # the figures


class SerialDriver(Protocol):
    """What `fes-cycle check --hardware` needs of a device's driver."""

    connection: Connection[Any]

    def exercise(self, read_clock_ns: Callable[[], int]) -> None:
        """One exchange with the device, which cannot act on the rider."""

    def findings(self) -> Findings: ...
