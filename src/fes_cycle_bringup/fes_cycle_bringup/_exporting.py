"""The export command."""

from argparse import Namespace
from pathlib import Path

from fes_cycle_analysis._export import write_csv
from fes_cycle_analysis._reading import read_recording
from fes_cycle_analysis._summary_rows import remarks
from fes_cycle_analysis._timeline import Timeline
from fes_cycle_description._errors import InputError

from ._outcome import Outcome
from ._reporting import choices_of

_EXPORT_BEGINS = b"time_s,crank_angle_deg,cadence_rpm"


def export(arguments: Namespace) -> Outcome:
    target: Path = arguments.csv
    timeline = Timeline(read_recording(arguments.recording, choices_of(arguments)))
    if target.is_file() and target.stat().st_size:
        with target.open("rb") as earlier:
            ours = earlier.read(len(_EXPORT_BEGINS)) == _EXPORT_BEGINS
        if not ours or target.samefile(arguments.recording):
            raise InputError(f"{target} exists, and is not an earlier export. Give another name.")
    target.parent.mkdir(parents=True, exist_ok=True)
    with target.open("w", encoding="utf-8", newline="") as file:
        write_csv(timeline, file)
    recording, count = timeline.recording, len(timeline.time_s)
    data = {
        "csv": str(target),
        "rows": count,
        "notes": recording.notes,
        "warnings": recording.warnings,
    }
    return Outcome(data, "\n".join([*remarks(data), f"Wrote {count} rows to {target}"]))
