"""The shell that every node shares: its parameters, its loop, its health and its way out."""

import contextlib
import gc
import os
import secrets
import select
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.errors import InputError
from fes_cycle_core.leaving import count_down, watch_for_the_end
from fes_cycle_core.network.dds_profile import SOUGHT_BRIEFLY_S, hosts_from_environment
from fes_cycle_core.process import ENDED_IN_FAULT, LAUNCHER_VARIABLE, REFUSED_TO_START, STOP_SIGNALS
from fes_cycle_core.ros.graph_parameters import declare_graph_value
from fes_cycle_core.ros.messages import ros_type
from fes_cycle_core.ros.pubsub import Inbox, Outlet, make_node, ros_running
from fes_cycle_core.ros.wait_set import Waiter
from fes_cycle_core.signals import WELL, Diagnosis, Health, Reply, RideStatus
from fes_cycle_core.timing import HEALTH_HZ, HEARTBEAT_HZ, Metronome
from fes_cycle_core.units import SECOND_NS

_EPOCH_NS = time.time_ns() - time.monotonic_ns()
_EXIT_NOTICE_S = 0.1
# While the nodes start, each reports that the others are missing. That is not logged.
_SETTLING_NS = 5 * SECOND_NS
_PARENT = int(os.environ.get(LAUNCHER_VARIABLE, os.getppid()))
_signals_received: list[int] = []


def now_ns() -> int:
    """Reads like the system clock, but is steady: setting the date does not move it.

    Read it after taking a message, and not before. AgeTracker would otherwise underestimate the
    usual delay, and then take every later message for a stale one.
    """
    return _EPOCH_NS + time.monotonic_ns()


def take_real_time_priority(priority: int) -> None:
    """Where the system allows it. DDS's threads get one less, since the loop waits on them."""
    for thread in Path("/proc/self/task").iterdir():
        own = priority - (int(thread.name) != os.getpid())
        with contextlib.suppress(OSError):
            os.sched_setscheduler(int(thread.name), os.SCHED_FIFO, os.sched_param(own))


def prepare_to_keep_time(priority: int) -> None:
    """Call just before a loop that must not stall. A priority of 0 is an ordinary program's."""
    # A full collection would walk all that was imported, and stall the loop for that long.
    gc.freeze()
    if priority:
        take_real_time_priority(priority)


class RideNode:
    """Calls `tick` at a steady rate until the ride finishes, a signal comes or the parent dies."""

    name: ClassVar[str]
    # Whether a message or a request must be answered at once, and not at the next tick.
    wakes_on_messages = False
    # Its real-time priority, where the system allows one. 0 is an ordinary program's.
    priority: ClassVar[int] = 0
    # How often it polls for requests that do not wake it. A poll costs as much as a message.
    requests_hz: ClassVar[float] = 3.0
    # A leader publishes the status, and its exit status is the ride's.
    leads: ClassVar[bool] = False
    # For how long a program that starts later, such as `fes-cycle stop`, finds it at once.
    sought_s: ClassVar[int] = SOUGHT_BRIEFLY_S

    def __init__(self) -> None:
        self.ros = make_node(self.name)
        # The default is random. With a fixed one, unrelated nodes or an old bag could stimulate.
        alone = f"alone_{secrets.token_hex(4)}"
        meaning = "The same on every node of one ride, and new for each ride."
        self.ride_id: str = self.graph_value("ride_id", alone, meaning) or alone
        if self.ride_id == alone:
            self.ros.get_logger().warning(f"Alone. Other nodes join with graph.ride_id:={alone}")
        self.status = RideStatus(0, self.ride_id, "idle")
        self.fingerprint = ""  # of its configuration
        self.beat = Metronome(HEARTBEAT_HZ, now_ns())
        self.waiter = Waiter(self.ros)
        self._statuses = Inbox(self.ros, topics.STATUS)
        self._diagnostics = Outlet(self.ros, topics.DIAGNOSTICS)
        self._health: Diagnosis | None = None
        self._logged, self._settled_ns = "", now_ns() + _SETTLING_NS
        self._health_beat = Metronome(HEALTH_HZ, now_ns())
        self._service_beat = Metronome(self.requests_hz, now_ns())
        self._signalled = watch_for_the_end()
        self._is_leaving = False

    def tick(self) -> None:
        """Read, compute, publish."""

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        """Called for every status on the topic, this ride's or not."""

    def health(self) -> Diagnosis:
        return WELL

    def filenos(self) -> list[int]:
        """The files for which `readable` is called between ticks."""
        return []

    def readable(self) -> None:
        """One of `filenos` has something to read."""

    def make_safe(self) -> None:
        """Called first, however the loop ends."""

    def close(self) -> None:
        """Called last, however the loop ends."""

    def wait(self, timeout_s: float) -> None:
        if self.wakes_on_messages:
            self.waiter.wait(timeout_s)
        elif select.select([self._signalled, *self.filenos()], [], [], timeout_s)[0]:
            self.readable()

    def answer_requests(self) -> None:
        """Call when there is time to spare."""
        if self._service_beat.beat(now_ns()):
            self.waiter.answer()

    @property
    def interrupted(self) -> bool:
        return bool(_signals_received) or self.abandoned

    @property
    def abandoned(self) -> bool:
        """SIGTERM came or the launcher died. Unlike after Ctrl-C, the node must not linger."""
        return signal.SIGTERM in _signals_received or os.getppid() != _PARENT

    @property
    def done(self) -> bool:
        return self.interrupted or self.status.state == "finished"

    def graph_value(self, name: str, default: Any, meaning: str) -> Any:
        return declare_graph_value(self.ros, name, default, meaning)

    def graph_list(self, name: str, meaning: str) -> list[str]:
        names = self.graph_value(name, "", f"{meaning}, with commas between.")
        return list(filter(None, map(str.strip, names.split(","))))

    def awaited_nodes(self) -> list[str]:
        return self.graph_list("awaited", "Nodes to wait for")

    def external_nodes(self) -> list[str]:
        return self.graph_list("external", "Nodes whose place a lab's own take")

    def serve(self, service: topics.Service, answer: Callable[[Any], Reply]) -> None:
        def respond(request: Any, response: Any) -> Any:
            response.success, response.message = answer(request)
            return response

        kind = ros_type(service.type_name)
        self.waiter.watch(self.ros.create_service(kind, service.name, respond))

    def read_statuses(self) -> None:
        if self._is_leaving:
            # A node that lingers in `close` has a deadline of its own, and has not hung.
            count_down()
        for status in self._statuses.signals():
            if status.ride_id == self.ride_id and status.stamp_ns > self.status.stamp_ns:
                self.status = status
            self.hear_status(status, now_ns())

    def report_health(self) -> None:
        health = self.health()
        if self._health_beat.beat(now_ns()) or health != self._health:
            self._report(health)

    def run(self) -> None:
        prepare_to_keep_time(self.priority)
        while not self.done:
            self.wait(max(0, self.beat.next_ns - now_ns()) / SECOND_NS)
            if self.done or not self.beat.beat(now_ns()):
                continue
            self.read_statuses()
            self.tick()
            self.report_health()
            self.answer_requests()

    def _report(self, health: Diagnosis) -> None:
        self._health = health
        self._diagnostics.send(Health(now_ns(), self.ride_id, self.name, *health, self.fingerprint))
        trouble = "" if health.level == "ok" else health.message
        if trouble != self._logged and (self.status.start_count or now_ns() > self._settled_ns):
            self._logged = trouble
            # Shown by `ros2 run` and `ros2 launch`. `fes-cycle` hides it, and prints the status.
            self.ros.get_logger().info(trouble or "All is well again.")

    def exit_health(self) -> Diagnosis | None:
        """What this node reports if it exits while the ride is still up."""
        return Diagnosis.of("error", Cause.NODE_SHUT_DOWN.reason(node=self.name))

    def _leave(self) -> None:
        self._is_leaving = True
        count_down()
        try:
            self.make_safe()
            if self.status.state != "finished" and (health := self.exit_health()):
                self._report(health)
                # Let the others act on that report before our exit from DDS keeps them busy.
                time.sleep(_EXIT_NOTICE_S)
        finally:
            self.close()

    @classmethod
    def main(cls) -> int:
        for number in STOP_SIGNALS:
            signal.signal(number, lambda number, _: _signals_received.append(number))
        watch_for_the_end()
        # `ros2 launch` starts a node with these held back, so that none cuts an import short.
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        try:
            if _signals_received or os.getppid() != _PARENT:
                return 0
            with ros_running(hosts=hosts_from_environment(), sought_s=cls.sought_s):
                try:
                    node = cls()
                    try:
                        node.run()
                    finally:
                        node._leave()
                finally:
                    count_down()
        except InputError as error:
            print(f"{cls.name}: {error}", file=sys.stderr)
            return REFUSED_TO_START
        finally:
            # Python drops its handlers as it exits, and a late signal would look like a crash.
            for number in STOP_SIGNALS:
                signal.signal(number, signal.SIG_IGN)
        return ENDED_IN_FAULT if cls.leads and node.status.end_reason == "fault" else 0
