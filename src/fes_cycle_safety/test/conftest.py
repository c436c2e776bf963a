"""A crank with legs on it, in a few lines of physics that share nothing with the simulator's."""

import math
from collections import deque

import numpy as np
import pytest

from fes_cycle_core.signals import WITHOUT_PULSES, YIELDING, CrankState, MotorState, Stimulation
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.muscles import leverage
from fes_cycle_safety.guard import Guard
from fes_cycle_safety.observer import Observer

RPM, STEP_S = math.tau / 60, 1 / 64
MUSCLES = ("right_quadriceps", "left_quadriceps")
_ANGLES_RAD = np.radians(np.arange(360))
_BODY = np.transpose(terms(Config(), _ANGLES_RAD)).tolist()
_LEVERS = np.transpose([leverage(Config(), it, _ANGLES_RAD).ratio for it in MUSCLES]).tolist()
_DELAY_STEPS, _ACTIVATION_S = 5, 0.06


class Pedalled:
    """Obeys the guard as the gates would. A motor, or else the pulses, keep it near 35 rpm."""

    def __init__(self, motor=True, flywheel_kg_m2=2.0, rpm=0.0, zero_deg=0, **values):
        given = {"motor.kind": "odrive"} if motor else {}
        self.config = with_values(Config(), given | values)
        self.flywheel_kg_m2, self.load_nm, self.zero_rad = (
            flywheel_kg_m2,
            1.0,
            math.radians(zero_deg),
        )
        self.time_s, self.angle_rad, self.cadence = 0.0, math.radians(262), rpm * RPM
        self.width_us, self.limited = 0.0 if motor else 200.0, False
        self.strengths_nm = [30.0, 30.0]  # at 400 µs. A negative one is on the other leg
        self.width_shares = [1.0, 1.0]
        self.own_nm = self.late_s = lambda: 0.0
        self._errors_rad = deque([0.0], maxlen=3)
        self.motor_nm = self.push_nm = 0.0
        self.motor_sign, self.forced_rad_s = 1, None
        self.motions, self.pulsed_s = [], -1.0
        self.eagerness = 1.05  # with no motor, pulses come up to this multiple of the target
        self._planned, self._activations = self.cadence, [0.0, 0.0]
        self._sent = deque([[0.0, 0.0]] * _DELAY_STEPS)
        self.observer = Observer(self.config)
        self.start()

    def start(self):
        self.guard = Guard(self.config, self.observer, self._crank(self.cadence))

    def exercise(self, width_us=250.0):
        """A warm-up, and then pulses."""
        self.ride(15)
        self.guard.phase, self.width_us = "steady", width_us
        return self

    @property
    def cause(self):
        return self.guard.fault.cause if self.guard.fault else ""

    def ride(self, span_s, until=lambda: False):
        """Gives the time that it took, up to a fault or the condition."""
        began_s = self.time_s
        while self.time_s < began_s + span_s and not (self.guard.fault or until()):
            self._step()
        return self.time_s - began_s

    def until(self, motion, span_s=30):
        return self.ride(span_s, lambda: self.guard.motion == motion)

    def _crank(self, cadence):
        stamp_ns = round(self.time_s * 1e9)
        return CrankState(stamp_ns, "ride", self.angle_rad - self.zero_rad, cadence, True)

    def _step(self):
        guard, row = self.guard, round(math.degrees(self.angle_rad)) % 360
        inertia, coriolis, gravity, elastic, damping, _ = _BODY[row]
        inertia += self.flywheel_kg_m2 - 1
        speed = self.cadence
        relaxed_nm = gravity - elastic + (damping + 0.3 + coriolis * speed) * speed
        self._stimulate(row)
        self._drive(relaxed_nm + self.load_nm, inertia)
        driving_nm = self.motor_nm + self.push_nm + self.own_nm() - relaxed_nm
        friction_nm = math.copysign(self.load_nm, speed or driving_nm)
        after = speed + STEP_S * (driving_nm - friction_nm) / inertia
        self.cadence = after if after * friction_nm > 0 else 0.0
        if self.forced_rad_s is not None:
            self.cadence = self.forced_rad_s
        self.angle_rad += STEP_S * (speed + self.cadence) / 2
        self.time_s += STEP_S
        # A cadence is measured over the last 30 ms.
        self._errors_rad.append(speed * self.late_s())
        crank = self._crank(speed + (self._errors_rad[-1] - self._errors_rad[0]) / (2 * STEP_S))
        if self.config.motor.kind:
            turned = self.motor_sign * crank.angle_rad, self.motor_sign * speed
            guard.hear_motor(MotorState(crank.stamp_ns, "ride", self.motor_nm, *turned, True))
        guard.hear_crank(crank)
        if guard.motion not in self.motions[-1:]:
            self.motions.append(guard.motion)

    def _stimulate(self, row):
        seen = round(math.degrees(self.angle_rad - self.zero_rad + 0.1 * self.cadence)) % 360
        wanted = self.config.motor.kind or self.cadence < self.guard.target_rad_s * self.eagerness
        fires = wanted and self.guard.motion not in WITHOUT_PULSES
        widths_us = [
            share * self.width_us * (fires and lever > 0.15)
            for share, lever in zip(self.width_shares, _LEVERS[seen], strict=True)
        ]
        self.pulsed_s = self.time_s if any(widths_us) else self.pulsed_s
        limited = self.limited and any(widths_us)
        self.guard.hear_pulses(Stimulation(0, "ride", MUSCLES, widths_us, (100, 100), limited))
        self._sent.append(widths_us)
        self.push_nm = 0.0
        for index, width_us in enumerate(self._sent.popleft()):
            dose, strength_nm = max(0.0, width_us - 60) / 340, self.strengths_nm[index]
            self._activations[index] += STEP_S / _ACTIVATION_S * (dose - self._activations[index])
            lever = _LEVERS[row][index if strength_nm > 0 else 1 - index]
            self.push_nm += abs(strength_nm) * self._activations[index] * lever

    def _drive(self, relaxed_nm, inertia_kg_m2):
        if not self.config.motor.kind:
            return
        guard = self.guard
        self.observer.ramping = self._planned < guard.target_rad_s
        self._planned = min(self._planned + 0.5 * STEP_S, guard.target_rad_s, self.cadence + 0.3)
        torque_nm = relaxed_nm - self.push_nm + 0.5 * inertia_kg_m2 * self.observer.ramping
        torque_nm += min(8 * (self._planned - self.cadence), 3)
        if guard.motion in YIELDING:
            torque_nm = max(0.0, min(torque_nm, guard.most_in_a_yield_nm(self.observer.result())))
        self.motor_nm = min(torque_nm, self.config.motor.limit_nm)


@pytest.fixture
def pedalled():
    return Pedalled
