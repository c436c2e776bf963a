"""Learns a model, plans a pattern from it, and corrects what the plan did not foresee."""

import math
from collections.abc import Generator, Mapping

import numpy as np

from fes_cycle_control.laws.base import Law, Sample
from fes_cycle_control.laws.learning.fallback import FALLBACK_LEAD_S, Fallback
from fes_cycle_control.laws.learning.history import History
from fes_cycle_control.laws.learning.model import CADENCE, GAIN, Model
from fes_cycle_control.laws.learning.motor_help import MotorHelp
from fes_cycle_control.laws.learning.observer import Observer
from fes_cycle_control.laws.learning.pace import Aim, Pace
from fes_cycle_control.laws.learning.planner import PatternPlan, Planner, at_angle, no_plan
from fes_cycle_control.laws.learning.playback import Playback
from fes_cycle_control.laws.learning.storage import recall, remember
from fes_cycle_control.laws.learning.turn_model import MOST_STRAIN
from fes_cycle_control.laws.learning.turn_monitor import Expectation, TurnMonitor
from fes_cycle_core.signals import OVERPOWERED, WITHOUT_PULSES, Motion
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import LOWEST_CADENCE_RPM, Config
from fes_cycle_description.model.torque_tables import TorqueTables

_UPDATE_S = 0.028
_FEEDBACK_PER_S = 5.0
# An error within this share of the aim is summed at this rate, to mend what the plans overrate.
# The sum stays within its share of the need, so that nothing winds up.
_STEADY, _SUMMING_PER_S2, _MOST_SHORTFALL = 0.06, 0.6, 0.12
# What a motor gives beyond its plan is added to the same sum, at this rate.
_MOTOR_SUMMING_PER_S = 0.1
# In the mode power, the demand is trimmed at this rate until the measured power is the target.
_TRIMMING_PER_S, _LEAST_TRIM, _MOST_TRIM = 0.25, 0.3, 3.0
# The motor's loop compares the plan with a cadence that is known this late. Its torque acts over
# about this span from now.
_MEASURED_LATE_S, _SWING_SPAN_S = 0.015, 0.05
_FIRST_TURNS, _FIRST_PLANS_S, _LATER_PLANS_S = 6, 0.2, 0.8
# Before this many turns, the model says little about the muscles' strength.
_TURNS_TO_JUDGE = 2
_FALLEN_BACK = (
    "Learning did not settle, so a fixed pattern is in use and the ride is rougher. Check the "
    "electrodes, the zero and the lengths."
)
_SLOWED = "The muscles cannot hold the target, so the ride goes on more slowly, down to {:g} rpm."


class LearningLaw(Law):
    """Runs the observer, the planner and the playback, or the fallback if they fail."""

    #: To learn from a recording, set this to the widths that were commanded at each sample.
    recorded_us: list[float] | None = None
    #: The supervisor's word for the crank's motion, which the controller sets before each sample.
    motion: Motion = ""
    #: Likewise, whether the gate holds every dose where it is.
    held = False
    #: How fast the crank would slow with no pulses, on average, or 0 if there is no model.
    drag_rad_s2 = 0.0
    #: With a motor, the controller sets this before each sample.
    help: MotorHelp | None = None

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
        self._no_response = History(self.model).response(0.0, 0.0)
        self._watched_s = self._impulse_nm_s = 0.0
        # A rehearsal, so that NumPy's code is not first read from disk while a command waits.
        ceilings_us = np.array(list(config.ceilings_us.values()))
        list(
            Planner(config, self._tables, self.model).plan(
                LOWEST_CADENCE_RPM * RPM, ceilings_us, 0.0
            )
        )

    def start(self) -> None:
        self._history = History(self.model)
        self._playback = Playback(self.config, self._tables, self._history)
        self._monitor = TurnMonitor(self.config)
        self._pace = Pace(self.config)
        self._planning: Generator[None, None, PatternPlan] | None = None
        self._updated_s = self._planned_s = -1.0
        self._shortfall = self._motor_gain_rad_s = 0.0
        self._trim = 1.0
        self._observer.doubt_muscles()
        if self._fallback:
            self._fallback = Fallback(0.0)

    def widths_us(self, sample: Sample) -> Mapping[str, float]:
        if not self._fallback:
            if self.help:
                self._motor_gain_rad_s += self.help.acceleration_rad_s2 * sample.step_s
            if due := sample.time_s - self._updated_s >= _UPDATE_S:
                self._update(sample)
            # Updating and planning use different samples, so that no command waits for both.
            # A slow encoder leaves too few samples for that.
            if (not due or sample.step_s > _UPDATE_S / 2) and not self._keeps_its_plan:
                self._keep_planning(sample)
            if self._monitor.astray or not math.isfinite(self._demand + self._supply):
                self._fallback = Fallback(self._monitor.mean_width_us)
        plan = self._plan
        if self._fallback:
            widths_us, self.drag_rad_s2 = self._fallback.widths_us(sample), 0.0
            expected = Expectation(sample.desired_cadence_rad_s, 0.0, strained=False)
        else:
            # The model must be told the widths that really fire.
            withheld = self.motion in WITHOUT_PULSES
            fired_us = [0.0] * len(sample.ceilings_us) if withheld else self.recorded_us
            widths_us = self._playback.play(
                sample, plan, self._demand, self._supply, fired_us, self.motion == "unmoved"
            )
            strained = plan.strain > MOST_STRAIN or self._is_held
            expected = Expectation(self._aim_rad_s, plan.ripple_rms_rad_s, strained)
        self._monitor.add(sample, widths_us, expected, overpowered=self.motion in OVERPOWERED)
        self.ending = "fatigue" if self._monitor.spent else ""
        self.notice = self._notice()
        return widths_us

    def watch_relaxed_legs(self, sample: Sample, motor_nm: float, steady: bool) -> None:
        """While a motor alone turns them. Their torques are then the easiest to learn."""
        if not steady:
            self._observer.place(sample.angle_rad, sample.cadence_rad_s)
            self._watched_s = self._impulse_nm_s = 0.0
            return
        self._watched_s += sample.step_s
        self._impulse_nm_s += motor_nm * sample.step_s
        if self._watched_s >= _UPDATE_S:
            self._observer.motor_rad_s2 = (
                self._impulse_nm_s / self._watched_s / sample.rider.inertia_kg_m2
            )
            self._observer.update(
                self._watched_s, sample.angle_rad, sample.cadence_rad_s, self._no_response
            )
            self._watched_s = self._impulse_nm_s = 0.0

    def planned_swing(self, sample: Sample) -> tuple[float, float]:
        """How far the cadence is meant to be above its mean now, and its acceleration."""
        if self._fallback:
            return 0.0, 0.0
        ripple_rad_s, angle_rad = self._plan.ripple_rad_s, sample.angle_rad
        before = at_angle(ripple_rad_s, angle_rad - _MEASURED_LATE_S * sample.cadence_rad_s)
        after = at_angle(ripple_rad_s, angle_rad + _SWING_SPAN_S * sample.cadence_rad_s)
        return before, (after - at_angle(ripple_rad_s, angle_rad)) / _SWING_SPAN_S

    @property
    def _is_held(self) -> bool:
        """To ask for more would then only teach the model pulses that never fire."""
        return self.held and self._monitor.turns >= _FIRST_TURNS

    @property
    def _keeps_its_plan(self) -> bool:
        return self._tracks_power or self._is_held

    @property
    def _tracks_power(self) -> bool:
        """The motor then smooths the cadence, so there is nothing to plan."""
        return self.help is not None and self.config.motor.mode == "power"

    def learned(self) -> str:
        """A value for `controller.learned`, or nothing if the model cannot be trusted."""
        return "" if self._fallback else remember(self.config, self.model)

    def _notice(self) -> str:
        if self._fallback:
            return _FALLEN_BACK
        return _SLOWED.format(self.config.ride.least_cadence_rpm) if self._pace.slowed else ""

    def _update(self, sample: Sample) -> None:
        """Works out the mean acceleration that the muscles must give, and what the plan gives."""
        step_s, self._updated_s = sample.time_s - self._updated_s, sample.time_s
        model, plan = self.model, self._plan
        response = self._history.response(sample.time_s - step_s / 2, sample.time_s)
        motor_rad_s2, self._motor_gain_rad_s = self._motor_gain_rad_s / step_s, 0.0
        self._observer.motor_rad_s2 = motor_rad_s2
        if self.motion in OVERPOWERED:
            self._observer.place(sample.angle_rad, sample.cadence_rad_s)
        else:
            self._observer.update(step_s, sample.angle_rad, sample.cadence_rad_s, response)
        self._playback.believe(model)
        if (turns := self._monitor.turned(sample)) > _TURNS_TO_JUDGE and not self.help:
            self._pace.ease(sample, step_s, plan)
        still, slow, fast = (self._tables.mean_passive * model.passive).sum(axis=1).tolist()
        if self.help:
            aim, rise = Aim(self.help.target_rad_s, sample.desired_acceleration_rad_s2)
        else:
            aim, rise = self._pace.aim(sample, turns, -still, -slow)
        need = -still - aim * (slow + aim * fast)
        # Neither the planned ripple nor an error that is already being mended needs correcting.
        error = aim - float(model.values[CADENCE]) + at_angle(plan.ripple_rad_s, sample.angle_rad)
        feedback = _FEEDBACK_PER_S * (error - response.coming_rad_s)
        if abs(error) < _STEADY * aim and self.motion not in WITHOUT_PULSES:
            most = _MOST_SHORTFALL * abs(need)
            shortfall = self._shortfall + _SUMMING_PER_S2 * step_s * error
            if self.help:
                shortfall += _MOTOR_SUMMING_PER_S * step_s * (motor_rad_s2 - plan.motor_supply)
            self._shortfall = min(max(shortfall, -most), most)
        self._aim_rad_s, self.drag_rad_s2 = aim, need
        self._demand = rise + need + self._shortfall + feedback - plan.motor_supply
        self._supply = float((plan.supplies * model.muscles[GAIN]).sum())
        if self.help and self._tracks_power:
            self._demand = self._for_power(self.help, step_s)
        elif self._is_held:
            self._demand = min(self._demand, self._supply)

    def _for_power(self, motor: MotorHelp, step_s: float) -> float:
        lack = min(motor.lack, 0.0) if self.held else motor.lack
        trim = self._trim * (1 + _TRIMMING_PER_S * step_s * lack)
        self._trim = min(max(trim, _LEAST_TRIM), _MOST_TRIM)
        torque_nm = self.config.motor.power_w / max(motor.target_rad_s, LOWEST_CADENCE_RPM * RPM)
        return self._trim * torque_nm / motor.inertia_kg_m2

    def _keep_planning(self, sample: Sample) -> None:
        if self._planning is None:
            young = self._monitor.turns < _FIRST_TURNS
            if sample.time_s - self._planned_s < (_FIRST_PLANS_S if young else _LATER_PLANS_S):
                return
            self._planned_s = sample.time_s
            self._planning = self._planner.plan(
                max(self._aim_rad_s, LOWEST_CADENCE_RPM * RPM),
                np.array(list(sample.ceilings_us.values())),
                self._shortfall,
                self.help.friction_nm / self.help.inertia_kg_m2 if self.help else 0.0,
            )
        try:
            next(self._planning)
        except StopIteration as finished:
            self._plan, self._planning = finished.value, None
