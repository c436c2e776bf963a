"""Stands in for the encoder and the stimulator, with the gate and estimator that they use."""

import math
from collections.abc import Callable
from typing import Any

from fes_cycle_core import topics
from fes_cycle_core.signals import CrankState, Diagnosis, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.cadence import CadenceEstimator
from fes_cycle_drivers.stimulators.gate import Gate
from fes_cycle_sim.plant.plant import Plant

Emit = Callable[[topics.Topic, Any], None]


class IdealDevices:
    """A perfect stimulator and encoder on the simulated rider, with no port between."""

    def __init__(self, config: Config, true_rider: Config, ride_id: str, first_ns: int) -> None:
        self.now_ns = first_ns
        self.plant = Plant(true_rider)
        self.gate = Gate(config, ride_id)
        self.samples = Metronome(config.sim.sample_rate_hz, first_ns)
        self._pulses = Metronome(config.stimulation.frequency_hz, first_ns)
        self._estimator = CadenceEstimator(config.encoder.cadence_window_s)
        self._count_rad = config.encoder.crank_count_rad
        self._ride_id = ride_id
        self._first_ns = first_ns

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self.gate.hear_status(status, now_ns)
        if self.gate.running:
            self.plant.let_go()
        else:
            self.plant.take_hold()

    def healths(self, now_ns: int) -> dict[str, Diagnosis]:
        return {"simulator": Diagnosis.of("error", self.gate.objection(now_ns))}

    def step(self, emit: Emit) -> CrankState:
        """Fires the pulses that fall before the next crank sample, and takes that sample."""
        self.now_ns = sample_ns = self.samples.next_ns
        while self._pulses.next_ns < sample_ns:
            self._fire(self._pulses.next_ns, emit)
        self.samples.beat(sample_ns)
        self.plant.advance((sample_ns - self._first_ns) / SECOND_NS)
        angle_rad = math.floor(self.plant.angle_rad / self._count_rad) * self._count_rad
        cadence_rad_s = self._estimator.update(sample_ns, angle_rad)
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
        emit(topics.APPLIED, applied)
