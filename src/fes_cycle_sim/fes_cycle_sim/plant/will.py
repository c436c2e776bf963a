"""How hard a simulated rider is trying: in spells, and towards a cadence of their own."""

import math
import random

from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.plant.wander import Wander

# A rider takes this long to feel a change of cadence, and to begin or end a spell.
_FEELING_S = 0.5
# They give half of their effort at the cadence that they aim at, and all of it so far below.
_ALL_OUT_SHARE = 0.2
_AIM_SPREAD, _AIM_MEMORY_S = 0.04, 10.0
# A spell or a rest is from half to one and a half times its usual length.
_LENGTHS = (0.5, 1.5)


class Will:
    """Shared by both legs."""

    def __init__(self, config: Config) -> None:
        self.tension = 0.0  # from 0 at rest to 1 in a spell
        self.urge = 0.0  # the share of their effort that the legs give now
        self._settings = config.sim.effort
        self.target_rpm = config.trajectory.cadence_rpm  # as the rider is told it
        self._aim = Wander(f"aim {config.sim.seed}", _AIM_SPREAD, _AIM_MEMORY_S)
        self._pick = random.Random(f"spells {config.sim.seed}").uniform
        self._is_trying, self._changes_s = False, self._settings.begins_s
        self._felt_rad_s = 0.0

    def advance(self, ridden_s: float, step_s: float, cadence_rad_s: float) -> None:
        while ridden_s >= self._changes_s:
            self._is_trying = not self._is_trying
            usual_s = self._settings.spell_s if self._is_trying else self._settings.rest_s
            self._changes_s += usual_s * self._pick(*_LENGTHS)
        share = -math.expm1(-step_s / _FEELING_S)
        self.tension += share * (self._is_trying - self.tension)
        self._felt_rad_s += share * (cadence_rad_s - self._felt_rad_s)
        aim_rad_s = self._settings.cadence_share * self.target_rpm * RPM
        lacking = self._aim.at(ridden_s) - self._felt_rad_s / aim_rad_s
        self.urge = self.tension * min(max((1 + lacking / _ALL_OUT_SHARE) / 2, 0.0), 1.0)
