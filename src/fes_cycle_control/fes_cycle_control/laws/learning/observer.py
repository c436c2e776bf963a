"""An extended Kalman filter, which fits the model to the crank's angle as the ride goes on."""

import math

import numpy as np

from fes_cycle_control.laws.learning.history import Response
from fes_cycle_control.laws.learning.model import (
    ANGLE,
    CADENCE,
    GAIN,
    HIP,
    LEAST_ANGLE_FACTOR,
    MOTION,
    PASSIVE,
    THRESHOLD,
    TILT,
    Model,
    muscle_part,
)
from fes_cycle_core.arrays import Array
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.torque_tables import LEG_MASS, LOAD, ROWS, TorqueTables

_TIMING_NOISE_RAD = 0.001
_TORQUE_NOISE = 0.02  # rad/s in one second
_MUSCLE_NOISE = 0.02  # the same, for each rad/s² that the muscles give
_LARGEST_SURPRISE = 3.0  # standard deviations
# At rest, friction takes whatever value holds the crank, and nothing can be learned.
_MOVING_RAD_S = 0.15
_LONGEST_STEP_S = 0.2


class Observer:
    """Corrects the model at each update, by how far the crank is from where it was expected."""

    def __init__(self, config: Config, tables: TorqueTables, model: Model) -> None:
        self._tables, self._model = tables, model
        count_rad = config.angle_step_rad
        self._noise_rad2 = count_rad * count_rad / 12 + _TIMING_NOISE_RAD * _TIMING_NOISE_RAD
        self._covariance = np.diag(model.doubts * model.doubts)
        self._covariance += np.outer(model.shared_doubts, model.shared_doubts)
        self._variances = self._covariance.reshape(-1)[:: len(model.values) + 1]
        self._first_variances = self._variances.copy()
        self._is_gain = np.zeros_like(model.values)
        muscle_part(self._is_gain)[GAIN] = 1
        self._growth = model.drifts * model.drifts
        self._acceleration = 0.0
        #: What a motor gave over the step, as an acceleration.
        self.motor_rad_s2 = 0.0

    def doubt_muscles(self) -> None:
        """A pause rests them, and electrodes may have been moved."""
        variances, first = muscle_part(self._variances), muscle_part(self._first_variances)
        for kind in (GAIN, THRESHOLD):
            variances[kind] = np.maximum(variances[kind], first[kind] / 4)

    def place(self, angle_rad: float, cadence_rad_s: float) -> None:
        """Takes the crank's motion as measured, and learns nothing from it."""
        self._model.values[MOTION] = angle_rad, cadence_rad_s
        self._covariance[MOTION] = self._covariance[:, MOTION] = 0
        self._variances[MOTION] = self._first_variances[MOTION]
        self._acceleration = 0.0

    def update(
        self, step_s: float, angle_rad: float, cadence_rad_s: float, response: Response
    ) -> None:
        """`response` is that of the middle of the step."""
        if abs(cadence_rad_s) < _MOVING_RAD_S or step_s > _LONGEST_STEP_S:
            self.place(angle_rad, cadence_rad_s)
        else:
            self._predict(step_s, math.copysign(1, cadence_rad_s), response)
            self._correct(step_s, angle_rad)

    def _predict(self, step_s: float, direction: float, response: Response) -> None:
        values, covariance, half_s = self._model.values, self._covariance, step_s / 2
        angle, cadence = values[MOTION].tolist()
        acceleration, driven, slopes = self._linearise(
            angle + half_s * cadence, cadence + half_s * self._acceleration, direction, response
        )
        self._acceleration = acceleration
        values[ANGLE] += step_s * (cadence + half_s * acceleration)
        values[CADENCE] += step_s * acceleration
        for side in (covariance, covariance.T):
            change = step_s * (side * slopes[:, None]).sum(axis=0)
            side[ANGLE] += step_s * side[CADENCE] + half_s * change
            side[CADENCE] += change
        # A variance that no measurement lowers grows back to its first value, and no further.
        self._variances += step_s * self._growth * (self._variances < self._first_variances)
        noise = _TORQUE_NOISE + _MUSCLE_NOISE * abs(driven)
        self._variances[CADENCE] += step_s * noise * noise

    def _linearise(
        self, angle_rad: float, cadence: float, direction: float, response: Response
    ) -> tuple[float, float, Array]:
        """The acceleration, the muscles' part of it, and its slope against each unknown."""
        tables, model = self._tables, self._model
        place, part = divmod(angle_rad * (ROWS / TURN_RAD), 1)
        row, after = int(place) % ROWS, (int(place) + 1) % ROWS
        still, slow, fast = tables.passive[row] * (1 - part) + tables.passive[after] * part
        slopes = np.zeros(len(model.values))
        slopes[PASSIVE] = still + cadence * (slow + cadence * fast)
        slopes[PASSIVE][LOAD] *= direction
        slopes[CADENCE] = (slow * model.passive).sum()

        geometry = tables.muscles[:, :, row] * (1 - part) + tables.muscles[:, :, after] * part
        muscles, believed = muscle_part(slopes), model.muscles.T.tolist()
        for index, (one_joint, from_hip, cosine, sine) in enumerate(geometry.tolist()):
            muscle = believed[index]
            ratio = one_joint + muscle[HIP] * from_hip
            gain = muscle[GAIN] * tables.curves[index].speed_factor(ratio * cadence)
            strength = gain * max(LEAST_ANGLE_FACTOR, cosine + muscle[TILT] * sine)
            muscles[:, index] = strength * ratio
            muscles[TILT, index], muscles[HIP, index] = gain * ratio * sine, strength * from_hip
        active_us, by_threshold, by_saturation, by_delay, by_lag, _ = response
        # In the order from GAIN to HIP.
        muscles *= active_us, active_us, by_threshold, by_saturation, by_delay, by_lag, active_us

        swing = tables.inertia.item(row) * (1 - part) + tables.inertia.item(after) * part
        inertia = max(0.2, 1 + model.passive.item(LEG_MASS) * swing)
        driven = float(muscles[GAIN].sum()) / inertia
        acceleration = driven + float((slopes[PASSIVE] * model.passive).sum()) / inertia
        acceleration += self.motor_rad_s2 / inertia
        slopes[PASSIVE][LEG_MASS] -= acceleration * swing
        return acceleration, driven, slopes / inertia

    def _correct(self, step_s: float, angle_rad: float) -> None:
        model, covariance = self._model, self._covariance
        error_rad = angle_rad - float(model.values[ANGLE])
        variance = float(covariance[ANGLE, ANGLE]) + self._noise_rad2
        excess = error_rad * error_rad / (_LARGEST_SURPRISE * _LARGEST_SURPRISE) - variance
        if excess > 0:
            # A jolt, such as a spasm, must move the motion and not rewrite the model.
            jolt = np.array([1, 1 / step_s])
            covariance[MOTION, MOTION] += excess * np.outer(jolt, jolt)
            variance += excess
        links = covariance[ANGLE].copy()
        covariance -= links[:, None] * links / variance
        changes = links * (error_rad / variance)
        self._keep_in_range(changes)
        # A gain changes by a factor, so it stays positive.
        gains = muscle_part(changes)[GAIN]
        halves = np.minimum(0.3, np.maximum(-0.3, gains / 2))
        gains[:] = model.muscles[GAIN] * 2 * halves / (1 - halves)
        np.minimum(model.highs, np.maximum(model.lows, model.values + changes), out=model.values)

    def _keep_in_range(self, changes: Array) -> None:
        """Takes back what would pass a bound, and with it the changes that went along with that.

        Load and damping look alike. If a bound only clipped one, the other would run away.
        """
        model = self._model
        moved = model.values + changes
        for index in ((moved < model.lows) | (moved > model.highs)).nonzero()[0].tolist():
            if self._is_gain[index] or not self._variances[index] > 0:
                continue
            value = float(model.values[index] + changes[index])
            beyond = value - min(max(value, model.lows[index]), model.highs[index])
            changes -= self._covariance[index] * (beyond / self._variances[index])
