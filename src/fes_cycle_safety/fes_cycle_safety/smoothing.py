"""A low-pass filter for samples that come at any rate."""

from typing import Generic

from fes_cycle_core.scoring import Amount


class Smoothed(Generic[Amount]):
    """Two equal lags in a row, of a number or an array. It is late by twice their time."""

    def __init__(self, time_constant_s: float, first: Amount) -> None:
        self.value: Amount = first
        self._between: Amount = first
        self._time_constant_s = time_constant_s

    def add(self, value: Amount, step_s: float) -> Amount:
        share = step_s / (self._time_constant_s + step_s)
        self._between = self._between + share * (value - self._between)
        self.value = self.value + share * (self._between - self.value)
        return self.value
