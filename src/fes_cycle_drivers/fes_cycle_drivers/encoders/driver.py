"""The crank's sensor, on a serial port or a topic. Any trouble loses the zero."""

import functools
import math
from collections.abc import Callable
from typing import Any

from fes_cycle_core.signals import CrankState, Level, Reply
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders import qsb
from fes_cycle_drivers.encoders.lines import Lines
from fes_cycle_drivers.encoders.protocol import EncoderProtocol
from fes_cycle_drivers.encoders.ros_topic import TopicReadings
from fes_cycle_drivers.encoders.tracker import Tracker
from fes_cycle_drivers.transport.connection import RETRY_NS, Connection
from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings

_SERIAL_KINDS: dict[str, tuple[Callable[[Any], EncoderProtocol], int]] = {
    "lines": (Lines, 115_200),
    "qsb": (qsb.Qsb, qsb.BAUD),
}
# Wireless sensors are stamped on arrival, in bunches.
_TOPIC_JITTER_S = 0.03


class _Encoder:
    def __init__(self, config: Config, ride_id: str, jitter_s: float) -> None:
        self._new_tracker = functools.partial(Tracker, config, ride_id, jitter_s)
        self._tracker = self._new_tracker()

    def health(self) -> tuple[Level, str]:
        raise NotImplementedError

    def zero(self, angle_deg: float, running: bool) -> Reply:
        level, trouble = self.health()
        if level == "error":
            return Reply(False, trouble)
        if running:
            return Reply(False, "Pause the ride before you zero the crank.")
        if not -360 <= angle_deg <= 360:
            return Reply(False, "The angle must be from -360° to 360°.")
        return self._tracker.zero(math.radians(angle_deg))


class SerialEncoder(_Encoder):
    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(config, ride_id, jitter_s=0.0)
        settings = config.encoder
        begin, baud = _SERIAL_KINDS[settings.kind]
        serial_settings = SerialSettings(settings.baud or baud)
        self.connection = Connection(
            "encoder", settings.port, serial_settings, lambda: begin(settings)
        )

    def poll(self, data: bytes, now_ns: int) -> list[CrankState]:
        """`data` is from `connection.read`, and `now_ns` was read after it."""
        self.connection.poll(data, now_ns)
        if protocol := self.connection.ready:
            readings, protocol.readings = protocol.readings, []
            try:
                return self._tracker.hear(readings, now_ns)
            except DeviceError as error:
                self.connection.fail(str(error), now_ns)
        self._tracker = self._new_tracker()
        return []

    def health(self) -> tuple[Level, str]:
        return self.connection.health()


class TopicEncoder(_Encoder):
    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(config, ride_id, _TOPIC_JITTER_S)
        self._settings = settings = config.encoder
        self._readings = TopicReadings(settings)
        self._retry_ns = 0
        wanted = "Imu" if settings.message == "imu" else f"JointState with `{settings.joint}`"
        self._trouble = (
            f"No {wanted} is arriving on {settings.topic}. Start its driver, or correct "
            "encoder.topic, encoder.message or encoder.joint."
        )

    def hear(self, message: Any | None, now_ns: int) -> list[CrankState]:
        """Call with None now and then, so that silence is noticed."""
        if now_ns < self._retry_ns:
            return []
        try:
            readings = [] if message is None else self._readings.read(message, now_ns)
            states = self._tracker.hear(readings, now_ns)
        except DeviceError as error:
            self._trouble, self._retry_ns = str(error), now_ns + RETRY_NS
            self._tracker, self._readings = self._new_tracker(), TopicReadings(self._settings)
            return []
        if states:
            self._trouble = ""
        return states

    def health(self) -> tuple[Level, str]:
        return ("error", self._trouble) if self._trouble else ("ok", "")
