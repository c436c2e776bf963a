"""A whole ride without middleware: the nodes' own objects, stepped on a made-up clock."""

from collections.abc import Callable
from typing import Any, Protocol

from fes_cycle_control.controller import Controller
from fes_cycle_control.supervision.supervisor import Supervisor
from fes_cycle_control.trajectory import Trajectory
from fes_cycle_core import topics
from fes_cycle_core.signals import (
    CrankState,
    DesiredCrank,
    Diagnosis,
    Health,
    MotorState,
    RideStatus,
)
from fes_cycle_core.timing import HEARTBEAT_HZ, Metronome
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.motor_gate import MotorGate
from fes_cycle_safety.pulse_gate import Gate
from fes_cycle_sim.ideal_devices import Emit, IdealDevices
from fes_cycle_sim.plant.plant import Plant


class Devices(Protocol):
    """All that lies between a command and the next crank sample. It keeps the ride's clock."""

    plant: Plant
    gate: Gate
    motor_gate: MotorGate | None
    now_ns: int

    def step(self, emit: Emit) -> object:
        """Moves the clock on, and emits the pulses and crank samples of that time."""

    def hear_status(self, status: RideStatus, now_ns: int) -> None: ...

    def healths(self, now_ns: int) -> dict[str, Diagnosis]:
        """By the name of the node that would report each."""


class FastRide:
    """Wires the supervisor, trajectory, controller and devices as the topics wire their nodes."""

    def __init__(
        self,
        config: Config,
        emit: Emit | None = None,
        ride_id: str = "fast",
        first_ns: int = 0,
        *,
        true_rider: Config | None = None,
        devices: Callable[[Config, Config, str, int], Devices] = IdealDevices,
        operator: Callable[["FastRide"], object] | None = None,
    ) -> None:
        """`emit` is given the messages that the nodes would publish, and each change of health.

        The software is told `config`, while `true_rider` is what is simulated. `devices` is made
        from those two, the id and the time. `operator` is called before each status. With none,
        the ride starts by itself and ends at a fault.
        """
        self.devices = devices(config, true_rider or config, ride_id, first_ns)
        self.supervisor = Supervisor(config, ride_id, awaited=[], unattended=operator is None)
        self.trajectory = Trajectory(config)
        self.controller = Controller(config)
        self.status = RideStatus(first_ns, ride_id, "idle")
        self.crank: CrankState | None = None
        self.desired: DesiredCrank | None = None
        self.motor: MotorState | None = None
        # Any of "supervisor", "trajectory" and "controller" in here takes no turns.
        self.frozen: set[str] = set()
        self._heartbeat = Metronome(HEARTBEAT_HZ, first_ns)
        self._watched = {node.topic.name: node.name for node in self.supervisor.watchdog.nodes}
        self._healths: dict[str, Diagnosis] = {}
        self._emit = emit
        self._operator = operator

    @property
    def now_ns(self) -> int:
        return self.devices.now_ns

    def run(self) -> RideStatus:
        while self.status.state != "finished":
            self.step()
        return self.status

    def step(self) -> None:
        """One step of the devices, and all that follows from it."""
        self.devices.step(self._publish)
        if self._heartbeat.beat(self.now_ns):
            self._report_healths()
            if self._operator:
                self._operator(self)
            if "supervisor" not in self.frozen:
                self._run_supervisor()
            if "trajectory" not in self.frozen and self.crank:
                self._run_trajectory(self.crank)

    def _publish(self, topic: topics.Topic, signal: Any) -> None:
        if self._emit:
            self._emit(topic, signal)
        if node := self._watched.get(topic.name):
            self.supervisor.hear(node, signal, self.devices.now_ns)
        if topic is topics.MOTOR_STATE:
            self.motor = signal
        elif topic is topics.CRANK:
            self.crank = signal
            if "controller" not in self.frozen:
                self._run_controller(signal)

    def _run_controller(self, crank: CrankState) -> None:
        command, self.state = self.controller.answer(
            crank, self.desired, self.status, self.motor, self.supervisor.rider
        )
        self._publish(topics.COMMAND, command)
        self._publish(topics.CONTROLLER, self.state)
        self.devices.gate.hear_command(command, self.devices.now_ns)
        if self.devices.motor_gate and (for_motor := self.controller.motor_command):
            self._publish(topics.MOTOR_COMMAND, for_motor)
            self.devices.motor_gate.hear_command(for_motor, self.devices.now_ns)

    def _run_supervisor(self) -> None:
        self.status = self.supervisor.status(self.now_ns)
        self._publish(topics.STATUS, self.status)
        if rider := self.supervisor.rider:
            self._publish(topics.RIDER, rider)
        if work := self.supervisor.work(self.now_ns):
            self._publish(topics.WORK, work)
        self.devices.hear_status(self.status, self.now_ns)

    def _run_trajectory(self, crank: CrankState) -> None:
        self.desired = self.trajectory.desired(crank, self.status)
        self._publish(topics.DESIRED, self.desired)

    def _report_healths(self) -> None:
        healths = self.devices.healths(self.now_ns)
        if "controller" not in self.frozen:
            healths["controller"] = self.controller.health()
        for node, diagnosis in healths.items():
            if diagnosis != self._healths.get(node):
                self._healths[node] = diagnosis
                health = Health(self.now_ns, self.status.ride_id, node, *diagnosis)
                self._publish(topics.DIAGNOSTICS, health)
                self.supervisor.watchdog.hear_health(health, self.now_ns)
