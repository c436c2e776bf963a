"""A folder of rides, each by its summary. One that is stored beside a bag saves reading the bag."""

import contextlib
import json
import math
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from fes_cycle_analysis.bags.writer import BAG_INDEX
from fes_cycle_analysis.metrics import Summary, summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import readable
from fes_cycle_core.files.safe_writing import write_whole

SUMMARY_FILE = "summary.json"
# Raise it when a summary changes. One of another version is then made again from its bag.
_VERSION = 2
# As deep as a clinic keeps its rides.
_DEEPEST = 3


class Entry(NamedTuple):
    """One ride of a folder. With no summary, `problem` says why."""

    folder: Path
    summary: Summary | None
    problem: str = ""
    bag_bytes: int = 0  # before it was read, since a recorder may still have been writing


class History(NamedTuple):
    """The rides that count, oldest first, and why each of the others does not."""

    rides: list[tuple[Path, Summary]]
    left_out: list[str]


def is_recording(folder: Path) -> bool:
    return (folder / "bag").is_dir() or (folder / BAG_INDEX).is_file()


def ride_folders(folder: Path, depth: int = _DEEPEST) -> list[Path]:
    found = []
    for inner in sorted(folder.iterdir()):
        if inner.name.startswith(".") or not inner.is_dir():
            continue
        # A folder that is somebody else's holds no ride of ours.
        with contextlib.suppress(PermissionError):
            if is_recording(inner):
                found.append(inner)
            elif depth > 1:
                found += ride_folders(inner, depth - 1)
    return found


def read_entry(folder: Path) -> Entry:
    bag_bytes = _bag_bytes(folder)
    try:
        return Entry(folder, summarise(Timeline(read_recording(folder))), "", bag_bytes)
    except InputError as error:
        return Entry(folder, None, str(error), bag_bytes)


def stored_entry(folder: Path) -> Entry | None:
    """None unless it is whole, and was made from the bag as that is now."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads((folder / SUMMARY_FILE).read_bytes())
        if (stored["format_version"], stored["bag_bytes"]) == (_VERSION, _bag_bytes(folder)):
            summary = stored["summary"] and stored["summary"] | {"recording": readable(folder.name)}
            return Entry(folder, summary, stored["problem"], stored["bag_bytes"])
    return None


def store_entry(entry: Entry) -> None:
    stored = {"format_version": _VERSION, "bag_bytes": entry.bag_bytes}
    text = json.dumps(stored | {"summary": entry.summary, "problem": entry.problem})
    write_whole(entry.folder / SUMMARY_FILE, text)


def history(entries: list[Entry]) -> History:
    rides, left_out = [], []
    for folder, summary, problem, _ in entries:
        # A calibration is kept among the rides by default, but nobody misses it in their progress.
        if summary and summary["calibration"]:
            continue
        if summary is None or (problem := why_no_ride(summary)):
            left_out.append(f"{readable(folder.name)} is left out. {problem}")
        else:
            rides.append((folder, summary))
    return History(sorted(rides, key=lambda ride: started_s(ride[1])), left_out)


def why_no_ride(summary: Summary) -> str:
    if summary["calibration"]:
        return "It is a calibration."
    if summary["kind"] == "replayed":
        return "It is a replay."
    return "" if summary["duration_s"] else "It was never started."


def started_s(summary: Summary) -> float:
    """Since 1970. A ride with no date comes last."""
    started_at = summary["started_at"]
    return datetime.fromisoformat(started_at).timestamp() if started_at else math.inf


def _bag_bytes(folder: Path) -> int:
    bag = folder / "bag" if (folder / "bag").is_dir() else folder
    try:
        return sum(file.stat().st_size for file in bag.iterdir() if file.name != SUMMARY_FILE)
    except OSError:
        return 0
