"""What the legs add, with no sensor: what the crank's motion takes, less what explains it.

It is given the crank, the pulses that fired and the motor's torque, and nothing by the controller.
"""

import math

import numpy as np

from fes_cycle_core.signals import CrankState, RiderTorque, Stimulation
from fes_cycle_core.units import RPM, SECOND_NS, TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA
from fes_cycle_safety.fit import Fit
from fes_cycle_safety.habit import NOISE_NM, PUSH_NOISE, Habit
from fes_cycle_safety.leg_model import INERTIA, MUSCLES, SHAPES_OF_A_MUSCLE, LegModel
from fes_cycle_safety.limits import LIVELY_NM
from fes_cycle_safety.shaking import Shaking
from fes_cycle_safety.smoothing import Coarseness, Smoothed

#: At rest, friction takes whatever value holds the crank.
MOVING_RAD_S = 0.15
#: The inertia shows as a ramp ends, and is learned for this long.
AFTER_THE_RAMP_S = 3.0
#: Faster samples are taken together.
SHORTEST_STEP_S = 0.014
# From a crank sample to the motor's torque that answers what was made of it.
_AHEAD_S = 0.04
# An error of the fit lasts about so long, so more samples in that time say no more.
_NOISE_S, _LEARNING_S = 0.15, 0.028
# Legs that are this lively teach half as much. A muscle whose push is this faint is at rest.
_STIRRING_NM, _FAINT = 0.8, 0.03
# The first fit takes so many turns. After that, a change of the baseline is remembered so long.
_FIRST_TURNS, _SHIFT_S = 5, 60.0


class Observer:
    """Follows a whole ride. Its torques are smoothed, and about 0.1 s late."""

    def __init__(self, config: Config) -> None:
        self._config, self._model = config, LegModel(config)
        self._fit, self._coarseness = Fit(self._model), Coarseness(config)
        #: With no motor, the fit has its scale once the first turns have been ridden.
        self.is_scaled = self._has_motor = bool(config.motor.kind)
        self._drag = self._model.drag_shapes(config.trajectory.cadence_rpm * RPM)
        self._window_lag_s = config.encoder.cadence_window_s / 2
        self._parts = [
            slice(first, first + SHAPES_OF_A_MUSCLE)
            for first in range(MUSCLES.start, len(self._drag), SHAPES_OF_A_MUSCLE)
        ]
        self.start(CrankState(0, "", 0.0, 0.0, False))

    def start(self, crank: CrankState) -> None:
        self.habit, self.shaking = Habit(crank.angle_rad), Shaking(self._coarseness)
        #: What the legs add by themselves, what the pulses should give, and what the motor gives.
        self.own_nm = self.push_nm = self.motor_nm = 0.0
        #: How much heavier the baseline has lately become.
        self.shift_nm = 0.0
        #: Each muscle's if it were a usual one, and the same if the crank were a quarter turn on.
        self.pushes = self.turned = self._widths_us = [0.0] * len(self._parts)
        #: Set from outside. Nothing is learned during a yield, and the inertia only as a ramp ends.
        self.yielding = self.ramping = False
        self._model.forget_pulses()
        self._fit.doubt_anew(self.is_scaled)
        #: How far `own_nm` may be off, how far without the muscles, and how far the mean drag.
        self.doubt_nm = self.relaxed_doubt_nm = self._fit.relaxed_doubt_nm(self._drag)
        self.baseline_doubt_nm = self.doubt_nm
        self._first_drag_nm = float(self._drag @ self._fit.sizes)
        self._first_push_turns = math.inf
        self._first = self._crank = self._newest = crank
        self._shapes, self._motor = Smoothed(np.zeros_like(self._drag)), Smoothed(0.0)
        self._lesson = self._shapes.value, 0.0  # the shapes, and what they added up to
        self._slower = Smoothed(np.append(*self._lesson))
        self._unlearned_s = self._time_s = self._since_ramp_s = self._late_motor_nm = (
            self._impulse
        ) = 0.0

    @property
    def hidden_nm(self) -> float:
        """What a heavier flywheel than is yet known would hide of quiet legs' resistance."""
        if self.liveliness_nm > LIVELY_NM:
            return 0.0
        return self._fit.inertia_doubt_kg_m2 * max(0.0, self._shapes.value.item(INERTIA))

    @property
    def liveliness_nm(self) -> float:
        return self.habit.liveliness_nm(self.shaking.variance)

    @property
    def offset_nm(self) -> float:
        """How far quiet legs show the baseline to be off, as after a change of the brake."""
        return self.habit.offset_nm if self.liveliness_nm < LIVELY_NM else 0.0

    def drag_nm(self, cadence_rad_s: float) -> float:
        return float(self._model.drag_shapes(cadence_rad_s) @ self._fit.sizes)

    def hear_pulses(self, applied: Stimulation) -> None:
        pulses = zip(applied.muscles, applied.pulse_width_us, applied.current_ma, strict=False)
        by_name = {name: us * ma / REFERENCE_CURRENT_MA for name, us, ma in pulses}
        self._widths_us = [by_name.get(name, 0.0) for name in self._config.stimulated]

    def hear_crank(self, crank: CrankState, motor_nm: float) -> float:
        """With the motor's latest torque. Gives the length of the step that it made, if any."""
        self._impulse += motor_nm * (crank.stamp_ns - self._newest.stamp_ns) / SECOND_NS
        self._newest, step_s = crank, (crank.stamp_ns - self._crank.stamp_ns) / SECOND_NS
        if step_s < SHORTEST_STEP_S:
            return 0.0
        cadence_rad_s = (crank.cadence_rad_s + self._crank.cadence_rad_s) / 2
        self._weigh(step_s, crank, cadence_rad_s, self._impulse / step_s)
        self._crank, self._impulse = crank, 0.0
        turns = (crank.angle_rad - self._first.angle_rad) / TURN_RAD
        self._unlearned_s += step_s
        if self._unlearned_s > _LEARNING_S:
            self._doubt(cadence_rad_s)
            if not self.yielding and cadence_rad_s > MOVING_RAD_S:
                self._learn(self._unlearned_s, turns)
            self._unlearned_s = 0.0
        has_moved_on = self.habit.add(crank.angle_rad, step_s, self.own_nm, self.push_nm)
        if has_moved_on and not self.is_scaled:
            self.is_scaled = turns >= _FIRST_TURNS
            self._fit.rescale(self._model.drag_shapes(cadence_rad_s), self.is_scaled)
        return step_s

    def result(self) -> RiderTorque:
        crank, sizes, cadence = self._crank, self._fit.earlier, self._crank.cadence_rad_s
        ahead_rad = crank.angle_rad + _AHEAD_S * cadence
        ahead = self._model.shapes(self._time_s + _AHEAD_S, ahead_rad, cadence, 0.0)
        push_nm = float(ahead[MUSCLES] @ sizes[MUSCLES])
        return RiderTorque(
            crank.stamp_ns,
            crank.ride_id,
            torque_nm=self.push_nm + self.own_nm,
            doubt_nm=self.baseline_doubt_nm,
            own_nm=self.own_nm,
            relaxed_nm=push_nm - float(ahead @ sizes),
            push_nm=push_nm,
            inertia_kg_m2=sizes.item(INERTIA),
            drag_nm=float(self._drag @ sizes),
        )

    def _weigh(self, step_s: float, crank: CrankState, cadence: float, motor_nm: float) -> None:
        model, fit = self._model, self._fit
        self._time_s += step_s
        self._since_ramp_s = 0.0 if self.ramping else self._since_ramp_s + step_s
        self._coarseness.add(step_s, crank.cadence_rad_s)
        model.activate(self._time_s, step_s, self._widths_us)
        acceleration = (crank.cadence_rad_s - self._crank.cadence_rad_s) / step_s
        # The cadence is known late, so all else is made as late.
        late_s = self._window_lag_s + step_s / 2
        now = model.shapes(
            self._time_s - late_s, crank.angle_rad - cadence * late_s, cadence, acceleration
        )
        shapes = self._shapes.add(now, step_s, lag_s := self._coarseness.lag_s)
        self._late_motor_nm += (
            step_s / (self._window_lag_s + step_s) * (motor_nm - self._late_motor_nm)
        )
        self.motor_nm = self._motor.add(self._late_motor_nm, step_s, lag_s)
        fit.age(step_s, forget=self.yielding)
        self.own_nm = -self.motor_nm - float(shapes @ fit.earlier)
        self.push_nm = float(shapes[MUSCLES] @ fit.earlier[MUSCLES])
        muscles = shapes[MUSCLES].tolist()
        self.pushes, self.turned = muscles[::SHAPES_OF_A_MUSCLE], muscles[1::SHAPES_OF_A_MUSCLE]
        self.shaking.add(step_s, self.own_nm, self.push_nm, fit.sizes.item(INERTIA))
        self._lesson = shapes, -self.motor_nm
        if self._has_motor and self._since_ramp_s < AFTER_THE_RAMP_S:
            # Noise in the acceleration makes the inertia seem small, so it is smoothed again.
            slower = self._slower.add(np.append(*self._lesson), step_s, 2 * lag_s)
            self._lesson = slower[:-1], slower.item(-1)
            fit.doubt_inertia()
        else:
            fit.settle_inertia()

    def _doubt(self, cadence_rad_s: float) -> None:
        fit, shapes = self._fit, self._shapes.value
        self.doubt_nm, self.relaxed_doubt_nm = fit.doubt_nm(shapes), fit.relaxed_doubt_nm(shapes)
        drag_doubt_nm = fit.relaxed_doubt_nm(self._model.drag_shapes(cadence_rad_s))
        self.baseline_doubt_nm = math.hypot(drag_doubt_nm, self.offset_nm)

    def _learn(self, step_s: float, turns: float) -> None:
        fit = self._fit
        working = [it for it, push in zip(self._parts, self.pushes, strict=True) if push > _FAINT]
        if working:
            self._first_push_turns = min(self._first_push_turns, turns)
        noise = NOISE_NM**2 + (PUSH_NOISE * self.push_nm) ** 2 + self.shaking.variance
        noise += max(0.0, self.own_nm**2 - self.doubt_nm**2) / 2
        # Legs that act by themselves say next to nothing about relaxed ones. But in the first turns
        # with pulses, the fit's own errors look like life. A motor's fade-in takes twice as long.
        is_new = turns < self._first_push_turns + _FIRST_TURNS * (1 + self._has_motor)
        if not (is_new and (working or not self._has_motor)):
            noise *= 1 + (self.liveliness_nm / _STIRRING_NM) ** 4
        # Until a ramp ends, the inertia cannot be told from the load. A motor can turn the legs
        # with no pulses, so there no push need be mistaken for the baseline.
        held = slice(INERTIA, INERTIA + self.ramping)
        if self._has_motor and working:
            held = slice(0, MUSCLES.start)
        before_nm = float(self._drag @ fit.sizes)
        fit.learn(*self._lesson, noise * _NOISE_S / step_s, held)
        fit.drift(step_s, self.offset_nm, working, self._since_ramp_s < AFTER_THE_RAMP_S)
        drag_nm = float(self._drag @ fit.sizes)
        self.shift_nm += drag_nm - before_nm - self.shift_nm * step_s / _SHIFT_S
        if turns < _FIRST_TURNS:
            # The first fit may find any brake. A lighter one may be the rider's help.
            self.shift_nm = min(0.0, drag_nm - self._first_drag_nm)
