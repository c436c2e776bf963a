"""Tells a value that is beyond a bound from noise that only touches it."""


class Excess:
    """Page's test, in both directions: it sums how far the samples lie beyond the bound.

    Each direction has its own sum, since the size of noise alone would add up.
    """

    def __init__(self, bound: float, margin: float, log_odds: float) -> None:
        """A value that is `margin` within the bound passes for more at odds of exp(-log_odds)."""
        self._bound = bound
        self._sure_for_unit_noise = log_odds / (2 * margin)
        self._sums = {1: 0.0, -1: 0.0}
        #: Whether the latest samples lie beyond the bound on the whole, which may be noise.
        self.is_suspected = False

    def is_sure(self, sample: float, noise: float) -> bool:
        """Takes the next sample, with its standard deviation. With 0, each counts by itself."""
        sure = self._sure_for_unit_noise * noise * noise
        sums = {sign: it + sign * sample - self._bound for sign, it in self._sums.items()}
        self._sums = {sign: min(max(0.0, it), sure) for sign, it in sums.items()}
        self.is_suspected = max(sums.values()) >= 0
        return max(sums.values()) > sure
