"""The crank's sensor, on a port, a topic or the motor. Trouble loses the zero and the check."""

import math
import pkgutil
from collections.abc import Callable, Sequence
from typing import Any

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import ENCODER
from fes_cycle_core.signals import CrankState, Diagnosis, MotorState, Reply, TurnCheck
from fes_cycle_description.config.device_schema import EncoderConfig
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.protocol import EncoderProtocol, Reading
from fes_cycle_drivers.encoders.ros_topic import TopicReadings
from fes_cycle_drivers.encoders.tracker import Tracker
from fes_cycle_drivers.encoders.turn_check import BEGUN_RAD, turn_flaw
from fes_cycle_drivers.transport.connection import RETRY_NS, Connection, Findings
from fes_cycle_drivers.transport.protocol import DeviceError, SerialSettings

# Wireless sensors are stamped on arrival, in bunches.
_TOPIC_JITTER_S = 0.03


class _Encoder:
    """What all sources of the crank's angle share: a tracker, its zero, and the turn check."""

    _turn_check: TurnCheck

    def __init__(self, config: Config, ride_id: str, jitter_s: float) -> None:
        self._config, self._settings = config, config.encoder
        self._ride_id, self._jitter_s = ride_id, jitter_s
        self._begin_anew()

    def health(self) -> Diagnosis:
        raise NotImplementedError

    def zero(self, angle_deg: float, running: bool) -> Reply:
        if (health := self.health()).level == "error":
            return Reply(False, health.message)
        if running:
            return Reply(False, "Pause the ride before you zero the crank.")
        if not -360 <= angle_deg <= 360:
            return Reply(False, "The angle must be from -360° to 360°.")
        return self._tracker.zero(math.radians(angle_deg))

    def check_turn(self) -> Reply:
        """The operator says that the crank has made one turn forward since its zero."""
        if (health := self.health()).level == "error":
            return Reply(False, health.message)
        if (turned_rad := self._tracker.turned_since_zero_rad) is None:
            return Reply(False, "Zero the crank first, while the ride is not running.")
        if abs(turned_rad) < BEGUN_RAD:
            return Reply(False, "The crank has not turned. Turn it forward once, back to its zero.")
        if not self._tracker.is_still:
            return Reply(False, "Hold the crank still at its zero, then check the turn.")
        flaw = turn_flaw(turned_rad, self._config)
        self._turn_check = "failed" if flaw else "passed"
        return Reply(
            not flaw, flaw.text if flaw else "The encoder's direction and scale are right."
        )

    def note_riding(self) -> None:
        self._tracker.forget_mark()

    def _begin_anew(self) -> None:
        """What answers after a break may be another sensor, or be wired or mounted otherwise."""
        self._tracker = Tracker(self._config, self._ride_id, self._jitter_s)
        # A new zero changes neither the direction nor the scale, so it keeps this.
        self._turn_check = ""

    def _hear(self, readings: Sequence[Reading], now_ns: int) -> list[CrankState]:
        states = self._tracker.hear(readings, now_ns)
        return [state._replace(turn_check=self._turn_check) for state in states]


class SerialEncoder(_Encoder):
    """Gives crank states from an encoder on a serial port."""

    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(config, ride_id, jitter_s=0.0)
        settings = config.encoder
        protocol: Callable[[EncoderConfig], EncoderProtocol] = pkgutil.resolve_name(
            f"{__package__}.{settings.model.protocol}"
        )
        serial_settings = SerialSettings(settings.baud or settings.model.baud)
        self.connection = Connection(
            ENCODER.role, settings.port, serial_settings, lambda: protocol(settings)
        )

    def exercise(self, read_clock_ns: Callable[[], int]) -> None:
        self.poll(self.connection.read(), read_clock_ns())

    def findings(self) -> Findings:
        return Findings(self.health(), {})

    def poll(self, data: bytes, now_ns: int) -> list[CrankState]:
        """`data` is from `connection.read`, and `now_ns` was read after it."""
        self.connection.poll(data, now_ns)
        if protocol := self.connection.ready:
            readings, protocol.readings = protocol.readings, []
            try:
                return self._hear(readings, now_ns)
            except DeviceError as error:
                self.connection.fail(error.reason, now_ns)
        self._begin_anew()
        return []

    def health(self) -> Diagnosis:
        return self.connection.health()


class TopicEncoder(_Encoder):
    """Gives crank states from another ROS driver's messages."""

    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(config, ride_id, _TOPIC_JITTER_S)
        settings = config.encoder
        self._readings = TopicReadings(settings)
        self._retry_ns = 0
        wanted = "Imu" if settings.message == "imu" else f"JointState with `{settings.joint}`"
        self._trouble: Reason | None = Cause.CRANK_TOPIC_SILENT.reason(
            message=wanted, topic=settings.topic
        )

    def hear(self, message: Any | None, now_ns: int) -> list[CrankState]:
        """Call with None now and then, so that silence is noticed."""
        if now_ns < self._retry_ns:
            return []
        try:
            readings = [] if message is None else self._readings.read(message, now_ns)
            states = self._hear(readings, now_ns)
        except DeviceError as error:
            self._trouble, self._retry_ns = error.reason, now_ns + RETRY_NS
            self._readings = TopicReadings(self._settings)
            self._begin_anew()
            return []
        if states:
            self._trouble = None
        return states

    def health(self) -> Diagnosis:
        if self._trouble:
            return Diagnosis.of("error", self._trouble)
        return Diagnosis.of("warning", self._readings.warning)


class MotorEncoder(_Encoder):
    """Gives crank states from what the motor's drive measures."""

    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(config, ride_id, _TOPIC_JITTER_S)
        self._retry_ns = 0
        self._trouble: Reason | None = Cause.NO_MOTOR_ANGLE.reason()

    def hear(self, motor: MotorState | None, now_ns: int) -> list[CrankState]:
        """Call with None now and then, so that silence is noticed."""
        if now_ns < self._retry_ns:
            return []
        readings = []
        if motor and motor.ride_id == self._ride_id and motor.measured:
            reading = Reading(motor.stamp_ns, motor.angle_rad, motor.cadence_rad_s)
            readings = [reading] if math.isfinite(motor.angle_rad + motor.cadence_rad_s) else []
        try:
            states = self._hear(readings, now_ns)
        except DeviceError as error:
            silent = error.reason.cause == Cause.ENCODER_SILENT
            self._trouble = Cause.NO_MOTOR_ANGLE.reason() if silent else error.reason
            self._retry_ns = now_ns + RETRY_NS
            self._begin_anew()
            return []
        if states:
            self._trouble = None
        return states

    def health(self) -> Diagnosis:
        return Diagnosis.of("error", self._trouble)
