"""Opens any recording. Nothing is ever written to it."""

from pathlib import Path

from fes_cycle_analysis.bags.contents import FOREIGN_TYPES, BagContents
from fes_cycle_analysis.bags.storage import is_bag, read_bag
from fes_cycle_analysis.readers.crank_cleanup import report_gaps
from fes_cycle_analysis.readers.csv_file import read_csv
from fes_cycle_analysis.readers.foreign_bag import add_crank
from fes_cycle_analysis.readers.own_ride import own_ride
from fes_cycle_analysis.recording import Choices, Recording, full_name
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_core.files.path_text import readable


def read_recording(path: Path, choices: Choices | None = None) -> Recording:
    choices = choices or Choices()
    name = readable(path.resolve().name)
    try:
        if not is_bag(path):
            return read_csv(path, name, choices)
        contents = read_bag(path / "bag" if (path / "bag").is_dir() else path)
    except OSError as error:
        raise InputError(f"Cannot read {error.filename or path}: {error.strerror}.") from None
    tables = contents.tables()
    cranks = [channel for channel in tables if channel.type_name == topics.CRANK.type_name]
    if choices.topic:
        cranks = [one for one in cranks if one.topic.strip("/") == choices.topic.strip("/")]
    elif namespace := contents.about.get("namespace"):
        # Another ride's crank may have been recorded as an extra topic.
        cranks = [one for one in cranks if one.topic == full_name(namespace, topics.CRANK.name)]
    if len(cranks) > 1:
        offered = "; ".join(f"--topic {channel.topic}" for channel in cranks)
        raise InputError(f"{name} holds several rides. Pick one of: {offered}.")
    if cranks:
        recording = own_ride(name, contents, tables, cranks[0])
        report_gaps(recording, recording.tables[topics.CRANK]["stamp_ns"])
    elif any(channel.type_name in FOREIGN_TYPES for channel in tables):
        recording = Recording(name, {}, warnings=contents.warnings)
        add_crank(recording, tables, choices)
    else:
        raise InputError(_explain_no_crank(name, contents, choices))
    return recording


def _explain_no_crank(name: str, contents: BagContents, choices: Choices) -> str:
    held = ", ".join(channel.topic for channel in list(contents.channels)[:20]) or "none"
    if choices.topic:
        return f"{name} holds no crank on {choices.topic}. Its topics: {held}."
    if contents.warnings:
        return " ".join([f"Nothing is left of the crank's motion in {name}.", *contents.warnings])
    return f"{name} holds no CrankState, JointState or Imu message. Its topics: {held}."
