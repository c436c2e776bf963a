"""The lines of an ODrive's ASCII protocol. It obeys a damaged one unless that has a checksum."""

import functools
import math
import operator
import re

# Ends whatever an earlier program left half sent, with a checksum that no line can have.
SPOIL_HALF_LINE = b"*256\n"
_LONGEST_LINE, _USB_PACKET_BYTES = 256, 64


def _checksum(text: bytes) -> int:
    return functools.reduce(operator.xor, text, 0)


def line(text: str) -> bytes:
    return b"%s*%d\n" % (text.encode(), _checksum(text.encode()))


def padding(write: bytes | bytearray) -> bytes:
    """The drive reads a write once a USB packet is not full, so none may end with a full one."""
    return SPOIL_HALF_LINE if write and not len(write) % _USB_PACKET_BYTES else b""


def numbers_in(answer: str, may_be_infinite: bool = False) -> list[float]:
    """Nothing, unless every word is a number."""
    words = answer.replace("True", "1").replace("False", "0").split()
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        return []
    is_sound = (lambda it: not math.isnan(it)) if may_be_infinite else math.isfinite
    return numbers if all(map(is_sound, numbers)) else []


class AnswerReader:
    """Finds whole answers in a stream of bytes."""

    def __init__(self) -> None:
        self._buffer = b""

    @property
    def ends_in_a_checksum(self) -> bool:
        """Whether the bytes of an unfinished line do."""
        return bool(re.search(rb"\*\d+$", self._buffer))

    def answers(self, data: bytes) -> list[str]:
        """One whose checksum is wrong or missing is given as empty."""
        *lines, rest = (self._buffer + data).split(b"\n")
        self._buffer = rest[-_LONGEST_LINE:]
        matches = (re.fullmatch(rb"([ -~]*)\*(\d{1,3})\r?", each) for each in lines)
        return [it[1].decode() if it and _checksum(it[1]) == int(it[2]) else "" for it in matches]
