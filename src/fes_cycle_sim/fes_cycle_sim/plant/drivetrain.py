"""The simulated motor, its gears and its chain."""

import math
import random
from collections import deque

from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.sim_schema import STATED_AT_RPM

# At the crank. Such a drive gives this whatever it is asked for, until it is switched off.
_STUCK_NM = {"stuck_forward": 24.0, "stuck_backward": -24.0}
FAULTS = ("reversed", "wrong_ratio", "slipping_chain", *_STUCK_NM)
_WRONG_RATIO = 1.25
# A slipping chain lets the motor turn this much faster than the crank would make it.
_SLIPPING = 1.4
# A drive that takes a speed. No source gives a MOTOmed's, so these are engineering choices.
_SPEED_GAIN_NM_S_RAD, _SPEED_SUM_NM_RAD, _STRONGEST_NM = 12.0, 30.0, 20.0
_SPEED_RAMP_RAD_S2, _BRAKE_NM_A_GEAR = 1.0, 0.5


class Drivetrain:
    """Turns a torque at the motor's shaft into one at the crank, and the crank's motion back."""

    def __init__(self, config: Config) -> None:
        self.shaft_rad = self.shaft_rad_s = 0.0
        self.shaft_nm = 0.0  # what it gives now
        self.work_j = 0.0  # that reaches the crank, past its own friction and losses
        self.motor = config.motor  # as it is built
        self._settings = config.sim.drive
        self._built_ratio = config.motor.turns_for_a_crank_turn
        self._noise = random.Random(config.sim.seed + 1)
        self._changes: deque[tuple[float, float | None]] = deque()
        self._is_on = False
        self._time_s = self._mean_nm = 0.0
        self._speed_rad_s: float | None = None
        self._ramped_rad_s = self._summed_nm = self._brake_nm = 0.0
        self.mend()

    def mend(self) -> None:
        self._ratio, self._slip = self._built_ratio, 1.0
        self._stuck_nm = 0.0

    def inject(self, fault: str) -> None:
        """One of FAULTS."""
        if fault == "slipping_chain":
            self._slip = _SLIPPING
        elif fault in _STUCK_NM:
            self._stuck_nm = _STUCK_NM[fault] / self._built_ratio
        else:
            self._ratio = self._built_ratio * (-1 if fault == "reversed" else _WRONG_RATIO)

    def give_torque(self, time_s: float, shaft_nm: float | None) -> None:
        """With None, it is switched off."""
        self._changes.append((time_s + self._settings.delay_s, shaft_nm))

    def hold_speed(self, shaft_rad_s: float | None, gear: int = 0) -> None:
        """It pushes below this speed, and brakes by its gear above it. With None, it coasts."""
        if shaft_rad_s is None or self._speed_rad_s is None:
            self._ramped_rad_s, self._summed_nm = max(0.0, self.shaft_rad_s), 0.0
            self.shaft_nm = 0.0
        self._speed_rad_s, self._brake_nm = shaft_rad_s, gear * _BRAKE_NM_A_GEAR

    def measured_shaft_nm(self) -> float:
        pace = self.shaft_rad_s / (self._built_ratio * STATED_AT_RPM * RPM)
        running_nm = self._settings.running_noise_nm * pace * pace
        noise_nm = self._noise.gauss(0, math.hypot(self._settings.noise_nm, running_nm))
        return self.shaft_nm + noise_nm / abs(self._built_ratio)

    def advance(self, until_s: float) -> None:
        """Works out the mean torque of the step that ends then."""
        step_s, impulse = until_s - self._time_s, 0.0
        if self._speed_rad_s is not None:
            self.shaft_nm = self._stuck_nm or self._for_speed_nm(self._speed_rad_s, step_s)
        elif self._is_on and self._stuck_nm:
            self.shaft_nm = self._stuck_nm
        while self._changes and self._changes[0][0] < until_s:
            change_s, shaft_nm = self._changes.popleft()
            if change_s > self._time_s:
                impulse += self.shaft_nm * (change_s - self._time_s)
                self._time_s = change_s
            self._is_on = shaft_nm is not None
            self.shaft_nm = 0.0 if shaft_nm is None else self._stuck_nm or shaft_nm
        self._mean_nm = (impulse + self.shaft_nm * (until_s - self._time_s)) / step_s
        self._time_s = until_s

    def crank_nm(self) -> float:
        """Over that step. Its gears lose a share whichever way the power flows."""
        direction = math.copysign(1, self._mean_nm * self.shaft_rad_s) if self.shaft_rad_s else 1
        return self._mean_nm * self._ratio * (1 - direction * self._settings.loss_fraction)

    def follow(self, turned_rad: float, cadence_rad_s: float) -> None:
        """The crank has moved so far in that step."""
        gearing = self._ratio * self._slip
        self.shaft_rad += gearing * turned_rad
        self.shaft_rad_s = gearing * cadence_rad_s
        self.work_j += self.crank_nm() * turned_rad - self._settings.friction_nm * abs(turned_rad)

    def _for_speed_nm(self, speed_rad_s: float, step_s: float) -> float:
        most = _SPEED_RAMP_RAD_S2 * step_s
        self._ramped_rad_s += min(max(speed_rad_s - self._ramped_rad_s, -most), most)
        error = self._ramped_rad_s - self.shaft_rad_s
        summed_nm = self._summed_nm + _SPEED_SUM_NM_RAD * error * step_s
        self._summed_nm = min(max(summed_nm, -self._brake_nm), _STRONGEST_NM)
        wanted_nm = self._summed_nm + _SPEED_GAIN_NM_S_RAD * error
        return min(max(wanted_nm, -self._brake_nm), _STRONGEST_NM)
