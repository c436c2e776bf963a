"""A ride against the paper's Lyapunov analysis."""

import itertools
import math

import numpy as np

from fes_cycle_analysis.report.plotting import (
    GREY,
    INK,
    PALE,
    Plot,
    colour,
    legend_above,
    side_by_side,
    stacked,
    trace,
)
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_control.stability.certificate import Certificate
from fes_cycle_core.arrays import Array
from fes_cycle_core.units import TURN_RAD
from fes_cycle_description.model.dynamics import terms
from fes_cycle_description.model.regions import regions

_CLOSE_UP_STRETCHES = 6


class StabilityPlots:
    """Draws a ride's Lyapunov function and dwell times against the certificate's bounds."""

    def __init__(self, timeline: Timeline, proof: Certificate) -> None:
        self._timeline, self._proof = timeline, proof
        turn_rad = np.linspace(0, TURN_RAD, 721)
        inertias = terms(proof.config, turn_rad).inertia_kg_m2
        inertia = np.interp(timeline.angle_rad % TURN_RAD, turn_rad, inertias)
        self.lyapunov: Array = (
            timeline.e1_rad**2 + inertia * timeline.controller("e2_rad_s") ** 2
        ) / 2
        region = regions(proof.config)["right_quadriceps"]
        self.inside = (timeline.angle_rad - region.on_rad) % math.pi < region.width_rad
        switches = 1 + np.flatnonzero(np.diff(self.inside))
        # The first and last sample of each whole stay in one kind of region.
        self.stretches = [
            (int(first), int(last))
            for first, last in itertools.pairwise(switches)
            if timeline.controlling[first - 1 : last + 1].all()
        ]

    def lyapunov_plot(self) -> Plot | None:
        timeline, proof = self._timeline, self._proof
        shown = [it for it in self.stretches if timeline.settled[it[0]]][:_CLOSE_UP_STRETCHES]
        if not shown:
            return None
        figure, (whole, close) = stacked(2, 4.2, shared=False)
        trace(whole, timeline.time_s, self.lyapunov, color=INK)
        if proof.certified:
            whole.axhline(
                proof.cycle.y_on**2, color=colour(2), linestyle="--", label="ultimate bound"
            )
            legend_above(whole)
        part = slice(shown[0][0], shown[-1][1] + 1)
        close.plot(timeline.time_s[part], self.lyapunov[part], color=INK, label="measured")
        labels = {True: "decay envelope", False: "growth envelope"}
        for first, last in shown:
            start_s, end_s, inside = *timeline.time_s[[first, last]], bool(self.inside[first])
            if not inside:
                close.axvspan(start_s, end_s, color=PALE, zorder=0)
            if proof.decays or not inside:
                times_s = np.linspace(0, end_s - start_s, 200)
                style = {"color": colour(2 if inside else 1), "label": labels.pop(inside, None)}
                close.plot(start_s + times_s, self._envelope(first, times_s), "--", **style)
        close.set(xlabel="Time (s)", ylim=(0, 2 * np.nanmax(self.lyapunov[part]) + 1e-9))
        for axes in (whole, close):
            axes.set_ylabel("V_L")
        legend_above(close)
        caption = (
            "V_L = (e₁² + M e₂²)/2. Shading marks the dead zone, where Theorem 2 bounds growth. "
        )
        if not proof.decays:
            caption += "Theorem 1 needs higher gains, so no decay envelope applies. "
        caption += "Envelopes assume no delay, ceiling or sampling, and an input of either sign."
        return Plot("lyapunov", "Lyapunov function", caption, figure)

    def dwell_plot(self) -> Plot | None:
        if not self.stretches:
            return None
        firsts, lasts = np.array(self.stretches).T
        time_s, proof = self._timeline.time_s, self._proof
        figure, panels = side_by_side(2.5)
        longest_s = proof.cycle.off_time_s if proof.certified else proof.dwell_condition.limit
        for axes, inside, limit_s, place, limit in (
            (panels[0], True, proof.cycle.on_time_s, "a controlled region", "at least"),
            (panels[1], False, longest_s, "the dead zone", "at most"),
        ):
            used = self.inside[firsts] == inside
            spans_s = (time_s[lasts] - time_s[firsts])[used]
            axes.plot(time_s[firsts][used], spans_s, ".", color=INK, markersize=2, label="measured")
            axes.axhline(limit_s, color=GREY, linestyle="--", label=f"{limit} {limit_s:.3g} s")
            top_s = 1.15 * max(limit_s, spans_s.max(initial=0))
            axes.set(xlabel="Time (s)", ylabel=f"In {place} (s)", ylim=(0, top_s), xmargin=0.02)
            legend_above(axes)
        caption = "The limits are those of the certificate."
        if not proof.certified:
            caption = (
                "The paper's proof does not reach these settings, which is usual and no fault. The "
                "limits are the time in a region at the target cadence, and the time in which the "
                "growth bound escapes."
            )
        return Plot("dwell_times", "Dwell times", caption, figure)

    def _envelope(self, first: int, times_s: Array) -> list[float]:
        y, proof = math.sqrt(self.lyapunov[first]), self._proof
        if self.inside[first]:
            return [(y * proof.dwell_times.decay(time_s)) ** 2 for time_s in times_s]
        return [proof.growth.bound(y, time_s) ** 2 for time_s in times_s]
