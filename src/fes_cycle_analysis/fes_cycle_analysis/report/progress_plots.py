"""One rider's rides against the date."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fes_cycle_analysis.metrics import Summary
from fes_cycle_analysis.report.plotting import GREY, INK, colour

_Value = Callable[[Summary], float | None]


def _scaled(key: str, factor: float = 1) -> _Value:
    return lambda ride: None if ride[key] is None else factor * ride[key]


def _widest_us(ride: Summary) -> float | None:
    return max((ride["widest_pulse_us"] or {}).values(), default=None)


_LEFT, _SPASMS = "The left leg's share (%)", "Spasms that stopped the ride"
# Each panel's title, and its lines by their labels.
_PANELS: dict[str, dict[str, _Value]] = {
    "Minutes": {"": _scaled("duration_s", 1 / 60)},
    "Turns": {"": _scaled("revolutions")},
    "The muscles' work (J)": {"": _scaled("muscle_work_j")},
    "The muscles' power (W)": {"": _scaled("muscle_power_mean_w")},
    "Dose: charge (mC)": {"": _scaled("charge_mc")},
    "Dose: widest pulse (µs)": {"": _widest_us},
    _LEFT: {
        "of the work": _scaled("left_work_fraction", 100),
        "of the dose": _scaled("left_charge_fraction", 100),
    },
    _SPASMS: {"": _scaled("spasms")},
}
_ROW_INCHES, _DATES_SHOWN = 1.65, 4


def progress_figure(rides: Sequence[Summary]) -> Figure | None:
    """It leaves out a panel of which nothing is known."""
    if not (rides := [ride for ride in rides if ride["started_at"]]):
        return None
    times = [datetime.fromisoformat(ride["started_at"]).replace(tzinfo=None) for ride in rides]
    midnight = min(times).replace(hour=0, minute=0, second=0)
    days = np.array([(time - midnight) / timedelta(days=1) for time in times])
    panels = {}
    for title, lines in _PANELS.items():
        series = {label: np.array(list(map(value, rides)), float) for label, value in lines.items()}
        if known := {label: it for label, it in series.items() if np.isfinite(it).any()}:
            panels[title] = known
    rows = math.ceil(len(panels) / 2)
    # Laid out by hand, since a layout engine would take longer than the drawing.
    figure = Figure(figsize=(7.5, _ROW_INCHES * rows))
    margin = 0.17 / rows
    grid = figure.add_gridspec(
        rows, 2, left=0.07, right=0.98, top=1 - margin, bottom=margin, hspace=0.55, wspace=0.2
    )
    for place, (title, series) in enumerate(panels.items()):
        axes = figure.add_subplot(grid[place])
        _draw(axes, title, days, series)
        _label_dates(axes, midnight, days)
    return figure


def _draw(axes: Any, title: str, days: Any, series: dict[str, Any]) -> None:
    for index, (label, values) in enumerate(series.items()):
        ink = colour(index) if label else INK
        marks = "." if title == _SPASMS else ".-"
        axes.plot(days, values, marks, color=ink, label=label, linewidth=0.5, clip_on=False)
    lowest, highest = (pick(list(series.values())) for pick in (np.nanmin, np.nanmax))
    axes.set_ylim(min(0, lowest), 1.1 * highest if highest > 0 else 1)
    axes.yaxis.set_major_locator(MaxNLocator(3, integer=title == _SPASMS))
    axes.set_title(title, loc="left", fontsize=9, fontweight="bold", y=1)
    if title == _LEFT:
        axes.axhline(50, color=GREY, linestyle="--")
        axes.set(ylim=(min(0, lowest), max(100, highest)), yticks=(0, 50, 100))
        axes.legend(loc="upper right", ncols=2, borderaxespad=0, fontsize=8)


def _label_dates(axes: Any, midnight: datetime, days: Any) -> None:
    """Each label stands at its day's noon."""
    whole_days = math.floor(days.max()) + 1
    step = math.ceil(whole_days / _DATES_SHOWN)
    shown = range(step // 2, whole_days, step)
    form = "%b %Y" if step > 45 else "%d %b"
    labels = [(midnight + timedelta(days=day)).strftime(form) for day in shown]
    axes.set_xticks([day + 0.5 for day in shown], labels)
    axes.set_xlim(-0.02 * whole_days, 1.02 * whole_days)
