"""Gives the verdict on one stretch of running: the word for the gates, and any fault."""

import math

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import CrankState, Motion, MotorState, RiderTorque, Stimulation
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_safety import limits
from fes_cycle_safety.coupling import Coupling
from fes_cycle_safety.crank_track import CrankTrack
from fes_cycle_safety.failed_start import failed_start
from fes_cycle_safety.muscle_watch import MuscleWatch, listed
from fes_cycle_safety.observer import MOVING_RAD_S, Observer
from fes_cycle_safety.progress import Progress
from fes_cycle_safety.rests import Rests
from fes_cycle_safety.rules import Rules

# A usual soft start is over before any law can wind up, so it holds none back.
_RAMPING_S = 1.0
_HALTS = (Cause.STALLED, Cause.TURNED_BACKWARD, Cause.BURST_TOO_LONG)


class Guard:
    """Hears the crank, the pulses that fired and the motor, and nothing from the controller."""

    def __init__(self, config: Config, observer: Observer, first: CrankState) -> None:
        observer.start(first)
        self.observer, self.track = observer, CrankTrack(first)
        self.progress, self.muscles = Progress(config, self.track), MuscleWatch(config)
        self.motion: Motion = "passive" if config.motor.kind else "unmoved"
        self.fault: Reason | None = None
        #: The latest pulses were as wide as the gate allows.
        self.limited = False
        #: Set by the supervisor. With a motor, it says when the pulses may begin and rise freely.
        self.target_rad_s = config.trajectory.cadence_rpm * RPM
        self.phase: Motion = "passive" if config.motor.kind else "steady"
        self._rules, self._rests = Rules(config, self.track, observer), Rests(observer)
        self._drive = config.motor.model
        self._motor: MotorState | None = None
        has_two_angles = self._drive and config.encoder.kind != "motor"
        self._coupling = Coupling(config) if has_two_angles else None
        self._turns, self._has_ridden = 0, observer.is_scaled
        self._yielded_turns = self._loaded_turns = -math.inf  # when each was last seen

    @property
    def lively(self) -> bool:
        return self.observer.liveliness_nm > limits.LIVELY_NM

    def most_in_a_yield_nm(self, rider: RiderTorque) -> float:
        """What relaxed legs take. If their help was learned as a lighter load, that too."""
        return rider.relaxed_nm - min(0.0, self.observer.shift_nm) + limits.NUDGE_NM

    def hear_motor(self, motor: MotorState) -> None:
        self._motor = motor

    def hear_pulses(self, applied: Stimulation) -> None:
        fired = any(applied.pulse_width_us)
        if applied.limited or fired:
            self.limited = applied.limited and self.track.time_s > _RAMPING_S
        self.observer.hear_pulses(applied)
        self.muscles.hear_pulses(applied)
        self.progress.hear_pulses(fired, self.limited)

    def hear_crank(self, crank: CrankState) -> float:
        """Gives the length of the observer's step, if it made one."""
        observer, motor = self.observer, self._motor
        self.track.add(crank)
        trouble = self._coupling.check(motor, crank) if self._coupling and motor else None
        if step_s := observer.hear_crank(crank, motor.torque_nm if motor else 0.0):
            help_nm = observer.habit.mean_nm - observer.shift_nm - observer.relaxed_doubt_nm
            self.progress.follow(self.target_rad_s, help_nm > limits.LIVELY_NM, self._rules.braked)
            self._rules.judge(step_s, self.target_rad_s, self.progress.is_halted)
            observer.yielding = bool(self._rules.seen_s)
            if crank.cadence_rad_s > MOVING_RAD_S:
                self.muscles.add(step_s, observer)
            if symptom := self._symptom():
                trouble = self.explain(symptom.reason())
            elif self.track.turns >= self._turns + 1:
                trouble = self._close_turn() or trouble
            self.motion = self._motion()
        self.fault = self.fault or trouble
        return step_s

    def explain(self, symptom: Reason) -> Reason:
        """The likeliest reason for it."""
        if self._coupling and self._coupling.suspicion:
            # A wrong coupling makes the torques look like anything.
            return self._coupling.suspicion
        if not self._drive and self.progress.from_rest and self.track.turns < 1:
            return failed_start(symptom, self.progress, self.muscles.latest, self._has_ridden)
        if symptom.cause not in _HALTS:
            return symptom
        self.muscles.close_turn(calm=not self.lively)
        is_loaded = self.track.turns - self._loaded_turns < limits.USUAL_TURNS
        muscle = self.muscle_trouble(1)
        # A motor needs no push, so only a push against it can halt the crank.
        if muscle and (not self._drive or muscle.cause in (Cause.LEGS_RESIST, Cause.WRONG_ZERO)):
            return muscle
        return Cause.LOAD_GREW.reason() if is_loaded else symptom

    def muscle_trouble(self, turns: int) -> Reason | None:
        """What has been wrong with a muscle for so many turns."""
        watch = self.muscles
        # One turn is enough to tell a wrong zero from swapped leads.
        if watch.turns_off_zero + any(watch.backward.values()) > 1:
            return Cause.WRONG_ZERO.reason()
        is_sure = self._rests.legs_were_quiet or watch.keeps_resisting
        for counts, cause in (
            (watch.backward if is_sure else {}, Cause.LEGS_RESIST),
            (watch.weakened, Cause.PUSH_LOST),
            (watch.silent, Cause.MUSCLES_GIVE_NOTHING),
        ):
            if names := [name for name, count in counts.items() if count >= turns]:
                return cause.reason(muscles=listed(names))
        return None

    def _symptom(self) -> Cause | None:
        rules, progress, drive = self._rules, self.progress, self._drive
        if drive and rules.braked and not progress.has_moved:
            return Cause.LEGS_TOO_STIFF if rules.cause == Cause.SPASM else rules.cause
        # With no motor, nothing would get a halted crank going. A drive that takes a speed cannot
        # be made to give way.
        must_give_way = progress.is_halted or (
            drive and rules.braked and rules.cause != Cause.STALLED
        )
        if rules.has_lasted or (must_give_way and not (drive and drive.takes_torque)):
            is_back = rules.cause == Cause.STALLED and progress.behind_rad > 2 * limits.HALT_RAD
            return Cause.TURNED_BACKWARD if is_back else rules.cause
        if progress.behind_rad > limits.BACKWARD_RAD and not (drive and progress.has_moved):
            return (
                Cause.SPASM
                if "resists" in rules.seen_s and progress.under_way
                else Cause.TURNED_BACKWARD
            )
        return Cause.STALLED if progress.start_has_failed else None

    def _close_turn(self) -> Reason | None:
        watch, observer, calm = self.muscles, self.observer, not self.lively
        self._turns += 1
        # Against a wrong baseline, every push would seem stronger or weaker.
        has_baseline = abs(observer.shift_nm) + abs(observer.offset_nm) < limits.SHIFTED_NM
        if has_baseline and not self._rests.turns:
            watch.close_turn(calm, self._rests.legs_were_quiet)
        else:
            watch.begin_turn()
        if self._drive:
            self._rests.close_turn(self.phase, calm, watch.has_a_suspect)
        is_wrong = max(watch.lost.values()) >= limits.LOST_TURNS
        is_wrong |= self._rests.has_rested and (
            max(watch.backward.values()) > 1 or watch.turns_off_zero > 2
        )
        # It is the pulses' doing only if the legs were quiet in a turn without them.
        is_sure = (is_wrong and self._rests.legs_were_quiet) or watch.keeps_resisting
        return self.muscle_trouble(1) if is_sure else None

    def _motion(self) -> Motion:
        track, progress, mean_nm = self.track, self.progress, self.observer.habit.mean_nm
        if self._rules.seen_s or progress.is_carried:
            self._yielded_turns = track.turns
            return "braked" if self._rules.braked else "carried"
        if self.phase == "passive" or not progress.has_moved:
            return "passive" if self._drive else "unmoved"
        if self._rests.turns:
            return "resting"
        if progress.is_setting_off or self.phase == "setting_off":
            return "setting_off"
        if track.turns - self._yielded_turns < 1 or self.lively or mean_nm > limits.LIVELY_NM:
            return "guided"
        if max(0.0, self.observer.shift_nm) - mean_nm > limits.LIVELY_NM:
            self._loaded_turns = track.turns
            return "held_back"
        share = track.cadence_over_turns_rad_s(1) / self.target_rad_s
        return "steady" if limits.SLOW <= share <= limits.FAST else "off_pace"
