"""What the page shows of the latest whole turn, since a single sample swings too much to read."""

from collections import deque

from fes_cycle_core.signals import CrankState, Stimulation
from fes_cycle_core.units import RPM, SECOND_NS, TURN_RAD

# A turn at the lowest cadence. A crank that takes longer is shown by its mean over this time.
_LONGEST_NS = 6 * SECOND_NS


class LatestTurn:
    """Follows the crank and the pulses while the ride runs. A pause keeps the widest pulses."""

    def __init__(self) -> None:
        self._cranks: deque[CrankState] = deque()
        self._pulses: deque[tuple[float, Stimulation]] = deque()
        self._turned_rad = 0.0

    def hear(self, cranks: list[CrankState], pulses: list[Stimulation], running: bool) -> None:
        if not running:
            self._cranks.clear()
            return
        for crank in cranks:
            if self._cranks:
                self._turned_rad += max(0.0, crank.angle_rad - self._cranks[-1].angle_rad)
            self._cranks.append(crank)
        while len(self._cranks) > 2 and self._is_old(self._cranks[1]):
            self._cranks.popleft()
        self._pulses.extend((self._turned_rad, it) for it in pulses if any(it.pulse_width_us))
        while self._pulses and self._turned_rad - self._pulses[0][0] > TURN_RAD:
            self._pulses.popleft()

    @property
    def cadence_rpm(self) -> float | None:
        if len(self._cranks) < 2 or self._cranks[-1].stamp_ns <= self._cranks[0].stamp_ns:
            return None
        first, last = self._cranks[0], self._cranks[-1]
        span_s = (last.stamp_ns - first.stamp_ns) / SECOND_NS
        return (last.angle_rad - first.angle_rad) / span_s / RPM

    def widest_us(self) -> dict[str, float]:
        """Of each muscle that had a pulse."""
        widest_us: dict[str, float] = {}
        for _, applied in self._pulses:
            for name, width_us in zip(applied.muscles, applied.pulse_width_us, strict=False):
                if width_us > widest_us.get(name, 0.0):
                    widest_us[name] = width_us
        return widest_us

    def _is_old(self, crank: CrankState) -> bool:
        newest = self._cranks[-1]
        is_a_turn_back = newest.angle_rad - crank.angle_rad >= TURN_RAD
        return is_a_turn_back or newest.stamp_ns - crank.stamp_ns > _LONGEST_NS
