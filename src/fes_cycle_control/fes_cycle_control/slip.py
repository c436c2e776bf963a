"""Lets the trajectory slip while the dose cannot move the crank as asked, so that no law winds up.

The desired cadence slips with the desired angle. So a law that sums its cadence error is held just
as one that reads the angle is.
"""

from collections import deque

from fes_cycle_core.signals import DISTURBED, WITHOUT_PULSES, CrankState, DesiredCrank, RideStatus
from fes_cycle_core.units import SECOND_NS

# The slip changes with this time constant, since a jump would show in the pulses.
_SMOOTHING_S = 0.1
# A law that is at the limit though the crank is fast enough has wound up, and sheds that so fast.
_SHEDDING_RAD_S = 0.5
# A carried crank's lag returns to the usual with this time constant.
_RETURNING_S = 0.3
# The usual lag is the mean over this time, which is about five turns.
_USUAL_NS = 8 * SECOND_NS


class Slip:
    """How far the trajectory has fallen behind its plan, from a start to the next pause."""

    def __init__(self, stamp_ns: int) -> None:
        self._stamp_ns = stamp_ns
        self._slipped_rad = self._slip_rad_s = 0.0
        self._lags_rad: deque[tuple[int, float]] = deque()
        self._usual_lag_rad: float | None = None

    def applied_to(
        self, planned: DesiredCrank, crank: CrankState, status: RideStatus
    ) -> DesiredCrank:
        step_s, self._stamp_ns = (crank.stamp_ns - self._stamp_ns) / SECOND_NS, crank.stamp_ns
        self._slipped_rad += self._slip_rad_s * step_s
        angle_rad = planned.angle_rad - self._slipped_rad
        lag_rad = angle_rad - crank.angle_rad
        self._note_lag(lag_rad, status)
        needed_rad_s = self._needed_rad_s(
            planned.cadence_rad_s - crank.cadence_rad_s, lag_rad, status
        )
        self._slip_rad_s += (needed_rad_s - self._slip_rad_s) * min(1.0, step_s / _SMOOTHING_S)
        return planned._replace(
            angle_rad=angle_rad,
            cadence_rad_s=planned.cadence_rad_s - self._slip_rad_s,
            slip_rad_s=self._slip_rad_s,
        )

    def _needed_rad_s(self, too_slow_rad_s: float, lag_rad: float, status: RideStatus) -> float:
        """A slip of `too_slow_rad_s` keeps the lag, and so the law, as it is."""
        if status.motion in WITHOUT_PULSES:
            # The law is brought back to the dose that the rider will need once the helper lets go.
            usual_rad = lag_rad if self._usual_lag_rad is None else self._usual_lag_rad
            return too_slow_rad_s + (lag_rad - usual_rad) / _RETURNING_S
        if not status.limited:
            return 0.0
        return too_slow_rad_s if too_slow_rad_s > 0 else _SHEDDING_RAD_S

    def _note_lag(self, lag_rad: float, status: RideStatus) -> None:
        lags = self._lags_rad
        if status.motion in DISTURBED:
            if lags and self._usual_lag_rad is None:
                self._usual_lag_rad = sum(lag for _, lag in lags) / len(lags)
            return
        self._usual_lag_rad = None
        if status.motion == "setting_off":
            lags.clear()
            return
        lags.append((self._stamp_ns, lag_rad))
        while self._stamp_ns - lags[0][0] > _USUAL_NS:
            lags.popleft()
