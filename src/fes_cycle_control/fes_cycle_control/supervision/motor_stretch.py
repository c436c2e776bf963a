"""One stretch of a ride with a motor, from a start to the next pause, and all that watches it."""

from fes_cycle_control.motor.latest_turn import LatestTurn
from fes_cycle_control.supervision.coupling import Coupling
from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.phases import STIMULATED, Phases
from fes_cycle_control.supervision.torque_guard import TorqueGuard
from fes_cycle_control.supervision.work_meter import WorkMeter
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import CrankState, DesiredCrank, Motion, MotorState, Stimulation
from fes_cycle_description.config.schema import Config


class MotorStretch:
    """Takes the place of a Stretch. Muscles that fall short end nothing here."""

    def __init__(self, config: Config, first: CrankState, meter: WorkMeter, phases: Phases) -> None:
        self.phases = phases
        self.turn = LatestTurn(first.angle_rad)
        self.limited = False
        self._meter = meter
        meter.balance.start(first.angle_rad, first.cadence_rad_s)
        self._track = CrankTrack(first)
        self._guard = TorqueGuard(config, self._track, meter.balance)
        self._coupling = None if config.encoder.kind == "motor" else Coupling(config)
        self._muscles = list(config.stimulated)
        self._widths_us = [0.0] * len(self._muscles)
        self._motor: MotorState | None = None
        self._trouble: Reason | None = None
        self._ramping, self._ramp_ended_turns = True, 0.0

    @property
    def motion(self) -> Motion:
        if self.phases.phase not in STIMULATED:
            return "passive"
        return "setting_off" if self._ramping or self.phases.phase == "fade_in" else "steady"

    def hear_motor(self, motor: MotorState) -> None:
        self._motor = motor

    def hear_desired(self, desired: DesiredCrank) -> None:
        self._ramping = bool(desired.acceleration_rad_s2)
        if self._ramping:
            self._ramp_ended_turns = self._track.turns

    def hear_pulses(self, applied: Stimulation) -> None:
        by_name = dict(zip(applied.muscles, applied.pulse_width_us, strict=False))
        self._widths_us = [by_name.get(name, 0.0) for name in self._muscles]
        if applied.limited or any(self._widths_us):
            self.limited = applied.limited
        self.limited &= self.phases.phase in STIMULATED

    def hear_crank(self, crank: CrankState) -> None:
        track, balance, phase = self._track, self._meter.balance, self.phases.phase
        before_s = track.time_s
        track.add(crank)
        step_s, motor_nm = track.time_s - before_s, self._motor.torque_nm if self._motor else 0.0
        balance.add(
            step_s,
            crank.angle_rad,
            crank.cadence_rad_s,
            motor_nm,
            self._widths_us,
            # Not in the cool-down, where any power of the muscles' shows the baseline's error.
            learning=phase in ("warm_up", "rest"),
            ramping=self._ramping,
        )
        self.turn.add(step_s, crank.angle_rad, balance.powers_w, max(self._widths_us))
        self._meter.count(step_s, phase)
        self._trouble = self._trouble or self._check(crank, motor_nm)

    def follow_ride(self, elapsed_s: float, left_s: float) -> None:
        turns_at_target = self._track.turns - self._ramp_ended_turns
        self.phases.follow(elapsed_s, left_s, turns_at_target, self.turn)

    def trouble(self, target_rad_s: float) -> Reason | None:
        return self._trouble

    def warning(self) -> Reason | None:
        return Cause.MUSCLES_GIVE_NOTHING.reason() if self.phases.muscles_give_nothing else None

    def _check(self, crank: CrankState, motor_nm: float) -> Reason | None:
        symptom = self._guard.check(motor_nm, self.turn, self.phases.phase in STIMULATED)
        if not (self._coupling and self._motor):
            return symptom
        certain = self._coupling.check(self._motor, crank)
        # A wrong coupling makes the torques look like anything, so it is the likelier cause.
        return (self._coupling.suspicion or symptom) if symptom else certain
