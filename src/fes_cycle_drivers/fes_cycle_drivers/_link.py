"""Keeps a session going over a port, and begins a new one after trouble."""

import contextlib
from collections.abc import Callable
from typing import Generic, TypeVar

from fes_cycle_description._signals import Level
from fes_cycle_description._units import SECOND_NS

from ._serial_port import SerialPort, latency_warning
from ._session import DeviceError, Line, Session

# Long enough for the supervisor to hear of the trouble, whatever comes after.
RETRY_NS = SECOND_NS

SessionType = TypeVar("SessionType", bound=Session)


class Link(Generic[SessionType]):
    """The port stays open between sessions: opening one restarts many microcontrollers."""

    def __init__(self, role: str, path: str, line: Line, begin: Callable[[], SessionType]) -> None:
        self.trouble = f"Connecting to the {role}."
        self.failures = 0
        self._role, self._path, self._line, self._begin = role, path, line, begin
        self._port: SerialPort | None = None
        self._session: SessionType | None = None
        self._read_error: DeviceError | None = None
        self._begun_ns = self._retry_ns = 0
        self._warning = ""

    @property
    def ready(self) -> SessionType | None:
        return None if self.trouble else self._session

    def health(self) -> tuple[Level, str]:
        if self.trouble:
            return "error", self.trouble
        return ("warning", self._warning) if self._warning else ("ok", "")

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
            if self._session is None:
                if not may_connect or now_ns < self._retry_ns:
                    return
                self._open()
                self._session, self._begun_ns, data = self._begin(), now_ns, b""
            self._session.receive(data, now_ns)
            self._send()
            self._check_handshake(self._session, now_ns)
        except DeviceError as error:
            self.fail(str(error), now_ns)

    def offer(self, queue: Callable[[SessionType], bool], now_ns: int) -> bool:
        """Lets the session queue bytes if they can leave at once. Says whether they did."""
        try:
            if self.ready and self._port and not self._port.is_backed_up() and queue(self.ready):
                self._send()
                return True
        except DeviceError as error:
            self.fail(str(error), now_ns)
        return False

    def fail(self, reason: str, now_ns: int) -> None:
        self.trouble, self._retry_ns = reason, now_ns + RETRY_NS
        self.failures += 1
        self.say_farewell()

    def say_farewell(self) -> None:
        session, self._session = self._session, None
        if session and self._port and self._port.is_open:
            self._port.drop_unsent()
            with contextlib.suppress(DeviceError):
                self._port.write(session.farewell())

    def close(self) -> None:
        if self._port:
            self._port.close()

    def _open(self) -> None:
        if not (self._port and self._port.is_open):
            self._port = SerialPort(self._role, self._path, self._line)
            self._warning = latency_warning(self._role, self._path)

    def _send(self) -> None:
        if self._port and self._session and self._session.outgoing:
            data = bytes(self._session.outgoing)
            self._session.outgoing.clear()
            self._port.write(data)

    def _check_handshake(self, session: SessionType, now_ns: int) -> None:
        if session.ready:
            self.trouble = ""
        elif now_ns - self._begun_ns > session.handshake_ns:
            raise DeviceError(
                f"Nothing on {self._path} answers as a {session.title}. {session.advice} If it "
                f"is another device, correct {self._role}.kind or {self._role}.port."
            )
