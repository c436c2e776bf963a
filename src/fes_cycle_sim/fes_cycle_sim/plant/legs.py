"""What the simulated legs do with no pulses: tone, spasms and the rider's own effort."""

import numpy as np

from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.sim_schema import STATED_AT_RPM, SimulatedLeg
from fes_cycle_description.model.muscles import KNEE_EXTENSION
from fes_cycle_sim.plant.tables import ANGLES_RAD
from fes_cycle_sim.plant.wander import Wander
from fes_cycle_sim.plant.will import Will

# The extensors answer a stretch this many times as hard as the flexors do.
_EXTENSOR_TONE = 2.0
_TONE_SPREAD, _TONE_MEMORY_S = 0.25, 5.0
# A real rider's work in one turn correlated 0.7 with that of the turn before, 2.3 s earlier.
_EFFORT_MEMORY_S = 5.0


class Leg:
    """Its own muscles extend or flex it as a whole, so their leverage follows the knee's."""

    def __init__(self, config: Config, side: str) -> None:
        self._settings: SimulatedLeg = getattr(config.sim.legs, side)
        self._peak_ratio = config.linkage.peak_knee_ratio
        pose = config.linkage.pose(ANGLES_RAD[:-1], side)
        # From -1 to 1. Where it is positive, extending the leg drives the crank forward.
        levers = -pose.knee_ratio / self._peak_ratio
        self._levers: list[float] = levers.tolist()
        # The settings are means over a turn, of torques that each act in one half of it.
        self._for_effort = 2 / float(np.mean(abs(levers)))
        stated_rad_s = self._peak_ratio * STATED_AT_RPM * RPM
        self._for_tone_s_rad = 2 / (float(np.mean(levers**2)) * stated_rad_s)
        self._half_life_s = config.sim.tone_half_life_s
        seed, unsteadiness = f"{side} {config.sim.seed}", config.sim.effort.unsteadiness
        self._tone = Wander(f"tone {seed}", _TONE_SPREAD, _TONE_MEMORY_S)
        self._push = Wander(f"push {seed}", unsteadiness, _EFFORT_MEMORY_S)
        self._resistance = Wander(f"resistance {seed}", unsteadiness, _EFFORT_MEMORY_S)

    @property
    def is_alive(self) -> bool:
        """Whether it does anything between its spasms."""
        return any((self._settings.tone_nm, self._settings.effort_nm, self._settings.resistance_nm))

    def torque_nm(
        self, ridden_s: float, row: int, cadence_rad_s: float, spasm_nm: float, will: Will
    ) -> float:
        """At the crank. A positive `spasm_nm` extends it, and a negative one flexes."""
        leg, lever = self._settings, self._levers[row]
        extending_rad_s = lever * self._peak_ratio * cadence_rad_s
        extending_nm = 0.0  # as the crank would feel it with the most leverage
        if leg.tone_nm:
            tone_nm = leg.tone_nm * self._tone.at(ridden_s) * 0.5 ** (ridden_s / self._half_life_s)
            share = (_EXTENSOR_TONE if extending_rad_s < 0 else 1) / (_EXTENSOR_TONE + 1)
            extending_nm -= share * tone_nm * extending_rad_s * self._for_tone_s_rad
        if lever > 0 and leg.effort_nm:
            extending_nm += leg.effort_nm * will.urge * self._push.at(ridden_s) * self._for_effort
        elif lever < 0 and leg.resistance_nm:
            resistance_nm = leg.resistance_nm * will.tension * self._resistance.at(ridden_s)
            extending_nm += resistance_nm * self._for_effort
        if spasm_nm:
            shortening_rad_s = extending_rad_s if spasm_nm > 0 else -extending_rad_s
            extending_nm += spasm_nm * KNEE_EXTENSION.speed_factor(shortening_rad_s)
        return lever * extending_nm
