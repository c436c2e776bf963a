"""Learns a model, plans a pattern from it, and corrects what the plan did not foresee."""

import math
from collections.abc import Generator, Mapping

import numpy as np

from fes_cycle_control.laws.base import Law, Sample
from fes_cycle_control.laws.learning.fallback import FALLBACK_LEAD_S, Fallback
from fes_cycle_control.laws.learning.history import History
from fes_cycle_control.laws.learning.model import CADENCE, GAIN, Model
from fes_cycle_control.laws.learning.observer import Observer
from fes_cycle_control.laws.learning.planner import PatternPlan, Planner, at_angle, no_plan
from fes_cycle_control.laws.learning.playback import Playback
from fes_cycle_control.laws.learning.storage import recall, remember
from fes_cycle_control.laws.learning.torque_tables import TorqueTables
from fes_cycle_control.laws.learning.turn_monitor import TurnMonitor
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.schema import LOWEST_CADENCE_RPM, Config

_UPDATE_S = 0.028
_FEEDBACK_PER_S = 3.5
_FIRST_TURNS, _FIRST_PLANS_S, _LATER_PLANS_S = 6, 0.2, 0.8
# While the model is young, the aim is below the target by this share, and less each turn.
_HELD_BACK, _HELD_BACK_IF_KNOWN, _HELD_TURNS = 0.1, 0.03, 4
# Drag must not stop the crank within this angle, which is about twice a dead zone.
_COASTING_RAD = 2.0
# In the first turn the drag is least known, and a stall would be worse than an overshoot.
_FIRST_BOOST = 0.25


class LearningLaw(Law):
    """Runs the observer, the planner and the playback, or the fallback if they fail."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.lead_time_s = FALLBACK_LEAD_S
        self.model = Model(config)
        recall(config, self.model)
        self._tables = TorqueTables(config)
        self._observer = Observer(config, self._tables, self.model)
        self._planner = Planner(config, self._tables, self.model)
        self._plan = no_plan(len(config.stimulated))
        self._fallback: Fallback | None = None
        # A rehearsal, so that NumPy's code is not first read from disk while a command waits.
        ceilings_us = np.array(list(config.ceilings_us.values()))
        list(Planner(config, self._tables, self.model).plan(LOWEST_CADENCE_RPM * RPM, ceilings_us))

    def start(self) -> None:
        self._history = History(self.model)
        self._playback = Playback(self.config, self._tables, self._history)
        self._monitor = TurnMonitor()
        self._planning: Generator[None, None, PatternPlan] | None = None
        self._updated_s = self._planned_s = -1.0
        self._observer.doubt_muscles()
        if self._fallback:
            self._fallback = Fallback(0.0)

    def widths_us(self, sample: Sample) -> Mapping[str, float]:
        if not self._fallback:
            if due := sample.time_s - self._updated_s >= _UPDATE_S:
                self._update(sample)
            # Updating and planning use different samples, so that no command waits for both.
            # A slow encoder leaves too few samples for that.
            if not due or sample.step_s > _UPDATE_S / 2:
                self._keep_planning(sample)
            if self._monitor.astray or not math.isfinite(self._demand + self._supply):
                self._fallback = Fallback(self._monitor.mean_width_us)
                self.notice = (
                    "Learning did not settle, so a fixed pattern is in use and the ride is "
                    "rougher. Check the electrodes, the zero and the lengths."
                )
        if self._fallback:
            widths_us = self._fallback.widths_us(sample)
        else:
            widths_us = self._playback.play(sample, self._plan, self._demand, self._supply)
        self._monitor.add(sample, widths_us, self._plan.ripple_rms_rad_s)
        self.ending = "fatigue" if self._monitor.spent else ""
        return widths_us

    def learned(self) -> str:
        """A value for `controller.learned`, or nothing if the model cannot be trusted."""
        return "" if self._fallback else remember(self.config, self.model)

    def _update(self, sample: Sample) -> None:
        """Works out the mean acceleration that the muscles must give, and what the plan gives."""
        step_s, self._updated_s = sample.time_s - self._updated_s, sample.time_s
        model, plan = self.model, self._plan
        response = self._history.response(sample.time_s - step_s / 2, sample.time_s)
        self._observer.update(step_s, sample.angle_rad, sample.cadence_rad_s, response)
        self._playback.believe(model)
        still, slow, fast = (self._tables.mean_passive * model.passive).sum(axis=1).tolist()
        aim, rise = self._aim(sample, -still, -slow)
        # Neither the planned ripple nor an error that is already being mended needs correcting.
        cadence = float(model.values[CADENCE]) - at_angle(plan.ripple_rad_s, sample.angle_rad)
        error = aim - cadence - response.coming_rad_s
        self._aim_rad_s = aim
        self._demand = rise - still - aim * (slow + aim * fast) + _FEEDBACK_PER_S * error
        self._supply = float((plan.supplies * model.muscles[GAIN]).sum())

    def _aim(self, sample: Sample, load: float, damping: float) -> tuple[float, float]:
        """The mean cadence to hold, and its rate of change."""
        turns = (sample.angle_rad - self._monitor.first_rad(sample)) / TURN_RAD
        cadence, rise = sample.desired_cadence_rad_s, sample.desired_acceleration_rad_s2
        target = max(cadence, cadence + rise * self.config.trajectory.time_constant_s)
        coasting = math.sqrt(max(0.0, 2 * _COASTING_RAD * (load + damping * target)))
        least = min(coasting, target * (1 + _FIRST_BOOST * max(0.0, 1 - turns)))
        held_back = _HELD_BACK_IF_KNOWN if self.config.controller.learned else _HELD_BACK
        share = 1 - held_back * max(0.0, 1 - turns / _HELD_TURNS)
        return max(share * cadence, least), share * rise

    def _keep_planning(self, sample: Sample) -> None:
        if self._planning is None:
            young = self._monitor.turns < _FIRST_TURNS
            if sample.time_s - self._planned_s < (_FIRST_PLANS_S if young else _LATER_PLANS_S):
                return
            self._planned_s = sample.time_s
            self._planning = self._planner.plan(
                max(self._aim_rad_s, LOWEST_CADENCE_RPM * RPM),
                np.array(list(sample.ceilings_us.values())),
            )
        try:
            next(self._planning)
        except StopIteration as finished:
            self._plan, self._planning = finished.value, None
