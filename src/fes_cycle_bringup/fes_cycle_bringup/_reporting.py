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
    path: Path = arguments.recording
    recording = read_recording(path, choices_of(arguments))
    folder: Path = arguments.out or Path(f"{path.resolve().stem}-report")
    if (folder / "bag").exists() and folder.resolve() not in (path.resolve() / "_").parents:
        raise InputError(f"{folder} holds another ride. Give --out another folder.")
    return _write_report(recording, folder)


def choices_of(arguments: Namespace) -> Choices:
    return Choices(*(getattr(arguments, name, None) for name in Choices._fields))


def conclude(
    folder: Path, status: RideStatus, notes: Sequence[str] = (), warnings: Sequence[str] = ()
) -> Outcome:
    """Reports the ride that has just ended with this status."""
    try:
        recording = read_recording(folder)
    except InputError:
        raise RefusedError(f"{status.reason} Nothing was recorded.") from None
    recording.notes += notes
    recording.warnings += warnings
    # A bag that ends early does not hold the ending.
    ending = {"end_reason": status.end_reason, "reason": status.reason, "folder": str(folder)}
    outcome = _write_report(recording, folder, ending)
    return outcome._replace(succeeded=outcome.succeeded and status.end_reason != "fault")


def report_folder(folder: Path, bag: Path) -> Outcome:
    """For a launch file, which knows the ride only by its bag."""
    try:
        recording = read_recording(bag)
    except InputError:
        return Outcome({}, "Nothing was recorded.", False)
    recording.name = folder.resolve().name
    return _write_report(recording, folder)


def _write_report(recording: Recording, folder: Path, known: Summary | None = None) -> Outcome:
    # matplotlib takes a second to load, and a ride should not wait for it to start.
    from fes_cycle_analysis._report import report_page

    timeline = Timeline(recording)
    summary = summarise(timeline) | (known or {})
    page = folder / "report.html"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        page.write_text(report_page(timeline, summary), encoding="utf-8", errors="replace")
    except OSError as error:
        text = f"{summary_text(summary)}\nCannot write {page}: {error.strerror}."
        return Outcome({**summary, "report": None}, text, False)
    return Outcome({**summary, "report": str(page)}, f"{summary_text(summary)}\nReport: {page}")
