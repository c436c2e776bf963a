"""The one interface behind which the drives that take a torque differ."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

from fes_cycle_core.causes import Cause
from fes_cycle_description.config.device_schema import MotorConfig
from fes_cycle_drivers.transport.protocol import DeviceError, SerialProtocol, SerialSettings


class Measurement(NamedTuple):
    """What a drive tells of itself, referred to the crank. The fields are a MotorState's."""

    stamp_ns: int
    torque_nm: float
    angle_rad: float
    cadence_rad_s: float
    driving: bool


class MotorProtocol(SerialProtocol):
    """Begins with a stop, and is ready only once the drive has shown that it keeps its limits."""

    serial_settings: ClassVar[SerialSettings]
    parts: ClassVar[str]  # what the operator can check when it misbehaves

    def __init__(self, settings: MotorConfig) -> None:
        super().__init__()
        self.measurements: list[Measurement] = []
        self.description = ""  # of the drive, once it is known
        self._settings = settings

    @abstractmethod
    def command(self, torque_nm: float | None, target_rad_s: float, now_ns: int) -> bool:
        """One period's torque, or with None a drive that is switched off. Always True."""

    def error(self, cause: Cause, **blanks: str) -> DeviceError:
        return DeviceError(cause.reason(parts=self.parts, **blanks))
