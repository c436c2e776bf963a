"""One stretch of a ride with no motor, which tired muscles or too low a limit can end."""

import math

from fes_cycle_control.supervision.law_endings import LawEndings
from fes_cycle_control.supervision.limits import Limits
from fes_cycle_control.supervision.stretch import Stretch
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.signals import ControllerState, DesiredCrank, Ending, Stimulation
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.guard import Guard
from fes_cycle_safety.progress import BEFORE_THE_BURST_ENDS_S

# A crank is too slow once half a turn is under this share of the planned cadence.
_TOO_SLOW = 0.9
# Slower than this, a crank no longer gets through a dead zone.
_ABOUT_TO_STALL_RAD_S = 3 * RPM
_HALTS = (Cause.DID_NOT_MOVE, Cause.DID_NOT_GET_GOING, Cause.STALLED, Cause.LOAD_GREW)
_BRIEFLY_S = 1.0


class UnaidedStretch(Stretch):
    """Tells the operator's limit and tiredness from the troubles that look like them."""

    def __init__(self, guard: Guard, config: Config, limits: Limits) -> None:
        super().__init__(guard)
        self._track, self._limits = guard.track, limits
        self._endings = LawEndings(config, guard, limits)
        self._burst_s = config.safety.longest_burst_s - BEFORE_THE_BURST_ENDS_S
        self._planned_rad_s = guard.track.first.cadence_rad_s
        self._cut_turns = -math.inf  # when a low limit last cut a pulse short
        self._free_s, self._law_has_spoken = 0.0, False

    def hear_desired(self, desired: DesiredCrank) -> None:
        self._planned_rad_s = desired.cadence_rad_s + desired.slip_rad_s

    def hear_pulses(self, applied: Stimulation) -> None:
        self.guard.hear_pulses(applied)
        for name, width_us in zip(applied.muscles, applied.pulse_width_us, strict=False):
            limit_us = self._limits.lowered_us.get(name, math.inf)
            too_short = applied.limited and limit_us < SHORTEST_PULSE_US
            if (too_short or width_us + 1 > limit_us) and self._limits.is_low(name):
                self._cut_turns = self._track.turns

    def hear_new_limits(self) -> None:
        self._endings.hear_new_limits()

    def ending(self, state: ControllerState) -> Ending | None:
        self._law_has_spoken = bool(state.notice)
        if not (ending := self._endings.heed(state)):
            return None
        never_rode = ending.reason.cause == Cause.SATURATION_AT_START
        if never_rode and self._limit_is_to_blame:
            return ending._replace(reason=Cause.LIMIT_TOO_LOW.reason())
        # A muscle that has ridden and gives too little to measure is likelier to be tired.
        muscle = self.guard.muscle_trouble(1)
        if muscle and (never_rode or muscle.cause != Cause.MUSCLES_GIVE_NOTHING):
            return ending._replace(reason=muscle)
        return ending

    def trouble(self) -> Reason | None:
        guard, track = self.guard, self._track
        if guard.motion not in ("held_back", "guided") or not (guard.limited and self._is_slow()):
            self._free_s = track.time_s
        if guard.fault:
            return self.explain(guard.fault)
        if guard.motion == "braked" or not self._limit_is_too_low():
            return None
        crawling = track.cadence_over_time_rad_s(self._burst_s) * self._burst_s < TURN_RAD / 2
        near = track.newest.cadence_rad_s < _ABOUT_TO_STALL_RAD_S or (crawling and track.turns > 1)
        return Cause.LIMIT_TOO_LOW.reason() if near else None

    def explain(self, trouble: Reason) -> Reason:
        trouble = self.guard.explain(trouble)
        blamed = trouble.cause in _HALTS and self._limit_is_to_blame
        return Cause.LIMIT_TOO_LOW.reason() if blamed else trouble

    def warning(self) -> Reason | None:
        if warning := super().warning():
            return warning
        if self._limit_is_too_low():
            return Cause.LIMIT_SLOWS_THE_RIDE.reason()
        lasting = self._track.time_s - self._free_s > _BRIEFLY_S
        return Cause.HELD_BACK.reason() if lasting and not self._law_has_spoken else None

    @property
    def _limit_is_to_blame(self) -> bool:
        return self._limits.held or self._track.turns - self._cut_turns < 1

    def _limit_is_too_low(self) -> bool:
        return self.guard.progress.under_way and self._limit_is_to_blame and self._is_slow()

    def _is_slow(self) -> bool:
        return self._track.cadence_over_turns_rad_s(0.5) < _TOO_SLOW * self._planned_rad_s
