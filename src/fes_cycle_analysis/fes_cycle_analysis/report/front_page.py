"""The first page of a ride's report: what a therapist files. It must fit one printed sheet."""

import math
import textwrap
from typing import NamedTuple

import numpy as np

from fes_cycle_analysis import breakdowns
from fes_cycle_analysis.metrics import Summary
from fes_cycle_analysis.report.plotting import INK, Plot, colour, draw_limit, side_by_side
from fes_cycle_analysis.report.summary_text import (
    LONGEST_TEXT,
    ending_in_words,
    source_in_words,
    when,
    without_remedy,
    work_phrases,
    yields_in_words,
)
from fes_cycle_analysis.timeline import Event, Timeline
from fes_cycle_core.causes import parted
from fes_cycle_core.units import span_in_words
from fes_cycle_description.config.dose import dose_rows
from fes_cycle_description.model.muscles import spoken

# What a sheet has room for, with a line for each muscle.
_LINES_FOR_MUSCLES_AND_EVENTS, _LETTERS_IN_A_LINE = 17, 70
# Those that there is no room for are dropped from the end of this.
_BY_WEIGHT = ("fault", "note", "pause", "intensity", "warning", "law", "start", "cadence")


class FrontPage(NamedTuple):
    """Its words, ready for the template."""

    rows: dict[str, str]
    doses: list[list[str]]  # the first row holds the headings
    events: list[Event]
    events_left_out: int


def front_page(timeline: Timeline, summary: Summary) -> FrontPage:
    doses = _doses(summary)
    lines = (
        _LINES_FOR_MUSCLES_AND_EVENTS
        - bool(summary["yields"])
        - len(doses)
        - 2 * len(timeline.recording.warnings)
    )
    # The rows say when it began and how it ended, and a start follows every reset.
    first = next((event for event in timeline.events if event.what == "start"), None)
    told = [it for it in timeline.events if it.what in _BY_WEIGHT and it is not first]
    events = _those_that_fit([it._replace(reason=_briefly(it)) for it in told], lines)
    return FrontPage(_rows(timeline, summary), doses, events, len(told) - len(events))


def overview(timeline: Timeline) -> Plot | None:
    turns = breakdowns.by_turn(timeline)
    if not len(turns.time_s):
        return None
    figure, (left, right) = side_by_side(1.9)
    minutes = timeline.ridden_at(turns.time_s) / 60
    dots = {"marker": ".", "markersize": 3, "linestyle": ""}
    left.plot(minutes, turns.cadence_rpm, color=INK, **dots)
    left.set(ylabel="Cadence (rpm)", ylim=(0, 1.15 * turns.cadence_rpm.max()))
    ridden = timeline.running
    for index, muscle in enumerate(timeline.recording.muscles):
        right.plot(minutes, turns.width_us[:, index], color=colour(index), **dots)
        limit_us = timeline.limit_us(muscle)[ridden]
        draw_limit(
            right, timeline.ridden_s[ridden] / 60, limit_us, colour(index), label=spoken(muscle)
        )
    right.set(ylabel="Pulse width (µs)", ylim=(0, 1.05 * right.get_ylim()[1]))
    for axes in (left, right):
        axes.set(xlabel="Minutes ridden", xlim=(0, timeline.duration_s / 60))
    figure.legend(loc="outside right center")
    caption = "Each dot is the mean of one turn. Each line is the limit that was in force."
    return Plot("overview", "", caption, figure)


def _rows(timeline: Timeline, summary: Summary) -> dict[str, str]:
    config, cadence_rpm = timeline.recording.config, summary["cadence_mean_rpm"]
    ridden = f"{span_in_words(summary['duration_s'])}, {summary['revolutions']:.0f} turns"
    work = "not measured: that needs a motor"
    if summary["muscle_work_j"] is not None:
        phrases = work_phrases(summary)
        work = f"{summary['muscle_work_j']:.0f} J{phrases['power']}{phrases['left_work']}"
        work += phrases["unknown"]
    faults, spasms = len(summary["faults"]), summary["spasms"]
    rows = {
        "Rider": summary["rider_id"] or "not named",
        "When": ", ".join(filter(None, [when(summary), source_in_words(summary)])),
        "Ridden": ridden + (f", at {cadence_rpm:.0f} rpm" if cadence_rpm else ""),
        "Ended": ending_in_words(summary),
        "Muscles' work": "" if summary["calibration"] else work,
        "Motor": dose_rows(summary).get("Motor", ""),
        "Faults": f"{faults}, of which {spasms} for a spasm" if spasms else str(faults or "none"),
        "Gave way to the legs": yields_in_words(summary),
        "About the rider": textwrap.shorten(config.rider.note if config else "", LONGEST_TEXT),
    }
    return {label: text for label, text in rows.items() if text}


def _doses(summary: Summary) -> list[list[str]]:
    rows = [["Dose", "Channel", "Current", "Ceiling", "Last limit", "Widest pulse", "Charge"]]
    for name, dose in summary["doses"].items():
        widest_us = (summary["widest_pulse_us"] or {}).get(name, np.nan)
        charge_mc = (summary["muscle_charge_mc"] or {}).get(name, np.nan)
        rows.append(
            [
                spoken(name).capitalize(),
                str(dose["channel"]),
                f"{dose['current_ma']:g} mA, {summary['frequency_hz']:g} Hz",
                f"{dose['max_pulse_width_us']:g} µs",
                f"{summary['last_limit_us'][name]:g} µs",
                f"{widest_us:g} µs" if math.isfinite(widest_us) else "",
                f"{charge_mc:.1f} mC" if math.isfinite(charge_mc) else "",
            ]
        )
    return rows


def _briefly(event: Event) -> str:
    """The engineer's part is under “All events”. An operator's note has none."""
    reason = event.reason if event.what == "note" else parted(event.reason)[0]
    return without_remedy(reason, event.cause)


def _those_that_fit(events: list[Event], lines: int) -> list[Event]:
    kept = []
    for event in sorted(events, key=lambda it: _BY_WEIGHT.index(it.what)):
        lines -= math.ceil(len(event.reason) / _LETTERS_IN_A_LINE)
        if lines < 0:
            break
        kept.append(event)
    return sorted(kept)
