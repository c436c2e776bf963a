"""One self-contained HTML page for a ride."""

import io
from pathlib import Path

import jinja2
import matplotlib
from markupsafe import Markup

from fes_cycle_description import __version__
from fes_cycle_description._config_files import dump_config

from . import _paper_plots as paper
from ._metrics import Summary
from ._plotting import STYLE, Plot
from ._summary_rows import summary_rows
from ._timeline import Timeline


def report_page(timeline: Timeline, summary: Summary) -> str:
    config = timeline.recording.config
    with matplotlib.rc_context(STYLE):
        plots = [
            paper.tracking(timeline),
            paper.pulse_widths(timeline),
            paper.switching(timeline),
            paper.crank_circle(config) if config else None,
        ]
        drawn = [(plot, _svg(plot)) for plot in plots if plot]
    source = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    template: jinja2.Template = jinja2.Template(
        source, autoescape=True, undefined=jinja2.StrictUndefined
    )
    return template.render(
        recording=timeline.recording,
        rows=summary_rows(summary),
        drawn=drawn,
        settings=dump_config(config) if config else "",
        version=__version__,
    )


def _svg(plot: Plot) -> Markup:
    text = io.StringIO()
    plot.figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Type")))
    return Markup(text.getvalue()[text.getvalue().index("<svg") :])
