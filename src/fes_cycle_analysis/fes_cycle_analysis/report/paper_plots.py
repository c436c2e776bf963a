"""The figures of Bellman et al. (2014), drawn for one ride."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fes_cycle_analysis.recording import UNSEEN
from fes_cycle_analysis.report.plotting import (
    GREY,
    INK,
    PALE,
    Plot,
    colour,
    draw_limit,
    legend_above,
    stacked,
    trace,
    widen,
)
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import group_of, leverage, spoken
from fes_cycle_description.model.regions import epsilon, regions

_CLOSE_UP_TURNS = 2
_MOST_MARKS = 200
_RINGS = {"quadriceps": (0.76, 1), "gluteals": (0.52, 0.73), "hamstrings": (0.28, 0.49)}


def tracking(timeline: Timeline) -> Plot:
    tracked = bool(timeline.controlling.any())
    figure, axes = stacked(3, 5.2) if tracked else stacked(1, 2.4)
    time_s, label = timeline.time_s, "Time (s)"
    if "running" in timeline.recording.tables[topics.CRANK] and UNSEEN in timeline.state:
        # An hour's gap would squeeze the riding into the edges.
        time_s, label = timeline.ridden_s, "Time, without the gaps (s)"
    trace(axes[0], time_s, timeline.cadence_rpm, color=INK, label="measured")
    axes[0].set_ylabel("Cadence (rpm)")
    axes[-1].set_xlabel(label)
    if not tracked:
        widen(axes[0], 1)
        return Plot("tracking", "Cadence", "The recording has no desired cadence.", figure)
    trace(axes[0], time_s, timeline.desired_rpm, color=colour(5), label="desired", linewidth=1.5)
    trace(axes[1], time_s, timeline.e1_rad, color=INK)
    axes[1].set_ylabel("Angle error e₁ (rad)")
    trace(axes[2], time_s, timeline.error_rpm, color=INK)
    axes[2].set_ylabel("Cadence error (rpm)")
    axes[2].axvspan(time_s[0], time_s[np.argmax(timeline.settled)], color=PALE, zorder=0)
    legend_above(axes[0], above=1.18)
    _mark_events(timeline, axes)
    caption = (
        "Errors are desired minus measured, so a positive one is a crank that lags. "
        "The statistics leave out the shaded time."
    )
    caption += " Numbers mark the events in the table." if timeline.events else ""
    return Plot("tracking", "Tracking", caption, figure)


def _mark_events(timeline: Timeline, axes: list[Any]) -> None:
    labelled_s, room_s = -math.inf, 0.02 * np.ptp(timeline.time_s)
    for number, event in enumerate(timeline.events[:_MOST_MARKS], 1):
        ink = colour(1) if event.what == "fault" else GREY
        for panel in axes:
            panel.axvline(event.time_s, color=ink, linestyle=":")
        if event.time_s - labelled_s > room_s:
            labelled_s, place = event.time_s, axes[0].get_xaxis_transform()
            axes[0].text(event.time_s, 1.03, number, color=ink, ha="center", transform=place)


def pulse_widths(timeline: Timeline) -> Plot | None:
    pulses, recording = timeline.applied or timeline.commanded, timeline.recording
    if pulses is None or not recording.muscles:
        return None
    figure, axes = stacked(len(recording.muscles), 0.5 + 1.4 * len(recording.muscles))
    for index, (muscle, panel) in enumerate(zip(recording.muscles, axes, strict=True)):
        trace(panel, pulses.time_s, pulses.width_us[:, index], color=colour(index))
        panel.set_ylabel(f"{spoken(muscle).capitalize()}\n(µs)")
        if recording.config:
            ceiling_us = recording.config.stimulated[muscle].max_pulse_width_us
            panel.axhline(ceiling_us, color=GREY, linestyle="--")
            draw_limit(panel, timeline.time_s, timeline.limit_us(muscle), INK)
            panel.set_ylim(0, 1.05 * ceiling_us)
    axes[-1].set_xlabel("Time (s)")
    source = "went to the stimulator" if timeline.applied else "the controller asked for"
    ceiling = (
        " The dashed line is the ceiling, and the solid one the limit in force."
        if recording.config
        else ""
    )
    return Plot("pulse_widths", "Pulse widths", f"The widths that {source}.{ceiling}", figure)


def dwell_times(timeline: Timeline) -> Plot | None:
    recording, commands = timeline.recording, timeline.commanded
    if commands is None or recording.config is None or not timeline.settled.any():
        return None
    first = int(np.argmax(timeline.settled))
    turned_rad = np.maximum.accumulate(timeline.angle_rad[first : first + 5000])
    count = np.searchsorted(turned_rad, turned_rad[0] + _CLOSE_UP_TURNS * TURN_RAD)
    time_s, angle_rad = timeline.time_s[first:][:count], timeline.angle_rad[first:][:count]
    if len(time_s) < 2:
        return None
    figure, (above, below) = stacked(2, 3.8)
    above.plot(time_s, np.degrees(angle_rad) % 360, color=INK)
    above.set(ylabel="Crank angle (°)", yticks=range(0, 361, 90), xlim=(time_s[0], time_s[-1]))
    for index, (muscle, region) in enumerate(regions(recording.config).items()):
        inside = [region.holds(angle) for angle in angle_rad]
        for panel in (above, below):
            shade = {"color": colour(index), "alpha": 0.12, "linewidth": 0}
            panel.fill_between(time_s, 0, 1, inside, transform=panel.get_xaxis_transform(), **shade)
        for pulses, style in (
            (commands, {"drawstyle": "steps-post", "label": spoken(muscle)}),
            (timeline.applied, {"linestyle": "", "marker": ".", "markersize": 4}),
        ):
            if pulses:
                shown = (time_s[0] <= pulses.time_s) & (pulses.time_s <= time_s[-1])
                shown &= (pulses is commands) | (pulses.width_us[:, index] > 0)
                widths_us = pulses.width_us[shown, index]
                below.plot(pulses.time_s[shown], widths_us, color=colour(index), **style)
    below.set(ylabel="Pulse width (µs)", xlabel="Time (s)")
    legend_above(below)
    caption = "Shading marks each muscle's region. Lines are commands, and dots are pulses."
    return Plot("switching", "Switching, close up", caption, figure)


def crank_circle(config: Config) -> Plot:
    figure = Figure(figsize=(7.5, 3.2), layout="constrained")
    circle = figure.add_subplot(1, 2, 1, projection="polar", theta_direction=-1)
    ratios = figure.add_subplot(1, 2, 2)
    turn_rad = np.linspace(0, TURN_RAD, 361)
    for index, (muscle, region) in enumerate(regions(config).items()):
        arc_rad = region.on_rad + np.linspace(0, region.width_rad, 60)
        label = f"{spoken(muscle)}, {math.degrees(region.on_rad):.0f}° to "
        label += f"{math.degrees(region.off_rad):.0f}°"
        ring = _RINGS[group_of(muscle)]
        circle.fill_between(arc_rad, *ring, color=colour(index), linewidth=0, label=label)
        # The quadriceps' regions follow the paper's B_k, which leaves out the hip.
        hip_action_scale = 0.0 if group_of(muscle) == "quadriceps" else 1.0
        ratio = leverage(config, muscle, turn_rad, hip_action_scale).ratio
        ratios.plot(np.degrees(turn_rad), ratio, color=colour(index), linewidth=1.5)
    dead_rad = config.linkage.dead_points_rad
    label = f"dead points, {math.degrees(dead_rad[0]):.0f}° and {math.degrees(dead_rad[1]):.0f}°"
    circle.plot(dead_rad, (0.85, 0.85), "x", color=INK, markersize=8, mew=2, label=label)
    circle.set(ylim=(0, 1), yticks=[])
    ratios.axhline(epsilon(config), color=GREY, linestyle="--")
    ratios.set(xlabel="Crank angle (°)", ylabel="Forward transfer ratio", xticks=range(0, 361, 90))
    figure.legend(loc="outside lower center", ncols=3)
    caption = (
        "Seen from the rider's right: 0° is the right crank forward, and pedalling is clockwise. "
        f"A region is where a muscle's ratio passes {config.stimulation.region_fraction:g} of its "
        f"peak. For the quadriceps that is ε = {epsilon(config):.4f} (dashed)."
    )
    if any(group_of(muscle) == "hamstrings" for muscle in config.stimulated):
        caption += " The hamstrings' ratio includes the hip, and they wait for the quadriceps."
    return Plot("regions", "Regions and dead points", caption, figure)
