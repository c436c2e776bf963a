"""The latest commands, and what the model says that the muscles make of them."""

from typing import NamedTuple

import numpy as np

from fes_cycle_control.laws.learning.model import DELAY, GAIN, LAG, SATURATION, THRESHOLD, Model
from fes_cycle_core.arrays import Array

# This many commands, this far apart, span about 0.7 s.
_LENGTH, _SHORTEST_STEP_S = 96, 0.007
# Recruitment's corners, at threshold and at saturation, are rounded by these widths. With a sharp
# corner the observer would never notice a threshold that it has put too high.
_SQUARED_CORNERS_US2 = np.square([6.0, 20.0])[:, None, None]


class Response(NamedTuple):
    """Each muscle's activation, as the steady width above threshold that gives it, and slopes."""

    activation_us: Array
    by_threshold: Array
    by_saturation: Array
    by_delay: Array
    by_lag: Array
    coming_rad_s: float  # the cadence that departures from the pattern have yet to add


class History:
    """Remembers recent commands, to work out each muscle's activation.

    That is done afresh each time, so a new delay or threshold applies to past commands too.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._times_s = np.zeros(_LENGTH + 1)
        self._commands = np.zeros((3, model.muscles.shape[1], _LENGTH))
        self._new_times_s: list[float] = []
        self._new_commands: list[list[tuple[float, float, float]]] = []
        self._latest_s = -1.0

    def add(self, time_s: float, commands: list[tuple[float, float, float]]) -> None:
        """For each muscle: its width, the pattern's part above threshold, and its leverage."""
        if time_s - self._latest_s >= _SHORTEST_STEP_S:
            self._latest_s = time_s
            self._new_times_s.append(time_s)
            self._new_commands.append(commands)

    def response(self, at_s: float, now_s: float) -> Response:
        self._take_in(now_s)
        muscles = self._model.muscles[:, :, None]
        widths_us, planned_us, leverages = self._commands
        excess_us = widths_us - muscles[THRESHOLD : SATURATION + 1]
        roots_us = np.sqrt(excess_us * excess_us + _SQUARED_CORNERS_US2)
        beyond_us = (excess_us + roots_us) * ((widths_us > 0) / 2)
        recruited_us = beyond_us[0] - beyond_us[1]

        lags = np.maximum(0, at_s - self._times_s - muscles[DELAY]) / muscles[LAG]
        left = decay(lags)
        slopes = left * (lags > 0) / muscles[LAG]
        # What is left of each command, and the slopes of that against the delay and the lag.
        edges = np.array([left, slopes, slopes * lags])
        weights = edges[:, :, 1:] - edges[:, :, :-1]
        activation_us, by_delay, by_lag = (weights * recruited_us).sum(axis=2)
        departures = (recruited_us - planned_us) * leverages * muscles[GAIN]
        spans_s = self._times_s[1:] - self._times_s[:-1]
        by_corners = (weights[0] * beyond_us / roots_us).sum(axis=2)
        coming_rad_s = float((departures * left[:, 1:] * spans_s).sum())
        return Response(
            activation_us, -by_corners[0], by_corners[1], by_delay, by_lag, coming_rad_s
        )

    def _take_in(self, now_s: float) -> None:
        if count := len(self._new_times_s):
            self._times_s[: -count - 1] = self._times_s[count:-1]
            self._times_s[-count - 1 : -1] = self._new_times_s
            self._commands[:, :, :-count] = self._commands[:, :, count:]
            self._commands[:, :, -count:] = np.array(self._new_commands).T
            self._new_times_s, self._new_commands = [], []
        self._times_s[-1] = now_s


def decay(x: Array) -> Array:
    """exp(-x) to within 0.3 %, for x from 0 up."""
    root = 1 / (1 + x * (1 / 4 + x * (1 / 32 + x / 384)))
    root *= root
    return root * root
