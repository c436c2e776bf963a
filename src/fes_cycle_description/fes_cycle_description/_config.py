"""The configuration schema: each key's type, range, default and meaning, declared once.

Node parameters and the reference page are made from it. The defaults are the paper's experiment.
"""

import math
import re
from typing import Any, Literal, NamedTuple

from pydantic import Field, field_validator, model_validator

from ._hosts import parse_hosts
from ._keys import Section, key_like, number_key, text_key
from ._linkage import Linkage
from ._sim_config import Sim
from ._stages import Stage, parse_stages

FORMAT_VERSION = 1
LOWEST_CADENCE_RPM = 10.0
HIGHEST_CADENCE_RPM = 90.0
# The shortest pulse that every supported stimulator gives as asked.
SHORTEST_PULSE_US = 20


class Rider(Section):
    mass_kg: float = number_key(78.0, 15, 250, "Body mass.")
    thigh_length_m: float = number_key(0.456, 0.2, 0.7, "Hip (greater trochanter) to knee.")
    shank_length_m: float = number_key(0.55, 0.2, 0.8, "Knee to pedal axis, with the boot on.")
    boot_mass_kg: float = number_key(1.0, 0, 5, "One boot and its pedal.")
    trunk_recline_deg: float = number_key(30.0, 0, 80, "The backrest's angle from upright.")
    joint_damping_nm_s_rad: float = number_key(0.5, 0, 10, "Passive damping of each knee and hip.")
    joint_stiffness_scale: float = number_key(
        1.0, 0, 5, "Scales the passive elastic joint moments."
    )
    note: str = text_key("", "Free text, shown in the report.")


class Cycle(Section):
    crank_length_m: float = number_key(0.17, 0.05, 0.25, "Crank axis to pedal axis.")
    seat_x_m: float = number_key(
        0.7632, 0.05, 1.3, "How far the crank axis is ahead of the hip (l_x)."
    )
    seat_y_m: float = number_key(
        0.1346, -0.6, 1.2, "How far the crank axis is below the hip (l_y)."
    )
    inertia_kg_m2: float = number_key(1.0, 0.05, 200, "Flywheel and drive, referred to the crank.")
    load_nm: float = number_key(
        1.0, 0, 50, "Friction and brake torque that is the same at any cadence."
    )
    damping_nm_s_rad: float = number_key(
        0.3, 0, 10, "Load that grows with cadence (the paper's c)."
    )


class Muscle(Section):
    channel: int = number_key(1, 1, 8, "The stimulator's channel, counted from 1.")
    current_ma: float = number_key(100.0, 1, 100, "Pulse current.")
    max_pulse_width_us: float = number_key(
        400.0, SHORTEST_PULSE_US, 500, "The ceiling: no pulse is ever wider."
    )
    threshold_us: float | None = number_key(
        None, 0, 500, "From a calibration: the width that first moves the crank."
    )
    delay_s: float | None = number_key(
        None, 0, 0.3, "From a calibration: the time from a pulse to the first rise in torque."
    )


class _LeftQuadriceps(Muscle):
    channel: int = key_like(Muscle, "channel", 2)


class _FurtherMuscle(Section):
    """Unused until it has a channel. Its dose stays empty too, so a stored file suggests none."""

    channel: int | None = key_like(Muscle, "channel", None)
    current_ma: float | None = key_like(Muscle, "current_ma", None)
    max_pulse_width_us: float | None = key_like(Muscle, "max_pulse_width_us", None)
    threshold_us: float | None = key_like(Muscle, "threshold_us", None)
    delay_s: float | None = key_like(Muscle, "delay_s", None)

    @model_validator(mode="after")
    def _has_a_channel(self) -> "_FurtherMuscle":
        if self.channel is None and (given := self.model_dump(exclude_none=True)):
            raise ValueError(f"it has a {next(iter(given))} but no channel. Give it one.")
        return self


class Muscles(Section):
    right_quadriceps: Muscle = Muscle()
    left_quadriceps: _LeftQuadriceps = _LeftQuadriceps()
    right_gluteals: _FurtherMuscle = _FurtherMuscle()
    left_gluteals: _FurtherMuscle = _FurtherMuscle()
    right_hamstrings: _FurtherMuscle = _FurtherMuscle()
    left_hamstrings: _FurtherMuscle = _FurtherMuscle()


class Stimulation(Section):
    frequency_hz: float = number_key(40.0, 20, 60, "Pulses a second.")
    region_fraction: float = number_key(
        0.5, 0.05, 0.95, "ε as a fraction of the peak of B_k. Larger makes the regions shorter."
    )
    lead_time_s: float = number_key(
        0.0, 0, 0.3, "Switches this much earlier, to make up for the muscles' delay."
    )


class Trajectory(Section):
    cadence_rpm: float = number_key(
        35.0, LOWEST_CADENCE_RPM, HIGHEST_CADENCE_RPM, "Target cadence."
    )
    time_constant_s: float = number_key(1.0, 0.2, 10, "How quickly the target is approached.")


class Programme(Section):
    warm_up_s: float = number_key(0.0, 0, 3600, "Time before the stages.")
    warm_up_rpm: float = number_key(25.0, LOWEST_CADENCE_RPM, HIGHEST_CADENCE_RPM, "Its cadence.")
    stages: str = text_key(
        "", "Such as `2 min at 35, 30 s at 45`. They replace the target cadence."
    )
    repeats: int = number_key(1, 1, 100, "How often the stages are ridden.")
    cool_down_s: float = number_key(0.0, 0, 3600, "Time after the stages.")
    cool_down_rpm: float = number_key(25.0, LOWEST_CADENCE_RPM, HIGHEST_CADENCE_RPM, "Its cadence.")

    @property
    def schedule(self) -> list[Stage]:
        main = parse_stages(self.stages) * self.repeats
        stages = [
            Stage("Warm-up", self.warm_up_s, self.warm_up_rpm),
            *(Stage(f"Stage {n} of {len(main)}", *it) for n, it in enumerate(main, 1)),
            Stage("Cool-down", self.cool_down_s, self.cool_down_rpm),
        ]
        return [stage for stage in stages if stage.duration_s]

    @field_validator("stages")
    @classmethod
    def _is_understood(cls, stages: str) -> str:
        if not all(
            LOWEST_CADENCE_RPM <= rpm <= HIGHEST_CADENCE_RPM for _, rpm in parse_stages(stages)
        ):
            raise ValueError(
                f"each cadence must be from {LOWEST_CADENCE_RPM:g} to {HIGHEST_CADENCE_RPM:g} rpm"
            )
        return stages

    @model_validator(mode="after")
    def _has_stages(self) -> "Programme":
        if self.schedule and not parse_stages(self.stages):
            raise ValueError("a warm-up or cool-down needs stages, such as `10 min at 35`.")
        return self


class PiGains(Section):
    offset_us: float = number_key(250.0, 0, 500, "The pi law's width with no error.")
    proportional_us_rpm: float = number_key(0.6, 0, 1000, "Its gain on the cadence error.")
    integral_us_rpm_s: float = number_key(4.92, 0, 1000, "Its gain on that error's integral.")
    lead_time_s: float = number_key(0.117, 0, 0.3, "Its lead, in place of stimulation.lead_time_s.")


class Controller(Section):
    law: str = text_key(
        "sliding_mode", "sliding_mode, learning, pi, or a law that a lab installed."
    )
    alpha: float = number_key(7.0, 0.01, 100, "α, in 1/s: the weight of e₁ in e₂.")
    k1: float = number_key(10.0, 0, 1e6, "Gain on e₂, in µs per rad/s.")
    k2: float = number_key(0.1, 0, 1e6, "Constant switching gain, in µs.")
    k3: float = number_key(0.1, 0, 1e6, "Switching gain on ‖z‖.")
    k4: float = number_key(0.1, 0, 1e6, "Switching gain on ‖z‖².")
    pi: PiGains = PiGains()
    learned: str = text_key(
        "", "What the learning law begins from, as `export --learned` writes it."
    )
    options: str = text_key("", "Free text for a lab's own law.")


class Ride(Section):
    revolutions: float | None = number_key(
        None, 0.1, 1e5, "End after this many turns. 90 unless duration_s or a programme is given."
    )
    duration_s: float | None = number_key(
        None, 0.1, 86400, "End after this long, not counting pauses."
    )
    stop_on_saturation: bool = Field(
        default=True,
        description="End when a pulse reaches its ceiling; under the learning law, on fatigue.",
    )


RIDE_LENGTH_KEYS = ("revolutions", "duration_s")


class Safety(Section):
    soft_start_s: float = number_key(
        1.0, 0.5, 5, "After a start, the ceilings rise from 0 in this time."
    )
    longest_burst_s: float = number_key(3.0, 0.5, 5, "A muscle stimulated for longer is a fault.")
    max_cadence_rpm: float = number_key(100.0, 20, 130, "A faster crank is a fault.")
    require_recording: bool = Field(
        default=True, description="A full disk or a dead recorder is a fault, not just a warning."
    )


class Encoder(Section):
    kind: Literal["lines", "qsb", "topic"] = Field(default="lines", description="The crank sensor.")
    port: str = text_key(
        "", "Its serial port. Use the name in /dev/serial/by-id, which never changes."
    )
    baud: int | None = number_key(
        None, 9600, 4e6, "115200 for lines and 230400 for qsb, unless given."
    )
    counts_per_revolution: float = number_key(
        8192.0, 100, 1e8, "Counts in one turn of its own shaft."
    )
    counter_bits: int = number_key(32, 8, 32, "The count wraps at 2 to this power.")
    gear_ratio: float = number_key(1.0, 0.01, 100, "Turns of its shaft in one turn of the crank.")
    reversed: bool = Field(default=False, description="It counts down when pedalling forward.")
    topic: str = text_key("", "For the kind topic: where another driver publishes the crank.")
    message: Literal["joint_state", "imu"] = Field(
        default="joint_state", description="For the kind topic: the type of its messages."
    )
    joint: str = text_key("crank", "For a JointState: the crank's name.")
    axis: Literal["x", "y", "z"] = Field(
        default="y", description="For an Imu: its own axis that lies along the crank's."
    )
    cadence_window_s: float = number_key(
        0.03, 0.005, 0.2, "Cadence is the slope over this time, and lags by half of it."
    )

    @property
    def crank_count_rad(self) -> float:
        return math.tau / (self.counts_per_revolution * self.gear_ratio)

    @field_validator("topic")
    @classmethod
    def _is_another_topic(cls, topic: str) -> str:
        if topic and not re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", topic, re.ASCII):
            raise ValueError("it must be a ROS topic name, such as imu/crank")
        if topic.strip("/") == "joint_states":
            raise ValueError("the ride itself publishes there. Remap the other driver's topic")
        return topic


class StimulatorModel(NamedTuple):
    kind: str
    channels: int
    current_step_ma: float


_STIMULATOR_MODELS = (
    StimulatorModel("rehastim1", 8, 2.0),
    StimulatorModel("rehastim2", 8, 2.0),
    StimulatorModel("rehamove3", 4, 0.5),
    StimulatorModel("p24", 8, 0.5),
)


class Stimulator(Section):
    kind: Literal["rehastim1", "rehastim2", "rehamove3", "p24"] | None = Field(
        default=None, description="The device. The paper's rehastim1, unless given."
    )
    port: str = text_key(
        "", "Its serial port. Use the name in /dev/serial/by-id, which never changes."
    )

    @property
    def model(self) -> StimulatorModel:
        return next(model for model in _STIMULATOR_MODELS if self.kind in (model.kind, None))


class Network(Section):
    hosts: str = text_key(
        "", "Spreads a hardware ride, such as `10.0.0.1, encoder@10.0.0.2`. Loopback, unless given."
    )

    @field_validator("hosts")
    @classmethod
    def _is_understood(cls, hosts: str) -> str:
        parse_hosts(hosts)
        return hosts


class Dashboard(Section):
    port: int = number_key(
        0, 0, 65535, "The port of the operator's page, on 127.0.0.1. 0 takes a free one."
    )


class Certificate(Section):
    uncertainty: float = number_key(
        0.1, 0, 0.9, "Relative doubt in each mass, inertia, stiffness, loss and muscle gain."
    )
    c1: float | None = number_key(
        None, 1e-9, 1e6, "Replaces c₁, the constant part of the bound on χ."
    )
    c2: float | None = number_key(None, 1e-9, 1e6, "Replaces c₂, its part in ‖z‖.")
    c3: float | None = number_key(None, 1e-9, 1e6, "Replaces c₃, its part in ‖z‖².")
    inertia_min: float | None = number_key(None, 1e-3, 1e3, "Replaces c_m, in kg·m².")
    inertia_max: float | None = number_key(None, 1e-3, 1e3, "Replaces c_M, in kg·m².")
    omega_min: float | None = number_key(None, 1e-6, 1e3, "Replaces c_Ω1, in N·m per µs.")
    on_time_s: float | None = number_key(None, 1e-4, 100, "Replaces the shortest time in a region.")
    off_time_s: float | None = number_key(
        None, 1e-4, 100, "Replaces the longest time in the dead zone."
    )

    @model_validator(mode="after")
    def _is_ordered(self) -> "Certificate":
        if (self.inertia_min or 0) > (self.inertia_max or math.inf):
            raise ValueError("inertia_min must not be above inertia_max.")
        return self


class Config(Section):
    format_version: int = Field(
        default=FORMAT_VERSION, ge=1, description="The version of this format."
    )
    rider: Rider = Rider()
    cycle: Cycle = Cycle()
    muscles: Muscles = Muscles()
    stimulation: Stimulation = Stimulation()
    trajectory: Trajectory = Trajectory()
    programme: Programme = Programme()
    controller: Controller = Controller()
    ride: Ride = Ride()
    safety: Safety = Safety()
    encoder: Encoder = Encoder()
    stimulator: Stimulator = Stimulator()
    network: Network = Network()
    dashboard: Dashboard = Dashboard()
    certificate: Certificate = Certificate()
    sim: Sim = Sim()

    @property
    def linkage(self) -> Linkage:
        rider, cycle = self.rider, self.cycle
        return Linkage(
            rider.thigh_length_m,
            rider.shank_length_m,
            cycle.crank_length_m,
            cycle.seat_x_m,
            cycle.seat_y_m,
        )

    @property
    def stimulated(self) -> dict[str, Muscle]:
        """The muscles that have a channel."""
        used = ((name, given) for name, given in self.muscles if given.channel)
        return {name: Muscle(**given.model_dump(exclude_none=True)) for name, given in used}

    @property
    def ceilings_us(self) -> dict[str, float]:
        return {name: muscle.max_pulse_width_us for name, muscle in self.stimulated.items()}

    @model_validator(mode="before")
    @classmethod
    def _ends_as_the_paper_does(cls, given: Any) -> Any:
        ride, programme = (dict(given.get(name) or {}) for name in ("ride", "programme"))
        if programme.get("stages") or any(ride.get(key) is not None for key in RIDE_LENGTH_KEYS):
            return given
        return {**given, "ride": {**ride, "revolutions": 90.0}}

    @field_validator("format_version")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError("this was written for a later release. Upgrade fes-cycle.")
        return version

    @model_validator(mode="after")
    def _is_rideable(self) -> "Config":
        _ = self.linkage
        owners: dict[int, str] = {}
        for name, muscle in self.stimulated.items():
            if (owner := owners.setdefault(muscle.channel, name)) != name:
                raise ValueError(
                    f"muscles.{name}.channel and muscles.{owner}.channel are both "
                    f"{muscle.channel}. Give each muscle a channel of its own."
                )
        if self.trajectory.cadence_rpm >= self.safety.max_cadence_rpm:
            raise ValueError("trajectory.cadence_rpm must be below safety.max_cadence_rpm.")
        if any(it.cadence_rpm >= self.safety.max_cadence_rpm for it in self.programme.schedule):
            raise ValueError("programme.stages must stay below safety.max_cadence_rpm.")
        return self

    @model_validator(mode="after")
    def _suits_the_stimulator(self) -> "Config":
        # A plain simulation names no device, and may use any current.
        if not (self.stimulator.kind or self.stimulator.port):
            return self
        kind, channels, step_ma = self.stimulator.model
        for name, muscle in self.stimulated.items():
            if muscle.channel > channels:
                raise ValueError(
                    f"muscles.{name}.channel is {muscle.channel}, but a {kind} has {channels}."
                )
            if excess_ma := muscle.current_ma % step_ma:
                raise ValueError(
                    f"muscles.{name}.current_ma is {muscle.current_ma:g}, but a {kind} gives steps "
                    f"of {step_ma:g} mA. Write {max(step_ma, muscle.current_ma - excess_ma):g}."
                )
        return self
