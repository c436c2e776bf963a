"""Notices a stimulator that gets fewer pulses than the gate allows."""

from collections import deque

from fes_cycle_core.units import MILLISECOND_NS

# Of one second's pulses. A RehaStim 2 may take 100 ms over an answer, and that alone stays under.
MOST_SKIPPED_SHARE = 0.1
# Longer than the second over which skips are counted, so that one bad moment is no fault.
_LONGEST_WARNING_NS = 1500 * MILLISECOND_NS


class SkipWatch:
    """Counts only the periods with a pulse to give, so that a dead zone hides nothing."""

    def __init__(self, frequency_hz: float) -> None:
        self.too_many = False
        self._counted = round(frequency_hz)
        self._skipped: deque[bool] = deque(maxlen=self._counted)
        self._since_ns: int | None = None

    @property
    def warns(self) -> bool:
        return self._since_ns is not None

    def note(self, skipped: bool, now_ns: int) -> None:
        self._skipped.append(skipped)
        if sum(self._skipped) <= MOST_SKIPPED_SHARE * self._counted:
            self._since_ns = None
        elif self._since_ns is None:
            self._since_ns = now_ns
        elif skipped and now_ns - self._since_ns > _LONGEST_WARNING_NS:
            self.too_many = True

    def forget(self) -> None:
        self._skipped.clear()
        self._since_ns, self.too_many = None, False
