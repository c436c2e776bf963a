"""One stretch of a ride with a motor, from a start to the next pause."""

from fes_cycle_control.motor.latest_turn import LatestTurn
from fes_cycle_control.supervision.phases import STIMULATED, Phases
from fes_cycle_control.supervision.stretch import Stretch
from fes_cycle_control.supervision.work_meter import WorkMeter
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import CrankState, DesiredCrank, Stimulation
from fes_cycle_safety.guard import Guard


class MotorStretch(Stretch):
    """Follows the phases and counts the work. Muscles that fall short end nothing here."""

    def __init__(self, guard: Guard, meter: WorkMeter, phases: Phases) -> None:
        super().__init__(guard)
        self.phases = phases
        self.turn = LatestTurn(guard.track.first.angle_rad)
        self._meter = meter
        self._widest_us = self._ramp_ended_turns = 0.0

    def hear_desired(self, desired: DesiredCrank) -> None:
        self.guard.observer.ramping = bool(desired.acceleration_rad_s2)
        if self.guard.observer.ramping:
            self._ramp_ended_turns = self.guard.track.turns

    def hear_pulses(self, applied: Stimulation) -> None:
        self.guard.hear_pulses(applied)
        self._widest_us = max(applied.pulse_width_us, default=0.0)

    def hear_crank(self, crank: CrankState) -> None:
        if step_s := self.guard.hear_crank(crank):
            powers_w = self._meter.count(
                step_s, crank.cadence_rad_s, self.phases.phase, self.guard.motion
            )
            if self.guard.motion in ("resting", "braked"):
                self.turn.skip(step_s * crank.cadence_rad_s)
            else:
                self.turn.add(step_s, crank.angle_rad, powers_w, self._widest_us)

    def follow_ride(self, elapsed_s: float, left_s: float) -> None:
        turns_at_target = self.guard.track.turns - self._ramp_ended_turns
        self.phases.follow(elapsed_s, left_s, turns_at_target, self.turn)
        if self.phases.phase not in STIMULATED:
            self.guard.phase, self.guard.limited = "passive", False
        else:
            self.guard.phase = "setting_off" if self.phases.phase == "fade_in" else "steady"

    def warning(self) -> Reason | None:
        restless = self.phases.phase == "warm_up" and self.guard.lively
        return super().warning() or (Cause.NOT_RELAXED.reason() if restless else None)
