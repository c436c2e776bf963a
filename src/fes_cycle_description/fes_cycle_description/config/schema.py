"""The configuration schema: each key's type, range, default and meaning, declared once.

The other *_schema.py files hold further sections. Node parameters and the reference page
are made from them all. The defaults are the paper's experiment.
"""

import math
from typing import Any, Literal

from pydantic import Field, field_validator, model_validator

from fes_cycle_core.devices import DEVICES, ENCODER, MOTOR, STIMULATOR, Device
from fes_cycle_core.network.hosts import parse_hosts
from fes_cycle_description.config.device_schema import (
    DashboardConfig,
    EncoderConfig,
    MotorConfig,
    NetworkConfig,
    StimulatorConfig,
)
from fes_cycle_description.config.events import check_events, parse_events
from fes_cycle_description.config.keys import Section, number_key, text_key
from fes_cycle_description.config.rider_schema import (
    HIGHEST_FREQUENCY_HZ,
    LOWEST_FREQUENCY_HZ,
    CycleConfig,
    MuscleConfig,
    MusclesConfig,
    RiderConfig,
)
from fes_cycle_description.config.sim_schema import SimConfig
from fes_cycle_description.config.stages import Stage, parse_stages
from fes_cycle_description.model.linkage import Linkage

FORMAT_VERSION = 2
LAW_KEY, PAPERS_LAW = "controller.law", "sliding_mode"
LOWEST_CADENCE_RPM = 10.0
HIGHEST_CADENCE_RPM = 90.0

Mark = Literal["example", "idealisation", "simulation", "rehearsal"]
# With fewer, the acceleration is too noisy to tell a spasm from the legs' weight.
_LEAST_COUNTS_WITH_A_MOTOR = 1000


class StimulationConfig(Section):
    """The `stimulation` section: when pulses come."""

    frequency_hz: float = number_key(
        40.0, LOWEST_FREQUENCY_HZ, HIGHEST_FREQUENCY_HZ, "Pulses a second."
    )
    region_fraction: float = number_key(
        0.5, 0.05, 0.95, "ε as a fraction of the peak of B_k. Larger makes the regions shorter."
    )
    lead_time_s: float = number_key(
        0.0, 0, 0.3, "Switches this much earlier, to make up for the muscles' delay."
    )


class TrajectoryConfig(Section):
    """The `trajectory` section: the cadence to follow."""

    cadence_rpm: float = number_key(
        35.0, LOWEST_CADENCE_RPM, HIGHEST_CADENCE_RPM, "Target cadence."
    )
    time_constant_s: float = number_key(1.0, 0.2, 10, "How quickly the target is approached.")


class ProgrammeConfig(Section):
    """The `programme` section: cadences that change with time."""

    warm_up_s: float = number_key(0.0, 0, 3600, "Time before the stages.")
    warm_up_rpm: float = number_key(25.0, LOWEST_CADENCE_RPM, HIGHEST_CADENCE_RPM, "Its cadence.")
    stages: str = text_key(
        "", "Such as `2 min at 35, 30 s at 45`. They replace the target cadence."
    )
    repeats: int = number_key(1, 1, 100, "How often the stages are ridden.")
    cool_down_s: float = number_key(0.0, 0, 3600, "Time after the stages.")
    cool_down_rpm: float = number_key(25.0, LOWEST_CADENCE_RPM, HIGHEST_CADENCE_RPM, "Its cadence.")
    passive_warm_up_s: float = number_key(
        20.0, 0, 3600, "With a motor: it alone turns the legs for at least this long at first."
    )
    passive_cool_down_s: float = number_key(
        10.0, 0, 3600, "With a motor: it alone turns them for this long at the end."
    )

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
    def _has_stages(self) -> "ProgrammeConfig":
        if self.schedule and not parse_stages(self.stages):
            raise ValueError("a warm-up or cool-down needs stages, such as `10 min at 35`.")
        return self


class PiConfig(Section):
    """The `controller.pi` section: the gains of the pi law."""

    offset_us: float = number_key(250.0, 0, 500, "The pi law's width with no error.")
    proportional_us_rpm: float = number_key(0.6, 0, 1000, "Its gain on the cadence error.")
    integral_us_rpm_s: float = number_key(4.92, 0, 1000, "Its gain on that error's integral.")
    lead_time_s: float = number_key(0.117, 0, 0.3, "Its lead, in place of stimulation.lead_time_s.")


class ControllerConfig(Section):
    """The `controller` section: the law and its gains."""

    law: str = text_key(
        PAPERS_LAW,
        "sliding_mode, learning, pi, or a law that a lab installed. With a motor, learning unless "
        "given.",
    )
    alpha: float = number_key(7.0, 0.01, 100, "α, in 1/s: the weight of e₁ in e₂.")
    k1: float = number_key(10.0, 0, 1e6, "Gain on e₂, in µs per rad/s.")
    k2: float = number_key(0.1, 0, 1e6, "Constant switching gain, in µs.")
    k3: float = number_key(0.1, 0, 1e6, "Switching gain on ‖z‖.")
    k4: float = number_key(0.1, 0, 1e6, "Switching gain on ‖z‖².")
    pi: PiConfig = PiConfig()
    learned: str = text_key(
        "", "What the learning law begins from, as `export --learned` writes it.", longest=4000
    )
    options: str = text_key("", "Free text for a lab's own law.")


class RideConfig(Section):
    """The `ride` section: when a ride ends."""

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
    least_cadence_rpm: float = number_key(
        20.0,
        LOWEST_CADENCE_RPM,
        HIGHEST_CADENCE_RPM,
        "A weak or tiring rider may slow to this, under the learning law or an intensity limit.",
    )


RIDE_LENGTH_KEYS = ("revolutions", "duration_s")


class SafetyConfig(Section):
    """The `safety` section: the limits of the guards."""

    soft_start_s: float = number_key(
        1.0, 0.5, 5, "After a start, the ceilings rise from 0 in this time."
    )
    longest_burst_s: float = number_key(3.0, 0.5, 5, "A muscle stimulated for longer is a fault.")
    max_cadence_rpm: float = number_key(100.0, 20, 130, "A faster crank is a fault.")
    require_recording: bool = Field(
        default=True, description="A full disk or a dead recorder is a fault, not just a warning."
    )


class CertificateConfig(Section):
    """The `certificate` section: constants that replace the derived ones in `check`."""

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
    def _is_ordered(self) -> "CertificateConfig":
        if (self.inertia_min or 0) > (self.inertia_max or math.inf):
            raise ValueError("inertia_min must not be above inertia_max.")
        return self


class Config(Section):
    """The whole configuration, with the checks that span its sections."""

    format_version: int = Field(
        default=FORMAT_VERSION, ge=1, description="The version of this format."
    )
    not_for_hardware: Mark | None = Field(
        default=None,
        description="Marks a file from which a hardware ride takes no length or dose.",
    )
    rider: RiderConfig = RiderConfig()
    cycle: CycleConfig = CycleConfig()
    muscles: MusclesConfig = MusclesConfig()
    stimulation: StimulationConfig = StimulationConfig()
    trajectory: TrajectoryConfig = TrajectoryConfig()
    programme: ProgrammeConfig = ProgrammeConfig()
    controller: ControllerConfig = ControllerConfig()
    ride: RideConfig = RideConfig()
    safety: SafetyConfig = SafetyConfig()
    encoder: EncoderConfig = EncoderConfig()
    stimulator: StimulatorConfig = StimulatorConfig()
    motor: MotorConfig = MotorConfig()
    network: NetworkConfig = NetworkConfig()
    dashboard: DashboardConfig = DashboardConfig()
    certificate: CertificateConfig = CertificateConfig()
    sim: SimConfig = SimConfig()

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
    def stimulated(self) -> dict[str, MuscleConfig]:
        """The muscles that have a channel."""
        used = ((name, given) for name, given in self.muscles if given.channel)
        return {name: MuscleConfig(**given.model_dump(exclude_none=True)) for name, given in used}

    @property
    def ceilings_us(self) -> dict[str, float]:
        return {name: muscle.max_pulse_width_us for name, muscle in self.stimulated.items()}

    @property
    def devices(self) -> list[Device]:
        """Those whose sections name a model. A stimulator's and an encoder's do by default."""
        return [device for device in DEVICES if getattr(self, device.role).model]

    @property
    def device_nodes(self) -> list[Device]:
        """The devices that have a node of their own."""
        return [device for device in self.devices if self.node_of(device) == device.role]

    def node_of(self, device: Device) -> str:
        """A motor that is driven through the stimulator shares its port, and so its node."""
        return (
            STIMULATOR.role if device is MOTOR and self.motor_is_behind_stimulator else device.role
        )

    @property
    def motor_is_behind_stimulator(self) -> bool:
        return bool(self.motor.model and self.motor.model.stimulator)

    @property
    def angle_step_rad(self) -> float:
        """How finely the crank's angle is known."""
        if self.encoder.kind == "motor" and self.motor.model:
            return math.radians(self.motor.model.angle_step_deg)
        return self.encoder.crank_count_rad

    @property
    def highest_cadence_rpm(self) -> float:
        return self.motor.model.highest_cadence_rpm if self.motor.model else HIGHEST_CADENCE_RPM

    @property
    def serial_ports(self) -> dict[Device, str]:
        """The port of each device that is on one."""
        sections = ((device, getattr(self, device.role)) for device in self.devices)
        return {device: section.port for device, section in sections if section.model.protocol}

    @model_validator(mode="before")
    @classmethod
    def _ends_as_the_paper_does(cls, given: Any) -> Any:
        ride, programme = (dict(given.get(name) or {}) for name in ("ride", "programme"))
        if programme.get("stages") or any(ride.get(key) is not None for key in RIDE_LENGTH_KEYS):
            return given
        return {**given, "ride": {**ride, "revolutions": 90.0}}

    @model_validator(mode="before")
    @classmethod
    def _learns_with_a_motor(cls, given: Any) -> Any:
        """An empty law is one that is not given."""
        controller, motor = (dict(given.get(name) or {}) for name in ("controller", "motor"))
        if law := controller.pop("law", "") or ("learning" if motor.get("kind") else ""):
            controller["law"] = law
        return {**given, "controller": controller}

    @field_validator("format_version")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError("this was written for a later release. Upgrade fes-cycle.")
        # ROS hands a node the version of a file that migration.py has dealt with.
        return FORMAT_VERSION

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
    def _suits_its_events(self) -> "Config":
        try:
            check_events(parse_events(self.sim.events), self.stimulated, self.encoder.kind)
        except ValueError as error:
            raise ValueError(f"sim.events: {error}.") from None
        return self

    @model_validator(mode="after")
    def _suits_the_motor(self) -> "Config":
        kind, model = self.motor.kind, self.motor.model
        if not model:
            if self.encoder.kind == "motor":
                raise ValueError("encoder.kind is motor, but no motor.kind is given.")
            return self
        if model.stimulator not in (None, self.stimulator.resolved_kind):
            raise ValueError(
                f"motor.kind is {kind}, which needs stimulator.kind: {model.stimulator}."
            )
        stages = [stage.cadence_rpm for stage in self.programme.schedule]
        if max(stages or [self.trajectory.cadence_rpm]) > model.highest_cadence_rpm:
            key = "programme.stages" if stages else "trajectory.cadence_rpm"
            raise ValueError(
                f"{key} is too high: a {kind} turns at {model.highest_cadence_rpm:g} rpm at most."
            )
        counts = math.tau / self.encoder.crank_count_rad
        if self.encoder.kind != "motor" and round(counts) < _LEAST_COUNTS_WITH_A_MOTOR:
            raise ValueError(
                f"encoder.counts_per_revolution gives {counts:.0f} counts in a turn of the crank, "
                f"but a motor's guards need {_LEAST_COUNTS_WITH_A_MOTOR}. Use a finer encoder, or "
                "encoder.kind: motor."
            )
        # Their stamps are compared, so they must come from one clock.
        if hosts := parse_hosts(self.network.hosts):
            nodes = (self.node_of(MOTOR), ENCODER.role)
            if len({hosts.moved.get(node, hosts.main) for node in nodes}) > 1:
                raise ValueError(
                    f"network.hosts must put the {' and the '.join(nodes)} on one computer, since "
                    "the motor's measurements are compared with the crank's."
                )
        return self

    @model_validator(mode="after")
    def _suits_the_stimulator(self) -> "Config":
        # A plain simulation names no device, and may use any current.
        if not (self.stimulator.kind or self.stimulator.port):
            return self
        kind, model = self.stimulator.resolved_kind, self.stimulator.model
        channels, step_ma = model.channels, model.current_step_ma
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
