"""One stretch of pedalling, from a start to the next pause."""

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import ControllerState, CrankState, DesiredCrank, Ending, Stimulation
from fes_cycle_safety.guard import Guard

# One odd turn is no cause for a warning.
_TURNS_TO_WARN = 2


class Stretch:
    """Passes a running ride's signals to the guard, and adds what is no matter of safety."""

    def __init__(self, guard: Guard) -> None:
        self.guard = guard

    def hear_crank(self, crank: CrankState) -> None:
        self.guard.hear_crank(crank)

    def hear_pulses(self, applied: Stimulation) -> None:
        self.guard.hear_pulses(applied)

    def hear_desired(self, desired: DesiredCrank) -> None: ...

    def hear_new_limits(self) -> None: ...

    def ending(self, state: ControllerState) -> Ending | None:
        return None

    def trouble(self) -> Reason | None:
        """Why stimulation must stop, if it must."""
        return self.guard.fault

    def explain(self, trouble: Reason) -> Reason:
        """The real cause behind a symptom."""
        return trouble

    def warning(self) -> Reason | None:
        if self.guard.motion == "braked":
            return Cause.BRAKED.reason()
        return self.guard.muscle_trouble(_TURNS_TO_WARN)
