"""The report command, and the report that ends every ride."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from fes_cycle_analysis._metrics import Summary, summarise
from fes_cycle_analysis._reading import read_recording
from fes_cycle_analysis._recording import Choices, Recording
from fes_cycle_analysis._summary_rows import summary_text
from fes_cycle_analysis._timeline import Timeline
from fes_cycle_description._errors import InputError, RefusedError
from fes_cycle_description._signals import RideStatus

from ._outcome import Outcome


def report(arguments: Namespace) -> Outcome:
    paths: list[Path] = arguments.recordings
    recordings = [read_recording(path, choices_of(arguments)) for path in paths]
    stem = paths[0].resolve().stem if len(paths) == 1 else "comparison"
    folder: Path = arguments.out or Path(f"{stem}-report")
    its_own = len(paths) == 1 and paths[0].resolve().is_relative_to(folder.resolve())
    if (folder / "bag").exists() and not its_own:
        raise InputError(f"{folder} holds another ride. Give --out another folder.")
    return _write_report(recordings, folder, figures=arguments.figures)


def choices_of(arguments: Namespace) -> Choices:
    return Choices(*(getattr(arguments, name, None) for name in Choices._fields))


def conclude(
    folder: Path,
    last: RideStatus | None,
    bag: Path | None = None,
    replayed: Recording | None = None,
) -> Outcome:
    """Reports the ride that has just ended. A bag that ends early lacks its `last` status."""
    try:
        recording = read_recording(bag or folder)
    except InputError:
        raise RefusedError(f"{last.reason if last else ''} Nothing was recorded.".strip()) from None
    recording.name = folder.resolve().name
    if replayed:
        recording.notes += replayed.notes
        recording.warnings += replayed.warnings
    ending = {"end_reason": last.end_reason, "reason": last.reason} if last else {}
    outcome = _write_report([recording], folder, {**ending, "folder": str(folder)})
    return outcome._replace(succeeded=outcome.succeeded and outcome.data["end_reason"] != "fault")


def _write_report(
    recordings: list[Recording],
    folder: Path,
    known: Summary | None = None,
    figures: Sequence[str] = (),
) -> Outcome:
    # matplotlib takes a second to load, and a ride should not wait for it to start.
    from fes_cycle_analysis._report import write_report

    timelines = list(map(Timeline, recordings))
    summaries = [summarise(timeline) | (known or {}) for timeline in timelines]
    if len(summaries) == 1:
        data, text = summaries[0], summary_text(summaries[0])
    else:
        data = {"recordings": summaries}
        text = "\n".join(f"{each['recording']}\n{summary_text(each)}\n" for each in summaries)
    page = folder / "report.html"
    try:
        write_report(timelines, summaries, page, figures)
    except OSError as error:
        return Outcome(
            {**data, "report": None}, f"{text}\nCannot write {page}: {error.strerror}.", False
        )
    return Outcome({**data, "report": str(page)}, f"{text}\nReport: {page}")
