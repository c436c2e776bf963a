"""Runs a planned ride to its end, and tells the operator how it goes."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from fes_cycle_bringup.launching.ending import ending_after_exit, exit_reason
from fes_cycle_bringup.launching.graphs import DASHBOARD
from fes_cycle_bringup.launching.processes import NodeProcesses
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_bringup.terminal.status_line import StatusLine
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.process import STOP_SIGNALS
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import QUIETLY, Inbox, Outlet, make_node, start_ros
from fes_cycle_core.signals import Ending, RideStatus

PERIOD_S = 0.05
# Long enough for the slowest node to start, and then find this program at once.
_START_UP_S = 20
# Counted in passes of the loop, not in time, so that a suspended laptop does not look like a hang.
_LONGEST_SILENCE_PASSES = round(5 / PERIOD_S)


@contextlib.contextmanager
def on_interruption(act: Callable[[], object]) -> Iterator[None]:
    earlier = {number: signal.signal(number, lambda *_: act()) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def launched(make_plan: Callable[[], RidePlan]) -> Iterator[tuple[Path, RideStatus]]:
    """Gives the ride's folder and last status, once its bag is closed. The page stays up meanwhile.

    Raises KeyboardInterrupt if the ride was interrupted before it was up.
    """
    interrupted = threading.Event()
    with contextlib.ExitStack() as afterwards:
        with on_interruption(interrupted.set):
            # Made under the handler, or Ctrl-C could leave the plan's new folder behind.
            plan = make_plan()
            start_ros(QUIETLY, plan.graph.hosts, _START_UP_S)
            processes = NodeProcesses(plan)
            afterwards.callback(processes.end)
            # On Ctrl-C the handler passes SIGTERM to the leader, which ends the ride as a stop.
            with on_interruption(processes.leader.terminate):
                if interrupted.is_set():
                    processes.leader.terminate()
                try:
                    last = _Watch(plan, processes).until_finished()
                finally:
                    processes.leader.terminate()
                    processes.end(sparing=DASHBOARD.name)
        if not last.start_count:
            _end_false_start(plan, processes, last)
        yield plan.folder, last


def _end_false_start(plan: RidePlan, processes: NodeProcesses, last: RideStatus) -> None:
    # Imported only now, so that a ride's start does not wait for the bag's readers.
    from fes_cycle_bringup.launching.false_start import discard_false_start

    interrupted = last.cause in (Cause.PROGRAM_CLOSED, Cause.REPLAY_STOPPED)
    if discard_false_start(plan, interrupted):
        processes.terminate()
        if interrupted:
            raise KeyboardInterrupt
        raise RefusedError(f"{last.reason} Nothing was recorded.")


class _Watch:
    """Follows the ride's status and its processes, and reports both in the terminal."""

    def __init__(self, plan: RidePlan, processes: NodeProcesses) -> None:
        self._plan, self._processes = plan, processes
        self._line = StatusLine(None if plan.graph.kind == "replayed" else plan.config)
        self._node = make_node("launcher", namespace=plan.namespace, start_parameter_services=False)
        self._statuses = Inbox(self._node, topics.STATUS)
        self._healths = Inbox(self._node, topics.DIAGNOSTICS)
        self._stand_in = Outlet(self._node, topics.STATUS)
        self._status = RideStatus(0, plan.ride_id, "idle")
        self._last_messages: dict[str, str] = {}
        self._silent_passes = 0

    def until_finished(self) -> RideStatus:
        graph = self._plan.graph
        while True:
            time.sleep(PERIOD_S)
            # Before listening, so that the last status of a leader that has exited is not missed.
            exits = self._processes.new_exits()
            self._listen()
            if self._status.state == "finished":
                return self._status
            started = self._status.start_count > 0
            for name, exit_status in exits.items():
                if ending := ending_after_exit(graph, name, exit_status, started):
                    return self._finish(ending)
                if exit_status:
                    self._line.say(exit_reason(name, exit_status).sentence)
            if self._silent_passes > _LONGEST_SILENCE_PASSES and graph.kind != "replayed":
                return self._finish(Ending("fault", Cause.NODE_HUNG.reason(node=graph.leader.name)))

    def _listen(self) -> None:
        ride_id = self._plan.ride_id
        if self._status.stamp_ns:
            self._silent_passes += 1
        for status in self._statuses.signals():
            if status.ride_id == ride_id:
                self._status, self._silent_passes = status, 0
                self._line.show(status)
        for health in self._healths.signals():
            if health.ride_id != ride_id or self._last_messages.get(health.node) == health.message:
                continue
            self._last_messages[health.node] = health.message
            # An error is shown through the status, unless the supervisor has gone silent.
            unsaid = health.level == "error" and self._silent_passes > 2
            # The supervisor passes some of the others' warnings on.
            repeated = list(self._last_messages.values()).count(health.message) > 1
            if (health.level == "warning" and not repeated) or unsaid:
                self._line.say(f"Warning: {health.message}")

    def _finish(self, ending: Ending) -> RideStatus:
        """Publishes the last status for the leader, so that the nodes exit and the bag says why."""
        self._processes.leader.kill()
        if not self._status.stamp_ns:
            # The others may be too early in their start to hear a status.
            self._processes.terminate()
        last = self._status.finished(ending)
        self._line.show(last)
        for repeat in range(1, 11):
            replayed = self._plan.graph.kind == "replayed"
            stamp_ns = last.stamp_ns + repeat if replayed else now_ns()
            self._stand_in.send(last._replace(stamp_ns=stamp_ns))
            time.sleep(PERIOD_S)
        return last
