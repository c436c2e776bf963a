"""Where a ride can start.

Being inside a region is not enough: a push that begins late is too short to carry the crank
through the dead zone that follows.
"""

import math

from ._config import Config
from ._regions import Region, regions
from ._units import RPM, signed_angle_rad

# Fractions of the way through a quadriceps' region.
_EARLIEST, _BEST, _LATEST = 0.03, 0.25, 0.55
_AT_REST_RAD_S = 5 * RPM
# At this cadence the crank coasts until the controller, restarting from zero error, takes over.
_ROLLING_RAD_S = 25 * RPM


class StartWindows:
    def __init__(self, config: Config) -> None:
        pushes = [regions(config)[f"{side}_quadriceps"] for side in ("right", "left")]
        self.best_rad = [region.angle_at_rad(_BEST) for region in pushes]
        self.windows = [
            Region(region.angle_at_rad(_EARLIEST), (_LATEST - _EARLIEST) * region.width_rad)
            for region in pushes
        ]

    def objection(self, angle_rad: float, cadence_rad_s: float) -> str:
        """What the operator must do before a start, or nothing."""
        if cadence_rad_s >= _ROLLING_RAD_S:
            return ""
        if abs(cadence_rad_s) > _AT_REST_RAD_S:
            return "The crank is moving too slowly to carry on. Hold it still, then start."
        if any(window.holds(angle_rad) for window in self.windows):
            return ""
        turn_rad = min((signed_angle_rad(best - angle_rad) for best in self.best_rad), key=abs)
        return (
            f"From {math.degrees(angle_rad) % 360:.0f}° the crank would stall in the dead zone. "
            f"Turn it {abs(math.degrees(turn_rad)):.0f}° {'forward' if turn_rad > 0 else 'back'}, "
            f"to {math.degrees(angle_rad + turn_rad) % 360:.0f}°, and hold it there."
        )
