"""When a motor turns the legs alone for a turn, to see what they do with no pulses."""

from fes_cycle_core.signals import Motion
from fes_cycle_safety import limits
from fes_cycle_safety.observer import Observer


class Rests:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, observer: Observer) -> None:
        self.turns = 0  # of the present rest, with this one
        self.has_rested = False
        self.legs_were_quiet = False  # in the latest turn without pulses
        self._observer, self._is_checked = observer, False
        self._since_pulseless = 0

    def close_turn(self, phase: Motion, calm: bool, is_suspect: bool) -> None:
        """A muscle `is_suspect` of a wrong push, which may be the legs' doing or the brake's."""
        observer = self._observer
        self.has_rested |= self.turns > 0
        self._since_pulseless += 1
        if self.turns or phase == "passive":
            self.legs_were_quiet, self._since_pulseless = calm, 0
        if self.turns:
            is_needed = self.turns < limits.LONGEST_REST_TURNS and (observer.offset_nm or not calm)
        elif is_suspect and not self._is_checked:
            is_needed = True
        else:
            is_due = self._since_pulseless >= limits.TURNS_BETWEEN_RESTS
            is_in_doubt = calm and observer.baseline_doubt_nm > limits.REST_AT_DOUBT_NM
            is_needed = is_due and (is_in_doubt or is_suspect)
        # A suspicion that stays, or soon comes back, needs no second rest before one is due.
        is_recent = self._since_pulseless < limits.USUAL_TURNS
        self._is_checked = bool(self.turns) or (self._is_checked and (is_suspect or is_recent))
        self.turns = self.turns + 1 if is_needed else 0
