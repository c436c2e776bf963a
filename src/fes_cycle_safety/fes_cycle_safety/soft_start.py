"""Keeps a muscle from being given, all at once, far more than it has had since a start."""

import math

from fes_cycle_core.scoring import charge_mc
from fes_cycle_core.signals import RideStatus
from fes_cycle_core.units import SECOND_NS, TURN_RAD
from fes_cycle_description.config.rider_schema import MuscleConfig
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.first_pulses import first_width_us, rise_us, widest_until_moved_us


class SoftStart:
    """The ceiling rises with time and as the crank moves, and the pulses from one to the next."""

    def __init__(self, config: Config, muscle: MuscleConfig) -> None:
        self._ramp_ns = config.safety.soft_start_s * SECOND_NS
        step_us = rise_us(muscle, 1 / config.stimulation.frequency_hz)
        self._step_mc = charge_mc(step_us, muscle.current_ma)
        self._muscle = muscle
        self.start(0, 0.0)

    def start(self, now_ns: int, revolutions: float) -> None:
        self._first_revolutions = revolutions
        self._started_ns: float = now_ns
        self._next_mc = charge_mc(first_width_us(self._muscle), self._muscle.current_ma)

    def rise_from(self, share: float, now_ns: int) -> None:
        """Ramps up to a raised limit, as if a soft start had just reached the old one."""
        self._started_ns = max(self._started_ns, now_ns - share * self._ramp_ns)

    def widest_us(self, status: RideStatus, now_ns: int) -> float:
        """The ceiling ramps only after a start, so later bursts keep their sharp edges."""
        ramped_us = (now_ns - self._started_ns) / self._ramp_ns * self._muscle.max_pulse_width_us
        if status.motion != "unmoved":
            return ramped_us
        moved_rad = (status.revolutions - self._first_revolutions) * TURN_RAD
        return min(ramped_us, widest_until_moved_us(self._muscle, moved_rad))

    def next_pulse_mc(self, status: RideStatus) -> float:
        # In a calibration by hand nothing is pedalled, and a burst's sharp edge is what is timed.
        return self._next_mc if status.motion else math.inf

    def note_pulse(self, width_us: float, current_ma: float) -> None:
        self._next_mc = max(self._next_mc, charge_mc(width_us, current_ma) + self._step_mc)
