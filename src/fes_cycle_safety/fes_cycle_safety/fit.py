"""A Kalman filter, which finds the size of each torque in leg_model.py."""

import math

import numpy as np

from fes_cycle_core.arrays import Array
from fes_cycle_description.model.torque_tables import LOAD
from fes_cycle_safety.habit import NOISE_NM
from fes_cycle_safety.leg_model import INERTIA, RELAXED, SWINGS, TONES, USUAL_RAD_S, LegModel

_LIGHTEST_KG_M2, _HEAVIEST_KG_M2 = 0.4, 8.0
# A spasm must not be learned before it is seen, so the legs are judged by a fit of this age.
_EARLIER_S = 0.5
# A muscle's whole strength drifts by this share in a second, and the load by this of its error.
_TIRING, _BRAKE_CHANGING = 0.08, 0.3
# In a ramp, this share of the first doubt about the legs' swing comes back in each second.
_NEW_SWING = 0.2
# With no motor, the scale of all torques is this unsure, and changes by no more at a time.
_SCALE_DOUBT, _RESCALING = 0.63, 1.25


class Fit:
    """Outlasts a pause."""

    def __init__(self, model: LegModel) -> None:
        self.sizes, self.earlier = model.guesses.copy(), model.guesses.copy()
        self._model, self._toneless = model, model.drag_shapes(USUAL_RAD_S)
        self._toneless[TONES] = 0
        self._inertia_variance = float(model.doubts[INERTIA] ** 2)
        self.doubt_anew(is_scaled=True)

    @property
    def inertia_doubt_kg_m2(self) -> float:
        """It is 0 while the inertia is not being learned."""
        return math.sqrt(self._variances.item(INERTIA))

    def doubt_anew(self, is_scaled: bool) -> None:
        """During a pause, all but the flywheel may have changed."""
        self._covariance = np.diag(self._model.doubts**2)
        if not is_scaled:
            self._covariance += _SCALE_DOUBT**2 * np.outer(self.sizes, self.sizes)
        self._variances = self._covariance.reshape(-1)[:: len(self.sizes) + 1]
        self._variances[INERTIA] = self._inertia_variance

    def age(self, step_s: float, forget: bool) -> None:
        """If told to `forget`, it drops what it has learned since the earlier fit."""
        self.earlier += step_s / (_EARLIER_S + step_s) * (self.sizes - self.earlier)
        if forget:
            self.sizes[:] = self.earlier

    def settle_inertia(self) -> None:
        """At a steady cadence, the acceleration is mostly noise, which makes it seem small."""
        if self._variances[INERTIA]:
            self._inertia_variance = self._variances.item(INERTIA)
            self._covariance[INERTIA] = self._covariance[:, INERTIA] = 0

    def doubt_inertia(self) -> None:
        self._variances[INERTIA] = self._variances[INERTIA] or self._inertia_variance

    def doubt_nm(self, shapes: Array) -> float:
        """Of their sum. A lighter flywheel could explain away any spasm, so that is left out."""
        links = self._covariance @ shapes
        of_inertia = links.item(INERTIA) ** 2 / (self._variances.item(INERTIA) or math.inf)
        return math.sqrt(max(0.0, float(links @ shapes) - of_inertia))

    def relaxed_doubt_nm(self, shapes: Array) -> float:
        relaxed = shapes[RELAXED]
        return math.sqrt(abs(relaxed @ self._covariance[RELAXED, RELAXED] @ relaxed))

    def learn(self, shapes: Array, total_nm: float, noise: float, held: slice) -> None:
        """The shapes have added up to `total_nm`. The sizes that are `held` stay as they are."""
        sizes, covariance = self.sizes, self._covariance
        links = covariance @ shapes
        gains = links / (float(links @ shapes) + noise)
        gains[held] = 0
        sizes += gains * (total_nm - float(shapes @ sizes))
        covariance -= np.outer(gains, links)
        covariance[held] = covariance[:, held].T
        sizes[INERTIA] = min(max(sizes.item(INERTIA), _LIGHTEST_KG_M2), _HEAVIEST_KG_M2)
        # An effort has much the same shape as tone, and must not pass for less than none. But tone
        # that was first taken for a heavier brake may ease.
        heavier_nm = float(self._toneless @ (sizes - self._model.guesses))
        np.maximum(sizes[TONES], -max(0.0, heavier_nm) / 2, out=sizes[TONES])

    def drift(self, step_s: float, offset_nm: float, working: list[slice], in_a_ramp: bool) -> None:
        """A doubt that no measurement lowers grows back to its first value."""
        doubts, variances = self._model.doubts, self._variances
        variances += step_s * self._model.drifts**2 * (variances < doubts**2)
        variances[LOAD] += step_s * (_BRAKE_CHANGING * offset_nm) ** 2
        if in_a_ramp:
            room = np.maximum(0, doubts[SWINGS] ** 2 - variances[SWINGS])
            variances[SWINGS] += step_s * _NEW_SWING * room
        for muscle in working:
            sizes = self.sizes[muscle]
            self._covariance[muscle, muscle] += step_s * _TIRING**2 * sizes * sizes[:, None]

    def rescale(self, drag: Array, for_good: bool) -> None:
        """Only a motor's torque gives the others a scale. Without one, the configured drag does."""
        covariance, inertia = self._covariance, self.sizes.item(INERTIA)
        scale = float(drag @ self._model.guesses) / max(float(drag @ self.sizes), NOISE_NM)
        scale = min(max(scale, 1 / _RESCALING), _RESCALING)
        scale = min(max(scale * inertia, _LIGHTEST_KG_M2), _HEAVIEST_KG_M2) / inertia
        self.sizes *= scale
        self.earlier *= scale
        covariance *= scale * scale
        if for_good:
            links = covariance @ drag
            covariance -= np.outer(links, links) / (links @ drag + NOISE_NM**2)
