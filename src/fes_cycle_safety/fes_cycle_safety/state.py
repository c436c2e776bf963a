"""The ride's states. Only `start` leads to running, and nothing leads out of finished."""

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import Reply, State


class StateMachine:
    """Holds the ride's state and the reason for it, and allows only the changes that are safe."""

    def __init__(self) -> None:
        self.state: State = "idle"
        self.reason = Cause.STARTING_UP.reason()
        self.end_reason = ""
        self.start_count = 0

    def start(self, objection: Reason | None) -> Reply:
        if self.state == "fault":
            return Reply(False, f"Reset the fault first. {self.reason.text}")
        if self.state not in ("idle", "paused"):
            return Reply(False, f"The ride is already {self.state}.")
        if objection:
            return Reply(False, objection.text)
        self.start_count += 1
        return self._enter("running", Cause.RIDING.reason())

    def pause(self, reason: Reason | None = None) -> Reply:
        if self.state == "running":
            return self._enter("paused", reason or Cause.PAUSED.reason())
        return Reply(True, f"Stimulation is already off. The state is {self.state}.")

    def reset(self) -> Reply:
        if self.state == "fault":
            self._enter("idle", Cause.READY.reason())
            return Reply(True, "The fault is cleared. Nothing resumes until you start.")
        return Reply(self.state == "idle", f"There is no fault. The state is {self.state}.")

    def fault(self, reason: Reason) -> None:
        """The first fault is kept, since those that follow usually result from it."""
        if self.state in ("running", "paused"):
            self._enter("fault", reason)

    def finish(self, end_reason: str, reason: Reason) -> Reply:
        """A ride that is stopped during a fault keeps that fault as its ending."""
        if self.state == "fault":
            end_reason, reason = "fault", self.reason
        if self.state != "finished":
            self.end_reason = end_reason
            self._enter("finished", reason)
        return Reply(True, "Stimulation is off, and the ride is over.")

    def _enter(self, state: State, reason: Reason) -> Reply:
        self.state, self.reason = state, reason
        return Reply(True, reason.text)
