"""The last check before a pulse. It trusts nothing that the controller says."""

import math

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import STIMULATOR
from fes_cycle_core.scoring import charge_mc
from fes_cycle_core.signals import WITHOUT_PULSES, RideStatus, Stimulation
from fes_cycle_core.units import SECOND_NS
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import RIVALS, spoken
from fes_cycle_safety.limits import BURST_GAP_NS
from fes_cycle_safety.permission import Permission
from fes_cycle_safety.rise_limit import RiseLimit
from fes_cycle_safety.soft_start import SoftStart


class Gate(Permission):
    """Decides which pulses may fire."""

    def __init__(self, config: Config, ride_id: str) -> None:
        super().__init__(STIMULATOR.role, ride_id)
        self._muscles = config.stimulated
        self._safety = config.safety
        self._asked: dict[str, tuple[float, float]] = {}
        self._bursts_ns: dict[str, tuple[int, int]] = {}  # each muscle's first and latest pulse
        self._soft_starts = {name: SoftStart(config, it) for name, it in self._muscles.items()}
        self._rises = {name: RiseLimit(self._status) for name in self._muscles}

    def hear_commands(self, commands: list[Stimulation], rival: Reason | None, now_ns: int) -> None:
        self.hear_rival(rival)
        for command in commands:
            self.hear_command(command, now_ns)

    def hear_command(self, command: Stimulation, now_ns: int) -> None:
        if self._accepts(command.ride_id, command.stamp_ns, self._flaw(command), now_ns):
            self._asked = {name: (us, ma) for name, us, ma in command.pulses() if us and ma}

    def release(self, now_ns: int) -> Stimulation:
        """The pulses for the period that begins now."""
        self._begin_period(now_ns)
        status, allowed, at_limits = self._status, {}, []
        is_open = self.running and self._is_fresh(now_ns) and status.motion not in WITHOUT_PULSES
        for name, (asked_us, asked_ma) in self._asked.items() if is_open else ():
            soft_start = self._soft_starts[name]
            highest_ma, most_mc, left_mc = self._rises[name].next_pulse(status)
            current_ma = min(asked_ma, highest_ma)
            limit_us = min(
                status.intensity_of(name) * self._muscles[name].max_pulse_width_us,
                soft_start.widest_us(status, now_ns),
                _width_us(most_mc, current_ma),
            )
            # What is left waits for a whole pulse. A narrow one would spend it and move nothing.
            if _width_us(left_mc, current_ma) < math.floor(min(asked_us, limit_us)):
                limit_us = 0.0
            at_limits.append(math.floor(limit_us) <= asked_us)
            # This passes in a moment, so it does not count as a limit that the law has reached.
            first_us = _width_us(soft_start.next_pulse_mc(status), current_ma)
            if (width_us := math.floor(min(asked_us, limit_us, first_us))) >= SHORTEST_PULSE_US:
                allowed[name] = float(width_us), current_ma
                self._note_pulse(name, width_us, current_ma, now_ns)
        if not self.running:
            allowed, at_limits = {}, []
        pulses = [allowed.get(name, (0.0, 0.0)) for name in self._muscles]
        widths_us, currents_ma = zip(*pulses, strict=True)
        limited = any(at_limits) and all(at_limits)
        names = tuple(self._muscles)
        return Stimulation(now_ns, self._ride_id, names, widths_us, currents_ma, limited)

    def _follow(self, status: RideStatus, now_ns: int) -> None:
        last = self._status
        starting = status.start_count != last.start_count
        for name in self._muscles:
            soft_start, rise = self._soft_starts[name], self._rises[name]
            if starting:
                rise.start(status)
            if starting or last.motion == "passive":
                soft_start.start(now_ns, status.revolutions)
            elif status.intensity_of(name) > last.intensity_of(name):
                soft_start.rise_from(last.intensity_of(name), now_ns)
            rise.hear_status(status)

    def _note_pulse(self, name: str, width_us: float, current_ma: float, now_ns: int) -> None:
        self._time_burst(name, now_ns)
        self._rises[name].note_pulse(width_us, current_ma)
        self._soft_starts[name].note_pulse(width_us, current_ma)

    def _time_burst(self, name: str, now_ns: int) -> None:
        first_ns, latest_ns = self._bursts_ns.get(name, (now_ns, now_ns))
        if now_ns - latest_ns > BURST_GAP_NS:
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


def _width_us(pulse_mc: float, current_ma: float) -> float:
    """Rounded, so that a pulse's own charge gives back its own width."""
    return round(pulse_mc / charge_mc(1.0, current_ma), 6) if current_ma else 0.0
