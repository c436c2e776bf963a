"""When a motor turns the legs alone for a turn, to see what they do with no pulses."""

import math

from fes_cycle_core.signals import Motion
from fes_cycle_safety import limits
from fes_cycle_safety.observer import Observer


class Rests:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, observer: Observer) -> None:
        self.turns = 0  # of the present rest, with this one
        self.legs_were_quiet = False  # in the latest turn without pulses
        self._observer = observer
        self._since_rest, self._since_pulseless = math.inf, 0

    @property
    def has_rested(self) -> bool:
        return self._since_rest < math.inf

    def close_turn(self, phase: Motion, calm: bool, is_suspect: bool) -> None:
        """A muscle `is_suspect` of pushing backward, which the legs may be doing by themselves."""
        observer = self._observer
        self._since_rest = 0 if self.turns else self._since_rest + 1
        self._since_pulseless += 1
        if self.turns or phase == "passive":
            self.legs_were_quiet, self._since_pulseless = calm, 0
        if self.turns:
            is_needed = self.turns < limits.LONGEST_REST_TURNS and (observer.offset_nm or not calm)
        elif is_suspect:
            is_needed = self._since_rest >= limits.TURNS_BETWEEN_RESTS
        else:
            is_due = self._since_pulseless >= limits.TURNS_BETWEEN_RESTS
            is_needed = is_due and calm and observer.baseline_doubt_nm > limits.REST_AT_DOUBT_NM
        self.turns = self.turns + 1 if is_needed else 0
