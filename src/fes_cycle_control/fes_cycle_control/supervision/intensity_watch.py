"""Notices that the operator's limit, and not the rider, is what keeps the crank from turning."""

import math

from fes_cycle_control.supervision.crank_track import CrankTrack
from fes_cycle_control.supervision.limits import Limits
from fes_cycle_control.supervision.motion_guard import BEFORE_THE_BURST_ENDS_S
from fes_cycle_core.signals import Stimulation
from fes_cycle_core.units import RPM, TURN_RAD
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US
from fes_cycle_description.config.schema import Config

# The limit is too low once half a turn is under this share of the planned cadence.
_TOO_SLOW = 0.9
# Slower than this, a crank no longer gets through a dead zone.
_ABOUT_TO_STALL_RAD_S = 3 * RPM


class IntensityWatch:
    """Follows one stretch of running, from a start to the next pause."""

    def __init__(self, config: Config, track: CrankTrack, limits: Limits) -> None:
        self._track, self._limits = track, limits
        self._burst_s = config.safety.longest_burst_s - BEFORE_THE_BURST_ENDS_S
        # The crank's angle when a limit last cut a pulse short, and when a low one did.
        self._cut_rad = self._cut_far_rad = -math.inf

    @property
    def binds(self) -> bool:
        return self._track.newest.angle_rad - self._cut_rad < TURN_RAD

    @property
    def is_to_blame(self) -> bool:
        return self._limits.held or self._track.newest.angle_rad - self._cut_far_rad < TURN_RAD

    def hear_pulses(self, applied: Stimulation) -> None:
        for name, width_us in zip(applied.muscles, applied.pulse_width_us, strict=False):
            limit_us = self._limits.lowered_us.get(name, math.inf)
            too_short = applied.limited and limit_us < SHORTEST_PULSE_US
            if too_short or width_us + 1 > limit_us:
                self._cut_rad = self._track.newest.angle_rad
                if self._limits.is_low(name):
                    self._cut_far_rad = self._cut_rad

    def is_too_low(self, planned_rad_s: float) -> bool:
        slow = self._track.cadence_over_turns_rad_s(0.5) < _TOO_SLOW * planned_rad_s
        return self.is_to_blame and slow

    def stall_is_near(self, planned_rad_s: float) -> bool:
        if not self.is_too_low(planned_rad_s):
            return False
        track = self._track
        crawling = track.cadence_over_time_rad_s(self._burst_s) * self._burst_s < TURN_RAD / 2
        return track.newest.cadence_rad_s < _ABOUT_TO_STALL_RAD_S or (crawling and track.turns > 1)
