"""What the paper's theorems prove for one rider, cycle, set of gains and cadence."""

import math
from typing import NamedTuple

from fes_cycle_control.stability.constants import Corners, chi_bound, properties
from fes_cycle_control.stability.dead_zone import DeadZone
from fes_cycle_control.stability.dwell_times import DwellTimes
from fes_cycle_control.stability.envelopes import Growth
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import HIGHEST_CADENCE_RPM, LOWEST_CADENCE_RPM, Config
from fes_cycle_description.model.regions import epsilon

_TRIED_ALPHAS = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0)
_TRIED_FRACTIONS = (0.5, 0.3, 0.2, 0.15, 0.1, 0.05)


class Condition(NamedTuple):
    """One inequality that a theorem needs."""

    name: str
    value: float
    relation: str  # ">", "≥" or "<"
    limit: float
    unit: str = ""

    @property
    def margin(self) -> float:
        """Positive where it holds."""
        if self.value == self.limit:
            return 0.0
        return self.limit - self.value if self.relation == "<" else self.value - self.limit

    @property
    def holds(self) -> bool:
        return self.margin >= 0 if self.relation == "≥" else self.margin > 0


class Certificate:
    """Evaluates each condition of the three theorems for one configuration."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self._corners, self.zone = Corners(config), DeadZone(config)
        gains, cadence_rad_s = config.controller, config.trajectory.cadence_rpm * RPM
        self.properties = properties(config, self._corners, cadence_rad_s)
        self.chi = chi_bound(config, self._corners, gains.alpha, cadence_rad_s)
        # The least crank torque for each µs, anywhere in a controlled region.
        leverage = epsilon(config) * self.properties.omega_min
        self.gamma1 = min(gains.alpha, leverage * gains.k1) - 0.5
        k1, k2, k3, k4 = (need / leverage if leverage else math.inf for need in (0.5, *self.chi))
        self.gain_conditions = [
            Condition("alpha", gains.alpha, ">", 0.5),
            Condition("k1", gains.k1, ">", k1),
            Condition("k2", gains.k2, "≥", k2),
            Condition("k3", gains.k3, "≥", k3),
            Condition("k4", gains.k4, "≥", k4),
        ]
        self.decays = all(condition.holds for condition in self.gain_conditions)
        self.dwell_times = self._dwell_times(self.zone, gains.alpha, self.gamma1, cadence_rad_s)
        self.growth = self.dwell_times.growth
        # What Theorem 3 would give. It is proven only if the error also decays.
        self.bound = self.dwell_times.bound()
        # Without a bound, the dwell times are those of the best case, with no error at all.
        self.cycle = self.bound.cycle if self.bound else self.dwell_times.cycle(0.0)
        escape_time_s = self.growth.escape_time_s(self.cycle.y_off)
        self.critical_rad_s = self.zone.critical_rad_s(escape_time_s)
        self.dwell_condition = Condition(
            "dead zone", self.cycle.off_time_s, "<", escape_time_s, "s"
        )
        self.certified = self.decays and self.bound is not None

    @property
    def ultimate_bound(self) -> float | None:
        """The paper's d."""
        return self.cycle.y_on / math.sqrt(self.properties.lambda1) if self.certified else None

    def asked_width_us(self) -> float:
        """|v| under gains that are just high enough, at the ultimate bound or else at no error."""
        norm = self.cycle.y_on / math.sqrt(self.properties.lambda1)
        enough = {it.name: max(it.value, it.limit) for it in self.gain_conditions}
        k1, k2, k3, k4 = (enough[name] for name in ("k1", "k2", "k3", "k4"))
        return k2 + norm * (k1 + k3 + k4 * norm) if norm else k2

    def cadence_window_rpm(self) -> tuple[float, float] | None:
        """The desired cadences at which both propositions hold and Theorem 3 has a bound."""
        given, dwell_times, cycle = self.config.certificate, self.dwell_times, self.cycle
        if given.on_time_s and given.off_time_s:
            lowest = (
                self.zone.critical_rad_s(given.off_time_s) + dwell_times.spread_rad_s * cycle.y_off
            )
            highest = (
                self.zone.controlled_rad / given.on_time_s - dwell_times.spread_rad_s * cycle.y_on
            )
            return (lowest / RPM, highest / RPM) if self.bound and lowest <= highest else None
        bounded = [
            float(rpm)
            for rpm in range(int(LOWEST_CADENCE_RPM), int(HIGHEST_CADENCE_RPM) + 1)
            if self._dwell_times(self.zone, dwell_times.alpha, self.gamma1, rpm * RPM).bound()
        ]
        return (bounded[0], bounded[-1]) if bounded else None

    def nearest_bounded(self) -> tuple[float, float] | None:
        """The largest region fraction tried, and an α, that give a bound once the gains are met."""
        for fraction in _TRIED_FRACTIONS:
            stimulation = self.config.stimulation.model_copy(update={"region_fraction": fraction})
            zone = DeadZone(self.config.model_copy(update={"stimulation": stimulation}))
            for alpha in _TRIED_ALPHAS:
                if self._dwell_times(
                    zone, alpha, alpha - 0.5, self.dwell_times.cadence_rad_s
                ).bound():
                    return fraction, alpha
        return None

    def _dwell_times(
        self, zone: DeadZone, alpha: float, gamma1: float, cadence: float
    ) -> DwellTimes:
        chi = chi_bound(self.config, self._corners, alpha, cadence)
        growth = Growth.from_constants(*chi, self.properties.lambda1)
        given = self.config.certificate
        return DwellTimes(self.properties, growth, zone, given, alpha, gamma1, cadence)
