"""Sees a ride to its end when `ros2 launch` runs its processes. None of it needs launch_ros."""

import contextlib
import functools
import os
import signal
import subprocess
import sys

from fes_cycle_analysis.recording import Recording
from fes_cycle_bringup.launching.ending import ending_after_exit
from fes_cycle_bringup.launching.false_start import discard_false_start
from fes_cycle_bringup.launching.graphs import RECORDER, Member
from fes_cycle_bringup.launching.launch_arguments import in_launch_terms
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_bringup.reporting import conclude
from fes_cycle_bringup.terminal.text import printable
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.process import ENDED_IN_FAULT
from fes_cycle_core.signals import RideStatus

# The signal waits until the node has its handler. Otherwise it would show as a traceback.
_HOLDING_CTRL_C = ["env", "--block-signal=INT"]


class LaunchedRide:
    """Hears of each node's start and exit, and writes the report."""

    def __init__(self, plan: RidePlan, replayed: Recording | None) -> None:
        self.failure = ""  # why the launch should fail, once `is_over`
        self._plan, self._replayed = plan, replayed
        self._leader = plan.graph.leader.name
        self._alive = {member.name for member in plan.graph.local}
        self._pids: dict[str, int] = {}
        self._interrupted = self._ending = False
        self._unreported = bool(plan.bag)
        self._last: RideStatus | None = None

    @property
    def is_over(self) -> bool:
        return not self._alive

    def command(self, member: Member) -> list[str]:
        prefix = _HOLDING_CTRL_C if _can_hold_signals() else []
        return [*prefix, sys.executable, *self._plan.arguments(member)]

    def stop(self) -> None:
        """Call before any other node is signalled, or its exit would be taken for a fault."""
        self._interrupted = self._interrupted or not self._ending
        self._end()

    def hear_start(self, name: str, pid: int) -> None:
        self._pids[name] = pid
        if self._ending:
            self._end()

    def hear_exit(self, name: str, exit_status: int) -> bool:
        """Whether this ends the ride."""
        self._alive.discard(name)
        # Launch hears no status, so it leaves a ride that never starts to the supervisor.
        ending = ending_after_exit(self._plan.graph, name, exit_status, started=True)
        if name == self._leader and exit_status == ENDED_IN_FAULT:
            # The bag holds the leader's own account.
            self.failure = self.failure or "The ride ended in a fault."
        elif ending and ending.end_reason == "fault" and not self._last:
            self.failure = ending.reason.text
            self._last = RideStatus(0, self._plan.ride_id, "idle").finished(ending)
        if ending:
            self._end()
        # The bag is whole only once the recorder has exited too.
        if self._unreported and not self._alive & {self._leader, RECORDER.name}:
            self._unreported = False
            self._report()
        if self.is_over:
            self._plan.release()
        return ending is not None

    def _end(self) -> None:
        """The leader first. One that exits in its start-up sends the others no last status."""
        self._ending = True
        names = {self._leader} if self._leader in self._alive else self._alive
        for name in names & self._pids.keys():
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._pids[name], signal.SIGINT)

    def _report(self) -> None:
        is_cut_short = self._interrupted or self._last
        if is_cut_short and discard_false_start(self._plan, self._interrupted):
            print("The ride was not up yet, so nothing was recorded.", flush=True)
            return
        try:
            outcome = conclude(self._plan.folder, self._last, self._plan.bag, self._replayed)
        except RefusedError as error:
            self.failure = str(error)
            return
        print(printable(in_launch_terms(outcome.text)), flush=True)
        if not outcome.succeeded:
            self.failure = self.failure or "The ride or its report failed."


@functools.cache
def _can_hold_signals() -> bool:
    """GNU's env can, since 2019."""
    with contextlib.suppress(OSError):
        return subprocess.run([*_HOLDING_CTRL_C, "true"], capture_output=True).returncode == 0
    return False
