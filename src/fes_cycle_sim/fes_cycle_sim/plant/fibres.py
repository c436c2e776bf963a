"""The fibres that one set of electrodes reaches: their force from pulse to pulse, and fatigue."""

import math

from fes_cycle_description.config.sim_schema import SimulatedMuscle
from fes_cycle_description.model import calcium
from fes_cycle_description.model.calcium import CALCIUM_S, REFERENCE_PERIOD_S

# Ding's τ_1 and τ_2, as shares of the 65 ms in which they bring a train to 63 % of its force.
_RELAXING, _RELAXING_WHEN_BOUND = 60.601 / 65, 1 / 65
_REFERENCE_BINDING = calcium.mean_binding(REFERENCE_PERIOD_S)
_FAINTEST = 1e-9
# The second wind comes with this much full activation, and it goes as the slow fatigue does.
_WARMING_S, _SLOW_RECOVERY_S = 65.0, 7200.0


class Force:
    """Ding's force equation. An activation of 1 is the mean of a full train at 40 Hz."""

    def __init__(self, activation_time_s: float) -> None:
        self.activation = 0.0
        self._relaxing_s = _RELAXING * activation_time_s
        self._when_bound_s = _RELAXING_WHEN_BOUND * activation_time_s
        self._full_rise = 1 / (_REFERENCE_BINDING * self._lag_s(_REFERENCE_BINDING))
        self._released = self._calcium = self._rise = 0.0

    def pulse(self, recruited: float, since_last_s: float) -> None:
        self._released += calcium.release(since_last_s)
        self._rise = recruited * self._full_rise

    def hold(self, span_s: float) -> float:
        """Moves on by less than the calcium's time, and returns the activation's integral."""
        if self.activation < _FAINTEST and self._released < _FAINTEST:
            return 0.0
        half = span_s / (2 * CALCIUM_S)
        left = math.exp(-half)
        bound = calcium.binding((self._calcium + self._released * half) * left)
        self._calcium = (self._calcium + 2 * self._released * half) * left * left
        self._released *= left * left
        lag_s = self._lag_s(bound)
        goal = self._rise * bound * lag_s
        change = (self.activation - goal) * math.expm1(-span_s / lag_s)
        self.activation += change
        return goal * span_s - change * lag_s

    def _lag_s(self, bound: float) -> float:
        return self._relaxing_s + self._when_bound_s * bound


class Fatigue:
    """Every pulse costs the same, however little force it adds. So fast trains tire most."""

    def __init__(self, settings: SimulatedMuscle) -> None:
        self.fitness = 1.0
        self._settings = settings
        # What the fast and the slow part have left, and how far the muscle has warmed up.
        self._fast = self._slow = 1.0
        self._warmth = 0.0

    def pulse(self, recruited: float, since_last_s: float) -> None:
        muscle, cost_s = self._settings, recruited * REFERENCE_PERIOD_S
        rest_s = max(0.0, since_last_s - cost_s)
        self._fast = 1 - (1 - self._fast) * math.exp(-rest_s / muscle.recovery_time_s)
        lasting = math.exp(-rest_s / _SLOW_RECOVERY_S)
        self._slow = 1 - (1 - self._slow) * lasting
        self._warmth = 1 - (1 - self._warmth * lasting) * math.exp(-cost_s / _WARMING_S)
        # Squared, since the second wind is slow to begin.
        eased_s = cost_s * (1 - muscle.second_wind * self._warmth**2)
        self._fast *= math.exp(-eased_s / muscle.fatigue_time_s)
        self._slow *= math.exp(-cost_s / muscle.slow_fatigue_time_s)
        self.fitness = muscle.fatigue_floor + (1 - muscle.fatigue_floor) * self._fast * self._slow


class Fibres:
    """A share of a muscle, all of which gets the same pulses."""

    def __init__(self, settings: SimulatedMuscle, share: float) -> None:
        self.force, self.fatigue = Force(settings.activation_time_s), Fatigue(settings)
        self.strength_nm = self._fresh_nm = share * settings.peak_torque_nm
        self._last_pulse_s = -math.inf

    def pulse(self, time_s: float, recruited: float, vigour: float) -> None:
        since_last_s, self._last_pulse_s = time_s - self._last_pulse_s, time_s
        self.force.pulse(recruited, since_last_s)
        self.fatigue.pulse(recruited, since_last_s)
        self.strength_nm = self._fresh_nm * self.fatigue.fitness * vigour
