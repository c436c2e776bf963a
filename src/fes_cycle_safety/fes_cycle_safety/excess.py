"""Tells a value that is beyond a bound from noise that only touches it."""


class Excess:
    """Page's test, in both directions: it sums how far the samples lie beyond the bound.

    Each direction has its own sum, since the size of noise alone would add up.
    """

    def __init__(self, bound: float, margin: float, log_odds: float) -> None:
        """A value that is `margin` within the bound passes for more at odds of exp(-log_odds)."""
        self._bound = bound
        self._sure_for_unit_noise = log_odds / (2 * margin)
        self._above = self._below = 0.0

    def is_sure(self, sample: float, noise: float) -> bool:
        """Takes the next sample, with its standard deviation. With 0, each counts by itself."""
        sure = self._sure_for_unit_noise * noise * noise
        above, below = self._above + sample - self._bound, self._below - sample - self._bound
        self._above = min(above, sure) if above > 0 else 0.0
        self._below = min(below, sure) if below > 0 else 0.0
        return above > sure or below > sure
