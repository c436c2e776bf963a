"""Notices a stimulator that gets fewer pulses than the gate allows."""

from collections import deque

from fes_cycle_core.devices import MOST_SKIPPED_SHARE
from fes_cycle_core.units import MILLISECOND_NS

# A fault needs this long a warning and as many skips again, so that one bad moment is none.
_LONGEST_WARNING_NS = 1500 * MILLISECOND_NS
# Longer than any dead zone. After that the skips explain nothing, as in a motor's cool-down.
_LONGEST_REST_NS = 3000 * MILLISECOND_NS


class SkipWatch:
    """Counts only the periods with a pulse to give, so that a dead zone hides nothing."""

    def __init__(self, frequency_hz: float) -> None:
        self.too_many = False
        self._most = MOST_SKIPPED_SHARE * frequency_hz
        self._skipped: deque[bool] = deque(maxlen=round(frequency_hz))
        self._since_warning = self._noted_ns = 0
        self._since_ns: int | None = None

    @property
    def warns(self) -> bool:
        return self._since_ns is not None

    def note(self, skipped: bool, now_ns: int) -> None:
        self._skipped.append(skipped)
        self._noted_ns = now_ns
        if sum(self._skipped) <= self._most:
            self._since_ns = None
        elif self._since_ns is None:
            self._since_ns, self._since_warning = now_ns, 0
        else:
            self._since_warning += skipped
            lasting = now_ns - self._since_ns > _LONGEST_WARNING_NS
            self.too_many = lasting and self._since_warning > self._most

    def note_rest(self, now_ns: int) -> None:
        if now_ns - self._noted_ns > _LONGEST_REST_NS:
            self.forget()

    def forget(self) -> None:
        self._skipped.clear()
        self._since_ns, self.too_many = None, False
