"""The escaped frames of ScienceMode 2, 3 and 4, which differ only in their headers."""

import binascii
from collections.abc import Callable
from typing import NamedTuple

START, END, ESCAPE, KEY = 0xF0, 0x0F, 0x81, 0x55
LONGEST_FRAME_BYTES = 1200

Header = Callable[[bytes], bytes]


def short_header(escaped: bytes) -> bytes:
    """ScienceMode 2: a CRC-8, then the body's length."""
    remainder = 0
    for byte in escaped:
        remainder ^= byte
        for _ in range(8):
            remainder = (remainder << 1) ^ (0x107 if remainder & 0x80 else 0)
    return bytes([remainder, min(len(escaped), 255)])


def long_header(escaped: bytes) -> bytes:
    """ScienceMode 3 and 4: the whole frame's length, then a CRC-16."""
    return ((len(escaped) + 10) << 16 | binascii.crc_hqx(escaped, 0)).to_bytes(4, "big")


def _escape(byte: int) -> bytes:
    return bytes([ESCAPE, byte ^ KEY])


def _wrap(escaped: bytes, header: Header) -> bytes:
    return bytes([START, *b"".join(map(_escape, header(escaped))), *escaped, END])


def frame(body: bytes, header: Header) -> bytes:
    parts = (_escape(byte) if byte in (START, END, ESCAPE) else bytes([byte]) for byte in body)
    return _wrap(b"".join(parts), header)


def _unescape(escaped: bytes) -> bytes:
    stream = iter(escaped)
    return bytes(next(stream, 0) ^ KEY if byte == ESCAPE else byte for byte in stream)


class Frame(NamedTuple):
    """A received frame, and whether its checksum and length were right."""

    body: bytes  # Two bytes at least.
    intact: bool


class Receiver:
    """Assembles frames a byte at a time, and complains of anything else."""

    def __init__(self, header: Header, complain: Callable[[str], None]) -> None:
        self._header = header
        self._complain = complain
        self._body_offset = 1 + 2 * len(header(b""))
        self._held = bytearray()
        self._lost = False

    def hear(self, byte: int) -> Frame | None:
        """Returns the frame that this byte ends, if any."""
        self._held.append(byte)
        while self._held and not self._could_be_frame():
            if not self._lost:
                self._complain(f"stray bytes: {self._held[:16].hex(' ')}")
            self._lost = True
            del self._held[0]
        # A header can hold a bare start or end byte, so only those after it count.
        if byte != END or len(self._held) <= self._body_offset:
            return None
        whole, self._held, self._lost = bytes(self._held), bytearray(), False
        escaped = whole[self._body_offset : -1]
        body = _unescape(escaped)
        intact = len(body) >= 2 and whole == _wrap(escaped, self._header)
        if not intact:
            self._complain(f"bad checksum or length: {whole.hex(' ')}")
        return Frame(body, intact) if len(body) >= 2 else None

    def _could_be_frame(self) -> bool:
        held = self._held
        return (
            held[0] == START
            and all(marker == ESCAPE for marker in held[1 : self._body_offset : 2])
            and START not in held[self._body_offset :]
            and len(held) <= LONGEST_FRAME_BYTES
        )
