"""Answers every crank sample as it arrives."""

import time

from fes_cycle_control.controller import Controller
from fes_cycle_core import topics
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Inbox, Outlet
from fes_cycle_core.signals import CrankState, DesiredCrank, Diagnosis, MotorState, RiderTorque
from fes_cycle_core.timing import HOUSEKEEPING_HZ, Metronome
from fes_cycle_description.config.ros_parameters import ConfiguredNode

_LAST_MESSAGE_S = 0.1


class ControllerNode(ConfiguredNode):
    """Runs the Controller on each crank sample, and publishes its command and state."""

    name = "controller"
    wakes_on_messages = True
    # The lowest, so that a lab's law that hangs holds up no other node.
    priority = 10

    def __init__(self) -> None:
        super().__init__()
        self.beat = Metronome(HOUSEKEEPING_HZ, now_ns())
        self._controller = Controller(self.config)
        self._commands = Outlet(self.ros, topics.COMMAND)
        self._states = Outlet(self.ros, topics.CONTROLLER)
        self._desireds = Inbox(self.ros, topics.DESIRED)
        self._desired: DesiredCrank | None = None
        self._riders = Inbox(self.ros, topics.RIDER)
        self._rider: RiderTorque | None = None
        self._motor: MotorState | None = None
        if self.config.motor.kind:
            self._motor_commands = Outlet(self.ros, topics.MOTOR_COMMAND)
            self._motor_states = Inbox(self.ros, topics.MOTOR_STATE)
        self._newest_ns = 0
        self.waiter.listen(topics.CRANK, self._answer)

    def health(self) -> Diagnosis:
        return self._controller.health()

    def close(self) -> None:
        # DDS may drop the last messages of a node that exits at once, and a replay needs them all.
        time.sleep(_LAST_MESSAGE_S)

    def _answer(self, crank: CrankState) -> None:
        if crank.ride_id != self.ride_id or crank.stamp_ns <= self._newest_ns:
            return
        self._newest_ns = crank.stamp_ns
        self.read_statuses()
        for desired in self._desireds.signals():
            if desired.ride_id == self.ride_id:
                self._desired = desired
        for rider in self._riders.signals():
            if rider.ride_id == self.ride_id:
                self._rider = rider
        for motor in self._motor_states.signals() if self.config.motor.kind else ():
            if motor.ride_id == self.ride_id:
                self._motor = motor
        # Publish nothing until the supervisor and the trajectory are both heard. The supervisor
        # refuses to start while this node is silent.
        if not (self.status.stamp_ns and self._desired):
            return
        command, state = self._controller.answer(
            crank, self._desired, self.status, self._motor, self._rider
        )
        self._commands.send(command)
        if self._controller.motor_command:
            self._motor_commands.send(self._controller.motor_command)
        self._states.send(state)


main = ControllerNode.main

if __name__ == "__main__":
    raise SystemExit(main())
