"""The report command."""

from argparse import Namespace
from pathlib import Path

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.recording import Choices
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.reporting import report_on
from fes_cycle_core.errors import InputError


def report(arguments: Namespace) -> Outcome:
    paths: list[Path] = arguments.recordings
    recordings = [read_recording(path, choices_of(arguments)) for path in paths]
    stem = paths[0].resolve().stem if len(paths) == 1 else "comparison"
    folder: Path = arguments.out or Path(f"{stem}-report")
    its_own = len(paths) == 1 and paths[0].resolve().is_relative_to(folder.resolve())
    if (folder / "bag").exists() and not its_own:
        raise InputError(f"{folder} holds another ride. Give --out another folder.")
    return report_on(recordings, folder, figures=arguments.figures)


def choices_of(arguments: Namespace) -> Choices:
    return Choices(*(getattr(arguments, name, None) for name in Choices._fields))
