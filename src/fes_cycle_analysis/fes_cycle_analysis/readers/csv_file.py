"""Reads a table of time and crank angle, working out its columns and units."""

import math
import re
import unicodedata
from pathlib import Path

import numpy as np

from fes_cycle_analysis.readers.crank_cleanup import crank_table
from fes_cycle_analysis.readers.csv_cells import Cells, clock_s, number
from fes_cycle_analysis.recording import ANGLE_UNITS_RAD, TIME_UNITS_S, Choices, Recording
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError
from fes_cycle_core.files.text_decoding import read_text
from fes_cycle_core.units import RPM, SECOND_NS, TURN_RAD

LARGEST_CSV_BYTES = 100_000_000
_UNIT_WORDS = {
    "s": {"s", "sec", "secs", "second", "seconds"},
    "ms": {"ms", "msec", "millis", "millisecond", "milliseconds"},
    "us": {"us", "μs", "usec", "micros", "microsecond", "microseconds"},
    "ns": {"ns", "nsec", "nanos", "nanosecond", "nanoseconds"},
    "deg": {"deg", "degree", "degrees", "°", "grad"},
    "rad": {"rad", "radian", "radians"},
}
_TIME_UNIT_WORDS = set().union(*(_UNIT_WORDS[unit] for unit in TIME_UNITS_S))
_TIME_WORDS = {"t", "time", "timestamp", "stamp", "datetime", "zeit", "tempo", "temps", "tiempo"}
_ANGLE_WORDS = {"angle", "crank", "q", "theta", "position", "pos", "winkel", "angulo"}
_ANGLE_WORDS |= _UNIT_WORDS["deg"] | _UNIT_WORDS["rad"]
_NOT_ANGLE_WORDS = {"desired", "target", "error", "e1", "cadence", "speed", "velocity", "rpm"}
_NOT_ANGLE_WORDS |= {"gyro", "torque", "force", "power", "s2"} | _TIME_UNIT_WORDS
_PLAUSIBLE_RPM = (4, 180)


def read_csv(path: Path, name: str, choices: Choices) -> Recording:
    cells = Cells(read_text(path, LARGEST_CSV_BYTES), name)
    time_index, angle_index = _pick_columns(name, cells, choices)
    time_name, angle_name = cells.header[time_index], cells.header[angle_index]
    time_cells, angle_cells = cells.columns(time_index, angle_index)
    by_clock = not math.isnan(clock_s(time_cells[0]))
    times = np.array(list(map(clock_s if by_clock else number, time_cells)))
    angles = np.array(list(map(number, angle_cells)))

    recording = Recording(name, {})
    whole = ~np.isnan(times) & ~np.isnan(angles)
    if whole.sum() < 2:
        raise InputError(
            f"{name}: `{time_name}` and `{angle_name}` hold fewer than two samples. "
            "Each cell must be a number alone, with any unit in the header."
        )
    if not whole.all():
        recording.warnings.append(
            f"{np.count_nonzero(~whole)} rows have no time or no angle, and are left out; the "
            f"first is row {np.argmin(whole) + 1} of the data."
        )
    times, angles = times[whole], angles[whole]
    time_unit = "s" if by_clock else choices.time_unit or _named_unit(time_name, TIME_UNITS_S)
    time_unit = time_unit or _guess_time_unit(times)
    time_s = (times - times.min()) * TIME_UNITS_S[time_unit]
    if time_s.max() > 1e7 or np.abs(angles).max() > 1e12:
        raise InputError(f"{name}: the numbers are too large for a ride. Check --time-unit.")
    angle_unit = choices.angle_unit or _named_unit(angle_name, ANGLE_UNITS_RAD)
    angle_unit = angle_unit or _guess_angle_unit(name, time_s, angles)
    recording.notes.append(
        f"Time is column `{time_name}`, {'a timestamp' if by_clock else f'in {time_unit}'}. "
        f"The crank angle is column `{angle_name}`, in {angle_unit}."
    )
    stamp_ns = np.round(time_s * SECOND_NS).astype(np.int64)
    recording.tables[topics.CRANK] = crank_table(
        recording, stamp_ns, angles * ANGLE_UNITS_RAD[angle_unit]
    )
    return recording


def _words(header: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced)).casefold()
    plain = re.sub(r"(crank|time)(?=angle|pos|stamp|[mun]?s\b|sec)", r"\1 ", plain)
    return set(re.findall(r"°|[^\W_]+", plain))


def _pick_columns(name: str, cells: Cells, choices: Choices) -> tuple[int, int]:
    words = list(enumerate(map(_words, cells.header)))
    times = [index for index, found in words if found & _TIME_WORDS]
    times = times or [index for index, found in words if found and found <= _TIME_UNIT_WORDS]
    angles = [i for i, found in words if found & _ANGLE_WORDS and not found & _NOT_ANGLE_WORDS]
    angles = [index for index in angles if "crank" in words[index][1]] or angles
    if len(words) == 2:
        times = times or [1 - angles[0] if len(angles) == 1 else 0]
        angles = angles or [1 - times[0]]
    return (
        _pick(name, cells.header, "time", times, choices.time_column),
        _pick(name, cells.header, "angle", angles, choices.angle_column),
    )


def _pick(name: str, header: list[str], role: str, likely: list[int], chosen: str | None) -> int:
    if chosen is not None:
        likely = [i for i, title in enumerate(header) if title.casefold() == chosen.casefold()]
        likely = likely or [index for index in range(len(header)) if str(index + 1) == chosen]
    if len(likely) == 1:
        return likely[0]
    offered = ", ".join(f"`{header[index]}`" for index in (likely or range(len(header)))[:30])
    problem = f"has no column `{chosen}`" if chosen and not likely else f"has no obvious {role}"
    raise InputError(
        f"{name} {problem}. Pick one of {offered} with --{role}-column, by name or number."
    )


def _named_unit(header: str, units: dict[str, float]) -> str | None:
    return next((unit for unit in units if _words(header) & _UNIT_WORDS[unit]), None)


def _guess_time_unit(times: Array) -> str:
    """Any crank sensor samples between twice and 2000 times a second."""
    steps = np.diff(times)
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0
    return next((unit for unit, scale in TIME_UNITS_S.items() if step * scale <= 0.5), "ns")


def _guess_angle_unit(name: str, time_s: Array, angles: Array) -> str:
    for unit, scale in reversed(ANGLE_UNITS_RAD.items()):
        turns = angles * scale / TURN_RAD
        if np.ptp(turns) <= 1.01 and np.abs(np.diff(turns)).max() > 0.5:
            return unit
    # Not wrapped. The units differ 57-fold, so at most one gives a cadence that legs can ride.
    grid_s = np.linspace(0, time_s.max(), min(10_000, 2 + int(time_s.max())))
    steps = np.abs(np.diff(np.interp(grid_s, time_s, angles)))
    rate = float(np.percentile(steps, 90)) / (grid_s[1] or 1)
    for unit, scale in ANGLE_UNITS_RAD.items():
        if _PLAUSIBLE_RPM[0] < rate * scale / RPM < _PLAUSIBLE_RPM[1]:
            return unit
    raise InputError(f"{name}: the angle could be in deg or rad. Pick one with --angle-unit.")
