"""One self-contained HTML page, for a ride or for several side by side."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib

from fes_cycle_analysis.metrics import Summary
from fes_cycle_analysis.recording import SIMULATED_KINDS
from fes_cycle_analysis.report import front_page, paper_plots, ride_plots, work_plots
from fes_cycle_analysis.report.differing_settings import differing_settings
from fes_cycle_analysis.report.plotting import STYLE, Plot, as_svg
from fes_cycle_analysis.report.stability_plots import StabilityPlots
from fes_cycle_analysis.report.summary_text import side_by_side_rows
from fes_cycle_analysis.report.templates import rendered
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_control.stability.certificate import Certificate
from fes_cycle_core.files.safe_writing import free_name, write_keeping_earlier
from fes_cycle_core.ride_clock import ride_clock
from fes_cycle_description.config.resolve import dump_config

# With more, a table would be wider than the page.
_SIDE_BY_SIDE = 3
_EVENT_WORDS = {"intensity": "limit", "law": "notice"}


def write_report(
    timelines: Sequence[Timeline], summaries: Sequence[Summary], page: Path, figures: Sequence[str]
) -> Path | None:
    """Each format in `figures` also gets every figure as a file, in a folder beside the page.

    Gives the new name of another report that was in its place, if one was.
    """
    page.parent.mkdir(parents=True, exist_ok=True)
    folder = page.parent / "figures"
    with matplotlib.rc_context(STYLE):
        plots = list(filter(None, _plots(timelines, summaries)))
        kept = write_keeping_earlier(page, _text(timelines, summaries, plots))
        if kept and folder.is_dir():
            folder.rename(free_name(page.parent, kept.stem.replace(page.stem, folder.name)))
        for suffix in figures:
            folder.mkdir(exist_ok=True)
            for plot in plots:
                plot.figure.savefig(folder / f"{plot.name}.{suffix}")
    return kept


def _text(timelines: Sequence[Timeline], summaries: Sequence[Summary], plots: list[Plot]) -> str:
    recordings = [timeline.recording for timeline in timelines]
    configs = [recording.config for recording in recordings]
    # Only one ride of ours has a rider and a dose to put on a front page.
    own = configs[0] if len(configs) == 1 else None
    overview = front_page.overview(timelines[0]) if own else None
    what = "Calibration" if summaries[0]["calibration"] else "Ride"
    simulated = (it.config for it in recordings if it.kind in SIMULATED_KINDS)
    return rendered(
        "report.html",
        title="Comparison of rides" if recordings[1:] else f"{what} report: {recordings[0].name}",
        timelines=timelines,
        front=front_page.front_page(timelines[0], summaries[0]) if own else None,
        overview=(overview, as_svg(overview.figure)) if overview else None,
        clock=lambda time_s: ride_clock(float(timelines[0].ridden_at(time_s))),
        event_words=_EVENT_WORDS,
        rows=side_by_side_rows(summaries) | differing_settings(configs),
        side_by_side=_SIDE_BY_SIDE,
        drawn=[(plot, as_svg(plot.figure)) for plot in plots],
        flywheels=list(dict.fromkeys(f"{it.cycle.inertia_kg_m2:g}" for it in simulated if it)),
        settings=dump_config(own) if own else "",
    )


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
        work_plots.tone(timeline),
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
