"""The export command."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from fes_cycle_analysis.export import write_csv
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.report.summary_text import remarks
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_bringup.cli.commands.report import choices_of
from fes_cycle_bringup.learned_file import LEARNED_BEGINS, learned_file_text
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_core.errors import InputError

_TABLE_BEGINS = "time_s,crank_angle_deg,cadence_rpm"


def export(arguments: Namespace) -> Outcome:
    if not (arguments.csv or arguments.learned):
        raise InputError("Give --csv FILE, or --learned FILE. See `fes-cycle export --help`.")
    recording = read_recording(arguments.recording, choices_of(arguments))
    data: dict[str, Any] = {"notes": recording.notes, "warnings": recording.warnings}
    lines = []
    if target := arguments.csv:
        timeline = Timeline(recording)
        _make_way(target, _TABLE_BEGINS, arguments.recording)
        with target.open("w", encoding="utf-8", newline="") as file:
            write_csv(timeline, file)
        data |= {"csv": str(target), "rows": len(timeline.time_s)}
        lines.append(f"Wrote {data['rows']} rows to {target}")
    if target := arguments.learned:
        text = learned_file_text(recording)
        _make_way(target, LEARNED_BEGINS, arguments.recording)
        target.write_text(text, encoding="utf-8")
        data["learned"] = str(target)
        lines.append(f"For this rider's next ride, add --config {target}")
    return Outcome(data, "\n".join([*remarks(data), *lines]))


def _make_way(target: Path, beginning: str, recording: Path) -> None:
    """Only an earlier export of the same kind may be replaced."""
    if target.is_file() and target.stat().st_size:
        with target.open("rb") as earlier:
            ours = earlier.read(len(beginning)) == beginning.encode()
        if not ours or target.samefile(recording):
            raise InputError(f"{target} exists, and is not an earlier export. Give another name.")
    target.parent.mkdir(parents=True, exist_ok=True)
