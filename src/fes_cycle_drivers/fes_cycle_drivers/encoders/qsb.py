"""The US Digital QSB, streaming its count at 128 Hz."""

import re

from fes_cycle_core.causes import Cause
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.encoders.protocol import EncoderProtocol
from fes_cycle_drivers.transport.protocol import DeviceError

_STOP_STREAMS = b"W161"
# An earlier user may have saved any setting, so all that matter are written. None is saved.
_SET_UP = (
    _STOP_STREAMS,
    b"W15F",  # replies carry a timestamp
    b"W0000",  # quadrature
    b"W0303",  # four counts a line, free-running: from the factory it wraps at 500
    b"W04000",  # counting, and not reversed
    b"W0B0",  # a frame even at rest, so that silence means a fault
    b"W0C4",  # every 4 ticks. A faster stream fills USB packets, and then comes in late bursts
    b"S0E",
)
_REPLY = re.compile(rb"([rwsex])([0-9A-F]{2})([0-9A-F]{8})([0-9A-F]{8})?")
_ANSWER_NS = 400 * MILLISECOND_NS
_LONGEST_FRAME = 64


class Qsb(EncoderProtocol):
    """The protocol of `encoder.kind: qsb`: it sets the device up, then reads its stream."""

    title = "US Digital QSB"
    advice = "It must be at its factory speed of 230400 baud, or at encoder.baud."
    handshake_ns = 4 * SECOND_NS

    def __init__(self, settings: EncoderConfig) -> None:
        super().__init__(settings, tick_ns=SECOND_NS // 512)
        self._partial = b""
        self._step = 0
        self._asked_ns: int | None = None

    def receive(self, data: bytes, now_ns: int) -> None:
        *frames, rest = (self._partial + data).split(b"!")
        self._partial = rest[-_LONGEST_FRAME:]
        for frame in frames:
            if b"QSB-" in frame:
                self._hear_banner()
            # Noise before a line end does not spoil the frame after it.
            elif reply := _REPLY.fullmatch(frame.rpartition(b"\n")[2].translate(None, b" \r")):
                self._hear(*reply.groups())
        if not self.ready and (self._asked_ns is None or now_ns - self._asked_ns > _ANSWER_NS):
            self.outgoing += _SET_UP[self._step] + b"\r\n"
            self._asked_ns = now_ns

    def stop_bytes(self) -> bytes:
        return _STOP_STREAMS + b"\r\n"

    def _hear_banner(self) -> None:
        if self.ready:
            raise DeviceError(Cause.ENCODER_RESTARTED.reason())
        self._step, self._asked_ns = 0, None

    def _hear(self, kind: bytes, register: bytes, value: bytes, tick: bytes | None) -> None:
        asked = _SET_UP[self._step]
        if register != asked[1:3]:
            return
        if kind in b"ex":
            raise DeviceError(Cause.ENCODER_REFUSED.reason(command=asked.decode(), device="QSB"))
        if kind == b"w" and asked[3:] and int(value, 16) == int(asked[3:], 16):
            self._step, self._asked_ns = self._step + 1, None
        elif kind == b"s" and asked == _SET_UP[-1] and tick:
            self.count(int(tick, 16), int(value, 16))
