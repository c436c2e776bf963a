"""Puts an emulated device behind a pseudo-terminal, which a driver opens like a serial port."""

import contextlib
import functools
import itertools
import os
import termios
import tty
from pathlib import Path
from typing import Any

from fes_cycle_sim.emulators.device import DeviceEmulator

# Two flags that do nothing on a raw pseudo-terminal and that pyserial clears, with their fields.
IDLE_FLAGS = ((tty.IFLAG, termios.IGNBRK), (tty.LFLAG, termios.ECHOK))
READ_BYTES = 4096


@functools.cache
def _speed_code(baud: int) -> int:
    return getattr(termios, f"B{baud}", baud)


class PseudoTerminal:
    """An emulator's port, reached through a symbolic link. Closing it unplugs the device."""

    def __init__(self, link: Path, device: DeviceEmulator) -> None:
        self.link = link
        self.device = device
        self._ends: tuple[int, int] | None = None
        self._idle_flags = itertools.cycle(IDLE_FLAGS)
        self._in_adapter = b""
        self.plug()

    def fileno(self) -> int | None:
        return self._ends[0] if self._ends else None

    def plug(self) -> None:
        if self._ends:
            return
        if self.link.is_symlink():
            self.link.unlink()
        # The host's end stays open here too, or ours would be readable whenever no host has it.
        ours, hosts = self._ends = os.openpty()
        os.set_blocking(ours, False)
        tty.setraw(hosts)
        settings = termios.tcgetattr(hosts)
        if self.device.baud:
            settings[tty.ISPEED] = settings[tty.OSPEED] = _speed_code(self.device.baud)
            termios.tcsetattr(hosts, termios.TCSANOW, settings)
        self._allow_reopening(hosts, settings)
        try:
            self.link.symlink_to(os.ttyname(hosts))
        except OSError:
            self._hang_up()
            raise

    def close(self) -> None:
        """Pulls the cable. The device keeps its power, and carries on while it is served."""
        if self._ends:
            self.link.unlink(missing_ok=True)
            self._in_adapter = b""
            self._hang_up()

    def serve(self, now_ns: int) -> None:
        if not self._ends:
            self.device.exchange(b"", now_ns)
            return
        ours, hosts = self._ends
        try:
            received = os.read(ours, READ_BYTES)
        except BlockingIOError:
            received = b""
        settings = termios.tcgetattr(hosts)
        intelligible = self._check_line(settings, sending=bool(received))
        if self._allow_reopening(hosts, settings):
            self.device.hear_opening(now_ns)
        received = self._through_adapter(received if intelligible else b"", settings)
        sent = self.device.exchange(received, now_ns)
        if sent:
            # What nobody reads is lost. Bytes at the wrong speed are framing errors, read as zeros.
            with contextlib.suppress(BlockingIOError):
                os.write(ours, sent if intelligible else bytes(len(sent)))

    def _hang_up(self) -> None:
        for end in self._ends or ():
            os.close(end)
        self._ends = None

    def _through_adapter(self, received: bytes, settings: list[Any]) -> bytes:
        """A USB adapter keeps bytes while CTS is low, where the host cannot see or flush them.

        A pseudo-terminal has no CTS line, so the host cannot see that either.
        """
        waiting = self._in_adapter + received
        held = not self.device.clear_to_send and settings[tty.CFLAG] & termios.CRTSCTS
        self._in_adapter = waiting if held else b""
        return b"" if held else waiting

    def _check_line(self, settings: list[Any], *, sending: bool) -> bool:
        """Whether the two ends have the same speed."""
        device = self.device
        if device.baud is None:
            return True
        same_speed: bool = settings[tty.OSPEED] == _speed_code(device.baud)
        stop_bits = 2 if settings[tty.CFLAG] & termios.CSTOPB else 1
        if sending and not same_speed:
            device.violations.append(f"wrong line speed: it needs {device.baud} baud")
        elif sending and stop_bits != device.stop_bits:
            device.violations.append(f"wrong stop bits: it needs {device.stop_bits}")
        return same_speed

    def _allow_reopening(self, hosts: int, settings: list[Any]) -> bool:
        """Leaves the next host something to change. Says whether one has opened the port.

        A pseudo-terminal drops parity, and the C library fails a request for it if nothing else
        changed. It compares before with after, so the flags alternate in case we come between.
        """
        for field, flag in IDLE_FLAGS:
            if settings[field] & flag:
                return False
        field, flag = next(self._idle_flags)
        settings[field] |= flag
        termios.tcsetattr(hosts, termios.TCSANOW, settings)
        return True
