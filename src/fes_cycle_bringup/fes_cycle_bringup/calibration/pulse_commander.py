"""Takes the controller's place in the graph. Its commands pass the same gate as a ride's."""

import contextlib
import time
from collections.abc import Callable
from typing import Any, TypeVar

from fes_cycle_bringup.dashboard.view import LatestSignals, View
from fes_cycle_bringup.launching.ending import exit_reason
from fes_cycle_bringup.launching.processes import NodeProcesses
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_control import calibration_probes as probes
from fes_cycle_control.calibration_probes import Probe, ProbeError, ProbeReading
from fes_cycle_control.motor.probe import MotorProbe
from fes_cycle_control.nodes.controller import ControllerNode
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.errors import RefusedError
from fes_cycle_core.ros.node import now_ns, prepare_to_keep_time
from fes_cycle_core.ros.pubsub import Inbox, Outlet, make_node
from fes_cycle_core.ros.service_client import ServiceClient
from fes_cycle_core.ros.wait_set import Waiter
from fes_cycle_core.signals import (
    CrankState,
    DesiredCrank,
    MotorState,
    Reply,
    RideStatus,
    Stimulation,
)
from fes_cycle_core.units import SECOND_NS

_PERIOD_S, _MOTORS_PERIOD_S = 0.01, 0.004
_ANSWER_NS = 3 * SECOND_NS
_LONGEST_WAIT_NS = 20 * SECOND_NS

Result = TypeVar("Result")


class PulseCommander:
    """Sends a calibration's commands. It asks for pulses only inside `run`, or as `probe` rises."""

    def __init__(self, plan: RidePlan, processes: NodeProcesses) -> None:
        self.status = RideStatus(0, plan.ride_id, "idle").because(Cause.STARTING_UP.reason())
        self.width_us = 0.0
        self._processes, self._ride_id = processes, plan.ride_id
        self._muscles = plan.config.stimulated
        self._view, self._latest = View(plan.config, plan.graph.kind), LatestSignals(plan.ride_id)
        node = make_node("calibrator", namespace=plan.namespace, start_parameter_services=False)
        self._waiter = Waiter(node)
        self._services = ServiceClient(node, topics.SERVICES)
        self._inboxes = [Inbox(node, it) for it in (topics.STATUS, topics.APPLIED, topics.CRANK)]
        self._commands, self._states = Outlet(node, topics.COMMAND), Outlet(node, topics.CONTROLLER)
        self.probe = MotorProbe(plan.config) if plan.config.motor.kind else None
        if self.probe:
            self._motor_commands = Outlet(node, topics.MOTOR_COMMAND)
            self._for_the_motor = [Inbox(node, it) for it in (topics.DESIRED, topics.MOTOR_STATE)]
        self._muscle = ""
        self._pulses: list[tuple[float, float]] = []
        self._applied: list[Stimulation] = []  # during this probe
        self._listener: Callable[[ProbeReading], float] | None = None
        # The supervisor takes a stall here for a silent controller.
        prepare_to_keep_time(ControllerNode.priority)

    @property
    def crank(self) -> CrankState | None:
        crank: CrankState | None = self._latest.get(CrankState, now_ns())
        return crank

    def keep_alive(self) -> dict[str, Any]:
        """Answers the newest crank sample, and gives what the page shows of the rider."""
        time.sleep(_MOTORS_PERIOD_S if self.probe else _PERIOD_S)
        self._waiter.answer()
        self._services.collect()
        statuses, applied, cranks = (
            [it for it in inbox.signals() if it.ride_id == self._ride_id] for inbox in self._inboxes
        )
        self._latest.hear([*statuses, *applied, *cranks], now_ns())
        self.status = statuses[-1] if statuses else self.status
        if self.status.state == "finished":
            raise RefusedError(self.status.reason)
        for name, exit_status in self._processes.new_exits().items():
            if exit_status:
                raise RefusedError(exit_reason(name, exit_status).sentence)
        if self._listener:
            self._applied += applied
            self._pulses += [(it.stamp_ns / SECOND_NS, max(it.pulse_width_us)) for it in applied]
        for crank in cranks:
            pulses, self._pulses = self._pulses, []
            reading = ProbeReading(crank.stamp_ns / SECOND_NS, crank.angle_rad, pulses)
            self.width_us = self._listener(reading) if self._listener else 0.0
        if self.probe:
            self._drive(self.probe, applied, cranks)
        if cranks:
            self._send(cranks[-1])
        return self._view.of_rider(self._latest, now_ns()) | {
            "in_fault": self.status.state == "fault"
        }

    def wait_for(self, condition: Callable[[], object], wait: Callable[[], object]) -> bool:
        """Whether the condition came to hold in time."""
        deadline_ns = now_ns() + _LONGEST_WAIT_NS
        while not condition() and now_ns() < deadline_ns:
            wait()
        return bool(condition())

    def call(self, service: topics.Service, wait: Callable[[], object], **fields: object) -> Reply:
        deadline_ns = now_ns() + _ANSWER_NS
        while not self._services.is_served(service) and now_ns() < deadline_ns:
            wait()
        answer = self._services.call(service, **fields)
        while not answer.done() and now_ns() < deadline_ns:
            wait()
        return answer.result() if answer.done() else Reply(False, "The nodes did not answer.")

    def run(self, muscle: str, probe: Probe[Result], wait: Callable[[], object]) -> Result:
        """Starts, follows the probe to its end and pauses. `wait` may raise, to cut it short."""
        results: list[Result] = []

        def listen(reading: ProbeReading) -> float:
            try:
                return 0.0 if results else probe.send(reading)
            except StopIteration as finished:
                results.append(finished.value)
                return 0.0

        try:
            self.start(wait)
            next(probe)
            self._muscle, self._listener = muscle, listen
            while not results:
                wait()
                self.require_running()
            if flaw := probes.skipped_pulses_flaw(self._applied):
                raise ProbeError(flaw)
            return results[0]
        finally:
            self._listener, self._pulses, self._applied = None, [], []
            self.pause()

    def start(self, wait: Callable[[], object]) -> None:
        """Raises ProbeError."""
        start_count = self.status.start_count
        if not (reply := self.call(topics.START, wait)).success:
            raise ProbeError(Reason(self.status.cause, reply.message))
        while self.status.start_count == start_count:
            wait()

    def require_running(self) -> None:
        if self.status.state != "running":
            raise ProbeError(Reason(self.status.cause, self.status.reason))

    def pause(self) -> None:
        if self.probe:
            self.probe.halt()
        with contextlib.suppress(RefusedError):
            self.call(topics.PAUSE, self.keep_alive)
            self.wait_for(lambda: self.status.state != "running", self.keep_alive)

    def end(self, service: topics.Service) -> None:
        """So that the bag says why the calibration is over."""
        with contextlib.suppress(RefusedError):
            self.call(service, self.keep_alive)

    def _drive(
        self, probe: MotorProbe, applied: list[Stimulation], cranks: list[CrankState]
    ) -> None:
        for inbox in self._for_the_motor:
            self._latest.hear(inbox.signals(), now_ns())
        desired, motor = (self._latest.get(it, now_ns()) for it in (DesiredCrank, MotorState))
        for pulses in applied:
            probe.hear_pulses(pulses)
        if commands := [probe.answer(crank, desired, self.status, motor) for crank in cranks]:
            self._motor_commands.send(commands[-1])
        self._muscle, self.width_us = probe.muscle, probe.width_us

    def _send(self, crank: CrankState) -> None:
        command = probes.one_muscles_command(crank, self._muscles, self._muscle, self.width_us)
        self._commands.send(command)
        self._states.send(probes.inactive_state(crank, self.status))
