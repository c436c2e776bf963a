"""The muscles' torque, with no sensor: what the crank takes, less what the motor gives."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fes_cycle_control.laws.learning.torque_tables import TorqueTables, row_of
from fes_cycle_control.motor.baseline import Baseline
from fes_cycle_control.motor.smoothing import Smoothed
from fes_cycle_control.motor.usual_push import UsualPush
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA, side_of

# An acceleration needs this much smoothing with steps as fine as these, and more with coarser ones.
_SMOOTHING_S, _FINE_STEP_RAD = 0.04, math.radians(0.1)
# A usual muscle. How this one differs ends up in its usual push.
_ACTIVATION_S, _THRESHOLD_US = 0.06, 50.0
# At rest, friction takes whatever value holds the crank.
MOVING_RAD_S = 0.15
# The inertia shows best as the ramp ends, so it is learned for this much longer.
_AFTER_THE_RAMP_S = 3.0
_RELAXED_S = 1.0


class Powers(NamedTuple):
    """Who drives the crank, in W. As sums over time, the same in J."""

    left: float = 0.0
    right: float = 0.0
    motor: float = 0.0

    @property
    def muscles(self) -> float:
        return self.left + self.right


class Balance:
    """Follows a whole ride. Each torque that it gives is smoothed, and late by `delay_s`."""

    def __init__(self, config: Config) -> None:
        tables, muscles = TorqueTables(config), config.stimulated
        coarseness = max(1.0, config.angle_step_rad / _FINE_STEP_RAD) ** 0.4
        self.coarseness = coarseness
        self.smoothing_s = round(_SMOOTHING_S * coarseness, 3)
        self._drive_friction_nm = config.motor.friction_nm
        self._cadence_lag_s = config.encoder.cadence_window_s / 2
        self.delay_s = 2 * self.smoothing_s + self._cadence_lag_s
        self.baseline = Baseline(config, tables, self.smoothing_s, coarseness)
        self._ranges_us = [
            (
                0.8 * (it.threshold_us or 0)
                or _THRESHOLD_US * REFERENCE_CURRENT_MA / it.current_ma,
                it.max_pulse_width_us,
            )
            for it in muscles.values()
        ]
        self._is_left = [side_of(name) == "left" for name in muscles]
        self._leverages = (np.abs(tables.ratios(np.ones(len(muscles)))).T + 0.02).tolist()
        self.start(0.0, 0.0)

    def start(self, angle_rad: float, cadence_rad_s: float) -> None:
        self.baseline.doubt()
        self.powers_w = Powers()
        #: What the muscles give, less any spasm, and how far that is above their usual push.
        self.muscles_nm = self.surprise_nm = 0.0
        #: The legs' torque by the baseline's earlier fit, while the inertia is being learned.
        self.by_earlier_fit_nm = 0.0
        self._by_earlier_fit = Smoothed(self.smoothing_s, 0.0)
        self._angle_rad, self._cadence_rad_s = angle_rad, cadence_rad_s
        self._late_motor_nm = self._since_dose_s = self._since_ramp_s = 0.0
        self._usual = UsualPush()
        self._activations = [Smoothed(_ACTIVATION_S, 0.0) for _ in self._ranges_us]
        self._torque, self._expected, self._activation, self._left, self._right = (
            Smoothed(self.smoothing_s, 0.0) for _ in range(5)
        )
        self._dosed = False

    def add(
        self,
        step_s: float,
        angle_rad: float,
        cadence_rad_s: float,
        motor_nm: float,
        widths_us: Sequence[float],
        *,
        learning: bool,
        ramping: bool,
    ) -> None:
        """One crank sample, with the latest torque and widths. `step_s` must be above 0."""
        acceleration = (cadence_rad_s - self._cadence_rad_s) / step_s
        cadence, turned_rad = (cadence_rad_s + self._cadence_rad_s) / 2, angle_rad - self._angle_rad
        self._angle_rad, self._cadence_rad_s = angle_rad, cadence_rad_s
        # The cadence is known late, so all else is made as late.
        then_rad = angle_rad - cadence * self._cadence_lag_s
        share = step_s / (self._cadence_lag_s + step_s)
        self._late_motor_nm += share * (motor_nm - self._late_motor_nm)
        activation, left_share = self._activate(step_s, then_rad, widths_us)

        self._since_ramp_s = 0.0 if ramping else self._since_ramp_s + step_s
        relaxed = not self._dosed or self._since_dose_s > _RELAXED_S
        motion, by_earlier_fit_nm = (then_rad, cadence, acceleration), 0.0
        if learning and relaxed and cadence > MOVING_RAD_S:
            lately = self._since_ramp_s < _AFTER_THE_RAMP_S
            self.baseline.learn(step_s, motion, self._late_motor_nm, lately)
            if lately and self.baseline.has_earlier_fit:
                by_earlier_fit_nm = self._legs_nm(motion, earlier=True)
        else:
            self.baseline.break_off()
        self.by_earlier_fit_nm = self._by_earlier_fit.add(by_earlier_fit_nm, step_s)
        torque_nm = self._legs_nm(motion)

        # The usual push is kept by where the crank was when a torque acted, not when it was known.
        self.muscles_nm = self._torque.add(torque_nm, step_s)
        expected_nm = self._expected.add(self._usual.torque_nm(then_rad, activation), step_s)
        self.surprise_nm = self.muscles_nm - expected_nm
        smoothed = self._activation.add(activation, step_s)
        if not learning:
            acted_rad = angle_rad - cadence * self.delay_s
            self._usual.add(acted_rad, turned_rad, smoothed, self.muscles_nm)
        self.powers_w = Powers(
            self._left.add(left_share * torque_nm * cadence, step_s),
            self._right.add((1 - left_share) * torque_nm * cadence, step_s),
            (motor_nm - self._drive_friction_nm) * cadence_rad_s,
        )

    def lack_nm(self, ahead_s: float, acceleration_rad_s2: float) -> float:
        """What the motor must give so far ahead, if the muscles push as usual."""
        cadence = self._cadence_rad_s
        angle_rad = self._angle_rad + cadence * ahead_s
        activation = 0.0
        for each in self._activations:
            activation += max(0.0, each.foreseen(ahead_s + self._cadence_lag_s))
        needed_nm, inertia_kg_m2 = self.baseline.at(angle_rad, cadence)
        pushed_nm = self._usual.torque_nm(angle_rad, activation)
        return needed_nm + inertia_kg_m2 * acceleration_rad_s2 - pushed_nm

    def _legs_nm(self, motion: tuple[float, float, float], earlier: bool = False) -> float:
        angle_rad, cadence_rad_s, acceleration = motion
        needed_nm, inertia_kg_m2 = self.baseline.at(angle_rad, cadence_rad_s, earlier)
        return needed_nm + inertia_kg_m2 * acceleration - self._late_motor_nm

    def _activate(
        self, step_s: float, angle_rad: float, widths_us: Sequence[float]
    ) -> tuple[float, float]:
        """The sum of the muscles' activations, and the left leg's share of their push."""
        total, pushes, left_pushes = 0.0, 1e-12, 0.5e-12
        leverages = self._leverages[row_of(angle_rad)]
        self._since_dose_s += step_s
        for index, width_us in enumerate(widths_us):
            dose = 0.0
            if width_us:
                self._dosed, self._since_dose_s = True, 0.0
                threshold_us, ceiling_us = self._ranges_us[index]
                dose = max(0.02 * width_us, width_us - threshold_us) / ceiling_us
            activation = self._activations[index].add(dose, step_s)
            total += activation
            pushes += activation * leverages[index]
            if self._is_left[index]:
                left_pushes += activation * leverages[index]
        return total, left_pushes / pushes
