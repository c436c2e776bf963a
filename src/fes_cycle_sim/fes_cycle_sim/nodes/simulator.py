"""The simulated rider in real time, in place of the devices' nodes."""

from fes_cycle_core import topics
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Outlet
from fes_cycle_core.ros.sole_inbox import SoleInbox
from fes_cycle_core.signals import Diagnosis, Reply, RideStatus
from fes_cycle_description.config.ros_parameters import ConfiguredNode
from fes_cycle_sim.ideal_devices import IdealDevices
from fes_cycle_sim.rider_faults import inject_into_rider


class SimulatorNode(ConfiguredNode):
    """Steps IdealDevices by the real clock."""

    name = "simulator"
    priority = 15

    def __init__(self) -> None:
        super().__init__()
        self._commands = SoleInbox(self.ros, topics.COMMAND)
        published = [topics.CRANK, topics.APPLIED]
        if self.config.motor.kind:
            published.append(topics.MOTOR_STATE)
            self._motor_commands = SoleInbox(self.ros, topics.MOTOR_COMMAND)
        self._outlets = {topic: Outlet(self.ros, topic) for topic in published}
        self.serve(topics.ZERO, lambda _: Reply(False, "A simulated crank is always zeroed."))
        self.serve(topics.CHECK_TURN, lambda _: Reply(True, "A simulated encoder is always right."))
        self._devices = IdealDevices(self.config, self.config, self.ride_id, now_ns())
        self.serve(topics.INJECT, lambda it: inject_into_rider(self._devices.plant, it.fault))

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self._devices.hear_status(status, now_ns)

    def tick(self) -> None:
        commands = self._commands.signals()
        self._devices.gate.hear_commands(commands, self._commands.rival, now_ns())
        if motor_gate := self._devices.motor_gate:
            inbox = self._motor_commands
            motor_gate.hear_commands(inbox.signals(), inbox.rival, now_ns())
        while self._devices.samples.next_ns <= now_ns():
            self._devices.step(lambda topic, signal: self._outlets[topic].send(signal))
        # Wake for the next sample, and not up to a period after it.
        self.beat.next_ns = self._devices.samples.next_ns

    def health(self) -> Diagnosis:
        return self._devices.healths(now_ns())[self.name]


main = SimulatorNode.main

if __name__ == "__main__":
    raise SystemExit(main())
