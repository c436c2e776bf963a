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
