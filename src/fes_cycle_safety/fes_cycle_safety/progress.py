"""What the crank's motion alone shows: whether it has set off, reached its target or halted."""

import math

from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.first_pulses import MOVED_RAD
from fes_cycle_safety import limits
from fes_cycle_safety.crank_track import CrankTrack

#: A guard acts this long before the gate would find a burst too long, so that it names the cause.
BEFORE_THE_BURST_ENDS_S = 0.2
# A muscle pushes this long after its pulses begin. A trend of the cadence is taken over this time.
_FORESIGHT_S, _TREND_S = 0.2, 0.06
_ROLLING_RAD_S = 10 * RPM


class Progress:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config, track: CrankTrack) -> None:
        self.from_rest = track.first.cadence_rad_s <= _ROLLING_RAD_S
        self.has_moved = self.is_halted = self.is_carried = False
        #: From a start or a new target, until half a turn has reached or passed it.
        self.is_setting_off = True
        self._config, self._track = config, track
        self._rearmost_rad = self._progress_rad = track.first.angle_rad
        self._target_rad_s, self._is_too_fast = 0.0, False
        self._progress_s = self._pulsed_turns = self._dipped_turns = 0.0  # when each was last seen
        self._first_pulse_s = self._first_limited_s = math.inf

    @property
    def under_way(self) -> bool:
        return self._track.turns > limits.UNDER_WAY_TURNS or not self.from_rest

    @property
    def behind_rad(self) -> float:
        return self._track.farthest_rad - self._track.newest.angle_rad

    @property
    def start_has_failed(self) -> bool:
        """It has taken too long, or its first burst has all that it may and moves nothing."""
        if self.under_way:
            return False
        track, safety = self._track, self._config.safety
        burst_s = track.time_s - self._first_pulse_s + BEFORE_THE_BURST_ENDS_S
        # A coarse encoder takes longer to show it. From rest, the angle grows as the time squared.
        span_s = limits.CREEP_S * math.sqrt(max(1, self._config.angle_step_rad / limits.CREEP_RAD))
        since_s = max(safety.soft_start_s, self._first_limited_s + _FORESIGHT_S - limits.CREEP_S)
        creeps = span_s * track.cadence_over_time_rad_s(span_s) >= limits.CREEP_RAD
        return (
            track.time_s > limits.GETAWAY_S
            or (burst_s > safety.longest_burst_s and not self.has_moved)
            or (track.time_s > since_s + span_s and not creeps)
        )

    def hear_pulses(self, fired: bool, limited: bool) -> None:
        if fired:
            self._first_pulse_s = min(self._first_pulse_s, self._track.time_s)
            self._pulsed_turns = self._track.turns
        if limited:
            self._first_limited_s = min(self._first_limited_s, self._track.time_s)

    def follow(self, target_rad_s: float, is_helped: bool, is_braked: bool) -> None:
        track, angle_rad = self._track, self._track.newest.angle_rad
        self._rearmost_rad = min(self._rearmost_rad, angle_rad)
        self.has_moved |= angle_rad - self._rearmost_rad > MOVED_RAD
        self._progress_rad = min(self._progress_rad, angle_rad)
        if angle_rad - self._progress_rad > limits.HALT_RAD:
            self._progress_s, self._progress_rad = track.time_s, angle_rad
        # A weak muscle may need time to move the crank on. A motor, or no pulses at all, do not.
        must_move = self.has_moved if self._config.motor.kind or is_braked else self.under_way
        self.is_halted = must_move and track.time_s - self._progress_s > limits.HALT_S
        self._follow_target(target_rad_s)
        self.is_carried = not self._config.motor.kind and self._stays_above(is_helped)

    def _follow_target(self, target_rad_s: float) -> None:
        share = self._track.cadence_over_turns_rad_s(0.5) / target_rad_s
        if target_rad_s != self._target_rad_s:
            self._target_rad_s, self._is_too_fast = target_rad_s, share > 1
            self.is_setting_off = True
        reached = share <= limits.FAST if self._is_too_fast else share >= limits.SLOW
        self.is_setting_off &= not (reached and self._track.turns >= 1)

    def _stays_above(self, is_helped: bool) -> bool:
        """Whether the rider or a helper keeps it above the target. It ends ahead of need."""
        track = self._track
        now_rad_s = track.cadence_over_time_rad_s(_TREND_S)
        if self.is_carried:
            before_rad_s = track.cadence_over_time_rad_s(_TREND_S, ago_s=_TREND_S)
            now_rad_s += (now_rad_s - before_rad_s) * _FORESIGHT_S / _TREND_S
        if now_rad_s <= self._target_rad_s:
            self._dipped_turns = track.turns
        by_itself = is_helped or self.is_carried or track.turns - self._pulsed_turns > 0.5
        return by_itself and track.turns - self._dipped_turns > 0.5
