"""What the nodes tell each other, as plain values. Fields are named as in the messages."""

from typing import Literal, NamedTuple

State = Literal["idle", "running", "paused", "fault", "finished"]
Level = Literal["ok", "warning", "error"]


class CrankState(NamedTuple):
    stamp_ns: int
    ride_id: str
    angle_rad: float
    cadence_rad_s: float
    zeroed: bool


class DesiredCrank(NamedTuple):
    stamp_ns: int
    ride_id: str
    start_count: int
    angle_rad: float
    cadence_rad_s: float
    acceleration_rad_s2: float


class Stimulation(NamedTuple):
    stamp_ns: int
    ride_id: str
    muscles: tuple[str, ...]
    pulse_width_us: tuple[float, ...]
    current_ma: tuple[float, ...]


class ControllerState(NamedTuple):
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


class RideStatus(NamedTuple):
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


class Health(NamedTuple):
    """One node's line in /diagnostics. An error blocks a start and faults a ride under way."""

    stamp_ns: int
    ride_id: str
    node: str
    level: Level
    message: str


class Joints(NamedTuple):
    stamp_ns: int
    positions_rad: dict[str, float]


class Reply(NamedTuple):
    """The answer to an operator's request."""

    success: bool
    message: str
