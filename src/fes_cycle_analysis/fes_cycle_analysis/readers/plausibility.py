"""Whether legs could have made a motion, and if not, the likely mistake. For every source."""

import math
from typing import NamedTuple

import numpy as np

from fes_cycle_analysis.readers.sample_times import usual_interval
from fes_cycle_analysis.recording import Recording, Table
from fes_cycle_core.arrays import Array
from fes_cycle_core.units import RATE_UNITS_RAD_S, RPM, TURN_RAD

POSSIBLE_RPM = (4, 180)
# Up to the highest that safety.max_cadence_rpm may be.
USUAL_RPM = (12, 130)
LONGEST_INTERVAL_S = 8.0
_SLOWEST_RPM = 3
# Half a turn at 100 rpm.
_LONGEST_UNWRAPPED_S = 0.3
_STRETCH_S, _MOST_STRETCHES = 2.0, 2000
# By how much each mistake multiplies the cadence. Those of an angle are by the unit that was read.
_ANGLE_MISTAKES = {
    "rad": {180 / math.pi: "degrees were read as radians (--angle-unit deg)"},
    "rad/s": {
        180 / math.pi: "deg/s were read as rad/s (--angle-unit deg)",
        1 / RPM: "rpm were read as rad/s (--cadence-unit rpm)",
    },
    "deg": {
        math.pi / 180: "radians were read as degrees (--angle-unit rad)",
        1 / 360: "turns were read as degrees (--angle-unit rev)",
    },
    "deg/s": {math.pi / 180: "rad/s were read as deg/s (--angle-unit rad)"},
}
_TIME_MISTAKES = {
    60.0: "minutes were read as seconds (--time-unit min)",
    1e3: "the times are in a larger unit (--time-unit)",
    1e-3: "the times are in a smaller unit (--time-unit)",
}


class Pace(NamedTuple):
    """How an angle moves, whatever its pauses and a few jumps."""

    per_s: float  # the speed at which it covers most of its way
    goes_on: bool  # rather than back and forth


def within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def pace_of(times: Array, angles: Array, unit_s: float = 1.0) -> Pace:
    count = len(times)
    stride = max(round(_STRETCH_S / (usual_interval(times) * unit_s)), count // _MOST_STRETCHES)
    stride = max(1, min(stride, count // 20))
    steps = np.diff(angles[::stride])
    speeds = np.abs(steps) / (np.diff(times[::stride]) * unit_s)
    # So that no jump or gap outweighs the rest.
    moved = np.abs(steps[steps != 0])
    if not len(moved):
        return Pace(0.0, False)
    weights = np.abs(steps).clip(max=np.sort(moved)[-min(4, 1 + len(moved) // 4)])
    order = np.argsort(speeds)
    middle = order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
    return Pace(float(speeds[middle]), abs(weights @ np.sign(steps)) > weights.sum() / 2)


def check_speed(recording: Recording, time_s: Array, angle_rad: Array) -> None:
    """All that is asked of a ride of our own, whose crank may well have stood still."""
    # Setting the zero makes the angle jump, but by less than a turn.
    if not np.ptp(angle_rad) > 2 * TURN_RAD:
        return
    if (rpm := pace_of(time_s, angle_rad).per_s / RPM) > USUAL_RPM[1]:
        recording.warnings.append(
            f"A cadence of {rpm:.0f} rpm is impossible in an FES ride. Does the encoder give "
            "radians of the crank?"
        )


def check_motion(
    recording: Recording, time_s: Array, angle_rad: Array, unit: str, is_table: bool
) -> None:
    """`unit` is the one that the source was read in."""
    pace, interval_s = pace_of(time_s, angle_rad), usual_interval(time_s)
    rpm, span_rad = pace.per_s / RPM, float(np.ptp(angle_rad))
    other = "--angle-column or --cadence-column" if is_table else "--topic or --joint"
    doubt = ""
    if not span_rad:
        doubt = f"The angle never changes. If the crank turned, pick it with {other}."
    elif not pace.goes_on:
        doubt = (
            f"The angle goes back and forth over {math.degrees(span_rad):.3g}°, and not round. "
            f"Either it is not the crank's ({other}), or its unit is wrong (--angle-unit)."
        )
    elif not _SLOWEST_RPM <= rpm <= USUAL_RPM[1]:
        verdict = "impossible" if rpm > USUAL_RPM[1] else "implausibly slow"
        figure = f"{rpm:.0f}" if rpm > USUAL_RPM[1] else f"{rpm:.2g}"
        doubt = f"A cadence of {figure} rpm is {verdict} in an FES ride. "
        doubt += _blame(rpm, unit, is_table)
    elif interval_s > LONGEST_INTERVAL_S and is_table:
        doubt = f"The samples are {interval_s:.0f} s apart. Is --time-unit right?"
    elif (duration_s := time_s[-1] - time_s[0]) < 1 and is_table and unit in RATE_UNITS_RAD_S:
        doubt = f"It lasts only {duration_s:.2g} s. Is --time-unit right?"
    recording.warnings += [doubt] if doubt else []


def check_unwrapping(recording: Recording, interval_s: float, steps: Array, span: float) -> None:
    """`steps` are those of an angle that wraps at `span` radians."""
    if interval_s > _LONGEST_UNWRAPPED_S * span / TURN_RAD:
        recording.warnings.append(
            f"The angle wraps, and is sampled only every {interval_s:.2g} s: too slowly to be sure "
            f"of its turns. Aliasing hides any change of {span / interval_s / RPM:.0f} rpm in the "
            "cadence. Log it faster, or log an unwrapped angle or the cadence."
        )
    elif (np.abs(steps) > 0.4 * span).mean() > 0.05:
        recording.warnings.append(
            "The angle wraps, and often moves nearly half its range in one sample, so aliasing may "
            "hide turns. It is too fast or too noisy for a crank, or its unit is wrong."
        )


def check_against_cadence(recording: Recording, crank: Table, stated_rpm: Array) -> None:
    """A table that has both can show that the angle was misread."""
    moving = crank["running"] & (np.abs(stated_rpm) > _SLOWEST_RPM)
    if moving.any():
        theirs_rpm = float(np.median(np.abs(stated_rpm[moving])))
        ours_rpm = abs(float(crank["cadence_rad_s"].mean(where=moving))) / RPM
        # An untitled cadence may be in rad/s.
        if not any(within(ours_rpm / it, (0.75, 1.33)) for it in (theirs_rpm, theirs_rpm / RPM)):
            recording.warnings.append(
                f"The angle gives {ours_rpm:.1f} rpm, but the table's own cadence is about "
                f"{theirs_rpm:.1f}. Check the units, or read that instead with --cadence-column."
            )


def _blame(rpm: float, unit: str, is_table: bool) -> str:
    mistakes = _ANGLE_MISTAKES.get(unit, {})
    # A bag's times have no unit to mistake, and a rate does not depend on them.
    if is_table and unit not in RATE_UNITS_RAD_S:
        mistakes = mistakes | _TIME_MISTAKES
    likely = [mistake for factor, mistake in mistakes.items() if within(rpm / factor, USUAL_RPM)]
    likely.append("it is an encoder's counts or a geared shaft (--counts-per-turn)")
    return f"Probably {', or '.join(likely)}."
