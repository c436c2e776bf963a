"""The ride's states. Only `start` leads to running, and nothing leads out of finished."""

from fes_cycle_core.signals import Reply, State


class StateMachine:
    def __init__(self) -> None:
        self.state: State = "idle"
        self.reason = ""
        self.end_reason = ""
        self.start_count = 0

    def start(self, objection: str) -> Reply:
        if self.state == "fault":
            return Reply(False, f"Reset the fault first. {self.reason}")
        if self.state not in ("idle", "paused"):
            return Reply(False, f"The ride is already {self.state}.")
        if objection:
            return Reply(False, objection)
        self.start_count += 1
        return self._enter("running", "Riding.")

    def pause(self, reason: str = "Paused by the operator. Start to carry on.") -> Reply:
        if self.state == "running":
            return self._enter("paused", reason)
        return Reply(True, f"Stimulation is already off. The state is {self.state}.")

    def reset(self) -> Reply:
        if self.state == "fault":
            return self._enter("idle", "The fault is cleared. Nothing resumes until you start.")
        return Reply(self.state == "idle", f"There is no fault. The state is {self.state}.")

    def fault(self, reason: str) -> None:
        """The first fault is kept: those that follow are usually its echoes."""
        if self.state in ("running", "paused"):
            self._enter("fault", reason)

    def finish(self, end_reason: str, reason: str) -> Reply:
        """A ride that ends in a fault is remembered by that fault."""
        if self.state == "fault":
            end_reason, reason = "fault", self.reason
        if self.state != "finished":
            self.end_reason = end_reason
            self._enter("finished", reason)
        return Reply(True, "Stimulation is off, and the ride is over.")

    def _enter(self, state: State, reason: str) -> Reply:
        self.state, self.reason = state, reason
        return Reply(True, reason)
