"""The figures that the paper does not have."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fes_cycle_analysis import breakdowns
from fes_cycle_analysis.metrics import Summary
from fes_cycle_analysis.report.plotting import (
    GREY,
    INK,
    Plot,
    band,
    colour,
    legend_above,
    side_by_side,
    stacked,
    widen,
)
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_description.model.muscles import spoken


def against_angle(timeline: Timeline) -> Plot | None:
    if not timeline.settled.any():
        return None
    widths_us = breakdowns.widths_us(timeline)
    figure, axes = stacked(2, 3.8) if widths_us.size else stacked(1, 2.2)
    band(axes[0], breakdowns.by_angle(timeline, timeline.cadence_rpm), INK)
    axes[0].set_ylabel("Cadence (rpm)")
    widen(axes[0], 1)
    for index, column in enumerate(widths_us.T):
        label = spoken(timeline.recording.muscles[index])
        band(axes[1], breakdowns.by_angle(timeline, column), colour(index), label)
    if widths_us.size:
        axes[1].set(ylabel="Pulse width (µs)", ylim=(0, None))
        legend_above(axes[1])
    axes[-1].set(xlabel="Crank angle (°)", xlim=(0, 360), xticks=range(0, 361, 45))
    caption = f"Mean ± SD in bins of 5°, after the first {timeline.settling_s:.0f} s."
    if timeline.recording.config is None:
        caption += " The angle's zero is the recording's own."
    return Plot("against_angle", "Against crank angle", caption, figure)


def fatigue(timeline: Timeline) -> Plot | None:
    if not timeline.recording.muscles:
        return None
    turns = breakdowns.by_turn(timeline)
    if not np.isfinite(turns.width_us).any():
        return None
    figure, (axes,) = stacked(1, 2.4)
    for index, muscle in enumerate(timeline.recording.muscles):
        style = {"color": colour(index), "markersize": 3 if len(turns.time_s) < 500 else 1}
        axes.plot(turns.time_s, turns.width_us[:, index], ".", label=spoken(muscle), **style)
        if line := breakdowns.trend(turns, index):
            ends_s = turns.time_s[turns.settled][[0, -1]]
            axes.plot(ends_s, np.polyval(line, ends_s), color=colour(index))
    axes.set(xlabel="Time (s)", ylabel="Mean pulse width (µs)", xmargin=0.02)
    legend_above(axes)
    caption = (
        "One dot a turn. At a steady cadence and load, a rising width means that the muscle is "
        "tiring. A line is fitted once there are ten settled turns."
    )
    if turns.settled.any() and not turns.alike:
        caption = (
            "One dot a turn. The cadence or a limit changed in this ride, and the widths follow "
            "that. So no trend of fatigue is given."
        )
    return Plot("fatigue", "Fatigue", caption, figure)


def shares(summary: Summary) -> Plot | None:
    charges_mc, times_s = summary["muscle_charge_mc"], summary["region_time_s"]
    if not charges_mc or not times_s or not summary["duration_s"]:
        return None
    figure, (left, right) = side_by_side(0.9 + 0.3 * len(charges_mc))
    colours = [*map(colour, range(len(charges_mc))), GREY]
    times_s = {**times_s, "between regions": summary["uncontrolled_time_s"]}
    for axes, values, label in ((left, charges_mc, "Charge (mC)"), (right, times_s, "Time (s)")):
        bars = axes.barh(list(map(spoken, values)), list(values.values()), color=colours)
        axes.bar_label(bars, fmt="%.1f", padding=3)
        axes.set(xlabel=label, xmargin=0.2)
        axes.invert_yaxis()
        axes.grid(False)
    caption = (
        "Each muscle's charge, and the time that the crank spent in each region. Charge is dose "
        "and not strength: a weaker leg may well be given more."
    )
    return Plot("shares", "Dose, left against right", caption, figure)


def timing(timeline: Timeline) -> Plot | None:
    latencies_ms, errors_ms = (
        breakdowns.loop_latencies_ms(timeline),
        breakdowns.period_errors_ms(timeline),
    )
    if not len(errors_ms):
        return None
    figure, (left, right) = side_by_side(2.2)
    if len(latencies_ms):
        left.hist(latencies_ms, 60, color=GREY, log=True)
    else:
        left.text(0.5, 0.5, "Not recorded", ha="center", transform=left.transAxes)
        left.set(xticks=[], yticks=[])
    left.set(xlabel="Crank sample to command (ms)", ylabel="Count", xmargin=0.02)
    right.hist(errors_ms, 60, color=GREY, log=True)
    right.set(xlabel="Error in the pulse period (ms)", xmargin=0.02)
    for axes in (left, right):
        # The default labels use mathtext, which is turned off so that users' text stays text.
        axes.yaxis.set_major_formatter("{x:g}")
        axes.minorticks_off()
    caption = "As this computer saw them. USB and the device add delays that it cannot see."
    return Plot("timing", "Loop latency and pulse jitter", caption, figure)


def comparison(timelines: Sequence[Timeline]) -> Plot:
    figure = Figure(figsize=(7.5, 5), layout="constrained")
    (by_time, by_angle), (effort_by_time, effort_by_angle) = axes = figure.subplots(
        2, 2, sharex="col"
    )
    for index, timeline in enumerate(timelines):
        # A legend leaves out a label that begins with an underscore, so each begins with a number.
        label = f"{index + 1}: {timeline.recording.name[:40]}"
        turns, widths_us = breakdowns.by_turn(timeline), breakdowns.widths_us(timeline)
        by_time.plot(turns.time_s, turns.cadence_rpm, color=colour(index), label=label)
        band(by_angle, breakdowns.by_angle(timeline, timeline.cadence_rpm), colour(index))
        if widths_us.size:
            widest_us = np.fmax.reduce(turns.width_us, axis=1)
            effort_by_time.plot(turns.time_s, widest_us, color=colour(index))
            band(
                effort_by_angle, breakdowns.by_angle(timeline, widths_us.max(axis=1)), colour(index)
            )
    by_time.set_ylabel("Cadence (rpm)")
    effort_by_time.set(xlabel="Time (s)", ylabel="Pulse width (µs)")
    effort_by_angle.set(xlabel="Crank angle (°)", xlim=(0, 360), xticks=range(0, 361, 90))
    figure.align_ylabels(axes[:, 0])
    figure.legend(loc="outside upper center", ncols=2)
    caption = (
        "Left: each turn's mean. Right: mean ± SD against crank angle, once settled. "
        "Widths are those of the most stimulated muscle."
    )
    return Plot("comparison", "Side by side", caption, figure)
