"""The last check before a pulse. It trusts nothing that the controller says."""

import math

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import STIMULATOR
from fes_cycle_core.signals import WITHOUT_PULSES, RideStatus, Stimulation
from fes_cycle_core.timing import FRESH_NS, AgeTracker
from fes_cycle_core.units import MILLISECOND_NS, SECOND_NS
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import RIVALS, spoken
from fes_cycle_drivers.stimulators.rise_limit import RiseLimit

# Longer than the supervisor's limits, so that a live supervisor names the cause first.
_LONGEST_SILENCE_NS = 350 * MILLISECOND_NS
# A shorter gap does not relax the muscle, so it does not end a burst.
_REST_NS = 150 * MILLISECOND_NS


class Gate:
    """Decides which pulses may fire. A fault holds until the operator's reset."""

    def __init__(self, config: Config, ride_id: str) -> None:
        self.fault: Reason | None = None
        self._rival: Reason | None = None
        self._ride_id = ride_id
        self._muscles = config.stimulated
        self._safety = config.safety
        self._status = RideStatus(0, ride_id, "idle")
        self._status_age = AgeTracker()
        self._command_age = AgeTracker()
        self._asked: dict[str, tuple[float, float]] = {}
        self._started_ns: float = 0
        self._released_ns = math.inf
        self._bursts_ns: dict[str, tuple[int, int]] = {}  # each muscle's first and latest pulse
        self._limit_rises_afresh(self._status)

    @property
    def running(self) -> bool:
        return self._status.state == "running" and not self.fault

    @property
    def idle(self) -> bool:
        return self._status.state == "idle"

    def trip(self, reason: Reason | None) -> None:
        if self.running:
            self.fault = reason

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        if status.ride_id != self._ride_id:
            self.trip(Cause.OTHER_RIDES_STATUS.reason())
        elif self._status_age.accept(status.stamp_ns, now_ns):
            if status.start_count != self._status.start_count:
                self._started_ns = now_ns
                self._limit_rises_afresh(status)
            elif status.intensity > self._status.intensity:
                # Ramp up to a raised limit, as if a soft start had just reached the old one.
                ramped_ns = self._status.intensity * self._safety.soft_start_s * SECOND_NS
                self._started_ns = max(self._started_ns, now_ns - ramped_ns)
            self._status = status
            for rise in self._rises.values():
                rise.hear_status(status)
            if self.idle:
                self.fault = None

    def hear_commands(self, commands: list[Stimulation], rival: Reason | None, now_ns: int) -> None:
        """`rival` is why they cannot be trusted, if a second node publishes commands."""
        self._rival = rival
        self.trip(rival)
        for command in commands:
            self.hear_command(command, now_ns)

    def hear_command(self, command: Stimulation, now_ns: int) -> None:
        flaw = self._flaw(command)
        if self.running and self._command_age.is_from_the_future(command.stamp_ns, now_ns):
            flaw = "it is stamped in the future"
        if flaw:
            self.trip(Cause.COMMAND_REFUSED.reason(flaw=flaw))
        elif self._command_age.accept(command.stamp_ns, now_ns):
            pulses = zip(command.pulse_width_us, command.current_ma, strict=True)
            self._asked = dict(zip(command.muscles, pulses, strict=True))

    def objection(self, now_ns: int) -> Reason | None:
        """Why the ride must not run, if there is a reason."""
        if self._rival:
            return self._rival
        source = self._silent_source(now_ns, _LONGEST_SILENCE_NS)
        if source and not self.fault:
            return Cause.GATE_INPUT_STALE.reason(node=source)
        return self.fault

    def release(self, now_ns: int) -> Stimulation:
        """The pulses for the period that begins now."""
        # A freeze of this process must be checked by itself: by now fresh messages may have come.
        if now_ns - self._released_ns > _LONGEST_SILENCE_NS:
            self.trip(Cause.NODE_FROZEN.reason(node=STIMULATOR.role))
        self._released_ns = now_ns
        self.trip(self.objection(now_ns))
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

    def _limit_rises_afresh(self, status: RideStatus) -> None:
        self._rises = {
            name: RiseLimit(muscle, status.revolutions) for name, muscle in self._muscles.items()
        }

    def _silent_source(self, now_ns: int, limit_ns: int) -> str:
        if self._status_age.age_ns(now_ns) > limit_ns:
            return "supervisor"
        return "controller" if self._command_age.age_ns(now_ns) > limit_ns else ""

    def _limits_us(self, now_ns: int) -> dict[str, int]:
        """The widest pulse that each muscle may have now."""
        status = self._status
        stale = self._silent_source(now_ns, FRESH_NS)
        # Written with `not`, so that an intensity of NaN allows nothing.
        if stale or status.motion in WITHOUT_PULSES or not status.intensity > 0:
            return dict.fromkeys(self._muscles, 0)
        # Only the ceiling ramps, and only after a start, so each burst keeps its sharp edge.
        ramp = (now_ns - self._started_ns) / (self._safety.soft_start_s * SECOND_NS)
        share = min(ramp, status.intensity, 1)
        return {
            name: math.floor(
                min(share * muscle.max_pulse_width_us, self._rises[name].widest_us(status))
            )
            for name, muscle in self._muscles.items()
        }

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
        if command.ride_id != self._ride_id:
            return "it belongs to another ride"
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
