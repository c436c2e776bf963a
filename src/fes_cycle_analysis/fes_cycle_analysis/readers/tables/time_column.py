"""Decides which column is the time, from their titles and first values."""

import math

import numpy as np

from fes_cycle_analysis.readers.tables.clocks import DAY_S
from fes_cycle_analysis.readers.tables.column import Column, count_of, offer, the_only
from fes_cycle_analysis.readers.tables.titles import Role
from fes_cycle_core.errors import InputError

# Between any two units of time.
_CLOCK_RATIOS = (1, 60, 1e3, 6e4, 1e6, 1e9, DAY_S, 1e3 * DAY_S)


def time_column(columns: list[Column], all_columns: list[Column]) -> Column:
    likely = [it for it in columns if it.meaning.role is Role.TIME or it.is_clock]
    unnamed = [it for it in columns if it.meaning.role is Role.UNKNOWN and not it.is_clock]
    if not likely:
        # Only the first column, or one of two, is a time by its place alone.
        likely = [it for it in unnamed if _rises(it) and (it.place == 0 or len(all_columns) == 2)]
        likely = likely[:1]
    elif len(unnamed) > 1:
        # A device's own count of time, beside the times at which its lines arrived.
        likely += [it for it in unnamed[:1] if likely[0].is_clock and keep_pace(likely[0], it)]
    if not likely:
        raise InputError(
            "It has no column of times. A sample number is none: add a column that divides it by "
            f"the sampling rate. If one is the time after all: {offer(all_columns, 'time')}"
        )
    has_seconds = any(it.says({"sec", "secs"}) for it in likely)
    for is_better in (
        lambda it: not it.is_text,
        lambda it: not (has_seconds and it.says({"nanosec", "nsec", "nsecs"})),
        _rises,
        lambda it: (np.diff(it.head[np.isfinite(it.head)]) != 0).sum() > 0.9 * count_of(it),
        # The sensor's stamp is truer than the time of arrival.
        lambda it: it.says({"header"}),
        lambda it: it.meaning.words or not it.is_clock,
    ):
        likely = list(filter(is_better, likely)) or likely
    return likely[0] if all(keep_pace(likely[0], it) for it in likely) else the_only(likely, "time")


def keep_pace(first: Column, second: Column) -> bool:
    """Whether they are one time, perhaps in two units."""
    both = np.isfinite(first.head) & np.isfinite(second.head)
    if both.sum() < 2:
        return False
    least, most = sorted(np.ptp(np.percentile(it.head[both], (10, 90))) for it in (first, second))
    return any(math.isclose(most, least * ratio, rel_tol=0.05) for ratio in _CLOCK_RATIOS)


def _rises(column: Column) -> bool:
    """Or falls, all along. By ranks, so that one wrong cell does not matter."""
    values = column.head[np.isfinite(column.head)]
    if len(values) < 2 or not np.ptp(values):
        return False
    ranks = np.argsort(values, kind="stable")
    return bool(abs(np.corrcoef(ranks, np.arange(len(values)))[0, 1]) > 0.9)
