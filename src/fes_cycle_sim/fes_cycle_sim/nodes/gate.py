"""The gate with no device behind it, for a lab's own simulator to take its pulses from."""

from fes_cycle_core import topics
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.ros.pubsub import Outlet
from fes_cycle_core.ros.sole_inbox import SoleInbox
from fes_cycle_core.signals import Diagnosis, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_description.config.ros_parameters import ConfiguredNode
from fes_cycle_safety.pulse_gate import Gate


class GateNode(ConfiguredNode):
    """Publishes, once a period, the pulses that a stimulator would be given."""

    name = "gate"
    priority = 20

    def __init__(self) -> None:
        super().__init__()
        self._gate = Gate(self.config, self.ride_id)
        self._commands = SoleInbox(self.ros, topics.COMMAND)
        self._applied = Outlet(self.ros, topics.APPLIED)
        self.beat = Metronome(self.config.stimulation.frequency_hz, now_ns())

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self._gate.hear_status(status, now_ns)

    def tick(self) -> None:
        commands = self._commands.signals()
        self._gate.hear_commands(commands, self._commands.rival, now_ns())
        self._applied.send(self._gate.release(now_ns()))

    def health(self) -> Diagnosis:
        return Diagnosis.of("error", self._gate.objection(now_ns()))


main = GateNode.main

if __name__ == "__main__":
    raise SystemExit(main())
