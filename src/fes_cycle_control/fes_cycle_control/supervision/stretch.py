"""One stretch of pedalling, from a start to the next pause, and all that watches it."""

from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.intensity_watch import IntensityWatch
from fes_cycle_control.supervision.law_endings import LawEndings
from fes_cycle_control.supervision.limits import Limits
from fes_cycle_control.supervision.motion_guard import MotionGuard
from fes_cycle_control.supervision.motion_judge import MotionJudge
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import (
    ControllerState,
    CrankState,
    DesiredCrank,
    Ending,
    Motion,
    Stimulation,
)
from fes_cycle_description.config.schema import Config

# Nothing has gone wrong with the rider in these, so Start alone carries on.
PAUSING = (Cause.DID_NOT_MOVE, Cause.LIMIT_TOO_LOW)
_BRIEFLY_S = 1.0


class Stretch:
    """Hears a running ride's signals, and says what should follow from them."""

    def __init__(
        self, config: Config, first: CrankState, target_rad_s: float, limits: Limits
    ) -> None:
        self.track = track = CrankTrack(first)
        self.judge = MotionJudge(track, target_rad_s)
        self._guard = MotionGuard(config, track, self.judge)
        self._intensity = IntensityWatch(config, track, limits)
        self._endings = LawEndings(config, track, self.judge, limits)
        self._target_rad_s, self._planned_rad_s = target_rad_s, first.cadence_rad_s
        self._law_has_spoken = False

    @property
    def motion(self) -> Motion:
        return self.judge.motion

    @property
    def limited(self) -> bool:
        return self.judge.limited

    def hear_crank(self, crank: CrankState) -> None:
        self.track.add(crank)

    def hear_desired(self, desired: DesiredCrank) -> None:
        self._planned_rad_s = desired.cadence_rad_s + desired.slip_rad_s

    def hear_pulses(self, applied: Stimulation) -> None:
        self.judge.hear_pulses(applied)
        self._intensity.hear_pulses(applied)

    def hear_new_limits(self) -> None:
        self.judge.expect_another_dose()
        self._endings.hear_new_limits()

    def hear_law(self, state: ControllerState) -> None:
        self._law_has_spoken = bool(state.notice)
        self.judge.hear_modelled_drag(state.drag_rad_s2)

    def ending(self, state: ControllerState) -> Ending | None:
        ending = self._endings.heed(state, self._target_rad_s)
        never_rode = ending and ending.reason.cause == Cause.SATURATION_AT_START
        if ending and never_rode and self._intensity.is_to_blame:
            return ending._replace(reason=Cause.LIMIT_TOO_LOW.reason())
        return ending

    def trouble(self, target_rad_s: float) -> Reason | None:
        """Judges the motion so far. Gives why stimulation must stop, if it must."""
        self._target_rad_s = target_rad_s
        self.judge.judge(target_rad_s, self._planned_rad_s, self._intensity.binds)
        if trouble := self._guard.check():
            return self.explain(trouble)
        if (
            self._guard.under_way
            and self.judge.motion != "braked"
            and self._intensity.stall_is_near(self._planned_rad_s)
        ):
            return Cause.LIMIT_TOO_LOW.reason()
        return None

    def explain(self, trouble: Reason) -> Reason:
        """The real cause behind a symptom."""
        trouble = self._guard.explain(trouble)
        failed_start = trouble.cause in (Cause.DID_NOT_MOVE, Cause.DID_NOT_GET_GOING)
        halted = failed_start or trouble.cause == Cause.STALLED
        return Cause.LIMIT_TOO_LOW.reason() if halted and self._intensity.is_to_blame else trouble

    def warning(self) -> Reason | None:
        judge = self.judge
        if judge.motion == "braked":
            return Cause.BRAKED.reason()
        if self._guard.under_way and self._intensity.is_too_low(self._planned_rad_s):
            return Cause.LIMIT_SLOWS_THE_RIDE.reason()
        lasting = self.track.time_s - judge.since_s > _BRIEFLY_S
        if judge.motion == "held_back" and lasting and not self._law_has_spoken:
            return Cause.HELD_BACK.reason()
        return None
