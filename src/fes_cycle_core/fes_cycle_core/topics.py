"""Every topic and service, declared once. Names are relative, so a namespace moves them all."""

import re
from typing import Any, NamedTuple

from fes_cycle_core import signals
from fes_cycle_core.errors import InputError


class Topic(NamedTuple):
    """A topic's name and ROS type, and the plain signal that it carries."""

    name: str
    type_name: str
    meaning: str
    signal: type[Any]
    latched: bool = False

    @property
    def is_our_type(self) -> bool:
        return self.type_name.startswith(f"{_OWN}/")


class Service(NamedTuple):
    """A service's name and ROS type."""

    name: str
    type_name: str
    meaning: str


# ROS allows 255 characters for a whole name, and adds long ones of its own to a node's namespace.
_NAME, _LONGEST_NAME = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII), 120
_OWN = "fes_cycle_interfaces"

CRANK = Topic("crank/state", f"{_OWN}/msg/CrankState", "Each crank sample.", signals.CrankState)
DESIRED = Topic(
    "crank/desired", f"{_OWN}/msg/DesiredCrank", "The desired trajectory.", signals.DesiredCrank
)
COMMAND = Topic(
    "stimulation/command",
    f"{_OWN}/msg/Stimulation",
    "What the controller asks for, stamped as the crank sample that it answers.",
    signals.Stimulation,
)
APPLIED = Topic(
    "stimulation/applied",
    f"{_OWN}/msg/Stimulation",
    "What passed the gate and went to the device, once a period.",
    signals.Stimulation,
)
CONTROLLER = Topic(
    "controller/state",
    f"{_OWN}/msg/ControllerState",
    "The inputs and errors behind each command.",
    signals.ControllerState,
)
RIDER = Topic(
    "rider/torque",
    f"{_OWN}/msg/RiderTorque",
    "While the ride runs: what the legs add to relaxed legs, and how sure that is.",
    signals.RiderTorque,
)
STATUS = Topic("ride/status", f"{_OWN}/msg/RideStatus", "The ride's state.", signals.RideStatus)
NOTES = Topic("ride/notes", f"{_OWN}/msg/Note", "Each note that was marked.", signals.Note)
DIAGNOSTICS = Topic(
    "diagnostics",
    "diagnostic_msgs/msg/DiagnosticArray",
    "Each node's health. `hardware_id` is the ride's id, and `values` holds its `fingerprint` and "
    "any `cause`.",
    signals.Health,
)
JOINTS = Topic(
    "joint_states", "sensor_msgs/msg/JointState", "The crank, hips and knees.", signals.Joints
)
URDF = Topic("robot_description", "std_msgs/msg/String", "The rider as a URDF.", str, latched=True)
MOTOR_COMMAND = Topic(
    "motor/command",
    f"{_OWN}/msg/MotorCommand",
    "With a motor: what the controller asks of it.",
    signals.MotorCommand,
)
MOTOR_STATE = Topic(
    "motor/state",
    f"{_OWN}/msg/MotorState",
    "With a motor: what its drive measures.",
    signals.MotorState,
)
WORK = Topic("ride/work", f"{_OWN}/msg/Work", "With a motor: who does the work.", signals.Work)
OF_EVERY_RIDE = (
    CRANK,
    DESIRED,
    COMMAND,
    APPLIED,
    CONTROLLER,
    STATUS,
    RIDER,
    DIAGNOSTICS,
    JOINTS,
    URDF,
    NOTES,
)
OF_A_MOTOR = (MOTOR_COMMAND, MOTOR_STATE, WORK)
TOPICS = (*OF_EVERY_RIDE, *OF_A_MOTOR)
JOINTS_HZ = 25.0
IMU_TYPE = "sensor_msgs/msg/Imu"
CLOCK = Topic("clock", "rosgraph_msgs/msg/Clock", "In a replay, the recording's time.", int)

_TRIGGER = "std_srvs/srv/Trigger"
START = Service("ride/start", _TRIGGER, "Start, or resume after a pause.")
PAUSE = Service("ride/pause", _TRIGGER, "Stop stimulating until the next start.")
STOP = Service("ride/stop", _TRIGGER, "Stop stimulating and end the ride.")
RESET = Service("ride/reset", _TRIGGER, "Clear a fault. Nothing resumes until the next start.")
SET_CADENCE = Service("ride/set_cadence", f"{_OWN}/srv/SetCadence", "Change the target cadence.")
SET_INTENSITY = Service("ride/set_intensity", f"{_OWN}/srv/SetIntensity", "Lower the ceilings.")
SET_MUSCLE_INTENSITY = Service(
    "ride/set_muscle_intensity", f"{_OWN}/srv/SetMuscleIntensity", "Lower one muscle's ceiling."
)
MARK_NOTE = Service("ride/mark_note", f"{_OWN}/srv/MarkNote", "Put a note into the bag.")
COMPLETE = Service("calibration/complete", _TRIGGER, "In a calibration: end it as complete.")
ATTEND = Service("ride/attend", _TRIGGER, "Pause this start unless called again within 1.5 s.")
ZERO = Service("crank/zero", f"{_OWN}/srv/ZeroCrank", "Say where the crank points now.")
CHECK_TURN = Service(
    "crank/check_turn", _TRIGGER, "Say that the crank has made one turn forward since its zero."
)
INJECT = Service("emulator/inject", f"{_OWN}/srv/InjectFault", "In a simulation: cause a fault.")
SERVICES = (
    START,
    PAUSE,
    STOP,
    RESET,
    SET_CADENCE,
    SET_INTENSITY,
    SET_MUSCLE_INTENSITY,
    MARK_NOTE,
    COMPLETE,
    ATTEND,
    ZERO,
    CHECK_TURN,
    INJECT,
)


def of_a_ride(has_motor: bool) -> tuple[Topic, ...]:
    return TOPICS if has_motor else OF_EVERY_RIDE


def crank_source(name: str, message: str) -> Topic:
    """Another driver's topic. Its messages are passed on as they are."""
    type_name = IMU_TYPE if message == "imu" else JOINTS.type_name
    return Topic(name, type_name, "The crank, from another driver.", object)


def is_ros_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and len(name) <= _LONGEST_NAME


def checked_names(names: list[str]) -> list[str]:
    for name in names:
        if not is_ros_name(name):
            raise InputError(
                f"{name} is no topic's name. Write words of letters, digits and underscores, such "
                "as /emg/raw."
            )
    return names
