"""What the legs add, with no sensor: what the crank's motion takes, less what explains it.

A Kalman filter finds the size of each torque in leg_model.py. What is left over is the legs' own.
It is given the crank, the pulses that fired and the motor's torque, and nothing by the controller.
"""

import math

import numpy as np

from fes_cycle_core.signals import CrankState, RiderTorque, Stimulation
from fes_cycle_core.units import RPM, SECOND_NS, TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA
from fes_cycle_description.model.torque_tables import LOAD
from fes_cycle_safety.habit import NOISE_NM, PUSH_NOISE, Habit
from fes_cycle_safety.leg_model import (
    INERTIA,
    MUSCLES,
    RELAXED,
    SHAPES_OF_A_MUSCLE,
    SWINGS,
    TONES,
    LegModel,
)
from fes_cycle_safety.limits import LIVELY_NM, SHAKING_NM
from fes_cycle_safety.smoothing import Smoothed

#: At rest, friction takes whatever value holds the crank.
MOVING_RAD_S = 0.15
#: From a crank sample to the motor's torque that answers what was made of it.
AHEAD_S = 0.04
SHORTEST_STEP_S = 0.014
# An acceleration needs this much smoothing with steps as fine as these, and more with coarser ones.
_SMOOTHING_S, _FINE_STEP_RAD = 0.04, math.radians(0.1)
# An error of the fit lasts about so long, so more samples in that time say no more.
_NOISE_S = 0.15
_CALM_NM, _FAINT = 0.8, 0.03
# A muscle's whole strength drifts by this share in a second, and the load by this of its error.
_TIRING, _BRAKE_CHANGING = 0.08, 0.3
# In a ramp, this share of the first doubt about the swing comes back in each second.
_NEW_SWING = 0.2
_INERTIAS_KG_M2, _FIRST_TURNS = (0.4, 8.0), 5
#: The inertia shows as a ramp ends, and is learned for this long.
AFTER_THE_RAMP_S = 3.0
_SHAKING_S, _EARLIER_S, _SHIFT_S = 0.4, 0.5, 60.0
# An encoder's steps shake as if the smoothed cadence jumped by one so often.
_STEPS_PER_S = 5.0


def smoothing_s(config: Config) -> float:
    return round(_SMOOTHING_S * float(max(1.0, config.angle_step_rad / _FINE_STEP_RAD) ** 0.4), 3)


class Observer:
    """Follows a whole ride. Its torques are smoothed, and late by twice `smoothing_s`."""

    def __init__(self, config: Config) -> None:
        self._model = model = LegModel(config)
        self._muscles = list(config.stimulated)
        self._has_motor = bool(config.motor.kind)
        self._smoothing_s, self._lag_s = smoothing_s(config), config.encoder.cadence_window_s / 2
        self._first_drag = model.drag_shapes(config.trajectory.cadence_rpm * RPM)
        self._sizes, self._earlier = model.guesses.copy(), model.guesses.copy()
        self._step_rad_s = config.angle_step_rad / self._smoothing_s
        self._inertia_variance = model.doubts[INERTIA] ** 2
        self._scaled_turns = 0.0
        self.start(CrankState(0, "", 0.0, 0.0, False))

    def start(self, crank: CrankState) -> None:
        """During a pause, the brake, the seat or the electrodes may have changed."""
        model = self._model
        self.habit = Habit(crank.angle_rad)
        #: What the legs add by themselves, what the pulses should give, and what the motor gives.
        self.own_nm = self.push_nm = self.motor_nm = 0.0
        #: How far `own_nm` may be off, and how far if the muscles are left out.
        self.doubt_nm = self.relaxed_doubt_nm = 0.0
        #: How much heavier the baseline has lately become.
        self.shift_nm = 0.0
        #: Each muscle's if it were a usual one, and the same if the crank were a quarter turn on.
        self.pushes = self.turned = [0.0] * len(self._muscles)
        #: Set by the rules. Nothing is learned during a yield, and the inertia only in a ramp.
        self.yielding = self.ramping = False
        self._covariance = np.diag(model.doubts**2)
        if not self._has_motor and self._scaled_turns < _FIRST_TURNS:
            # A lighter flywheel makes every torque seem larger.
            self._covariance += 0.4 * np.outer(self._sizes, self._sizes)
        self._variances = self._covariance.reshape(-1)[:: len(self._sizes) + 1]
        self._variances[INERTIA] = self._inertia_variance
        self._first_sizes = self._sizes.copy()
        self._crank = self._newest = crank
        self._first_rad, self._time_s = crank.angle_rad, 0.0
        self._shapes = Smoothed(self._smoothing_s, np.zeros_like(self._sizes))
        self._motor, self._band = (
            Smoothed(self._smoothing_s, 0.0),
            Smoothed(self._smoothing_s / 2, 0.0),
        )
        self._late_motor_nm = self._impulse = self._own_rate = self._shaking = 0.0
        self._since_ramp_s = 0.0
        self._widths_us = [0.0] * len(self._muscles)
        model.forget_pulses()

    @property
    def shaking_nm(self) -> float:
        """Beyond what the encoder's steps would show."""
        return math.sqrt(max(0.0, self._shaking - self._steps_nm**2))

    @property
    def hidden_nm(self) -> float:
        """What a heavier flywheel than is yet known would hide of a resistance."""
        slowing_rad_s2 = max(0.0, self._shapes.value.item(INERTIA))
        return math.sqrt(self._variances.item(INERTIA)) * slowing_rad_s2

    @property
    def liveliness_nm(self) -> float:
        return self.habit.liveliness_nm(self._shaking)

    @property
    def offset_nm(self) -> float:
        """How far quiet legs show the baseline to be off, as after a change of the brake."""
        return self.habit.offset_nm if self.liveliness_nm < LIVELY_NM else 0.0

    @property
    def _steps_nm(self) -> float:
        return _STEPS_PER_S * self._step_rad_s * self._sizes.item(INERTIA)

    @property
    def baseline_doubt_nm(self) -> float:
        """Of what relaxed legs take on average."""
        drag = self._model.drag_shapes(self._crank.cadence_rad_s)
        return math.hypot(math.sqrt(max(0.0, drag @ self._covariance @ drag)), self.offset_nm)

    def drag_nm(self, cadence_rad_s: float) -> float:
        return float(self._model.drag_shapes(cadence_rad_s) @ self._sizes)

    def hear_pulses(self, applied: Stimulation) -> None:
        by_name = {name: us * ma / REFERENCE_CURRENT_MA for name, us, ma in applied.pulses()}
        self._widths_us = [by_name.get(name, 0.0) for name in self._muscles]

    def hear_crank(self, crank: CrankState, motor_nm: float) -> float:
        """With the motor's latest torque. Gives the length of the step that it made, if any."""
        self._impulse += motor_nm * (crank.stamp_ns - self._newest.stamp_ns) / SECOND_NS
        self._newest, step_s = crank, (crank.stamp_ns - self._crank.stamp_ns) / SECOND_NS
        if step_s < SHORTEST_STEP_S:
            return 0.0
        self._step(crank, step_s, self._impulse / step_s)
        self._crank, self._impulse = crank, 0.0
        return step_s

    def result(self) -> RiderTorque:
        crank, sizes = self._crank, self._earlier
        cadence = crank.cadence_rad_s
        ahead = self._model.shapes(
            self._time_s + AHEAD_S, crank.angle_rad + AHEAD_S * cadence, cadence, 0.0
        )
        return RiderTorque(
            crank.stamp_ns,
            crank.ride_id,
            torque_nm=self.push_nm + self.own_nm,
            doubt_nm=self.baseline_doubt_nm,
            own_nm=self.own_nm,
            relaxed_nm=-float(ahead[RELAXED] @ sizes[RELAXED]),
            push_nm=float(ahead[MUSCLES] @ sizes[MUSCLES]),
            inertia_kg_m2=sizes.item(INERTIA),
            drag_nm=float(self._first_drag @ sizes),
        )

    def _step(self, crank: CrankState, step_s: float, motor_nm: float) -> None:
        model, last = self._model, self._crank
        self._time_s += step_s
        model.activate(self._time_s, step_s, self._widths_us)
        cadence = (crank.cadence_rad_s + last.cadence_rad_s) / 2
        acceleration = (crank.cadence_rad_s - last.cadence_rad_s) / step_s
        # The cadence is known late, so all else is made as late.
        late_s = self._lag_s + step_s / 2
        angle_rad = crank.angle_rad - cadence * late_s
        self._late_motor_nm += step_s / (self._lag_s + step_s) * (motor_nm - self._late_motor_nm)
        now = model.shapes(self._time_s - late_s, angle_rad, cadence, acceleration)
        shapes = self._shapes.add(now, step_s)
        self.motor_nm = self._motor.add(self._late_motor_nm, step_s)
        # A spasm must not be learned before it is seen, so the legs are judged by an earlier fit.
        self._earlier += step_s / (_EARLIER_S + step_s) * (self._sizes - self._earlier)
        if self.yielding:
            self._sizes[:] = self._earlier
        sizes = self._earlier
        own_nm = -self.motor_nm - float(shapes @ sizes)
        self._note_shaking(own_nm, step_s)
        self.own_nm, self.push_nm = own_nm, float(shapes[MUSCLES] @ sizes[MUSCLES])
        muscles = shapes[MUSCLES].tolist()
        self.pushes, self.turned = muscles[::SHAPES_OF_A_MUSCLE], muscles[1::SHAPES_OF_A_MUSCLE]
        self._learn(step_s, cadence)
        if self.habit.add(crank.angle_rad, step_s, own_nm, self.push_nm) and not self._has_motor:
            self._rescale(cadence, (crank.angle_rad - self._first_rad) / TURN_RAD)

    def _note_shaking(self, own_nm: float, step_s: float) -> None:
        """A second derivative, in which an effort hardly shows."""
        rate = (own_nm - self.own_nm) / step_s
        band_nm = self._band.add((rate - self._own_rate) / step_s * self._smoothing_s**2, step_s)
        self._own_rate = rate
        # One jolt is no shaking, however hard.
        square = min(abs(band_nm), 2 * (SHAKING_NM + self._steps_nm)) ** 2
        self._shaking += step_s / (_SHAKING_S + step_s) * (square - self._shaking)

    def _learn(self, step_s: float, cadence_rad_s: float) -> None:
        covariance, sizes, shapes = self._covariance, self._sizes, self._shapes.value
        # At a steady cadence, the acceleration is mostly noise, which makes the inertia seem small.
        self._since_ramp_s = 0.0 if self.ramping else self._since_ramp_s + step_s
        if self._has_motor and self._since_ramp_s < AFTER_THE_RAMP_S:
            self._inertia_variance = self._variances[INERTIA] or self._inertia_variance
        elif self._variances[INERTIA]:
            covariance[INERTIA] = covariance[:, INERTIA] = 0
        links = covariance @ shapes
        variance = max(0.0, float(links @ shapes))
        # A lighter flywheel could explain away any spasm, so its doubt excuses nothing.
        of_inertia = links.item(INERTIA) ** 2 / (self._variances.item(INERTIA) or math.inf)
        self.doubt_nm = math.sqrt(max(0.0, variance - of_inertia))
        relaxed = shapes[RELAXED]
        self.relaxed_doubt_nm = math.sqrt(abs(relaxed @ covariance[RELAXED, RELAXED] @ relaxed))
        if self.yielding or cadence_rad_s < MOVING_RAD_S:
            return
        # Legs that act by themselves say next to nothing about relaxed ones.
        noise = NOISE_NM**2 + (PUSH_NOISE * self.push_nm) ** 2 + self._shaking
        error_nm = -self.motor_nm - float(shapes @ sizes)
        noise += max(0.0, self.own_nm**2 - self.doubt_nm**2) / 2
        stir = (self.liveliness_nm / _CALM_NM) ** 4
        gains = links / (variance + noise * (1 + stir) * _NOISE_S / step_s)
        before_nm = float(self._first_drag @ sizes)
        # Until a ramp ends, the inertia cannot be told from the load. A motor can turn the legs
        # with no pulses, so there no push need be mistaken for the baseline.
        held = INERTIA if self.ramping else None
        if self._has_motor and sum(self.pushes) > _FAINT:
            held = slice(0, MUSCLES.start)
        if held is not None:
            gains[held] = 0
        sizes += gains * error_nm
        sizes[INERTIA] = min(max(sizes.item(INERTIA), _INERTIAS_KG_M2[0]), _INERTIAS_KG_M2[1])
        # Tone only resists. Otherwise an effort, which has much the same shape, would pass for it.
        np.maximum(sizes[TONES], 0, out=sizes[TONES])
        covariance -= np.outer(gains, links)
        if held is not None:
            covariance[held] = covariance[:, held].T
        self.shift_nm += (
            float(self._first_drag @ sizes) - before_nm - self.shift_nm * step_s / _SHIFT_S
        )
        if self._crank.angle_rad - self._first_rad < _FIRST_TURNS * TURN_RAD:
            # The first fit may find any brake. A lighter one may be the rider's help.
            self.shift_nm = min(0.0, float(self._first_drag @ (sizes - self._first_sizes)))
        self._drift(step_s)

    def _drift(self, step_s: float) -> None:
        """A doubt that no measurement lowers grows back to its first value, and no further."""
        model, covariance = self._model, self._covariance
        self._variances += step_s * model.drifts**2 * (self._variances < model.doubts**2)
        self._variances[LOAD] += step_s * (_BRAKE_CHANGING * self.offset_nm) ** 2
        if self._since_ramp_s < AFTER_THE_RAMP_S:
            # The legs swing otherwise at another cadence.
            room = model.doubts[SWINGS] ** 2 - self._variances[SWINGS]
            self._variances[SWINGS] += step_s * _NEW_SWING * np.maximum(0, room)
        for index, push in enumerate(self.pushes):
            if push > _FAINT:
                first = MUSCLES.start + index * SHAPES_OF_A_MUSCLE
                sizes = self._sizes[part := slice(first, first + SHAPES_OF_A_MUSCLE)]
                covariance[part, part] += step_s * _TIRING**2 * sizes * sizes[:, None]

    def _rescale(self, cadence_rad_s: float, turns: float) -> None:
        """Only a motor's torque gives the others a scale. Without one, the configured drag does."""
        drag, covariance = self._model.drag_shapes(cadence_rad_s), self._covariance
        if self._scaled_turns >= _FIRST_TURNS:
            return
        configured_nm, inertia = float(drag @ self._model.guesses), self._sizes.item(INERTIA)
        scale = min(max(configured_nm / max(float(drag @ self._sizes), 0.1), 0.8), 1.25)
        scale = min(max(scale * inertia, _INERTIAS_KG_M2[0]), _INERTIAS_KG_M2[1]) / inertia
        self._sizes *= scale
        self._earlier *= scale
        covariance *= scale * scale
        self._scaled_turns = max(self._scaled_turns, turns)
        if turns >= _FIRST_TURNS:
            # From now on, that drag counts as measured.
            links = covariance @ drag
            covariance -= np.outer(links, links) / (links @ drag + NOISE_NM**2)
