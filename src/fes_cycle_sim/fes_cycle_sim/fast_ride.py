"""A whole ride without middleware: the nodes' own objects, stepped on a made-up clock."""

from typing import Any

from fes_cycle_control.controller import Controller
from fes_cycle_control.supervision.supervisor import Supervisor
from fes_cycle_control.trajectory import Trajectory
from fes_cycle_core import topics
from fes_cycle_core.signals import DesiredCrank, Health, RideStatus
from fes_cycle_core.timing import HEARTBEAT_HZ, Metronome
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.ideal_devices import Emit, IdealDevices


class FastRide:
    def __init__(
        self, config: Config, emit: Emit | None = None, ride_id: str = "fast", first_ns: int = 0
    ) -> None:
        """`emit` is given every message that the nodes would publish."""
        self.devices = IdealDevices(config, ride_id, first_ns)
        self.supervisor = Supervisor(config, ride_id, awaited=[], unattended=True)
        self.trajectory = Trajectory(config)
        self.controller = Controller(config)
        self.status = RideStatus(first_ns, ride_id, "idle")
        self.now_ns = first_ns
        self._desired: DesiredCrank | None = None
        self._heartbeat = Metronome(HEARTBEAT_HZ, first_ns)
        self._listener = emit

    def run(self) -> RideStatus:
        while self.status.state != "finished":
            self.step()
        return self.status

    def step(self) -> None:
        """One crank sample, and all that follows from it."""
        crank = self.devices.step(self._emit)
        self.now_ns = now_ns = crank.stamp_ns
        self.supervisor.hear_crank(crank, now_ns)
        command, state = self.controller.answer(crank, self._desired, self.status)
        self.state = state
        self._emit(topics.COMMAND, command)
        self._emit(topics.CONTROLLER, state)
        self.devices.gate.hear_command(command, now_ns)
        self.supervisor.hear_controller(state, now_ns)
        if self._heartbeat.beat(now_ns):
            self._supervise(now_ns)
            self._desired = self.trajectory.desired(crank, self.status)
            self._emit(topics.DESIRED, self._desired)

    def _supervise(self, now_ns: int) -> None:
        if fault := self.devices.gate.fault:
            health = Health(now_ns, self.status.ride_id, "simulator", "error", fault)
            self.supervisor.watchdog.hear_health(health, now_ns)
        self.status = self.supervisor.status(now_ns)
        self._emit(topics.STATUS, self.status)
        self.devices.hear_status(self.status, now_ns)

    def _emit(self, topic: topics.Topic, signal: Any) -> None:
        if topic is topics.APPLIED or topic is topics.DESIRED:
            stream = "stimulator" if topic is topics.APPLIED else "trajectory"
            self.supervisor.watchdog.hear(stream, signal.ride_id, signal.stamp_ns, signal.stamp_ns)
        if self._listener:
            self._listener(topic, signal)
