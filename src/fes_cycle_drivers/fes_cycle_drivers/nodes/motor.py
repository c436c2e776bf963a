"""Gives the motor its torque on a steady clock, from the newest command that its gate allows."""

import sys
import time

from fes_cycle_core import topics
from fes_cycle_core.devices import MOTOR
from fes_cycle_core.errors import InputError
from fes_cycle_core.network.middleware import require_confinable
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Inbox, Outlet
from fes_cycle_core.ros.sole_inbox import SoleInbox
from fes_cycle_core.signals import Diagnosis, RideStatus
from fes_cycle_core.timing import MOTOR_HZ, Metronome
from fes_cycle_description.config.marks import refuse_marked
from fes_cycle_description.config.required import require_given
from fes_cycle_description.config.ros_parameters import ConfiguredNode, marked_settings
from fes_cycle_drivers.motors.driver import SerialMotor

_STOP_TRAVEL_S = 0.1


class MotorNode(ConfiguredNode):
    """Runs the motor's driver once a period, and publishes each measurement as it arrives."""

    name = MOTOR.role
    priority = 20

    def __init__(self) -> None:
        super().__init__()
        if MOTOR not in self.config.device_nodes:
            raise InputError(
                "It needs a motor.kind with a port of its own. The stimulator drives a MOTOmed."
            )
        require_given(self.settings, only_for=MOTOR)
        if not self.graph_value("emulated", False, "Its port leads to an emulator, not a person."):
            require_confinable()
            refuse_marked(marked_settings(self.settings, sys.argv))
        self._motor = SerialMotor(self.config, self.ride_id)
        self._commands = SoleInbox(self.ros, topics.MOTOR_COMMAND)
        self._pulses = Inbox(self.ros, topics.APPLIED)
        self._states = Outlet(self.ros, topics.MOTOR_STATE)
        self.beat = Metronome(MOTOR_HZ, now_ns())

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self._motor.gate.hear_status(status, now_ns)

    def filenos(self) -> list[int]:
        return self._motor.connection.filenos()

    def readable(self) -> None:
        for state in self._motor.listen(self._motor.connection.read(), now_ns()):
            self._states.send(state)

    def tick(self) -> None:
        gate = self._motor.gate
        self.readable()
        for applied in self._pulses.signals():
            gate.hear_pulses(applied, now_ns())
        gate.hear_commands(self._commands.signals(), self._commands.rival, now_ns())
        self._motor.period(now_ns())

    def health(self) -> Diagnosis:
        return self._motor.health(now_ns())

    def make_safe(self) -> None:
        self._motor.connection.send_stop()

    def close(self) -> None:
        time.sleep(_STOP_TRAVEL_S)
        self._motor.connection.close()


main = MotorNode.main

if __name__ == "__main__":
    raise SystemExit(main())
