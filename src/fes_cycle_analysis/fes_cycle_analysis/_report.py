"""One self-contained HTML page, for a ride or for several side by side."""

import io
from collections.abc import Sequence
from pathlib import Path

import jinja2
import matplotlib
from markupsafe import Markup

from fes_cycle_control._certificate import Certificate
from fes_cycle_description import __version__
from fes_cycle_description._config_files import dump_config
from fes_cycle_description._keys import keys

from . import _paper_plots as paper
from . import _study_plots as study
from ._metrics import Summary
from ._plotting import STYLE, Plot
from ._stability_plots import Stability
from ._summary_rows import side_by_side_rows
from ._timeline import Timeline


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
        settings=dump_config(configs[0]) if len(configs) == 1 and configs[0] else "",
        version=__version__,
    )
    page.write_text(text, encoding="utf-8", errors="replace")


def _plots(timelines: Sequence[Timeline], summaries: Sequence[Summary]) -> list[Plot | None]:
    if len(timelines) > 1:
        return [study.comparison(timelines)]
    timeline, config = timelines[0], timelines[0].recording.config
    # The theorems are about the paper's law on the quadriceps alone.
    covered = config and config.controller.law == "sliding_mode" and len(config.stimulated) == 2
    stability = Stability(timeline, Certificate(config)) if config and covered else None
    return [
        paper.tracking(timeline),
        paper.pulse_widths(timeline),
        paper.switching(timeline),
        study.against_angle(timeline),
        study.fatigue(timeline),
        study.shares(summaries[0]),
        paper.crank_circle(config) if config else None,
        stability.lyapunov_plot() if stability else None,
        stability.dwell_plot() if stability else None,
        study.timing(timeline),
    ]


def _differing_settings(timelines: Sequence[Timeline]) -> dict[str, list[str]]:
    configs = [timeline.recording.config for timeline in timelines]
    values = [{key: str(value) for key, _, value in keys(it)} if it else {} for it in configs]
    return {
        key: [each.get(key, "") for each in values]
        for key in max(values, key=len)
        if len({each[key] for each in values if key in each}) > 1 and key != "rider.note"
    }


def _svg(plot: Plot) -> Markup:
    text = io.StringIO()
    plot.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Type")))
    return Markup(text.getvalue()[text.getvalue().index("<svg") :])
