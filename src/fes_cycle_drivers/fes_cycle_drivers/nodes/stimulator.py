"""Fires the stimulator on a steady clock, from the newest command that the gate allows."""

import sys
import time

from fes_cycle_core import topics
from fes_cycle_core.devices import MOTOR, STIMULATOR
from fes_cycle_core.network.middleware import require_confinable
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Outlet
from fes_cycle_core.ros.sole_inbox import SoleInbox
from fes_cycle_core.signals import Diagnosis, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.marks import refuse_marked
from fes_cycle_description.config.required import require_given
from fes_cycle_description.config.ros_parameters import ConfiguredNode, marked_settings
from fes_cycle_drivers.motors.motomed_driver import REPEATED_STOPS_NS, MotomedDriver
from fes_cycle_drivers.stimulators.driver import StimulatorDriver

_STOP_TRAVEL_S = 0.1
_READ_AHEAD_S = 0.001


class StimulatorNode(ConfiguredNode):
    """Runs the stimulator's driver once a period, and publishes what it sent.

    A MOTOmed shares its port, so with one this is the motor's node too.
    """

    name = STIMULATOR.role
    priority = 20

    def __init__(self) -> None:
        super().__init__()
        require_given(self.settings, only_for=STIMULATOR)
        if not self.graph_value("emulated", False, "Its port leads to an emulator, not a person."):
            require_confinable()
            refuse_marked(marked_settings(self.settings, sys.argv))
        self._motomed: MotomedDriver | None = None
        if self.config.motor_is_behind_stimulator:
            require_given(self.settings, only_for=MOTOR)
            self._motomed = MotomedDriver(self.config, self.ride_id)
            self._motor_commands = SoleInbox(self.ros, topics.MOTOR_COMMAND)
            self._motor_states = Outlet(self.ros, topics.MOTOR_STATE)
        self._stimulator = self._motomed or StimulatorDriver(self.config, self.ride_id)
        self._commands = SoleInbox(self.ros, topics.COMMAND)
        self._applied = Outlet(self.ros, topics.APPLIED)
        self.beat = Metronome(self.config.stimulation.frequency_hz, now_ns())

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self._stimulator.gate.hear_status(status, now_ns)
        if self._motomed:
            self._motomed.motor_gate.hear_status(status, now_ns)

    def filenos(self) -> list[int]:
        return self._motomed.connection.filenos() if self._motomed else []

    def readable(self) -> None:
        if self._motomed:
            for state in self._motomed.listen(self._motomed.connection.read(), now_ns()):
                self._motor_states.send(state)

    def wait(self, timeout_s: float) -> None:
        # Reading most of the period's messages ahead leaves little to do when the pulse is due.
        if timeout_s > 2 * _READ_AHEAD_S:
            super().wait(timeout_s - _READ_AHEAD_S)
            self.read_statuses()
            self._read_commands()
        else:
            super().wait(timeout_s)

    def tick(self) -> None:
        self._read_commands()
        self.readable()
        self._applied.send(self._stimulator.period(now_ns(), _wait_until))

    def health(self) -> Diagnosis:
        return self._stimulator.health(now_ns())

    def make_safe(self) -> None:
        self._stimulator.connection.send_stop()

    def close(self) -> None:
        until_ns = now_ns() + REPEATED_STOPS_NS
        while self._motomed and now_ns() < until_ns:
            self._stimulator.connection.repeat_stop()
            time.sleep(self.beat.period_ns / SECOND_NS)
        time.sleep(_STOP_TRAVEL_S)
        self._stimulator.connection.close()

    def _read_commands(self) -> None:
        commands = self._commands.signals()
        self._stimulator.gate.hear_commands(commands, self._commands.rival, now_ns())
        if self._motomed:
            inbox = self._motor_commands
            self._motomed.motor_gate.hear_commands(inbox.signals(), inbox.rival, now_ns())


def _wait_until(time_ns: int) -> int:
    time.sleep(max(0, time_ns - now_ns()) / SECOND_NS)
    return now_ns()


main = StimulatorNode.main

if __name__ == "__main__":
    raise SystemExit(main())
