"""A serial port that is ours alone, never blocks, and explains its failures."""

import contextlib
import errno
import fcntl
import grp
import os
import stat
import termios
import threading
import tty
from pathlib import Path

import serial

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings

# A closed far end shows as any of these, depending on the call.
_FAILURES = (OSError, termios.error)
_USB_SERIAL = Path("/sys/bus/usb-serial/devices")
_SLOWEST_LATENCY_MS = 4
_MOST_READS = 64
_LONGEST_CLOSE_S = 0.2


class SerialPort:
    """An open serial port.

    Every method but `close` raises DeviceError, after which the port is closed.
    """

    def __init__(self, role: str, path: str, serial_settings: SerialSettings) -> None:
        self._role = role
        self._rts_cts = serial_settings.rts_cts
        if objection := port_objection(role, path):
            raise DeviceError(objection)
        try:
            self._port = serial.Serial(
                path,
                serial_settings.baud,
                parity=serial_settings.parity,
                stopbits=serial_settings.stop_bits,
                rtscts=serial_settings.rts_cts,
                timeout=0,
                exclusive=True,
            )
            # pyserial's lock binds only programs that ask for it. This binds all but root.
            fcntl.ioctl(self.fileno(), termios.TIOCEXCL)
        except (*_FAILURES, ValueError) as error:
            if getattr(error, "errno", None) in (errno.EBUSY, errno.EAGAIN):
                raise DeviceError(Cause.PORT_BUSY.reason(role=role, path=path)) from None
            raise DeviceError(Cause.PORT_FAILED.reason(role=role, path=path, error=error)) from None
        self.is_open = True
        # Only USB adapters have a latency timer to lower.
        with contextlib.suppress(ValueError, OSError):
            self._port.set_low_latency_mode(True)

    def fileno(self) -> int:
        return self._port.fileno()

    def read(self) -> bytes:
        data = b""
        try:
            for _ in range(_MOST_READS):
                if not (more := self._port.read(4096)):
                    break
                data += more
        except _FAILURES:
            raise self._lost() from None
        return data

    def write(self, data: bytes) -> None:
        try:
            # pyserial would wait, or retry, and a late pulse is worse than none.
            whole = os.write(self.fileno(), data) == len(data)
        except _FAILURES:
            whole = False
        if not whole:
            raise self._lost()

    def is_held_up(self) -> bool:
        """Whether bytes that were written now would have to wait.

        Linux does not count those in a USB adapter's own buffer, where they wait while CTS is low.
        """
        try:
            return self._port.out_waiting > 0 or (self._rts_cts and not self._clear_to_send())
        except _FAILURES:
            raise self._lost() from None

    def heed_cts(self, heed: bool) -> None:
        """With False, a USB adapter sends what it holds at once. No flush reaches those bytes."""
        if self._rts_cts and self.is_open:
            with contextlib.suppress(*_FAILURES):
                settings = termios.tcgetattr(self.fileno())
                others = settings[tty.CFLAG] & ~termios.CRTSCTS
                settings[tty.CFLAG] = others | termios.CRTSCTS if heed else others
                termios.tcsetattr(self.fileno(), termios.TCSANOW, settings)

    def drop_unsent(self) -> None:
        with contextlib.suppress(*_FAILURES):
            if self._port.out_waiting:
                self._port.reset_output_buffer()

    def close(self) -> None:
        if self.is_open:
            self.drop_unsent()
            self.heed_cts(False)
            with contextlib.suppress(*_FAILURES):
                fcntl.ioctl(self.fileno(), termios.TIOCNXCL)
            self.is_open = False
            # Linux waits half a minute for any bytes that still cannot leave.
            closing = threading.Thread(target=self._close_file, daemon=True)
            closing.start()
            closing.join(_LONGEST_CLOSE_S)

    def _close_file(self) -> None:
        with contextlib.suppress(*_FAILURES):
            self._port.close()

    def _clear_to_send(self) -> bool:
        try:
            return self._port.cts
        except OSError as error:
            # Such a port has no CTS line.
            if error.errno in (errno.ENOTTY, errno.EINVAL):
                return True
            raise

    def _lost(self) -> DeviceError:
        self.close()
        return DeviceError(Cause.UNPLUGGED.reason(role=self._role))


def port_objection(role: str, path: str) -> Reason | None:
    """What would stop this port from opening, found without opening it."""
    try:
        found = Path(path).stat()
    except (OSError, ValueError):
        present = ", ".join(map(str, sorted(Path("/dev/serial/by-id").glob("*")))) or "none"
        return Cause.PORT_MISSING.reason(role=role, path=path, ports=present)
    if not stat.S_ISCHR(found.st_mode):
        return Cause.PORT_NOT_SERIAL.reason(role=role, path=path)
    if not os.access(path, os.R_OK | os.W_OK, effective_ids=True):
        groups = {group.gr_gid: group.gr_name for group in grp.getgrall() if group.gr_gid}
        group = groups.get(found.st_gid, "dialout")
        return Cause.PORT_FORBIDDEN.reason(role=role, path=path, group=group)
    return None


def latency_warning(role: str, path: str, devices: Path = _USB_SERIAL) -> Reason | None:
    """For an open port whose USB adapter still holds bytes back."""
    timer = devices / Path(path).resolve().name / "latency_timer"
    try:
        latency_ms = int(timer.read_text())
    except (OSError, ValueError):
        return None
    if latency_ms <= _SLOWEST_LATENCY_MS:
        return None
    return Cause.SLOW_USB_ADAPTER.reason(role=role, latency_ms=latency_ms, file=timer)
