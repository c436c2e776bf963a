"""Where a ride can start.

Being inside a region is not enough: a push that begins late is too short to carry the crank
through the dead zone that follows, and from the very beginning the legs settle back out of it.
"""

import math

import numpy as np

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.units import RPM, TURN_RAD, signed_angle_rad
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.regions import Region, regions

# Fractions of the way through a quadriceps' region.
_EARLIEST, _BEST = 0.12, 0.25
# A light flywheel stores less of a short push, so its window ends sooner.
_INERTIAS_KG_M2, _LATEST = (0.6, 1.2), (0.35, 0.45)
AT_REST_RAD_S = 2 * RPM
# A rolling crank must coast until the controller, restarting from zero error, takes over.
_ROLLING_RAD_S = 25 * RPM
_TAKEOVER_S = 1.5


def turn_in_words(turn_rad: float) -> str:
    """Such as "73° forward"."""
    return f"{abs(math.degrees(turn_rad)):.0f}° {'forward' if turn_rad > 0 else 'back'}"


class StartWindows:
    """The crank angles and cadences from which a start will get going."""

    def __init__(self, config: Config) -> None:
        body, cycle = terms(config, np.linspace(0, TURN_RAD, 36, endpoint=False)), config.cycle
        self._inertia_kg_m2 = float(body.inertia_kg_m2.mean())
        latest = float(np.interp(self._inertia_kg_m2, _INERTIAS_KG_M2, _LATEST))
        pushes = [regions(config)[f"{side}_quadriceps"] for side in ("right", "left")]
        self.best_rad = [region.angle_at_rad(_BEST) for region in pushes]
        self.windows = [
            Region(region.angle_at_rad(_EARLIEST), (latest - _EARLIEST) * region.width_rad)
            for region in pushes
        ]
        self._damping_nm_s_rad = float(body.joint_damping_nm_s_rad.mean()) + cycle.damping_nm_s_rad
        self._load_nm = cycle.load_nm

    def objection(self, angle_rad: float, cadence_rad_s: float) -> Reason | None:
        """What the operator must do before a start, if anything."""
        if self._coasts(cadence_rad_s):
            return None
        if abs(cadence_rad_s) > AT_REST_RAD_S:
            return Cause.NOT_AT_REST.reason()
        if any(window.holds(angle_rad) for window in self.windows):
            return None
        turn_rad = self.shortest_turn_rad(angle_rad)
        return Cause.MISPLACED.reason(
            angle_deg=math.degrees(angle_rad) % 360,
            turn=turn_in_words(turn_rad),
            goal_deg=math.degrees(angle_rad + turn_rad) % 360,
        )

    def shortest_turn_rad(self, angle_rad: float) -> float:
        """To the best place to start from, for either leg."""
        return min((signed_angle_rad(best - angle_rad) for best in self.best_rad), key=abs)

    def _coasts(self, cadence_rad_s: float) -> bool:
        mean_drag_nm = self._load_nm + self._damping_nm_s_rad * cadence_rad_s / 2
        momentum_nm_s = self._inertia_kg_m2 * cadence_rad_s
        return cadence_rad_s >= _ROLLING_RAD_S and momentum_nm_s >= mean_drag_nm * _TAKEOVER_S
