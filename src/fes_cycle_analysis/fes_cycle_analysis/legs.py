"""What the legs did by themselves in a ride: yields, spasms and tone."""

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics
from fes_cycle_core.arrays import Array
from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import YIELDING

_SPASMS = (Cause.SPASM, Cause.CLONUS, Cause.LEGS_RACE)
# A yield lasts this long only if the legs resisted or shook for some tenths of a second.
_SPASM_S = 1.0
_FIRST_MINUTE_S, _FIRST_TURNS = 60.0, 5


def legs_summary(timeline: Timeline) -> dict[str, float | None]:
    """None stands for what a recording does not tell."""
    status = timeline.recording.tables.get(topics.STATUS)
    causes = [event.cause for event in timeline.events if event.what == "fault"]
    spasms = sum(it in _SPASMS for it in causes) if status and all(causes) else None
    if not (status and topics.RIDER in timeline.recording.tables):
        return {"spasms": spasms, "yields": None, "yielded_s": None, "passing_spasms": None}
    time_s, motions = timeline.seconds(status["stamp_ns"]), status["motion"]
    yields_s = _lengths_s(time_s, np.isin(motions, YIELDING), motions != "")
    return {
        "spasms": spasms,
        "yields": len(yields_s),
        "yielded_s": float(yields_s.sum()),
        "passing_spasms": int(
            (_lengths_s(time_s, motions == "braked", motions != "") > _SPASM_S).sum()
        ),
    }


def tone(timeline: Timeline) -> tuple[Array, Array] | None:
    """The time, and how much more relaxed legs took than in the first minute, in N·m."""
    if not (rider := timeline.recording.tables.get(topics.RIDER)):
        return None
    time_s = timeline.seconds(rider["stamp_ns"])
    # The first turns are spent on finding it.
    known = timeline.latest(topics.STATUS, "revolutions", 0.0) > _FIRST_TURNS
    if not known.any() or timeline.duration_s <= _FIRST_MINUTE_S:
        return None
    known = time_s >= timeline.time_s[known.argmax()]
    first = known & (timeline.ridden_at(time_s) <= _FIRST_MINUTE_S)
    drag_nm = rider["drag_nm"]
    return (time_s[known], drag_nm[known] - drag_nm[first].mean()) if first.any() else None


def _lengths_s(time_s: Array, during: NDArray[np.bool_], goes_on: NDArray[np.bool_]) -> Array:
    """Of each spell after which the ride went on."""
    firsts, afters = np.flatnonzero(np.diff(during, prepend=False, append=False)).reshape(-1, 2).T
    passed = np.append(goes_on, False)[afters]
    return np.asarray(time_s[afters[passed]] - time_s[firsts[passed]])
