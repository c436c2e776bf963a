"""Notices legs that resist the motor. The motor may hold the cadence, so that says little."""

import math

from fes_cycle_control.motor.balance import Balance
from fes_cycle_control.motor.baseline import SETTLED_DOUBT_NM
from fes_cycle_control.motor.latest_turn import LatestTurn
from fes_cycle_control.supervision.at_limit import AtLimit
from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.torque_noise import TorqueNoise
from fes_cycle_core.causes import Cause, Reason
from fes_cycle_description.config.schema import Config

# A spasm: this much more resistance than relaxed legs give. It is half of the 7 N·m that must be
# caught, and a push could hide the rest, so this share of the usual push is counted on.
_SPASM_NM, _COUNTED_ON, _SPASM_S = 3.5, 0.7, 0.03
# With no pulses there is less noise. In a first warm-up, a heavy flywheel hides part of a spasm.
_PASSIVE_SPASM_NM = 2.8
# The rest can be learned as a lighter flywheel. It still shows against the fit from before, which
# is rougher, and more so with a coarse angle.
_BY_EARLIER_FIT_NM, _BY_EARLIER_COARSE_FIT_NM = 4.0, 4.5
# Each limit on the legs' torque is raised by so many standard deviations of the drive's noise.
_NOISES_ALLOWED = 0.8
_SLOWEST_SAMPLE_S = 0.025
# Until the crank has moved so far, these legs are unknown. Few take this much more than usual ones,
# besides the drive's friction.
_MOVED_RAD, _STIFF_NM, _LONGEST_GETAWAY_S = math.radians(3), 5.7, 3.0
# Legs settle back by a few degrees before the soft start has taken their weight.
_BACKWARD_RAD, _BACKWARD_UNDER_WAY_RAD, _UNDER_WAY_TURNS = math.radians(30), math.radians(8), 0.05
_STALL_S, _STALL_RAD = 0.4, math.radians(2)
# Pulses at the wrong angles: the muscles' mean torque is this far against the motor, for so long.
_RESISTING_NM, _RESISTING_TURNS = 0.6, 2


class TorqueGuard:
    """Watches one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config, track: CrankTrack, balance: Balance) -> None:
        self._track, self._balance = track, balance
        self._noise = TorqueNoise()
        self._at_limit = AtLimit(config.motor.limit_nm)
        self._motor_nm = self._motor_s = 0.0
        # Once it has learned, the baseline holds the drive's friction too.
        self._stiff_nm = _STIFF_NM + (
            config.motor.friction_nm if balance.baseline.is_guessed else 0
        )
        self._passive_spasm_nm = min(_SPASM_NM, _PASSIVE_SPASM_NM * balance.coarseness)
        self._by_earlier_fit_nm = min(
            _BY_EARLIER_COARSE_FIT_NM, _BY_EARLIER_FIT_NM * balance.coarseness
        )
        self._rearmost_rad = self._progress_rad = track.first.angle_rad
        self._moved = self._was_stimulated = False
        # When each was last seen to be well.
        self._relaxed_s = self._progress_s = self._helping_turns = 0.0

    def check(self, motor_nm: float, turn: LatestTurn, stimulated: bool) -> Reason | None:
        """For each crank sample, with the latest torque."""
        self._hear_motor(motor_nm, self._track.time_s)
        track, angle_rad = self._track, self._track.newest.angle_rad
        self._rearmost_rad = min(self._rearmost_rad, angle_rad)
        self._moved |= angle_rad - self._rearmost_rad > _MOVED_RAD * self._balance.coarseness
        self._was_stimulated |= stimulated
        under_way = track.turns > _UNDER_WAY_TURNS
        if not self._moved and -self._balance.muscles_nm > self._stiff_nm + self._noise_nm:
            return Cause.LEGS_TOO_STIFF.reason()
        if self._is_in_spasm(_SPASM_NM if self._was_stimulated else self._passive_spasm_nm):
            return Cause.SPASM.reason()
        if self._at_limit.has_lasted:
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

    def _hear_motor(self, motor_nm: float, time_s: float) -> None:
        """The crank may be measured more often, and one sample's noise must count only once."""
        if motor_nm != self._motor_nm or time_s - self._motor_s > _SLOWEST_SAMPLE_S:
            self._motor_nm, self._motor_s = motor_nm, time_s
            self._noise.add(motor_nm)
            self._at_limit.add(time_s, motor_nm, self._noise.deviation_nm)

    @property
    def _noise_nm(self) -> float:
        return _NOISES_ALLOWED * self._noise.deviation_nm

    def _is_in_spasm(self, least_nm: float) -> bool:
        balance, time_s = self._balance, self._track.time_s
        usual_nm = balance.muscles_nm - balance.surprise_nm
        # Late pulses resist at the same angles in every turn, and that is no spasm.
        resisting_nm = min(_COUNTED_ON * usual_nm, usual_nm / _COUNTED_ON) - balance.muscles_nm
        unsure_nm = 3 * max(0.0, balance.baseline.doubt_nm - SETTLED_DOUBT_NM)
        relaxed = resisting_nm < least_nm + unsure_nm + self._noise_nm
        relaxed &= -balance.by_earlier_fit_nm < self._by_earlier_fit_nm + self._noise_nm
        if relaxed or not self._moved:
            self._relaxed_s = time_s
        return time_s - self._relaxed_s > _SPASM_S
