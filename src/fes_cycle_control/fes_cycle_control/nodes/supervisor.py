"""Serves the operator's requests, and publishes the ride's status."""

import time
from collections.abc import Callable
from typing import Any

from fes_cycle_control.ride_conditions import require_conditions_met
from fes_cycle_control.supervision.supervisor import Supervisor
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.devices import REPLACEABLE_NODES
from fes_cycle_core.errors import InputError
from fes_cycle_core.network.dds_profile import SOUGHT_ALWAYS_S
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Inbox, Outlet
from fes_cycle_core.ros.sole_inbox import SoleInbox
from fes_cycle_core.signals import (
    CrankState,
    Diagnosis,
    Health,
    MotorState,
    Note,
    Reply,
    RideStatus,
)
from fes_cycle_core.timing import HEARTBEAT_HZ
from fes_cycle_description.config.ros_parameters import ConfiguredNode

# The last status is repeated, because listeners take it best effort.
_LAST_STATUS_REPEATS = 10
_LONGEST_NOTE = 500


class SupervisorNode(ConfiguredNode):
    """Runs the Supervisor, and leads the ride."""

    name = "supervisor"
    leads = True
    sought_s = SOUGHT_ALWAYS_S
    wakes_on_messages = True
    priority = 12

    def __init__(self) -> None:
        super().__init__()
        require_conditions_met(self.settings)
        meaning = "From the launcher: that of the configuration which it checked and saved."
        if self.graph_value("fingerprint", "", meaning) not in ("", self.fingerprint):
            raise InputError("Its parameters differ from the ride's config.yaml.")
        unattended = self.graph_value("unattended", False, "Start unasked. For simulations only.")
        calibrating = self.graph_value("calibrating", False, "Allow a crank that stands still.")
        external = self.external_nodes()
        if not REPLACEABLE_NODES.keys() >= set(external):
            raise InputError(f"graph.external may name only {', '.join(REPLACEABLE_NODES)}.")
        supervisor = Supervisor(
            self.config, self.ride_id, self.awaited_nodes(), unattended, calibrating, external
        )
        self._supervisor = supervisor
        self._outlet = Outlet(self.ros, topics.STATUS)
        self._riders = Outlet(self.ros, topics.RIDER)
        steering = [topics.CRANK, topics.DESIRED]
        if self.config.motor.kind:
            steering.append(topics.MOTOR_STATE)
            self._works = Outlet(self.ros, topics.WORK)
        self._sole = {topic: SoleInbox(self.ros, topic) for topic in steering}
        self._inboxes = {
            node.name: self._sole.get(node.topic) or Inbox(self.ros, node.topic)
            for node in supervisor.watchdog.nodes
        }
        self.waiter.listen(topics.DIAGNOSTICS, self._hear_health)
        self._operate(topics.START, lambda _: supervisor.start(now_ns()))
        self._operate(topics.PAUSE, lambda _: supervisor.machine.pause())
        self._operate(topics.STOP, lambda _: supervisor.stop())
        self._operate(topics.RESET, lambda _: supervisor.machine.reset())
        self._operate(topics.SET_CADENCE, lambda ask: supervisor.set_cadence(ask.cadence_rpm))
        self._operate(topics.SET_INTENSITY, lambda ask: supervisor.set_intensity(ask.intensity))
        self._operate(
            topics.SET_MUSCLE_INTENSITY,
            lambda ask: supervisor.set_intensity(ask.intensity, ask.muscle),
        )
        self.serve(topics.ATTEND, lambda _: supervisor.attend(now_ns()))
        self._notes = Outlet(self.ros, topics.NOTES)
        self.serve(topics.MARK_NOTE, self._mark_note)
        if calibrating:
            completed = Cause.CALIBRATION_COMPLETED.reason()
            self._operate(topics.COMPLETE, lambda _: supervisor.machine.finish("stop", completed))

    def tick(self) -> None:
        # Take the time before reading, or a stall in this loop would make the others look silent.
        began_ns = now_ns()
        heard = {node: inbox.signals() for node, inbox in self._inboxes.items()}
        # Before the messages, since a rival's angles would be taken for a spasm or a lost zero.
        rivals = (inbox.rival for inbox in self._sole.values() if inbox.rival)
        self._supervisor.hear_rival(next(rivals, None), now_ns())
        for node, signal in self._in_order(heard):
            self._supervisor.hear(node, signal, now_ns())
        status = self._supervisor.status(began_ns)
        self._outlet.send(status)
        if rider := self._supervisor.rider:
            self._riders.send(rider)
        if work := self._supervisor.work(began_ns):
            self._works.send(work)
        if status.state != self.status.state:
            self.ros.get_logger().info(f"{status.state}: {status.reason}")
        self.status = status

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self._supervisor.watchdog.is_ours(status.ride_id, now_ns)

    def health(self) -> Diagnosis:
        return self._supervisor.health(now_ns())

    def exit_health(self) -> None:
        return None

    def close(self) -> None:
        if self.interrupted:
            self._supervisor.machine.finish("stop", Cause.PROGRAM_CLOSED.reason())
        else:
            self._supervisor.machine.finish("fault", Cause.NODE_FAILED.reason(node=self.name))
        for _ in range(_LAST_STATUS_REPEATS):
            self.tick()
            self.report_health()
            time.sleep(1 / HEARTBEAT_HZ)

    def _in_order(self, heard: dict[str, list[Any]]) -> list[tuple[str, Any]]:
        """A motor's torque is weighed against the motion of its own moment, even after a stall."""
        pairs = [(node, signal) for node, signals in heard.items() for signal in signals]
        if self.config.motor.kind:
            local = [it for it in pairs if isinstance(it[1], CrankState | MotorState)]
            others = [it for it in pairs if not isinstance(it[1], CrankState | MotorState)]
            pairs = others + sorted(local, key=lambda pair: pair[1].stamp_ns)
        return pairs

    def _hear_health(self, health: Health) -> None:
        # Ctrl-C reaches every node at once, and it is then no fault that they shut down.
        if health.node == self.name or self.interrupted:
            return
        self._supervisor.watchdog.hear_health(health, now_ns())
        if health.level == "error" and self.status.state == "running":
            self.tick()

    def _mark_note(self, request: Any) -> Reply:
        if len(request.text) > _LONGEST_NOTE:
            return Reply(False, f"A note may have {_LONGEST_NOTE} characters at most.")
        if not self._notes.publisher.get_subscription_count():
            return Reply(False, "Nothing is recording, so the note would be lost.")
        self._notes.send(Note(now_ns(), self.ride_id, " ".join(request.text.split())))
        return Reply(True, "The note is marked.")

    def _operate(self, service: topics.Service, act: Callable[[Any], Reply]) -> None:
        def answer(request: Any) -> Reply:
            self.tick()
            reply = act(request)
            self.tick()
            return reply

        self.serve(service, answer)


main = SupervisorNode.main

if __name__ == "__main__":
    raise SystemExit(main())
