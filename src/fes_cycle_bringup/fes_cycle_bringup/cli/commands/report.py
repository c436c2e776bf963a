"""The report command."""

from argparse import Namespace
from pathlib import Path

from fes_cycle_analysis.bags.storage import holds_storage
from fes_cycle_analysis.history import is_recording, ride_folders
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Choices
from fes_cycle_bringup.cli.arguments import refuse_unused
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.reporting import report_on, report_progress
from fes_cycle_core.errors import InputError


def report(arguments: Namespace) -> Outcome:
    paths: list[Path] = arguments.recordings
    rides = _rides_in(paths[0]) if len(paths) == 1 else []
    recordings = [] if rides else [read_recording(it, choices_of(arguments)) for it in paths]
    stem = paths[0].resolve().stem if len(paths) == 1 else "comparison"
    folder: Path = arguments.out or Path(f"{stem}-report")
    its_own = len(paths) == 1 and paths[0].resolve().is_relative_to(folder.resolve())
    if (folder / "bag").exists() and not its_own:
        raise InputError(f"{folder} holds another ride. Give --out another folder.")
    if rides:
        refuse_unused(arguments, f"{paths[0]} is a folder of rides", "figures", *Choices._fields)
        return report_progress(rides, folder)
    return report_on(recordings, folder, figures=arguments.figures)


def _rides_in(path: Path) -> list[Path]:
    """None, unless it is a folder of rides and no recording itself."""
    if not path.is_dir() or is_recording(path) or holds_storage(path):
        return []
    return ride_folders(path)


def choices_of(arguments: Namespace) -> Choices:
    return Choices(*(getattr(arguments, name) for name in Choices._fields))
