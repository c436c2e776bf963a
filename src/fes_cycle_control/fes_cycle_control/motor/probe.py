"""Measures muscles while the motor turns the legs: one short burst in a turn, each a little wider.

It takes the controller's place, so both gates and the supervisor's guards judge what it asks for.
"""

import math

import numpy as np

from fes_cycle_control.controller import fresh, motor_drives, trusted_goal
from fes_cycle_control.laws.base import Sample
from fes_cycle_control.motor.bursts import Burst, BurstFit
from fes_cycle_control.motor.cadence_floor import CadenceFloor, Shape
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import (
    WITHOUT_PULSES,
    CrankState,
    DesiredCrank,
    MotorCommand,
    MotorState,
    RiderTorque,
    RideStatus,
    Stimulation,
)
from fes_cycle_core.units import RPM, SECOND_NS, TURN_RAD
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import leverage
from fes_cycle_description.model.regions import Region

CALIBRATION_RPM = 25.0
# A burst begins this far before the muscle's best angle, since its push comes late.
_EARLY_RAD, _BEGIN_WITHIN_RAD = math.radians(50), math.radians(15)
_BURST_S, _LISTEN_S = 0.4, 0.9
# A strong muscle outruns the motor. Its burst then ends, and the next waits for the crank to slow.
_RUNAWAY_RAD_S, _STEADY_RAD_S = 15 * RPM, 5 * RPM
# The gate allows a pulse 1.3 times as wide as those of the turn before.
_STEP_US, _LEAST_GROWTH, _MOST_GROWTH = 10, 0.1, 0.25
_BACKWARD_NM = 1.0
_MOST_SHORT_BURSTS = 8


class MotorProbe:
    """Holds the cadence, and gives pulses only from `rise_to` until that width has been given."""

    def __init__(self, config: Config) -> None:
        self.muscle, self.width_us = "", 0.0  # what to ask for now
        self.trouble: Reason | None = None  # why the latest rise ended early
        self._config = config
        self.fits = {name: BurstFit(config, name) for name in config.stimulated}
        self._places = {name: _place(config, name) for name in config.stimulated}
        self._goal_us: float | None = None
        self.given_us = dict.fromkeys(config.stimulated, 0.0)  # in each muscle's latest burst
        self._burst: Burst | None = None
        self._start_count = self._answered_ns = self._short_bursts = 0
        self._since_withheld_s = 0.0

    @property
    def rising(self) -> bool:
        return self._goal_us is not None

    def rise_to(self, muscle: str, width_us: float) -> None:
        self.muscle, self._goal_us, self.trouble, self._short_bursts = muscle, width_us, None, 0

    def halt(self) -> None:
        self.width_us, self._goal_us, self._burst = 0.0, None, None

    def hear_pulses(self, applied: Stimulation) -> None:
        if self._burst:
            self._burst.hear_pulses(applied)

    def answer(
        self,
        crank: CrankState,
        desired: DesiredCrank | None,
        status: RideStatus,
        motor: MotorState | None,
        rider: RiderTorque | None,
    ) -> MotorCommand:
        """Also sets `width_us`."""
        goal = trusted_goal(crank, desired, status)
        rider = fresh(rider, crank)
        if not (goal and rider and motor and motor_drives(motor, crank)):
            self.width_us, self._burst = 0.0, None
            return MotorCommand(crank.stamp_ns, crank.ride_id, 0.0, 0.0)
        if status.start_count != self._start_count:
            self._start_count, self._answered_ns = status.start_count, crank.stamp_ns
            self._floor = CadenceFloor(self._config)
        step_s, self._answered_ns = (crank.stamp_ns - self._answered_ns) / SECOND_NS, crank.stamp_ns
        sample = Sample(0.0, step_s, crank.angle_rad, crank.cadence_rad_s, *goal, (), {}, rider)
        withheld = status.motion in WITHOUT_PULSES
        self._since_withheld_s = 0.0 if withheld else self._since_withheld_s + step_s
        if self._burst:
            self._follow_burst(self._burst, crank, sample)
        elif self._is_due(sample):
            self._burst, self.width_us = Burst(crank.stamp_ns), self._next_us()
        torque_nm = self._floor.torque_nm(sample, Shape(), motor.torque_nm)
        cadence_rad_s = max(0.0, self._floor.cadence_rad_s)
        return MotorCommand(crank.stamp_ns, crank.ride_id, torque_nm, cadence_rad_s)

    def _is_due(self, sample: Sample) -> bool:
        # The gate's soft start would blunt a burst's edge.
        allowed = self._since_withheld_s > self._config.safety.soft_start_s
        steady = abs(sample.cadence_rad_s - sample.desired_cadence_rad_s) < _STEADY_RAD_S
        return (
            self.rising and allowed and steady and self._places[self.muscle].holds(sample.angle_rad)
        )

    def _next_us(self) -> float:
        last_us = self.given_us[self.muscle]
        step_us = min(max(_STEP_US, _LEAST_GROWTH * last_us), _MOST_GROWTH * last_us)
        return min(self._goal_us or 0.0, max(SHORTEST_PULSE_US, math.floor(last_us + step_us)))

    def _follow_burst(self, burst: Burst, crank: CrankState, sample: Sample) -> None:
        burst.hear_crank(crank, sample.rider)
        outruns = sample.cadence_rad_s - sample.desired_cadence_rad_s > _RUNAWAY_RAD_S
        if burst.age_s >= _BURST_S or outruns:
            self.width_us = 0.0
        if burst.age_s >= _LISTEN_S:
            self._burst = None
            self._judge(burst)

    def _judge(self, burst: Burst) -> None:
        if trouble := burst.flaw():
            self.trouble = trouble
        elif burst.width_us < self._next_us():
            self._short_bursts += 1
            if self._short_bursts >= _MOST_SHORT_BURSTS:
                self.trouble = Cause.PROBE_NOT_GIVEN.reason(width_us=self._goal_us)
        if burst.width_us and not self.trouble:
            self.given_us[self.muscle] = burst.width_us
            if self.fits[self.muscle].add(burst) < -_BACKWARD_NM:
                self.trouble = Cause.PROBE_PUSHED_BACKWARD.reason()
                self.fits[self.muscle].forget()
                self.given_us[self.muscle] = 0.0
        if self.trouble or burst.width_us >= math.floor(self._goal_us or 0.0):
            self.halt()


def _place(config: Config, muscle: str) -> Region:
    angles_rad = np.radians(np.arange(360))
    best_rad = float(angles_rad[leverage(config, muscle, angles_rad).ratio.argmax()])
    return Region((best_rad - _EARLY_RAD) % TURN_RAD, _BEGIN_WITHIN_RAD)
