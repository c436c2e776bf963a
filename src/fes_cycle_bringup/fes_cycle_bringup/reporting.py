"""Writes a report: of the ride that has just ended, or of any recordings."""

from collections.abc import Sequence
from pathlib import Path

from tqdm import tqdm

from fes_cycle_analysis.bags.storage import LARGEST_BAG_BYTES
from fes_cycle_analysis.bags.writer import BAG_FILE
from fes_cycle_analysis.history import history, read_entry, stored_entry
from fes_cycle_analysis.metrics import Summary, summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Recording
from fes_cycle_analysis.report.summary_text import summary_text
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.briefing import show_warnings
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.files.path_text import readable
from fes_cycle_core.files.safe_writing import write_keeping_earlier
from fes_cycle_core.signals import RideStatus

_NOTHING = "Nothing was recorded."


def conclude(
    folder: Path,
    last: RideStatus | None,
    bag: Path | None = None,
    replayed: Recording | None = None,
) -> Outcome:
    """Reports the ride that has just ended. A bag that ends early lacks its `last` status."""
    try:
        recording = read_recording(bag or folder)
    except InputError as error:
        file = (bag or folder / "bag") / BAG_FILE
        is_too_large = file.exists() and file.stat().st_size > LARGEST_BAG_BYTES
        why = f"The bag is whole, but has no report. {error}" if is_too_large else _NOTHING
        raise RefusedError(f"{last.reason if last else ''} {why}".strip()) from None
    recording.name = readable(folder.resolve().name)
    if replayed:
        recording.notes += replayed.notes
        recording.warnings += [it for it in replayed.warnings if it not in recording.warnings]
    ending = {key: getattr(last, key) for key in ("end_reason", "reason", "cause")} if last else {}
    outcome = report_on([recording], folder, {**ending, "folder": str(folder)})
    return outcome._replace(succeeded=outcome.succeeded and outcome.data["end_reason"] != "fault")


def report_on(
    recordings: list[Recording],
    folder: Path,
    known: Summary | None = None,
    figures: Sequence[str] = (),
) -> Outcome:
    # matplotlib takes a second to load, and a ride should not wait for it to start.
    from fes_cycle_analysis.report.page import write_report

    timelines = list(map(Timeline, recordings))
    summaries = [summarise(timeline) | (known or {}) for timeline in timelines]
    if len(summaries) == 1:
        data, text = summaries[0], summary_text(summaries[0])
    else:
        data = {"recordings": summaries}
        text = "\n".join(f"{each['recording']}\n{summary_text(each)}\n" for each in summaries)
    page = folder / "report.html"
    try:
        kept = write_report(timelines, summaries, page, figures)
    except OSError as error:
        return Outcome(
            {**data, "report": None}, f"{text}\nCannot write {page}: {error.strerror}.", False
        )
    _tell_of(kept)
    return Outcome({**data, "report": str(page)}, f"{text}\nReport: {page}")


def report_progress(rides: list[Path], folder: Path) -> Outcome:
    from fes_cycle_analysis.report.progress import by_rider, in_total, progress_csv, progress_page

    entries = (stored_entry(it) or read_entry(it) for it in tqdm(rides, leave=False, disable=None))
    found, left_out = history(list(entries))
    if not (summaries := [summary for _, summary in found]):
        raise InputError("\n".join(["That folder holds no ride that can be reported.", *left_out]))
    page, table = folder / "report.html", folder / "rides.csv"
    folder.mkdir(parents=True, exist_ok=True)
    _tell_of(write_keeping_earlier(page, progress_page(summaries, left_out)))
    _tell_of(write_keeping_earlier(table, progress_csv(summaries)))
    lines = [f"{name}: {in_total(own)}" for name, own in sorted(by_rider(summaries).items())]
    lines += [*left_out, f"Table: {table}", f"Report: {page}"]
    data = {"recordings": summaries, "left_out": left_out, "report": str(page), "csv": str(table)}
    return Outcome(data, "\n".join(lines))


def _tell_of(kept: Path | None) -> None:
    show_warnings([f"Another report was in its place. It is kept as {kept}"] if kept else [])
