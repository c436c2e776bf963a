"""The sections that say how the devices and computers are connected."""

import math
import re
from typing import TYPE_CHECKING, Literal

from pydantic import Field, field_validator

from fes_cycle_core.devices import (
    ENCODER_MODELS,
    MOTOR_MODELS,
    STIMULATOR_MODELS,
    EncoderModel,
    MotorModel,
    StimulatorModel,
)
from fes_cycle_core.network.hosts import parse_hosts
from fes_cycle_description.config.keys import Section, number_key, text_key

# A type checker cannot follow choices that come from a table.
if TYPE_CHECKING:
    EncoderKind = str
    MotorKind = str
    StimulatorKind = str
else:
    EncoderKind = Literal[tuple(ENCODER_MODELS)]
    MotorKind = Literal[tuple(MOTOR_MODELS)]
    StimulatorKind = Literal[tuple(STIMULATOR_MODELS)]

_PAPERS_STIMULATOR = "rehastim1"
# A hardware ride must be given its own.
_SIMULATED_GEAR_RATIO, _SIMULATED_TORQUE_CONSTANT_NM_A, _SIMULATED_TORQUE_NM = 20.0, 0.091, 12.0


class EncoderConfig(Section):
    """The `encoder` section: the crank's sensor."""

    kind: EncoderKind = Field(default="lines", description="The crank sensor.")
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
    def model(self) -> EncoderModel:
        return ENCODER_MODELS[self.kind]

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


class StimulatorConfig(Section):
    """The `stimulator` section."""

    kind: StimulatorKind | None = Field(
        default=None, description=f"The device. The paper's {_PAPERS_STIMULATOR}, unless given."
    )
    port: str = text_key(
        "", "Its serial port. Use the name in /dev/serial/by-id, which never changes."
    )

    @property
    def resolved_kind(self) -> str:
        return self.kind or _PAPERS_STIMULATOR

    @property
    def model(self) -> StimulatorModel:
        return STIMULATOR_MODELS[self.resolved_kind]


class MotorConfig(Section):
    """The `motor` section: the motor that helps the muscles, if there is one."""

    kind: MotorKind | None = Field(default=None, description="The drive. No motor, unless given.")
    port: str = text_key("", "An ODrive's USB port. Use the name in /dev/serial/by-id.")
    axis: int = number_key(0, 0, 1, "The ODrive's axis that the motor is on.")
    torque_constant_nm_a: float | None = number_key(
        None,
        0.001,
        10,
        "From the data sheet of an ODrive's motor, or 8.27 divided by its Kv. The drive must have "
        f"the same. {_SIMULATED_TORQUE_CONSTANT_NM_A:g} in a simulation, unless given.",
    )
    gear_ratio: float | None = number_key(
        None,
        0.1,
        200,
        f"Turns of an ODrive's motor in one turn of the crank. {_SIMULATED_GEAR_RATIO:g} in a "
        "simulation, unless given.",
    )
    reversed: bool = Field(default=False, description="An ODrive's forward is the crank's back.")
    max_torque_nm: float | None = number_key(
        None,
        1,
        30,
        f"The limit at the crank, either way. {_SIMULATED_TORQUE_NM:g} in a simulation, unless "
        "given.",
    )
    mode: Literal["assist", "power"] = Field(
        default="assist",
        description="It gives only what the muscles lack, or holds the cadence while they track "
        "power_w.",
    )
    power_w: float = number_key(5.0, 0.5, 100, "The muscles' target, in the mode power.")
    friction_nm: float = number_key(
        0.3,
        0,
        5,
        "What the drive takes to turn itself, at the crank. The motor makes up for it, and that is "
        "not counted as its help.",
    )
    gear: int = number_key(0, 0, 20, "A MOTOmed's resistance, once the rider outruns it.")

    @property
    def model(self) -> MotorModel | None:
        return MOTOR_MODELS[self.kind] if self.kind else None

    @property
    def turns_for_a_crank_turn(self) -> float:
        """Negative if it is reversed. A MOTOmed speaks of the crank itself."""
        if self.model and not self.model.takes_torque:
            return 1.0
        return (self.gear_ratio or _SIMULATED_GEAR_RATIO) * (-1 if self.reversed else 1)

    @property
    def resolved_torque_constant_nm_a(self) -> float:
        return self.torque_constant_nm_a or _SIMULATED_TORQUE_CONSTANT_NM_A

    @property
    def limit_nm(self) -> float:
        return self.max_torque_nm or _SIMULATED_TORQUE_NM

    @property
    def may_resist(self) -> bool:
        return self.mode == "power" and bool(self.model and self.model.takes_torque)


class NetworkConfig(Section):
    """The `network` section: the computers that a ride is spread over."""

    hosts: str = text_key(
        "", "Spreads a hardware ride, such as `10.0.0.1, encoder@10.0.0.2`. Loopback, unless given."
    )

    @field_validator("hosts")
    @classmethod
    def _is_understood(cls, hosts: str) -> str:
        parse_hosts(hosts)
        return hosts


class DashboardConfig(Section):
    """The `dashboard` section: the operator's page."""

    port: int = number_key(
        0, 0, 65535, "The port of the operator's page, on 127.0.0.1. 0 takes a free one."
    )
