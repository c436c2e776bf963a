"""A ride seen by crank angle, by turn, and by how promptly its nodes worked."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.devices import ENCODER
from fes_cycle_core.network.hosts import parse_hosts
from fes_cycle_core.units import MILLISECOND_NS, TURN_RAD

_ANGLE_BINS = 72
_SAMPLES_AT_ONCE = 100_000
_FEWEST_TREND_TURNS = 10
_ALIKE_CADENCE = 0.9
_IN_REAL_TIME = ("hardware", "emulated", "simulated")


class Profile(NamedTuple):
    """A quantity's mean and standard deviation in each bin of crank angle."""

    angle_deg: Array
    mean: Array
    deviation: Array


class Turns(NamedTuple):
    """The whole turns that were ridden without a break."""

    time_s: Array
    settled: NDArray[np.bool_]
    cadence_rpm: Array
    width_us: Array  # each muscle's mean, while it was stimulated
    alike: bool  # the settled ones were ridden at one cadence, and under one limit


class Trend(NamedTuple):
    """A straight line of pulse width against time."""

    slope_us_s: float
    offset_us: float


def widths_us(timeline: Timeline) -> Array:
    """At each sample: what was applied, or in a replay that applied nothing, what was commanded."""
    topic = topics.APPLIED if timeline.applied else topics.COMMAND
    if topic not in timeline.recording.tables:
        return np.zeros((len(timeline.time_s), 0))
    return timeline.latest(topic, "pulse_width_us", 0.0)


def by_angle(timeline: Timeline, values: Array, used: NDArray[np.bool_] | None = None) -> Profile:
    """Over the settled samples, unless others are `used`."""
    used = (timeline.settled if used is None else used) & np.isfinite(timeline.angle_rad)
    counts, sums, squares = np.zeros((3, _ANGLE_BINS))
    for first in range(0, len(used), _SAMPLES_AT_ONCE):
        rows = first + np.flatnonzero(used[first : first + _SAMPLES_AT_ONCE])
        bins = np.floor(timeline.angle_rad[rows] / TURN_RAD * _ANGLE_BINS).astype(int) % _ANGLE_BINS
        counts += np.bincount(bins, minlength=_ANGLE_BINS)
        sums += np.bincount(bins, values[rows], _ANGLE_BINS)
        squares += np.bincount(bins, values[rows] ** 2, _ANGLE_BINS)
    counts[counts == 0] = np.nan
    mean = sums / counts
    deviation = np.sqrt((squares / counts - mean**2).clip(0))
    return Profile((np.arange(_ANGLE_BINS) + 0.5) * 360 / _ANGLE_BINS, mean, deviation)


def by_turn(timeline: Timeline) -> Turns:
    turn = np.nan_to_num(np.floor(timeline.angle_rad / TURN_RAD))
    turns = np.cumsum(np.diff(turn, prepend=turn[0]) != 0)
    count = int(turns[-1]) + 1
    firsts = np.searchsorted(turns, np.arange(count))
    spans_rad = np.diff(timeline.angle_rad[firsts], append=np.nan)
    whole = (_means(turns, timeline.running, count) == 1) & (spans_rad > 0.9 * TURN_RAD)
    spans_s = np.diff(timeline.time_s[firsts], append=np.nan)
    columns = [_means(turns[it > 0], it[it > 0], count) for it in widths_us(timeline).T]
    # With a motor, the ceilings change in every other phase.
    exercising = np.isin(timeline.latest(topics.WORK, "phase", ""), ("", "exercise"))
    settled = (timeline.settled[firsts] & (_means(turns, exercising, count) == 1))[whole]
    cadences_rpm = (60 * spans_rad / TURN_RAD / spans_s)[whole]
    return Turns(
        (timeline.time_s[firsts] + spans_s / 2)[whole],
        settled,
        cadences_rpm,
        np.array(columns).reshape(-1, count).T[whole],
        _are_alike(timeline, cadences_rpm[settled]),
    )


def _are_alike(timeline: Timeline, cadences_rpm: Array) -> bool:
    """Otherwise the widths would follow those changes, and say nothing of fatigue."""
    if not len(cadences_rpm):
        return False
    targets_rpm = timeline.latest(topics.STATUS, "target_cadence_rpm", 0.0)[timeline.settled]
    limits_us = (timeline.limit_us(it)[timeline.running] for it in timeline.recording.muscles)
    # The learning law slows a tiring rider down, though the target stays.
    slow_rpm, fast_rpm = np.percentile(cadences_rpm, (5, 95))
    steady = slow_rpm > _ALIKE_CADENCE * fast_rpm
    return bool(steady and not any(np.ptp(it) > 0 for it in (targets_rpm, *limits_us)))


def trend(turns: Turns, muscle_index: int) -> Trend | None:
    """A straight line through the settled turns' widths."""
    used = turns.settled & np.isfinite(turns.width_us[:, muscle_index])
    if used.sum() < _FEWEST_TREND_TURNS or not turns.alike:
        return None
    slope, offset = np.polyfit(turns.time_s[used], turns.width_us[used, muscle_index], 1)
    return Trend(float(slope), float(offset))


def loop_latencies_ms(timeline: Timeline) -> Array:
    """From the sending of a crank sample to the sending of its command.

    Arrivals at the recorder cannot stand in: a command often gets there before its sample.
    """
    recording = timeline.recording
    if recording.kind not in _IN_REAL_TIME or not _sent_by_one_clock(recording):
        return np.zeros(0)
    crank = recording.tables[topics.CRANK]
    sent_ns, log_ns = (timeline.exact(topics.COMMAND, it, 0) for it in ("sent_ns", "log_ns"))
    # Where the time of sending is not known, a bag repeats that of arrival.
    used = timeline.running & (sent_ns != log_ns) & (crank["sent_ns"] != crank["log_ns"])
    return np.asarray((sent_ns - crank["sent_ns"])[used] / MILLISECOND_NS)


def _sent_by_one_clock(recording: Recording) -> bool:
    config = recording.config
    hosts = parse_hosts(config.network.hosts) if config and recording.kind == "hardware" else None
    return not hosts or hosts.moved.get("controller") == hosts.moved.get(ENCODER.role)


def period_errors_ms(timeline: Timeline) -> Array:
    """How far each period of the pulse clock was from the configured one."""
    recording = timeline.recording
    table = recording.tables.get(topics.APPLIED)
    if not (table and recording.config and recording.kind in _IN_REAL_TIME):
        return np.zeros(0)
    # The simulator stamps its pulses with their ideal times.
    times_ns = table["sent_ns" if recording.kind == "simulated" else "stamp_ns"]
    samples = np.searchsorted(timeline.stamp_ns, table["stamp_ns"][1:], side="right") - 1
    periods_ms = np.diff(times_ns)[timeline.running[samples.clip(0)]] / MILLISECOND_NS
    return np.asarray(periods_ms - 1000 / recording.config.stimulation.frequency_hz)


def _means(groups: NDArray[Any], values: NDArray[Any], count: int) -> Array:
    sizes = np.bincount(groups, minlength=count)
    return np.asarray(np.bincount(groups, values, count) / np.where(sizes, sizes, np.nan))
