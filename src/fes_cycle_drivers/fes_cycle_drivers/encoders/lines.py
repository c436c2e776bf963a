"""Any microcontroller that prints `<microseconds> <count>`, a line at a time."""

import re

from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.encoders.protocol import EncoderProtocol

_LINE = re.compile(rb"\s*(-?\d{1,20})[ \t,;]+(-?\d{1,20})\s*")
_LONGEST_LINE = 64
# Lines from before a board's restart can still arrive, so it is ready only once they have kept
# coming for the first time, with no break as long as the second.
_STEADY_NS, _BREAK_NS = 250 * MILLISECOND_NS, 500 * MILLISECOND_NS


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
        self._streaming_since_ns = 0
        self._heard_ns: int | None = None

    def receive(self, data: bytes, now_ns: int) -> None:
        *lines, rest = (self._partial + data).split(b"\n")
        self._partial = rest if len(rest) <= _LONGEST_LINE else b"?"
        for line in lines:
            match = _LINE.fullmatch(line) if len(line) <= _LONGEST_LINE else None
            if match and (self.ready or self._is_steady(now_ns)):
                self.count(int(match[1]), int(match[2]))

    def _is_steady(self, now_ns: int) -> bool:
        if self._heard_ns is None or now_ns - self._heard_ns > _BREAK_NS:
            self._streaming_since_ns = now_ns
        self._heard_ns = now_ns
        return now_ns - self._streaming_since_ns >= _STEADY_NS
