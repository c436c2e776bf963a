"""What all figures share: colours, size, and thinning that keeps a long ride's page small."""

import io
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from fes_cycle_analysis.breakdowns import Profile
from fes_cycle_core.arrays import Array

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00")
INK, GREY, PALE = "#222222", "#777777", "#E8E8E8"
STYLE: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.xmargin": 0,
    # Spares the search for a place for each title, even an empty one.
    "axes.titley": 1.0,
    "grid.color": PALE,
    "lines.linewidth": 0.9,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "fes-cycle",
    "pdf.fonttype": 42,
    "text.parse_math": False,
}
_WIDTH_INCHES = 7.5
_BINS = 1500


class Plot(NamedTuple):
    """One figure of a report, with its words."""

    name: str  # of its file
    title: str
    caption: str
    figure: Figure


def stacked(count: int, height_inches: float, shared: bool = True) -> tuple[Figure, list[Any]]:
    """Axes one above another."""
    figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
    axes = list(figure.subplots(count, sharex=shared, squeeze=False)[:, 0])
    figure.align_ylabels(axes)
    return figure, axes


def side_by_side(height_inches: float) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(_WIDTH_INCHES, height_inches), layout="constrained")
    return figure, list(figure.subplots(1, 2))


def legend_above(axes: Any, above: float = 1.0) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, above), ncols=4, borderaxespad=0)


def trace(axes: Any, x: Array, y: Array, **style: Any) -> None:
    """A line. A long one is drawn by each bin's extremes, so that no peak is lost."""
    if len(x) > 4 * _BINS:
        firsts = np.linspace(0, len(x), _BINS, endpoint=False).astype(int)
        extremes = np.fmin.reduceat(y, firsts), np.fmax.reduceat(y, firsts)
        x, y = np.repeat(x[firsts], 2), np.column_stack(extremes).ravel()
    axes.plot(x, y, **style)


def draw_limit(axes: Any, time: Array, limit_us: Array, ink: str, **style: Any) -> None:
    """By its changes alone, since it has a value for each sample."""
    kept = np.append(np.flatnonzero(np.diff(limit_us, prepend=np.nan)), len(time) - 1)
    axes.plot(time[kept], limit_us[kept], color=ink, drawstyle="steps-post", **style)


def as_svg(figure: Figure) -> Markup:
    if engine := figure.get_layout_engine():
        # Laid out once, in the SVG's points. Otherwise each saving would draw it twice.
        FigureCanvasSVG(figure).figure.set_dpi(72)
        engine.execute(figure)
        figure.set_layout_engine(None)
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Type")))
    return Markup(text.getvalue()[text.getvalue().index("<svg") :])


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def band(axes: Any, profile: Profile, ink: str, label: str | None = None) -> None:
    angle_deg, mean, deviation = profile
    axes.fill_between(angle_deg, mean - deviation, mean + deviation, color=ink, alpha=0.2, lw=0)
    axes.plot(angle_deg, mean, color=ink, linewidth=1.3, label=label)
    # A slowly sampled log fills some bins and not their neighbours, so no line reaches them.
    alone = np.isnan(np.append(mean[1:], np.nan)) & np.isnan(np.append(np.nan, mean[:-1]))
    if np.isfinite(mean[alone]).any():
        axes.plot(angle_deg[alone], mean[alone], ".", color=ink)


def widen(axes: Any, least: float) -> None:
    """So that the rounding errors of a steady value do not fill the axis."""
    low, high = axes.get_ylim()
    if high - low < least:
        axes.set_ylim((low + high - least) / 2, (low + high + least) / 2)
