"""The motor's gate, and the drive behind it, on a port of its own."""

import pkgutil
from collections.abc import Callable

from fes_cycle_core.causes import Cause
from fes_cycle_core.devices import MOTOR
from fes_cycle_core.signals import Diagnosis, MotorState
from fes_cycle_core.timing import MOTOR_HZ, Metronome
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.motors.protocol import MotorProtocol
from fes_cycle_drivers.transport.connection import Connection, Findings
from fes_cycle_safety.motor_gate import MotorGate

# By then the drive has not read its port for as long as its answer may take.
_MOST_HELD_PERIODS = 11


class SerialMotor:
    """Gives the drive the torque that the gate releases, and tells what the drive measures."""

    def __init__(self, config: Config, ride_id: str) -> None:
        settings = config.motor
        name = settings.model.protocol if settings.model else None
        protocol: type[MotorProtocol] = pkgutil.resolve_name(f"{__package__}.{name}")
        self.gate = MotorGate(config, ride_id)
        self.connection = Connection(
            MOTOR.role, settings.port, protocol.serial_settings, lambda: protocol(settings)
        )
        self._limit_nm = settings.limit_nm
        self._ride_id = ride_id
        self._trial_beat = Metronome(MOTOR_HZ, 0)

    def listen(self, data: bytes, now_ns: int) -> list[MotorState]:
        """`data` is from `connection.read`, and `now_ns` was read after it."""
        # After trouble the drive stays off until the operator's reset.
        self.connection.poll(data, now_ns, may_connect=self.gate.idle)
        if not (protocol := self.connection.ready):
            return []
        measured, protocol.measurements = protocol.measurements, []
        states = [MotorState(ride_id=self._ride_id, **it._asdict()) for it in measured]
        for state in states:
            self.gate.hear_drive(state)
        return states

    def period(self, now_ns: int) -> None:
        gate, connection = self.gate, self.connection
        gate.trip(connection.trouble)
        allowed = gate.release(now_ns)
        torque_nm = allowed.torque_nm if gate.running else None
        connection.offer(lambda it: it.command(torque_nm, gate.target_rad_s, now_ns), now_ns)
        if connection.ready and connection.held_offers > _MOST_HELD_PERIODS:
            connection.fail(connection.ready.error(Cause.MOTOR_SILENT).reason, now_ns)

    def health(self, now_ns: int) -> Diagnosis:
        if objection := self.connection.trouble or self.gate.objection(now_ns):
            return Diagnosis.of("error", objection)
        return self.connection.health()

    def exercise(self, read_clock_ns: Callable[[], int]) -> None:
        self.listen(self.connection.read(), read_clock_ns())
        if self._trial_beat.beat(now_ns := read_clock_ns()):
            self.period(now_ns)

    def findings(self) -> Findings:
        if not (protocol := self.connection.ready):
            return Findings(self.connection.health(), {})
        words = (
            f"It is {protocol.description}. It is calibrated, its torque constant agrees, and "
            f"its watchdog and its limit of {self._limit_nm:g} N·m were set and read back."
        )
        return Findings(self.connection.health(), {}, words)
