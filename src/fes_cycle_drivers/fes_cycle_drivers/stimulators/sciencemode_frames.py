"""The frame that ScienceMode 2, 3 and 4 share: start, header, escaped body, stop."""

import re
from collections.abc import Callable

START, STOP, ESCAPE, MASK = 0xF0, 0x0F, 0x81, 0x55
RESERVED = bytes([START, STOP, ESCAPE])

Header = Callable[[bytes], bytes]  # of an escaped body: its length and checksum


def frame(body: bytes, header: Header) -> bytes:
    escaped = b"".join(_masked([byte]) if byte in RESERVED else bytes([byte]) for byte in body)
    return bytes([START, *_masked(list(header(escaped))), *escaped, STOP])


class FrameReader:
    """Finds whole frames in a stream of bytes.

    A header may hold a bare start or stop byte, so the stream cannot be split on those.
    """

    def __init__(self, header: Header, longest_body: int) -> None:
        self._header = header
        self._body_start = 1 + 2 * len(header(b""))
        self._longest = self._body_start + longest_body + 1
        self._pattern = re.compile(
            rb"\xf0(?:\x81.){%d}([^\xf0\x0f]{2,%d})\x0f" % (len(header(b"")), longest_body), re.S
        )
        self._buffer = b""

    def bodies(self, data: bytes) -> list[bytes]:
        """Each whole frame's body. Anything that fails its checksum is dropped."""
        buffer, position, bodies = self._buffer + data, 0, []
        while match := self._pattern.search(buffer, position):
            position = match.start() + 1
            if match[0][1 : self._body_start] == _masked(list(self._header(match[1]))):
                position = match.end()
                body = re.sub(rb"(?s)\x81(.)", lambda pair: bytes([pair[1][0] ^ MASK]), match[1])
                if len(body) >= 2:
                    bodies.append(body)
        self._buffer = buffer[position:][-self._longest :]
        return bodies


def _masked(values: list[int]) -> bytes:
    return bytes(byte for value in values for byte in (ESCAPE, value ^ MASK))
