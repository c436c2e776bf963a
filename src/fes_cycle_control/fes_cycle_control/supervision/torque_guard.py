"""Notices legs that resist the motor. The motor may hold the cadence, so that says little."""

import math

from fes_cycle_control.motor.balance import Balance
from fes_cycle_control.motor.latest_turn import LatestTurn
from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_description.config.schema import Config

# A spasm: this much more resistance than relaxed legs give. It is half of the 7 N·m that must be
# caught, and a push could hide the rest, so this share of the usual push is counted on.
_SPASM_NM, _COUNTED_ON, _SPASM_S = 3.5, 0.7, 0.03
_AT_LIMIT, _AT_LIMIT_S = 0.95, 0.25
# Until the crank has moved so far, friction holds it with any torque, and no spasm can be told.
_MOVED_RAD, _LONGEST_GETAWAY_S = math.radians(5), 6.0
# Legs settle back by a few degrees before the soft start has taken their weight.
_BACKWARD_RAD, _BACKWARD_UNDER_WAY_RAD, _UNDER_WAY_TURNS = math.radians(30), math.radians(8), 0.25
_STALL_S, _STALL_RAD = 0.4, math.radians(2)
# Pulses at the wrong angles: the muscles' mean torque is this far against the motor, for so long.
_RESISTING_NM, _RESISTING_TURNS = 0.6, 2


class TorqueGuard:
    """Watches one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config, track: CrankTrack, balance: Balance) -> None:
        self._track, self._balance = track, balance
        self._limit_nm = config.motor.limit_nm
        self._rearmost_rad = self._progress_rad = track.first.angle_rad
        self._moved = False
        # When each was last seen to be well.
        self._relaxed_s = self._within_limit_s = self._progress_s = self._helping_turns = 0.0

    def check(self, motor_nm: float, turn: LatestTurn, stimulated: bool) -> Reason | None:
        track, angle_rad = self._track, self._track.newest.angle_rad
        self._rearmost_rad = min(self._rearmost_rad, angle_rad)
        self._moved |= angle_rad - self._rearmost_rad > _MOVED_RAD
        under_way = track.turns > _UNDER_WAY_TURNS
        if self._is_in_spasm():
            return Cause.SPASM.reason()
        if motor_nm < _AT_LIMIT * self._limit_nm:
            self._within_limit_s = track.time_s
        if track.time_s - self._within_limit_s > _AT_LIMIT_S:
            return Cause.MOTOR_AT_LIMIT.reason()
        if track.farthest_rad - angle_rad > (
            _BACKWARD_UNDER_WAY_RAD if under_way else _BACKWARD_RAD
        ):
            return Cause.TURNED_BACKWARD.reason()
        if angle_rad - self._progress_rad > _STALL_RAD:
            self._progress_s, self._progress_rad = track.time_s, angle_rad
        if track.time_s - self._progress_s > (_STALL_S if under_way else _LONGEST_GETAWAY_S):
            return Cause.STALLED.reason()
        resisting = turn.powers_w.muscles < -_RESISTING_NM * track.newest.cadence_rad_s
        if not (stimulated and resisting):
            self._helping_turns = track.turns
        return (
            Cause.LEGS_RESIST.reason()
            if track.turns - self._helping_turns > _RESISTING_TURNS
            else None
        )

    def _is_in_spasm(self) -> bool:
        balance, time_s = self._balance, self._track.time_s
        usual_nm = max(0.0, balance.muscles_nm - balance.surprise_nm)
        resisting_nm = _COUNTED_ON * usual_nm - balance.muscles_nm
        if not self._moved or resisting_nm < _SPASM_NM + 3 * balance.baseline.doubt_nm:
            self._relaxed_s = time_s
        return time_s - self._relaxed_s > _SPASM_S
