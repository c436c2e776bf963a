"""Readings from another ROS driver: a JointState, or an Imu mounted on the crank."""

import math
from typing import Any

from fes_cycle_core.causes import Cause
from fes_cycle_core.timing import stamp_ns
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.encoders.protocol import Reading, Unwrapper
from fes_cycle_drivers.transport.protocol import DeviceError


class TopicReadings:
    """Takes the shaft's angle out of each message."""

    def __init__(self, settings: EncoderConfig) -> None:
        self._settings = settings
        self._angles = Unwrapper(TURN_RAD)
        self._first: Any = None

    def read(self, message: Any, now_ns: int) -> list[Reading]:
        """None from a message about other joints. Some drivers leave the stamp at zero."""
        is_imu = self._settings.message == "imu"
        angle_rad = self._twist_rad(message) if is_imu else self._position_rad(message)
        if angle_rad is None:
            return []
        if not math.isfinite(angle_rad):
            raise DeviceError(Cause.ANGLE_NOT_A_NUMBER.reason(topic=self._settings.topic))
        return [Reading(stamp_ns(message) or now_ns, self._angles.follow(angle_rad))]

    def _position_rad(self, message: Any) -> float | None:
        positions = dict(zip(message.name, message.position, strict=False))
        return positions.get(self._settings.joint)

    def _twist_rad(self, message: Any) -> float:
        """The turn about the sensor's own axis since the first message.

        Unlike an Euler angle it has no singularity on the crank circle, and ignores yaw drift.
        """
        now = message.orientation
        if message.orientation_covariance[0] == -1 or not any((now.w, now.x, now.y, now.z)):
            raise DeviceError(Cause.IMU_WITHOUT_ORIENTATION.reason(topic=self._settings.topic))
        first = self._first = self._first or now
        index = "xyz".index(self._settings.axis)
        axis, second, third = ("xyzxy"[index + step] for step in range(3))
        cosine = first.w * now.w + first.x * now.x + first.y * now.y + first.z * now.z
        sine = first.w * getattr(now, axis) - now.w * getattr(first, axis)
        sine -= getattr(first, second) * getattr(now, third)
        sine += getattr(first, third) * getattr(now, second)
        return 2 * math.atan2(sine, cosine)
