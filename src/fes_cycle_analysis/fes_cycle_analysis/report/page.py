"""One self-contained HTML page, for a ride or for several side by side."""

import io
from collections.abc import Sequence
from pathlib import Path

import jinja2
import matplotlib
from markupsafe import Markup

from fes_cycle_analysis.metrics import Summary
from fes_cycle_analysis.recording import SIMULATED_KINDS
from fes_cycle_analysis.report import paper_plots, ride_plots, work_plots
from fes_cycle_analysis.report.plotting import STYLE, Plot
from fes_cycle_analysis.report.stability_plots import StabilityPlots
from fes_cycle_analysis.report.summary_text import side_by_side_rows
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_control.stability.certificate import Certificate
from fes_cycle_core import __version__
from fes_cycle_description.config.keys import keys
from fes_cycle_description.config.marks import MARK_KEY
from fes_cycle_description.config.resolve import dump_config

_SAID_ELSEWHERE = ("rider.id", "rider.note", MARK_KEY)


def write_report(
    timelines: Sequence[Timeline], summaries: Sequence[Summary], page: Path, figures: Sequence[str]
) -> None:
    """Each format in `figures` also gets every figure as a file, in a folder beside the page."""
    drawn = []
    page.parent.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(STYLE):
        for plot in filter(None, _plots(timelines, summaries)):
            drawn.append((plot, _svg(plot)))
            for suffix in figures:
                (page.parent / "figures").mkdir(exist_ok=True)
                plot.figure.savefig(page.parent / "figures" / f"{plot.name}.{suffix}")
    configs = [timeline.recording.config for timeline in timelines]
    source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    text = template.render(
        timelines=timelines,
        rows=side_by_side_rows(summaries) | _differing_settings(timelines),
        drawn=drawn,
        simulated_kinds=SIMULATED_KINDS,
        settings=dump_config(configs[0]) if len(configs) == 1 and configs[0] else "",
        version=__version__,
    )
    page.write_text(text, encoding="utf-8", errors="replace")


def _plots(timelines: Sequence[Timeline], summaries: Sequence[Summary]) -> list[Plot | None]:
    if len(timelines) > 1:
        return [ride_plots.comparison(timelines)]
    timeline, config = timelines[0], timelines[0].recording.config
    # The theorems are about the paper's law on the quadriceps alone, with no motor.
    covered = config and config.controller.law == "sliding_mode" and len(config.stimulated) == 2
    covered = covered and not (config and config.motor.kind)
    covered = covered and not {"controller", "trajectory"} & set(timeline.recording.external)
    stability = StabilityPlots(timeline, Certificate(config)) if config and covered else None
    return [
        work_plots.powers(timeline),
        paper_plots.tracking(timeline),
        work_plots.torques(timeline),
        paper_plots.pulse_widths(timeline),
        paper_plots.dwell_times(timeline),
        ride_plots.against_angle(timeline),
        ride_plots.fatigue(timeline),
        ride_plots.shares(summaries[0]),
        paper_plots.crank_circle(config) if config else None,
        stability.lyapunov_plot() if stability else None,
        stability.dwell_plot() if stability else None,
        ride_plots.timing(timeline),
    ]


def _differing_settings(timelines: Sequence[Timeline]) -> dict[str, list[str]]:
    configs = [timeline.recording.config for timeline in timelines]
    values = [{key: str(value) for key, _, value in keys(it)} if it else {} for it in configs]
    return {
        key: [each.get(key, "") for each in values]
        for key in max(values, key=len)
        if len({each[key] for each in values if key in each}) > 1 and key not in _SAID_ELSEWHERE
    }


def _svg(plot: Plot) -> Markup:
    text = io.StringIO()
    plot.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Type")))
    return Markup(text.getvalue()[text.getvalue().index("<svg") :])
