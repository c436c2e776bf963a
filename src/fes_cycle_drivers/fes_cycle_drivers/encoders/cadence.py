"""Estimates cadence from quantised angles."""

from collections import deque

from fes_cycle_core.units import SECOND_NS


class CadenceEstimator:
    """Gives the cadence at each new angle.

    The slope over the shortest span of samples that fills the window.

    It lags by half that span and needs no steady rate. One count of error moves it by one count
    per span.
    """

    def __init__(self, window_s: float) -> None:
        self._window_ns = round(window_s * SECOND_NS)
        self._samples: deque[tuple[int, float]] = deque()

    def update(self, time_ns: int, angle_rad: float) -> float:
        samples = self._samples
        samples.append((time_ns, angle_rad))
        while len(samples) > 2 and time_ns - samples[1][0] >= self._window_ns:
            samples.popleft()
        first_ns, first_rad = samples[0]
        if time_ns <= first_ns:
            return 0.0
        return (angle_rad - first_rad) * SECOND_NS / (time_ns - first_ns)


class RateAverager:
    """The same mean, as late, from a drive's own speeds. They do not suffer from uneven stamps."""

    def __init__(self, window_s: float) -> None:
        self._estimator = CadenceEstimator(window_s)
        self._last: tuple[int, float] | None = None
        self._travelled_rad = 0.0

    def update(self, time_ns: int, rate_rad_s: float) -> float:
        last_ns, last_rad_s = self._last or (time_ns, rate_rad_s)
        self._travelled_rad += (last_rad_s + rate_rad_s) / 2 * (time_ns - last_ns) / SECOND_NS
        self._last = time_ns, rate_rad_s
        return self._estimator.update(time_ns, self._travelled_rad)
