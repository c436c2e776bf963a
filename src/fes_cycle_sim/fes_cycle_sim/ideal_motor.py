"""Stands in for the motor's driver and its drive, with the gate that they use."""

import math

from fes_cycle_core.signals import MotorState
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.motors.motomed import whole_rpm
from fes_cycle_safety.motor_gate import MotorGate
from fes_cycle_sim.plant.drivetrain import Drivetrain


class IdealMotor:
    """The simulated drivetrain behind the real gate, with no port between."""

    def __init__(self, config: Config, drivetrain: Drivetrain, ride_id: str) -> None:
        self.gate = MotorGate(config, ride_id)
        self._settings = config.motor
        self._ratio = config.motor.turns_for_a_crank_turn
        self._takes_torque = bool(config.motor.model and config.motor.model.takes_torque)
        self._drivetrain = drivetrain
        self._rpm = 0
        self._ride_id = ride_id

    def drive(self, time_s: float, now_ns: int) -> None:
        """`time_s` is the same moment on the plant's clock."""
        allowed = self.gate.release(now_ns)
        if self._takes_torque:
            shaft_nm = allowed.torque_nm / self._ratio if self.gate.running else None
            self._drivetrain.give_torque(time_s, shaft_nm)
        else:
            self._rpm = whole_rpm(allowed.cadence_rad_s, self._rpm)
            speed_rad_s = self._rpm * RPM if self.gate.running else None
            self._drivetrain.hold_speed(speed_rad_s, self._settings.gear)

    def measure(self, now_ns: int) -> MotorState:
        drivetrain, ratio = self._drivetrain, self._ratio
        torque_nm = drivetrain.measured_shaft_nm() * ratio
        angle_rad, cadence_rad_s = drivetrain.shaft_rad / ratio, drivetrain.shaft_rad_s / ratio
        if not self._takes_torque:
            # A MOTOmed tells whole degrees and rpm.
            angle_rad = math.radians(math.floor(math.degrees(angle_rad)))
            cadence_rad_s = round(cadence_rad_s / RPM) * RPM
        state = MotorState(
            now_ns, self._ride_id, torque_nm, angle_rad, cadence_rad_s, self.gate.running
        )
        self.gate.hear_drive(state)
        return state
