"""Gives the verdict on one stretch of running: the word for the gates, and any fault."""

import math

from fes_cycle_core.causes import AFTER_A_BACKWARD_START, Cause, Reason
from fes_cycle_core.signals import CrankState, Motion, MotorState, RiderTorque, Stimulation
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.first_pulses import MOVED_RAD
from fes_cycle_description.model.muscles import spoken
from fes_cycle_safety import limits
from fes_cycle_safety.coupling import Coupling
from fes_cycle_safety.crank_track import CrankTrack
from fes_cycle_safety.muscle_watch import MuscleWatch
from fes_cycle_safety.observer import MOVING_RAD_S, Observer
from fes_cycle_safety.rules import Rules

#: A guard acts this long before the gate would find a burst too long, so that it names the cause.
BEFORE_THE_BURST_ENDS_S = 0.2
# A muscle pushes this long after its pulses begin, so they resume this much ahead of need.
_FORESIGHT_S, _TREND_S = 0.2, 0.06
_ROLLING_RAD_S = 10 * RPM
_FAILED_START = (Cause.SPASM, Cause.CLONUS, Cause.STALLED, Cause.BURST_TOO_LONG)


class Guard:
    """Hears the crank, the pulses that fired and the motor, and nothing from the controller."""

    def __init__(self, config: Config, observer: Observer, first: CrankState) -> None:
        observer.start(first)
        self.track = CrankTrack(first)
        self.muscles = MuscleWatch(config)
        self.rules = Rules(config, self.track, observer)
        self.motion: Motion = "passive" if config.motor.kind else "unmoved"
        self.fault: Reason | None = None
        #: The latest pulses were as wide as the gate allows.
        self.limited = False
        #: Set by the supervisor. With a motor, it says when the pulses may begin and rise freely.
        self.target_rad_s = config.trajectory.cadence_rpm * RPM
        self.phase: Motion = "passive" if config.motor.kind else "steady"
        self._config, self.observer = config, observer
        self._has_motor = bool(config.motor.kind)
        self._motor: MotorState | None = None
        has_two_angles = self._has_motor and config.encoder.kind != "motor"
        self._coupling = Coupling(config) if has_two_angles else None
        self._from_rest = first.cadence_rad_s <= _ROLLING_RAD_S
        self._rearmost_rad = self._progress_rad = first.angle_rad
        self._has_moved = self._carried = self._calm_without_pulses = False
        self._reached_rad_s, self._too_fast = 0.0, False
        # When each was last seen, or first.
        self._progress_s, self._first_pulse_s, self._straining_s = 0.0, math.inf, math.inf
        self._pulsed_turns = self._dipped_turns = 0.0
        self._yielded_turns = self._loaded_turns = -math.inf
        self._turns = self._rested_turns = 0
        self._resting_turn = -limits.TURNS_BETWEEN_RESTS

    @property
    def under_way(self) -> bool:
        return self.track.turns > limits.UNDER_WAY_TURNS or not self._from_rest

    @property
    def lively(self) -> bool:
        return self.observer.liveliness_nm > limits.LIVELY_NM

    def most_in_a_yield_nm(self, rider: RiderTorque) -> float:
        """What relaxed legs take. If their help was learned as a lighter load, that too."""
        return rider.relaxed_nm - min(0.0, self.observer.shift_nm) + limits.NUDGE_NM

    def hear_motor(self, motor: MotorState) -> None:
        self._motor = motor

    def hear_pulses(self, applied: Stimulation) -> None:
        self.observer.hear_pulses(applied)
        if applied.limited or any(applied.pulse_width_us):
            # A soft start is over before any law can wind up, so it holds none back.
            self.limited = applied.limited and self.track.time_s > 1
        for name, width_us, _ in applied.pulses():
            if width_us:
                self.muscles.hear_pulse(name, width_us)
                self._first_pulse_s = min(self._first_pulse_s, self.track.time_s)
                self._pulsed_turns = self.track.turns

    def hear_crank(self, crank: CrankState) -> float:
        """Gives the length of the observer's step, if it made one."""
        track, observer = self.track, self.observer
        track.add(crank)
        uncoupled = self._coupling and self._motor and self._coupling.check(self._motor, crank)
        if step_s := observer.hear_crank(crank, self._motor.torque_nm if self._motor else 0.0):
            self.rules.judge(step_s, self.target_rad_s, self._is_halted(crank))
            observer.yielding = bool(self.rules.seen_s)
            if crank.cadence_rad_s > MOVING_RAD_S:
                self.muscles.add(step_s, observer)
            self.motion = self._motion()
            if symptom := self._symptom():
                self.fault = self.fault or self.explain(symptom)
        self.fault = self.fault or uncoupled or None
        return step_s

    def explain(self, symptom: Reason) -> Reason:
        """The likeliest reason for it."""
        if self._coupling and self._coupling.suspicion:
            # A wrong coupling makes the torques look like anything.
            return self._coupling.suspicion
        if not self._has_motor and self._from_rest and self.track.turns < 1:
            # With no turn to compare, a weak push cannot be told from a spasm or a jam.
            if symptom.cause == Cause.TURNED_BACKWARD:
                return symptom._replace(remedy=AFTER_A_BACKWARD_START)
            failed = Cause.DID_NOT_GET_GOING if self._has_moved else Cause.DID_NOT_MOVE
            return failed.reason() if symptom.cause in _FAILED_START else symptom
        if symptom.cause in (Cause.STALLED, Cause.TURNED_BACKWARD, Cause.BURST_TOO_LONG):
            self.muscles.close_turn(calm=not self.lively)
            is_loaded = self.track.turns - self._loaded_turns < limits.USUAL_TURNS
            return self.muscle_trouble(1) or (Cause.LOAD_GREW.reason() if is_loaded else symptom)
        return symptom

    def muscle_trouble(self, turns: int) -> Reason | None:
        """What has been wrong with a muscle for so many turns."""
        watch = self.muscles
        if watch.turns_off_zero > 1:
            return Cause.WRONG_ZERO.reason()
        for counts, cause in (
            (watch.backward if self._calm_without_pulses else {}, Cause.LEGS_RESIST),
            (watch.weakened, Cause.PUSH_LOST),
            (watch.silent, Cause.MUSCLES_GIVE_NOTHING),
        ):
            if names := [spoken(name) for name, count in counts.items() if count >= turns]:
                return cause.reason(muscles=" and the ".join(names))
        return None

    def _is_halted(self, crank: CrankState) -> bool:
        self._rearmost_rad = min(self._rearmost_rad, crank.angle_rad)
        self._has_moved |= crank.angle_rad - self._rearmost_rad > MOVED_RAD
        self._progress_rad = min(self._progress_rad, crank.angle_rad)
        if crank.angle_rad - self._progress_rad > limits.HALT_RAD:
            self._progress_s, self._progress_rad = self.track.time_s, crank.angle_rad
        must_move = self._has_moved if self._has_motor else self.under_way
        return must_move and self.track.time_s - self._progress_s > limits.HALT_S

    def _symptom(self) -> Reason | None:
        track, rules, model = self.track, self.rules, self._config.motor.model
        behind_rad = track.farthest_rad - track.newest.angle_rad
        if rules.braked and not self._has_moved and self._has_motor:
            return (Cause.LEGS_TOO_STIFF if rules.cause == Cause.SPASM else rules.cause).reason()
        # With no motor, nothing would get a halted crank going. A drive that takes a speed cannot
        # be made to give way.
        cannot_yield = not model.takes_torque if model else "halts" in rules.seen_s
        falls_back = behind_rad > limits.BACKWARD_RAD and not (rules.braked and self._has_motor)
        if rules.has_lasted or falls_back or (rules.braked and cannot_yield):
            cause = rules.cause if rules.braked or rules.has_lasted else Cause.STALLED
            is_back = cause == Cause.STALLED and behind_rad > 2 * limits.HALT_RAD
            return (Cause.TURNED_BACKWARD if is_back else cause).reason()
        if not self.under_way and (track.time_s > limits.GETAWAY_S or self._is_futile()):
            return Cause.STALLED.reason()
        return self._close_turn() if track.turns >= self._turns + 1 else None

    def _is_futile(self) -> bool:
        """Whether the first burst has all that it may, and does not move the crank."""
        track, safety = self.track, self._config.safety
        burst_s = track.time_s - self._first_pulse_s + BEFORE_THE_BURST_ENDS_S
        if self.limited:
            self._straining_s = min(self._straining_s, track.time_s)
        # A coarse encoder takes longer to show it. From rest, the angle grows as the time squared.
        span_s = limits.CREEP_S * math.sqrt(max(1, self._config.angle_step_rad / limits.CREEP_RAD))
        since_s = max(safety.soft_start_s, self._straining_s + _FORESIGHT_S - limits.CREEP_S)
        creeps = span_s * track.cadence_over_time_rad_s(span_s) >= limits.CREEP_RAD
        too_long = not self._has_moved and burst_s > safety.longest_burst_s
        return too_long or (track.time_s > since_s + span_s and not creeps)

    def _close_turn(self) -> Reason | None:
        watch, observer, calm = self.muscles, self.observer, not self.lively
        rested, self._turns = self._turns == self._resting_turn, self._turns + 1
        if self.motion in ("passive", "resting"):
            self._calm_without_pulses = calm
        # Against a wrong baseline, every push would seem stronger or weaker.
        if abs(observer.shift_nm) + abs(observer.offset_nm) < limits.SHIFTED_NM:
            watch.close_turn(calm)
        else:
            watch.begin_turn()
        backward = max(watch.backward.values())
        doubtful = calm and observer.baseline_doubt_nm > limits.REST_AT_DOUBT_NM
        is_due = self._turns > self._resting_turn + limits.TURNS_BETWEEN_RESTS
        wanted = backward or (doubtful and self.phase == "steady")
        self._rested_turns = self._rested_turns + 1 if rested else 0
        goes_on = 0 < self._rested_turns < limits.LONGEST_REST_TURNS and (
            observer.offset_nm or not calm
        )
        if self._has_motor and ((is_due and wanted) or goes_on):
            self._resting_turn = self._turns
        # It is the pulses' doing only if the legs were quiet in a turn without them.
        is_wrong = max(watch.lost.values()) >= limits.LOST_TURNS or watch.turns_off_zero > 2
        is_wrong |= backward > 1 and self._resting_turn > 0
        return self.muscle_trouble(1) if is_wrong and self._calm_without_pulses else None

    def _motion(self) -> Motion:
        track, habit = self.track, self.observer.habit
        share = track.cadence_over_turns_rad_s(0.5) / self.target_rad_s
        setting_off = self._is_setting_off(share) or self.phase == "setting_off"
        self._carried = not self._has_motor and self._is_carried()
        if self.rules.seen_s or self._carried:
            self._yielded_turns = track.turns
            return "braked" if self.rules.braked else "carried"
        if self.phase == "passive" or not self._has_moved:
            return "passive" if self._has_motor else "unmoved"
        if self._turns == self._resting_turn:
            return "resting"
        if setting_off:
            return "setting_off"
        recovering = track.turns - self._yielded_turns < 1
        if recovering or self.lively or habit.mean_nm > limits.LIVELY_NM:
            return "guided"
        if max(0.0, self.observer.shift_nm) - habit.mean_nm > limits.LIVELY_NM:
            self._loaded_turns = track.turns
            return "held_back"
        share = track.cadence_over_turns_rad_s(1) / self.target_rad_s
        return "steady" if limits.SLOW <= share <= limits.FAST else "off_pace"

    def _is_setting_off(self, share: float) -> bool:
        """From a start or a new target, until half a turn has reached or passed it."""
        if self._reached_rad_s == self.target_rad_s:
            return False
        on_pace = share <= limits.FAST if self._too_fast else share >= limits.SLOW
        if self._reached_rad_s != -self.target_rad_s:
            self._reached_rad_s, self._too_fast = -self.target_rad_s, share > 1
        elif on_pace and self.track.turns >= 1:
            self._reached_rad_s = self.target_rad_s
        return True

    def _is_carried(self) -> bool:
        """Whether the rider or a helper keeps the crank above the target."""
        track, observer = self.track, self.observer
        now_rad_s = track.cadence_over_time_rad_s(_TREND_S)
        gained_rad_s = now_rad_s - track.cadence_over_time_rad_s(_TREND_S, ago_s=_TREND_S)
        foreseen_rad_s = now_rad_s + gained_rad_s * _FORESIGHT_S / _TREND_S
        if (foreseen_rad_s if self._carried else now_rad_s) <= self.target_rad_s:
            self._dipped_turns = track.turns
        helped = observer.habit.mean_nm - observer.shift_nm > limits.LIVELY_NM
        unpulsed = track.turns - self._pulsed_turns > 0.5
        return track.turns - self._dipped_turns > 0.5 and (helped or unpulsed or self._carried)
