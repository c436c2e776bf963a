"""Each device of a ride and each model of it, declared once.

A class is named as text, since it lives in a package above this one and is slow to import.
"""

from collections.abc import Iterable
from typing import NamedTuple

from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.units import MILLISECOND_NS


class WatchedNode(NamedTuple):
    """A node that publishes steadily, so that the supervisor takes its silence for a fault."""

    name: str
    topic: topics.Topic
    silence_limit_ns: int
    silence: Cause


class Device(NamedTuple):
    """A piece of hardware, with a node in fes_cycle_drivers and a section of the configuration."""

    node: WatchedNode
    serial_driver: str  # the class that `check --hardware` tries it with, in fes_cycle_drivers
    muscle_keys: tuple[str, ...] = ()  # what it must be given for each muscle

    @property
    def role(self) -> str:
        """The name of its node, of its section and of its emulated port."""
        return self.node.name


class StimulatorModel(NamedTuple):
    """One value of stimulator.kind."""

    protocol: str  # its class, in fes_cycle_drivers.stimulators
    channels: int
    current_step_ma: float
    highest_frequency_hz: float  # by its vendor
    required_keys: tuple[str, ...] = ("port",)  # of its section, on hardware


class EncoderModel(NamedTuple):
    """One value of encoder.kind."""

    protocol: str | None  # its class, in fes_cycle_drivers.encoders; None if it has no port
    baud: int = 0  # unless encoder.baud is given
    required_keys: tuple[str, ...] = ("port",)


class MotorModel(NamedTuple):
    """One value of motor.kind."""

    protocol: str | None  # its class, in fes_cycle_drivers.motors; None if it has no port
    required_keys: tuple[str, ...]
    takes_torque: bool  # or else a speed
    angle_step_deg: float  # how finely it tells the crank's angle, with the jitter of its stamps
    highest_cadence_rpm: float
    stimulator: str | None = None  # the kind through which it is driven, in that one's node
    shared_protocol: str | None = None  # then that of both, in fes_cycle_drivers.motors


STIMULATOR_MODELS = {
    "rehastim1": StimulatorModel(
        "rehastim1:RehaStim1", channels=8, current_step_ma=2.0, highest_frequency_hz=100
    ),
    "rehastim2": StimulatorModel(
        "rehastim2:RehaStim2", channels=8, current_step_ma=2.0, highest_frequency_hz=50
    ),
    "rehamove3": StimulatorModel(
        "rehamove3_p24:RehaMove3", channels=4, current_step_ma=0.5, highest_frequency_hz=500
    ),
    "p24": StimulatorModel(
        "rehamove3_p24:P24", channels=8, current_step_ma=0.5, highest_frequency_hz=2000
    ),
}
ENCODER_MODELS = {
    "lines": EncoderModel("lines:Lines", baud=115_200),
    "qsb": EncoderModel("qsb:Qsb", baud=230_400),
    "topic": EncoderModel(None, required_keys=("topic",)),
    "motor": EncoderModel(None, required_keys=()),
}
MOTOR_MODELS = {
    "odrive": MotorModel(
        "odrive:ODrive",
        required_keys=("port", "gear_ratio", "torque_constant_nm_a", "max_torque_nm"),
        takes_torque=True,
        angle_step_deg=0.25,
        highest_cadence_rpm=90,
    ),
    "motomed": MotorModel(
        None,
        required_keys=("max_torque_nm",),
        takes_torque=False,
        angle_step_deg=1.0,
        highest_cadence_rpm=60,
        stimulator="rehastim2",
        shared_protocol="motomed_driver:RehaStim2WithMotomed",
    ),
}

# Of one second's pulses. A RehaStim 2 may take 100 ms over an answer, and two such stay under.
MOST_SKIPPED_SHARE = 0.15
DOSE_KEYS = ("current_ma", "max_pulse_width_us")
# The other nodes fall silent when the crank does. Its limit is shorter, so it gets the blame.
_CRANK_LIMIT_NS, _LIMIT_NS = 200 * MILLISECOND_NS, 250 * MILLISECOND_NS
# The crank's angle may in turn come from the motor.
_MOTOR_LIMIT_NS = 180 * MILLISECOND_NS

STIMULATOR = Device(
    WatchedNode("stimulator", topics.APPLIED, _LIMIT_NS, Cause.NODE_SILENT),
    serial_driver="stimulators.trial:StimulatorTrial",
    muscle_keys=DOSE_KEYS,
)
ENCODER = Device(
    WatchedNode("encoder", topics.CRANK, _CRANK_LIMIT_NS, Cause.NO_CRANK_ANGLE),
    serial_driver="encoders.driver:SerialEncoder",
)
MOTOR = Device(
    WatchedNode("motor", topics.MOTOR_STATE, _MOTOR_LIMIT_NS, Cause.NODE_SILENT),
    serial_driver="motors.driver:SerialMotor",
)
DEVICES = (STIMULATOR, ENCODER, MOTOR)

_CONTROL_NODES = (
    WatchedNode("trajectory", topics.DESIRED, _LIMIT_NS, Cause.NODE_SILENT),
    WatchedNode("controller", topics.CONTROLLER, _LIMIT_NS, Cause.NODE_SILENT),
)
# A lab's controller may have been written before there was a motor.
MOTOR_COMMANDS = WatchedNode("motor commands", topics.MOTOR_COMMAND, _LIMIT_NS, Cause.NODE_SILENT)
# The nodes whose place a lab's own may take, and the topic by which the supervisor then knows it.
# No driver is one: the stimulator's holds the gate, and the encoder's reads a lab's topic.
REPLACEABLE_NODES = {
    "simulator": topics.CRANK,
    **{node.name: node.topic for node in _CONTROL_NODES},
}


def watched_nodes(devices: Iterable[Device]) -> list[WatchedNode]:
    """The nodes from the crank to the pulse, in the order in which their silence is blamed."""
    nodes = [*_CONTROL_NODES, *(device.node for device in devices)]
    return sorted(nodes, key=lambda node: node.silence_limit_ns)
