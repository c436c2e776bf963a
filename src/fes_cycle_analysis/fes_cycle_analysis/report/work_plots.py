"""The figures of a ride with a motor."""

import numpy as np

from fes_cycle_analysis import breakdowns, legs
from fes_cycle_analysis.report.plotting import (
    GREY,
    INK,
    PALE,
    Plot,
    band,
    colour,
    legend_above,
    stacked,
    trace,
)
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_analysis.work import ASSUMPTIONS
from fes_cycle_core import topics

_PASSIVE = ("warm_up", "rest", "cool_down")


def powers(timeline: Timeline) -> Plot | None:
    if not (work := timeline.recording.tables.get(topics.WORK)) or not timeline.duration_s:
        return None
    figure, (axes,) = stacked(1, 2.8)
    time_s = timeline.seconds(work["stamp_ns"])
    lines = {"muscle": ("muscles", INK), "motor": ("motor", GREY)}
    if np.isfinite(work["left_power_w"]).any():
        lines |= {"right": ("right leg", colour(0)), "left": ("left leg", colour(1))}
    for name, (label, ink) in lines.items():
        power_w = np.where(work["phase"] != "", work[f"{name}_power_w"], np.nan)
        trace(axes, time_s, power_w, color=ink, label=label, linewidth=1.3)
    edges = np.flatnonzero(np.diff(np.isin(work["phase"], _PASSIVE), prepend=False, append=False))
    for first, after in edges.reshape(-1, 2):
        axes.axvspan(time_s[first], time_s[after - 1], color=PALE, zorder=0)
    if (config := timeline.recording.config) and config.motor.mode == "power":
        axes.axhline(config.motor.power_w, color=INK, linestyle="--")
    axes.set(xlabel="Time (s)", ylabel="Power (W)")
    legend_above(axes)
    caption = f"Means over the latest turn. While it is shaded there are no pulses. {ASSUMPTIONS}"
    return Plot("work", "Who does the work", caption, figure)


def tone(timeline: Timeline) -> Plot | None:
    config = timeline.recording.config
    if not (config and config.motor.kind and (measured := legs.tone(timeline))):
        return None
    figure, (axes,) = stacked(1, 2.2)
    axes.axhline(0, color=GREY, linestyle="--")
    trace(axes, *measured, color=INK, linewidth=1.3)
    low_nm, high_nm = axes.get_ylim()
    axes.set(xlabel="Time (s)", ylabel="Change (N·m)", ylim=(min(low_nm, -1), max(high_nm, 1)))
    caption = (
        "What relaxed legs took to turn, against the first minute. Below 0, they have loosened. "
        "A change of the brake or the seat shows here too."
    )
    return Plot("tone", "The legs' tone", caption, figure)


def torques(timeline: Timeline) -> Plot | None:
    config, phases = timeline.recording.config, timeline.latest(topics.WORK, "phase", "")
    if not config or not (exercising := phases == "exercise").any():
        return None
    figure, (axes,) = stacked(1, 2.6)
    torque_nm = timeline.latest(topics.MOTOR_STATE, "torque_nm", np.nan)
    at_speed = timeline.controller("desired_acceleration_rad_s2") == 0
    passive = np.isin(phases, _PASSIVE) & at_speed
    for used, label, ink in ((passive, "no pulses", GREY), (exercising, "exercise", colour(2))):
        band(axes, breakdowns.by_angle(timeline, torque_nm, used), ink, label)
    axes.axhline(config.motor.limit_nm, color=GREY, linestyle="--")
    axes.set(xlabel="Crank angle (°)", xlim=(0, 360), xticks=range(0, 361, 45))
    axes.set_ylabel("Motor's torque (N·m)")
    legend_above(axes)
    caption = "Mean ± SD at the crank, in bins of 5°. The dashed line is the limit."
    return Plot("motor_torque", "The motor's torque", caption, figure)
