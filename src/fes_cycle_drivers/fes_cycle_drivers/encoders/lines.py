"""Any microcontroller that prints `<microseconds> <count>`, a line at a time."""

import re

from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.encoders.protocol import EncoderProtocol

_LINE = re.compile(rb"\s*(-?\d{1,20})[ \t,;]+(-?\d{1,20})\s*")
_LONGEST_LINE = 64


class Lines(EncoderProtocol):
    """The protocol of `encoder.kind: lines`, which only listens."""

    title = "`lines` encoder"
    advice = "It must print `<microseconds> <count>` at encoder.baud, even at rest."
    # Opening the port restarts many boards, and their bootloaders take two seconds.
    handshake_ns = 4 * SECOND_NS

    def __init__(self, settings: EncoderConfig) -> None:
        super().__init__(settings, tick_ns=1000)
        # The first line may have lost its beginning, and a cut number would still parse.
        self._partial = b"?"

    def receive(self, data: bytes, now_ns: int) -> None:
        *lines, rest = (self._partial + data).split(b"\n")
        self._partial = rest if len(rest) <= _LONGEST_LINE else b"?"
        for line in lines:
            if len(line) <= _LONGEST_LINE and (match := _LINE.fullmatch(line)):
                self.count(int(match[1]), int(match[2]))
