"""The torque that the legs and the cycle take with no stimulation, learned from the motor's."""

import math
from collections import deque

import numpy as np

from fes_cycle_control.laws.learning.torque_tables import (
    HARMONICS,
    LEG_MASS,
    LOAD,
    ROWS,
    TorqueTables,
    row_of,
)
from fes_cycle_control.motor.smoothing import Smoothed
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.schema import Config

# How much of each torque in torque_tables.py a usual rider has, and one standard deviation of that.
_GUESSES = [1.0, 0.3, 1.0, 1.0, 1.0, *[0.0] * (2 * HARMONICS)]
_DOUBTS = [2.0, 0.25, 0.7, 0.3, 0.5, *[0.2] * (2 * HARMONICS)]
# The mean inertia comes after them. The legs add about this much to the flywheel's.
_INERTIA = len(_GUESSES)
_LEGS_KG_M2, _INERTIA_DOUBT_KG_M2, _LEAST_INERTIA_KG_M2 = 0.3, 2.0, 0.3
_UPDATE_S, _NOISE_NM = 0.03, 0.2
# Joints loosen as they warm up. With this, the load is that of about the last 15 s.
_LOAD_DRIFT_NM2_S = 5e-6
# A torque that far above the expected may be a spasm, which must not be learned as usual.
_SUSPECT_NM = 2.5
# While the inertia is being learned, a spasm could pass for a lighter flywheel. So less is suspect
# whenever the crank speeds up by less than this.
_SUSPECT_IN_A_RAMP_NM, _HELD_BACK_RAD_S2 = 0.8, 0.2
#: The doubt falls under this within half a second of turning.
SETTLED_DOUBT_NM = 0.25
# A fit is remembered for 0.4 s. Those of the first 0.4 s are too rough to judge the legs by.
_FITS_REMEMBERED, _ROUGH_FITS = 13, 13


class Baseline:
    """Recursive least squares, on the same tables as the learning law's model."""

    def __init__(
        self, config: Config, tables: TorqueTables, smoothing_s: float, coarseness: float
    ) -> None:
        """`coarseness` is 1 with a fine encoder, and more with one that is noisier."""
        self._tables, self._smoothing_s = tables, smoothing_s
        # As torques that the motor must give, and with a place for the inertia's.
        padded = np.pad(-tables.passive, [(0, 0), (0, 0), (0, 1)])
        self._terms_by_row = [tuple(powers) for powers in padded]
        self._values = np.array([*_GUESSES, config.cycle.inertia_kg_m2 + _LEGS_KG_M2])
        self._values[LOAD] = config.cycle.load_nm
        self._suspect_in_a_ramp_nm = _SUSPECT_IN_A_RAMP_NM * math.sqrt(coarseness)
        self._inertia_variance = _INERTIA_DOUBT_KG_M2 * _INERTIA_DOUBT_KG_M2
        #: Whether it has yet to learn anything.
        self.is_guessed = True
        self.doubt()

    def doubt(self) -> None:
        """During a pause the brake or the seat may have been changed, but not the flywheel."""
        self._covariance = np.diag([*np.square(_DOUBTS), self._inertia_variance])
        #: How far the true torque may be from the expected one, as one standard deviation.
        self.doubt_nm = _DOUBTS[LOAD]
        self._fits: deque[list[list[float]]] = deque(maxlen=_FITS_REMEMBERED)
        self._updates = 0
        self._tabulate()
        self.break_off()

    def break_off(self) -> None:
        """The next sample that is learned from does not follow the last."""
        self._unbroken = False

    @property
    def passive(self) -> list[float]:
        values: list[float] = self._values[:_INERTIA].tolist()
        return values

    @property
    def has_earlier_fit(self) -> bool:
        return self._updates >= _ROUGH_FITS + _FITS_REMEMBERED

    def at(
        self, angle_rad: float, cadence_rad_s: float, earlier: bool = False
    ) -> tuple[float, float]:
        """The torque that keeps this cadence, in N·m, and the inertia, in kg·m².

        The `earlier` fit has not yet learned from a spasm that has just begun.
        """
        stills, slows, fasts, inertias = self._fits[0] if earlier else self._fits[-1]
        place, part = divmod(angle_rad * (ROWS / TURN_RAD), 1)
        row, after = int(place) % ROWS, (int(place) + 1) % ROWS
        still = stills[row] + part * (stills[after] - stills[row])
        fast = fasts[row] + part * (fasts[after] - fasts[row])
        return still + cadence_rad_s * (slows[row] + cadence_rad_s * fast), inertias[row]

    def learn(
        self, step_s: float, motion: tuple[float, float, float], motor_nm: float, ramping: bool
    ) -> None:
        """`motion` is the angle, cadence and acceleration.

        The inertia is learned only while `ramping`. At a steady cadence, the acceleration is mostly
        noise, which would make it seem too small.
        """
        if not self._unbroken:
            self._terms = Smoothed(self._smoothing_s, np.zeros_like(self._values))
            self._torque_nm = Smoothed(self._smoothing_s, 0.0)
            self._waited_s, self._unbroken = 0.0, True
        angle_rad, cadence, acceleration = motion
        still, slow, fast = self._terms_by_row[row := row_of(angle_rad)]
        terms = still + cadence * (slow + cadence * fast)
        terms[_INERTIA] = acceleration
        terms[LEG_MASS] += acceleration * self._tables.inertia[row]
        self._terms.add(terms, step_s)
        self._torque_nm.add(motor_nm, step_s)
        self._waited_s += step_s
        if self._waited_s >= _UPDATE_S:
            self._update(ramping)
            self._waited_s = 0.0

    def _update(self, ramping: bool) -> None:
        covariance, terms = self._covariance, self._terms.value
        if ramping:
            self._inertia_variance = float(covariance[_INERTIA, _INERTIA]) or self._inertia_variance
        else:
            covariance[_INERTIA] = covariance[:, _INERTIA] = 0
        covariance[LOAD, LOAD] += _LOAD_DRIFT_NM2_S * self._waited_s
        links = (covariance * terms[:, None]).sum(axis=0)
        variance = max(0.0, float((links * terms).sum()))
        error_nm = self._torque_nm.value - float((terms * self._values).sum())
        held_back = self.doubt_nm < SETTLED_DOUBT_NM and terms[_INERTIA] < _HELD_BACK_RAD_S2
        if ramping and held_back and error_nm > self._suspect_in_a_ramp_nm:
            return
        self.doubt_nm = math.sqrt(variance)
        if error_nm > _SUSPECT_NM + 3 * self.doubt_nm:
            return
        variance += _NOISE_NM * _NOISE_NM
        self._values += links * (error_nm / variance)
        covariance -= links[:, None] * links / variance
        self._updates, self.is_guessed = self._updates + 1, False
        self._tabulate()

    def _tabulate(self) -> None:
        self.inertia_kg_m2 = max(_LEAST_INERTIA_KG_M2, float(self._values[_INERTIA]))
        torques = -(self._tables.passive * self._values[:_INERTIA]).sum(axis=2)
        inertias = self.inertia_kg_m2 + self._values[LEG_MASS] * self._tables.inertia
        self._fits.append([*torques.T.tolist(), np.maximum(0.1, inertias).tolist()])
