"""Counts the turns that were ridden as asked, and notices a crank that has yet to find its pace."""

from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_core.signals import DISTURBED, Motion

# A change of this share from one turn to the next: under the operator's limit, and otherwise.
CHANGING, _SWINGING = 0.04, 0.2


class GoodTurns:
    """A turn is good if it was on pace and nothing disturbed it."""

    def __init__(self, track: CrankTrack) -> None:
        self.count = 0
        self.count_at_target = 0  # since the target last changed
        self.fastest_rad_s = 0.0  # within the last one
        self._track = track
        self._turns = 0
        self._last_rad_s = self._fastest_so_far_rad_s = 0.0
        self._motions: set[Motion] = set()

    def add(self, motion: Motion, dose_is_cut: bool) -> bool:
        """Whether a turn has just ended at quite another pace than the one before."""
        self._motions.add(motion)
        self._fastest_so_far_rad_s = max(
            self._fastest_so_far_rad_s, self._track.newest.cadence_rad_s
        )
        if self._track.turns < self._turns + 1:
            return False
        if motion == "steady" and self._motions.isdisjoint(DISTURBED):
            self.count += 1
            self.count_at_target += 1
            self.fastest_rad_s = self._fastest_so_far_rad_s
        cadence_rad_s = self._track.cadence_over_turns_rad_s(1)
        change = abs(self._last_rad_s / cadence_rad_s - 1) if self._turns > 1 else 0.0
        most = CHANGING if dose_is_cut else _SWINGING
        self._turns, self._last_rad_s = self._turns + 1, cadence_rad_s
        self._fastest_so_far_rad_s, self._motions = 0.0, set()
        return change > most
