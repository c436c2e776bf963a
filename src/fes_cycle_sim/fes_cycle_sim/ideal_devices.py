"""Stands in for the encoder and the stimulator, with the gate and estimator that they use."""

import math
from collections.abc import Callable
from typing import Any

from fes_cycle_core import topics
from fes_cycle_core.signals import CrankState, Diagnosis, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.cadence import CadenceEstimator, RateAverager
from fes_cycle_safety.pulse_gate import Gate
from fes_cycle_sim.ideal_motor import IdealMotor
from fes_cycle_sim.plant.plant import Plant

Emit = Callable[[topics.Topic, Any], None]


class IdealDevices:
    """A perfect stimulator and encoder, and any motor, on the simulated rider, with no ports."""

    def __init__(self, config: Config, true_rider: Config, ride_id: str, first_ns: int) -> None:
        self.now_ns = first_ns
        self.plant = Plant(true_rider)
        self.gate = Gate(config, ride_id)
        drivetrain = self.plant.drivetrain
        self._motor = IdealMotor(config, drivetrain, ride_id) if drivetrain else None
        self.motor_gate = self._motor.gate if self._motor else None
        self._angle_is_the_motors = config.encoder.kind == "motor"
        self._first_rad = self.plant.angle_rad
        self.samples = Metronome(config.sim.sample_rate_hz, first_ns)
        self._pulses = Metronome(config.stimulation.frequency_hz, first_ns)
        self._estimator = CadenceEstimator(config.encoder.cadence_window_s)
        self._rates = RateAverager(config.encoder.cadence_window_s)
        self._count_rad = config.angle_step_rad
        self._ride_id = ride_id
        self._first_ns = first_ns

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self.gate.hear_status(status, now_ns)
        if self.motor_gate:
            self.motor_gate.hear_status(status, now_ns)
        self.plant.hear_status(status, self.gate.running)

    def healths(self, now_ns: int) -> dict[str, Diagnosis]:
        objection = self.gate.objection(now_ns)
        if self.motor_gate:
            objection = objection or self.motor_gate.objection(now_ns)
        return {"simulator": Diagnosis.of("error", objection)}

    def step(self, emit: Emit) -> CrankState:
        """Fires the pulses that fall before the next crank sample, and takes that sample."""
        self.now_ns = sample_ns = self.samples.next_ns
        while self._pulses.next_ns < sample_ns:
            self._fire(self._pulses.next_ns, emit)
        self.samples.beat(sample_ns)
        self.plant.advance((sample_ns - self._first_ns) / SECOND_NS)
        angle_rad = math.floor(self.plant.encoder_rad / self._count_rad) * self._count_rad
        cadence_rad_s = self._estimator.update(sample_ns, angle_rad)
        if self._motor:
            # It acts on the answer to the last sample, as a driver with a clock of its own would.
            self._motor.drive(self.plant.time_s, sample_ns)
            emit(topics.MOTOR_STATE, motor := self._motor.measure(sample_ns))
            if self._angle_is_the_motors:
                angle_rad = self._first_rad + motor.angle_rad
                cadence_rad_s = self._rates.update(sample_ns, motor.cadence_rad_s)
        crank = CrankState(sample_ns, self._ride_id, angle_rad, cadence_rad_s, True, "passed")
        emit(topics.CRANK, crank)
        return crank

    def _fire(self, pulse_ns: int, emit: Emit) -> None:
        self._pulses.beat(pulse_ns)
        applied = self.gate.release(pulse_ns)
        time_s = (pulse_ns - self._first_ns) / SECOND_NS
        for name, width_us, current_ma in applied.pulses():
            if width_us:
                self.plant.pulse(name, time_s, width_us, current_ma)
        if self.motor_gate:
            self.motor_gate.hear_pulses(applied, pulse_ns)
        emit(topics.APPLIED, applied)
