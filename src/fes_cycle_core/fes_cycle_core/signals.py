"""What the nodes tell each other, as plain values. Fields are named as in the messages."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from fes_cycle_core.causes import Reason

State = Literal["idle", "running", "paused", "fault", "finished"]
Level = Literal["ok", "warning", "error"]
TurnCheck = Literal["", "passed", "failed"]
Motion = Literal[
    "",  # nothing is pedalled
    "unmoved",  # still where it was at the start
    "setting_off",  # on its way to the target, after a start or a new target
    "steady",  # its last turn was at the target
    "off_pace",  # its last turn was too slow or too fast
    "guided",  # the rider or a hand acts on it too
    "held_back",  # its load has lately grown, which is not met with more charge
    "carried",  # the legs push far more than usual, or it stays above the target by itself
    "braked",  # the legs resist or shake far more than usual
    "resting",  # the motor alone turns it for one turn, to measure relaxed legs
    "passive",  # the motor alone turns it
]
# The parts of a ride with a motor.
Phase = Literal["", "warm_up", "fade_in", "exercise", "rest", "cool_down"]
# The ride gives way to the legs: a motor gives no more than relaxed ones take.
YIELDING: tuple[Motion, ...] = ("carried", "braked")
# No pulse fires during these.
WITHOUT_PULSES: tuple[Motion, ...] = (*YIELDING, "resting", "passive")
# During these, something other than the pulses decides how the crank moves.
OVERPOWERED: tuple[Motion, ...] = ("guided", *WITHOUT_PULSES)
# The dose during these says nothing of what the rider needs, so it does not become usual.
DISTURBED: tuple[Motion, ...] = ("held_back", *OVERPOWERED)


class CrankState(NamedTuple):
    """One measurement of the crank."""

    stamp_ns: int
    ride_id: str
    angle_rad: float
    cadence_rad_s: float
    zeroed: bool
    turn_check: TurnCheck = ""


class DesiredCrank(NamedTuple):
    """Where the crank should be at the time of the stamp."""

    stamp_ns: int
    ride_id: str
    start_count: int
    angle_rad: float
    cadence_rad_s: float
    acceleration_rad_s2: float
    slip_rad_s: float = 0.0


class Stimulation(NamedTuple):
    """One pulse for each muscle, as asked for or as fired. A width of 0 is no pulse."""

    stamp_ns: int
    ride_id: str
    muscles: tuple[str, ...]
    pulse_width_us: tuple[float, ...]
    current_ma: tuple[float, ...]
    limited: bool = False
    skipped: int = 0

    def pulses(self) -> Iterator[tuple[str, float, float]]:
        """Each muscle, with its width and its current."""
        return zip(self.muscles, self.pulse_width_us, self.current_ma, strict=True)


class ControllerState(NamedTuple):
    """The inputs and errors behind one command."""

    stamp_ns: int
    ride_id: str
    start_count: int
    active: bool
    angle_rad: float
    cadence_rad_s: float
    desired_angle_rad: float
    desired_cadence_rad_s: float
    desired_acceleration_rad_s2: float
    e1_rad: float
    e2_rad_s: float
    v_us: float
    region: str
    ending: str
    notice: str = ""
    intensity: float = 1.0
    slip_rad_s: float = 0.0
    motion: Motion = ""
    drag_rad_s2: float = 0.0
    motor_torque_nm: float = 0.0
    limited_muscles: tuple[str, ...] = ()
    muscle_intensities: tuple[float, ...] = ()
    held: bool = False
    rider: tuple[float, ...] = ()


class RiderTorque(NamedTuple):
    """What the legs do, as the observer has worked it out. Torques are at the crank."""

    stamp_ns: int
    ride_id: str
    torque_nm: float = 0.0  # what they add to relaxed legs
    doubt_nm: float = 0.0
    own_nm: float = 0.0  # the part of that which the pulses do not explain
    relaxed_nm: float = 0.0  # what relaxed legs take a moment from now
    push_nm: float = 0.0  # what the pulses will give then
    inertia_kg_m2: float = 0.0
    drag_nm: float = 0.0


class MotorCommand(NamedTuple):
    """What the motor is to give at the crank, as asked for or as its gate allows."""

    stamp_ns: int
    ride_id: str
    torque_nm: float
    cadence_rad_s: float


class MotorState(NamedTuple):
    """What the motor's drive measures, referred to the crank."""

    stamp_ns: int
    ride_id: str
    torque_nm: float
    angle_rad: float
    cadence_rad_s: float
    driving: bool
    measured: bool = True


class Work(NamedTuple):
    """Who does the work: now, over the latest turn, and over the ride so far."""

    stamp_ns: int
    ride_id: str
    phase: Phase
    muscle_torque_nm: float
    muscle_power_w: float
    left_power_w: float
    right_power_w: float
    motor_power_w: float
    muscle_work_j: float
    left_work_j: float
    right_work_j: float
    motor_work_j: float
    unknown_s: float = 0.0


class Note(NamedTuple):
    """Something that the operator marked."""

    stamp_ns: int
    ride_id: str
    text: str


class Ending(NamedTuple):
    """How a ride ended: the kind of ending, as a status gives it, and its particular reason."""

    end_reason: str
    reason: Reason


class RideStatus(NamedTuple):
    """The supervisor's permission to stimulate, with the ride's progress."""

    stamp_ns: int
    ride_id: str
    state: State
    reason: str = ""
    end_reason: str = ""
    start_count: int = 0
    target_cadence_rpm: float = 0.0
    elapsed_s: float = 0.0
    revolutions: float = 0.0
    intensity: float = 1.0
    cause: str = ""
    motion: Motion = ""
    limited: bool = False
    warning: str = ""
    limited_muscles: tuple[str, ...] = ()
    muscle_intensities: tuple[float, ...] = ()
    held: bool = False
    relaxed_nm: float = 0.0

    def intensity_of(self, muscle: str) -> float:
        """The share of its ceiling that the operator allows. A limit that is no number is 0."""
        own = 1.0
        if muscle in self.limited_muscles:
            limits = dict(zip(self.limited_muscles, self.muscle_intensities, strict=False))
            own = limits.get(muscle, 0.0)
        return min(self.intensity, own, 1.0) if self.intensity > 0 and own > 0 else 0.0

    def because(self, reason: Reason) -> "RideStatus":
        return self._replace(reason=reason.text, cause=reason.cause)

    def finished(self, ending: Ending) -> "RideStatus":
        return self.because(ending.reason)._replace(state="finished", end_reason=ending.end_reason)


class Diagnosis(NamedTuple):
    """How well a node or a device is."""

    level: Level
    message: str = ""
    cause: str = ""

    @classmethod
    def of(cls, level: Level, reason: Reason | None) -> "Diagnosis":
        """With no reason, all is well."""
        return cls(level, reason.text, reason.cause) if reason else WELL


WELL = Diagnosis("ok")


class Health(NamedTuple):
    """One node's line in /diagnostics. An error blocks a start and faults a ride under way."""

    stamp_ns: int
    ride_id: str
    node: str
    level: Level
    message: str
    cause: str = ""
    fingerprint: str = ""  # of the node's configuration; a lab's own node may give none


class Joints(NamedTuple):
    """The angles of the crank, hips and knees, for drawing the rider."""

    stamp_ns: int
    positions_rad: dict[str, float]


class Reply(NamedTuple):
    """The answer to an operator's request."""

    success: bool
    message: str


def payload_fields(kind: Any) -> list[str]:
    """The names of a signal's fields but its stamp, which a message carries in its header."""
    return [name for name in kind._fields if name != "stamp_ns"]
