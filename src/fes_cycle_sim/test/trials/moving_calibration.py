"""A calibration while the motor turns the legs, without middleware, and what it should find."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from fes_cycle_control.calibration_probes import inactive_state, one_muscles_command
from fes_cycle_control.motor.bursts import THRESHOLD_NM
from fes_cycle_control.motor.probe import MotorProbe
from fes_cycle_control.supervision.supervisor import Supervisor
from fes_cycle_core import topics
from fes_cycle_core.signals import CrankState
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import REFERENCE_CURRENT_MA, curves_of, leverage
from fes_cycle_sim.fast_ride import Devices, FastRide
from fes_cycle_sim.ideal_devices import IdealDevices


class MovingCalibration(FastRide):
    """The probe stands in the controller's place, before the real gates and guards."""

    def __init__(
        self,
        config: Config,
        true_rider: Config,
        devices: Callable[[Config, Config, str, int], Devices] = IdealDevices,
    ) -> None:
        super().__init__(config, self._hear, true_rider=true_rider, devices=devices)
        self.supervisor = Supervisor(config, "fast", [], unattended=True, calibrating=True)
        self.probe = MotorProbe(config)
        self.widest_us = dict.fromkeys(config.stimulated, 0.0)  # that each muscle was given
        self._muscles = config.stimulated

    def rise_to(self, muscle: str, width_us: float) -> str:
        """Gives the cause if it ended early."""
        self.probe.rise_to(muscle, width_us)
        while self.probe.rising and self.status.state != "finished":
            self.step()
        if self.status.state == "finished":
            return self.status.cause
        return self.probe.trouble.cause if self.probe.trouble else ""

    def _hear(self, topic: topics.Topic, signal: Any) -> None:
        if topic is topics.APPLIED:
            self.probe.hear_pulses(signal)
            for name, width_us, _ in signal.pulses():
                self.widest_us[name] = max(self.widest_us[name], width_us)

    def _run_controller(self, crank: CrankState) -> None:
        probe, devices = self.probe, self.devices
        for_motor = probe.answer(
            crank, self.desired, self.status, self.motor, self.supervisor.rider
        )
        command = one_muscles_command(crank, self._muscles, probe.muscle, probe.width_us)
        self._publish(topics.CONTROLLER, inactive_state(crank, self.status))
        devices.gate.hear_command(command, devices.now_ns)
        if devices.motor_gate:
            devices.motor_gate.hear_command(for_motor, devices.now_ns)


def true_threshold_us(rider: Config, muscle: str) -> float:
    """The width at which the fresh muscle gives the threshold's torque, at its best angle."""
    true = getattr(rider.sim.muscles, muscle)
    angles_rad = np.radians(np.arange(360))
    ratio, flexion_rad = leverage(rider, muscle, angles_rad, true.hip_action_scale)
    by_angle = curves_of(muscle).angle_factor(flexion_rad - math.radians(true.best_angle_shift_deg))
    recruited = THRESHOLD_NM / (true.peak_torque_nm * float((ratio * by_angle).max()))
    width_us = true.threshold_us + recruited * (true.saturation_us - true.threshold_us)
    return float(width_us * REFERENCE_CURRENT_MA / rider.stimulated[muscle].current_ma)
