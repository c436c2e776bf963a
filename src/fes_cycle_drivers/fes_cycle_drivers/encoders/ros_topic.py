"""Readings from another ROS driver: a JointState, or an Imu mounted on the crank."""

import math
from typing import Any

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.timing import stamp_ns
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.encoders.imu import ImuAngle
from fes_cycle_drivers.encoders.protocol import Reading, Unwrapper
from fes_cycle_drivers.transport.protocol import DeviceError


class TopicReadings:
    """Takes the shaft's angle out of each message."""

    def __init__(self, settings: EncoderConfig) -> None:
        self._settings = settings
        self._angles = Unwrapper(TURN_RAD)
        self._imu = ImuAngle(settings)

    @property
    def warning(self) -> Reason | None:
        return self._imu.warning

    def read(self, message: Any, now_ns: int) -> list[Reading]:
        """None from a message about other joints. Some drivers leave the stamp at zero."""
        is_imu = self._settings.message == "imu"
        angle_rad = self._imu.angle_rad(message) if is_imu else self._position_rad(message)
        if angle_rad is None:
            return []
        if not math.isfinite(angle_rad):
            raise DeviceError(Cause.ANGLE_NOT_A_NUMBER.reason(topic=self._settings.topic))
        return [Reading(stamp_ns(message) or now_ns, self._angles.follow(angle_rad))]

    def _position_rad(self, message: Any) -> float | None:
        positions = dict(zip(message.name, message.position, strict=False))
        return positions.get(self._settings.joint)
