"""The crank's angle from the orientation of an IMU that is mounted on it."""

import math
from typing import Any

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_drivers.transport.protocol import DeviceError

# More than a cycle leans or a sensor is askew. A wrong axis passes it in a quarter of a turn.
_MOST_TILT_RAD = math.radians(25)
# Nearer to upright than this, gravity says too little about a turn around the axis.
_UPRIGHT_RAD = math.radians(60)
_UNFILLED = (1.0, 0.0, 0.0, 0.0)  # ROS 2's default orientation


class ImuAngle:
    """Follows the direction of gravity, as the sensor sees it go round its axis.

    The heading plays no part in that. REP 145 leaves it arbitrary, and it drifts.
    """

    def __init__(self, settings: EncoderConfig) -> None:
        self.warning: Reason | None = None
        self._settings = settings
        self._first_tilt_rad: float | None = None

    def angle_rad(self, message: Any) -> float | None:
        """From an arbitrary origin. None if this message is to be passed over."""
        pose = message.orientation
        parts = w, x, y, z = pose.w, pose.x, pose.y, pose.z
        unreported = message.orientation_covariance[0] == -1 or not any(parts)
        if unreported or (parts == _UNFILLED and self._first_tilt_rad is None):
            raise DeviceError(Cause.IMU_WITHOUT_ORIENTATION.reason(topic=self._settings.topic))
        # A true orientation can pass through it. One that stays there counts as silence.
        if parts == _UNFILLED:
            return None
        if not math.isfinite(sum(parts)):
            return math.nan
        # Two of the world's axes, in the sensor's frame.
        up = (2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z)
        level = (w * w + x * x - y * y - z * z, 2 * (x * y - w * z), 2 * (x * z + w * y))
        along, first, second = self._about_the_axis(up)
        self._check_tilt(math.atan2(along, math.hypot(first, second)))
        if self.warning:
            _, first, second = self._about_the_axis(level)
        return -math.atan2(second, first)

    def _about_the_axis(self, vector: tuple[float, float, float]) -> tuple[float, float, float]:
        """Its part along the axis, and then its two parts across that."""
        index = "xyz".index(self._settings.axis)
        return vector[index], vector[(index + 1) % 3], vector[(index + 2) % 3]

    def _check_tilt(self, tilt_rad: float) -> None:
        axis = self._settings.axis
        if self._first_tilt_rad is None:
            self._first_tilt_rad = tilt_rad
            # A tared sensor's world is as it stood then, so its axle may seem upright.
            if abs(tilt_rad) > _UPRIGHT_RAD:
                self.warning = Cause.IMU_WITHOUT_GRAVITY.reason(axis=axis)
        if (change_rad := abs(tilt_rad - self._first_tilt_rad)) > _MOST_TILT_RAD:
            angle_deg = math.degrees(change_rad)
            raise DeviceError(Cause.IMU_AXIS_WRONG.reason(axis=axis, angle_deg=angle_deg))
