"""The last check before a pulse. It trusts nothing that the controller says."""

import math

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import STIMULATOR
from fes_cycle_core.signals import WITHOUT_PULSES, RideStatus, Stimulation
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import RIVALS, spoken
from fes_cycle_drivers.permission import Permission
from fes_cycle_drivers.stimulators.rise_limit import RiseLimit

# A shorter gap does not relax the muscle, so it does not end a burst.
_REST_NS = 150 * MILLISECOND_NS


class Gate(Permission):
    """Decides which pulses may fire."""

    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(STIMULATOR.role, ride_id)
        self._muscles = config.stimulated
        self._safety = config.safety
        self._asked: dict[str, tuple[float, float]] = {}
        self._started_ns = dict.fromkeys(self._muscles, 0.0)  # each muscle's soft start
        self._bursts_ns: dict[str, tuple[int, int]] = {}  # each muscle's first and latest pulse
        self._limit_rises_afresh(self._status)

    def hear_commands(self, commands: list[Stimulation], rival: Reason | None, now_ns: int) -> None:
        self.hear_rival(rival)
        for command in commands:
            self.hear_command(command, now_ns)

    def hear_command(self, command: Stimulation, now_ns: int) -> None:
        if self._accepts(command.ride_id, command.stamp_ns, self._flaw(command), now_ns):
            pulses = zip(command.pulse_width_us, command.current_ma, strict=True)
            self._asked = dict(zip(command.muscles, pulses, strict=True))

    def release(self, now_ns: int) -> Stimulation:
        """The pulses for the period that begins now."""
        self._begin_period(now_ns)
        limits_us = self._limits_us(now_ns)
        allowed = self._allowed(limits_us) if self.running else {}
        for name, (width_us, _) in allowed.items():
            self._time_burst(name, now_ns)
            self._rises[name].note_pulse(width_us)
        if not self.running:
            allowed = {}
        pulses = [allowed.get(name, (0.0, 0.0)) for name in self._muscles]
        widths_us, currents_ma = zip(*pulses, strict=True)
        limited = self.running and self._is_limited(limits_us)
        names = tuple(self._muscles)
        return Stimulation(now_ns, self._ride_id, names, widths_us, currents_ma, limited)

    def _follow(self, status: RideStatus, now_ns: int) -> None:
        last = self._status
        if starting := status.start_count != last.start_count:
            self._limit_rises_afresh(status)
        for name, rise in self._rises.items():
            if starting or last.motion == "passive":
                self._started_ns[name] = now_ns
            elif status.intensity_of(name) > (share := last.intensity_of(name)):
                # Ramp up to a raised limit, as if a soft start had just reached the old one.
                ramped_ns = share * self._safety.soft_start_s * SECOND_NS
                self._started_ns[name] = max(self._started_ns[name], now_ns - ramped_ns)
            rise.hear_status(status)

    def _limit_rises_afresh(self, status: RideStatus) -> None:
        self._rises = {
            name: RiseLimit(muscle, status.revolutions) for name, muscle in self._muscles.items()
        }

    def _limits_us(self, now_ns: int) -> dict[str, int]:
        """The widest pulse that each muscle may have now."""
        status = self._status
        if not self._is_fresh(now_ns) or status.motion in WITHOUT_PULSES:
            return dict.fromkeys(self._muscles, 0)
        limits_us = {}
        for name, muscle in self._muscles.items():
            # Only the ceiling ramps, and only after a start, so each burst keeps its sharp edge.
            ramp = (now_ns - self._started_ns[name]) / (self._safety.soft_start_s * SECOND_NS)
            ceiling_us = min(ramp, status.intensity_of(name)) * muscle.max_pulse_width_us
            limits_us[name] = math.floor(min(ceiling_us, self._rises[name].widest_us(status)))
        return limits_us

    def _allowed(self, limits_us: dict[str, int]) -> dict[str, tuple[float, float]]:
        allowed = {}
        for name, (asked_us, current_ma) in self._asked.items():
            width_us = min(math.floor(asked_us), limits_us[name])
            if width_us >= SHORTEST_PULSE_US and current_ma > 0:
                allowed[name] = float(width_us), current_ma
        return allowed

    def _is_limited(self, limits_us: dict[str, int]) -> bool:
        """Whether asking for more would change nothing, even if the limit is too short to fire."""
        at_limits = [
            0 < limits_us[name] <= asked_us
            for name, (asked_us, _) in self._asked.items()
            if asked_us
        ]
        return any(at_limits) and all(at_limits)

    def _time_burst(self, name: str, now_ns: int) -> None:
        first_ns, latest_ns = self._bursts_ns.get(name, (now_ns, now_ns))
        if now_ns - latest_ns > _REST_NS:
            first_ns = now_ns
        self._bursts_ns[name] = first_ns, now_ns
        if now_ns - first_ns > self._safety.longest_burst_s * SECOND_NS:
            limit_s = self._safety.longest_burst_s
            self.trip(Cause.BURST_TOO_LONG.reason(muscle=spoken(name), duration_s=limit_s))

    def _flaw(self, command: Stimulation) -> str:
        count = len(command.muscles)
        repeated = len(set(command.muscles)) < count
        if repeated or len(command.pulse_width_us) != count or len(command.current_ma) != count:
            return "it does not give one width and one current for each muscle"
        firing = set()
        for name, width_us, current_ma in command.pulses():
            if name not in self._muscles:
                return "it names an unknown muscle"
            # Written with `not`, so that NaN is refused too.
            if not 0 <= width_us <= self._muscles[name].max_pulse_width_us:
                return f"{width_us:g} µs is outside the limits of {name}"
            if not 0 <= current_ma <= self._muscles[name].current_ma:
                return f"{current_ma:g} mA is outside the limits of {name}"
            if width_us > 0:
                firing.add(name)
        for one, other in RIVALS:
            if one in firing and other in firing:
                return f"it asks for the {spoken(one)} and the {spoken(other)} at once"
        return ""
