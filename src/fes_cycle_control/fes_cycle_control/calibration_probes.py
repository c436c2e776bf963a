"""Measures one muscle by how the crank answers it.

Each probe is sent a Reading for every crank sample, and yields the width to ask for.
"""

import math
from collections.abc import Generator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from fes_cycle_core.causes import Cause, Reason
from fes_cycle_core.devices import MOST_SKIPPED_SHARE
from fes_cycle_core.signals import ControllerState, CrankState, RideStatus, Stimulation
from fes_cycle_description.config.rider_schema import SHORTEST_PULSE_US, MuscleConfig
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.muscles import leverage
from fes_cycle_description.model.regions import Region

_STEP_US, _BURST_S, _REST_S = 10, 1.1, 0.3
_BURSTS_UNASKED = 4
_FEEL_S = 0.4
_MOVED_RAD, _FAR_ENOUGH_RAD = math.radians(0.4), math.radians(3)
# Before the step that times the delay, this much under the threshold takes up the friction.
_PRELOAD_BELOW_US, _PRELOAD_S = 15, 0.6
DELAY_STEPS_US = (70, 140, 280)
_LEAST_DELAY_STEP_US, _STEP_S = 20, 0.7
_USUAL_LAG_S, _LAG_DOUBT_S = 0.07, 0.03
_PLACE_WIDTH_RAD = math.radians(20)


class ProbeReading(NamedTuple):
    """One crank sample, as a probe sees it."""

    time_s: float
    angle_rad: float
    pulses: list[tuple[float, float]]  # the time and width of each that fired since the last


class ProbeError(Exception):
    """A step of a calibration ended early. The reason tells the operator what to check."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason.text)
        self.reason = reason


Result = TypeVar("Result")
Probe = Generator[float, ProbeReading, Result]


def place_for(config: Config, muscle: str) -> Region:
    """Where it has good leverage, and the legs are most nearly balanced."""
    angles_rad = np.radians(np.arange(360))
    ratios, body = leverage(config, muscle, angles_rad).ratio, terms(config, angles_rad)
    # It must still drive forward once the crank has moved.
    usable = np.minimum(ratios, np.roll(ratios, -20)) > 0.7 * ratios.max()
    best = np.argmin(np.where(usable, abs(body.elastic_nm - body.gravity_nm), np.inf))
    return Region(float(angles_rad[best] - _PLACE_WIDTH_RAD / 2) % math.tau, _PLACE_WIDTH_RAD)


def wait_still(span_s: float) -> Probe[None]:
    if abs((yield from _hold(0, span_s, _MOVED_RAD))[1]) >= _MOVED_RAD:
        raise ProbeError(Cause.PROBE_MOVED_UNASKED.reason())


def widths_to_try_us(above_us: int, highest_us: float) -> range:
    """The next few of a threshold search, after which the operator must be asked again."""
    first_us = max(SHORTEST_PULSE_US, above_us + _STEP_US)
    return range(first_us, int(highest_us) + 1, _STEP_US)[:_BURSTS_UNASKED]


def find_threshold_us(widths_us: range) -> Probe[float | None]:
    """One burst of each width, until one moves the crank. None if none does."""
    for width_us in widths_us:
        _, moved_rad = yield from _hold(width_us, _BURST_S, _MOVED_RAD)
        if abs(moved_rad) < _MOVED_RAD:
            moved_rad += (yield from _hold(0, _REST_S, _MOVED_RAD))[1]
        if moved_rad <= -_MOVED_RAD:
            raise ProbeError(Cause.PROBE_MOVED_BACKWARD.reason())
        if moved_rad >= _MOVED_RAD:
            # A burst has to pass the threshold by a little to move the crank in time.
            return float(max(SHORTEST_PULSE_US, width_us - _STEP_US / 2))
    return None


def let_feel(width_us: float) -> Probe[None]:
    """One short burst, which ends early if the crank gets away."""
    yield from _hold(width_us, _FEEL_S, _FAR_ENOUGH_RAD)
    yield from _hold(0, _REST_S, math.inf)


def measure_delay_s(threshold_us: float, width_us: float) -> Probe[float | None]:
    """Steps from just under the threshold to `width_us`. None if the crank moves too little."""
    if width_us < threshold_us + _LEAST_DELAY_STEP_US:
        raise ProbeError(Cause.PROBE_CEILING_TOO_LOW.reason())
    preload_us = threshold_us - _PRELOAD_BELOW_US
    if preload_us < SHORTEST_PULSE_US:
        preload_us = 0.0
    if abs((yield from _hold(preload_us, _PRELOAD_S, _MOVED_RAD))[1]) >= _MOVED_RAD:
        raise ProbeError(Cause.PROBE_MOVED_EARLY.reason())
    readings, moved_rad = yield from _hold(width_us, _STEP_S, _FAR_ENOUGH_RAD)
    if moved_rad <= -_MOVED_RAD:
        raise ProbeError(Cause.PROBE_MOVED_BACKWARD.reason())
    fired_s = [
        time_s for it in readings for time_s, fired_us in it.pulses if fired_us > threshold_us
    ]
    if moved_rad < _FAR_ENOUGH_RAD or not fired_s:
        return None
    times_s = np.array([it.time_s for it in readings]) - fired_s[0]
    angles_rad = np.array([it.angle_rad for it in readings]) - readings[0].angle_rad
    onset_s, lag_s = _fit_onset(times_s, angles_rad)
    # The torque first has to rise through what was left of the friction.
    left = min(_PRELOAD_BELOW_US, threshold_us) / (width_us - threshold_us + _PRELOAD_BELOW_US)
    return min(0.3, max(0.0, round(onset_s + lag_s * math.log(1 - left), 3)))


def one_muscles_command(
    crank: CrankState, muscles: Mapping[str, MuscleConfig], firing: str, width_us: float
) -> Stimulation:
    widths_us = tuple(float(width_us) if name == firing else 0.0 for name in muscles)
    currents_ma = tuple(
        muscle.current_ma if name == firing and width_us else 0.0
        for name, muscle in muscles.items()
    )
    return Stimulation(crank.stamp_ns, crank.ride_id, tuple(muscles), widths_us, currents_ma)


def inactive_state(crank: CrankState, status: RideStatus) -> ControllerState:
    """It keeps the supervisor content. A reader knows a calibration by its desired angle of 0."""
    return ControllerState(
        stamp_ns=crank.stamp_ns,
        ride_id=crank.ride_id,
        start_count=status.start_count,
        active=False,
        angle_rad=crank.angle_rad,
        cadence_rad_s=crank.cadence_rad_s,
        desired_angle_rad=0.0,
        desired_cadence_rad_s=0.0,
        desired_acceleration_rad_s2=0.0,
        e1_rad=0.0,
        e2_rad_s=0.0,
        v_us=0.0,
        region="",
        ending="",
    )


def skipped_pulses_flaw(applied: Sequence[Stimulation]) -> Reason | None:
    """A burst with gaps feels weaker. It is too short for the driver to find a fault."""
    skipped = sum(it.skipped for it in applied)
    allowed = skipped + sum(any(it.pulse_width_us) for it in applied)
    if skipped > MOST_SKIPPED_SHARE * allowed:
        return Cause.PROBE_PULSES_SKIPPED.reason(share=skipped / allowed)
    return None


def _hold(
    width_us: float, span_s: float, until_rad: float
) -> Probe[tuple[list[ProbeReading], float]]:
    """The readings, and how far the crank moved."""
    readings = [(yield width_us)]
    while True:
        moved_rad = readings[-1].angle_rad - readings[0].angle_rad
        if abs(moved_rad) >= until_rad or readings[-1].time_s - readings[0].time_s >= span_s:
            return readings, moved_rad
        readings.append((yield width_us))


def _fit_onset(times_s: np.ndarray, angles_rad: np.ndarray) -> tuple[float, float]:
    """The onset and lag of the torque whose double integral is nearest to the angles."""
    onsets_s, lags_s = (
        np.arange(0, 0.35, 0.002)[:, None, None],
        np.arange(0.02, 0.2, 0.004)[:, None],
    )
    since_s = np.maximum(0, times_s - onsets_s)
    shapes = since_s**2 / 2 - lags_s * since_s - lags_s**2 * np.expm1(-since_s / lags_s)
    sizes = (shapes * angles_rad).sum(axis=2) / ((shapes**2).sum(axis=2) + 1e-18)
    residuals = ((sizes[:, :, None] * shapes - angles_rad) ** 2).sum(axis=2)
    # A long lag and a late onset look alike, so a lag far from the usual one is penalised.
    noise = 4 * residuals.min() / len(times_s)
    costs = residuals + noise * ((lags_s[:, 0] - _USUAL_LAG_S) / _LAG_DOUBT_S) ** 2
    onset, lag = np.unravel_index(costs.argmin(), costs.shape)
    return float(onsets_s[onset, 0, 0]), float(lags_s[lag, 0])
