"""Opens any recording. Nothing is ever written to it."""

from pathlib import Path

from fes_cycle_analysis.bags.contents import FOREIGN_TYPES, BagContents
from fes_cycle_analysis.bags.storage import is_bag, read_bag
from fes_cycle_analysis.readers.foreign_bag import add_crank
from fes_cycle_analysis.readers.own_ride import own_ride
from fes_cycle_analysis.readers.plausibility import check_speed
from fes_cycle_analysis.readers.sample_times import report_gaps
from fes_cycle_analysis.readers.tables.table_file import read_table
from fes_cycle_analysis.recording import Choices, Recording, full_name
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError, naming
from fes_cycle_core.files.path_text import readable
from fes_cycle_core.units import SECOND_NS


def read_recording(path: Path, choices: Choices | None = None) -> Recording:
    choices = choices or Choices()
    choices.check()
    name = readable(path.resolve().name)
    try:
        if not is_bag(path):
            return read_table(path, name, choices)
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
        _check_own(recording, choices)
    elif any(channel.type_name in FOREIGN_TYPES for channel in tables):
        recording = Recording(name, {}, warnings=contents.warnings)
        with naming(name):
            add_crank(recording, tables, choices)
    else:
        raise InputError(_explain_no_crank(name, contents, choices))
    return recording


def _check_own(recording: Recording, choices: Choices) -> None:
    crank = recording.tables[topics.CRANK]
    time_s = (crank["stamp_ns"] - crank["stamp_ns"][0]) / SECOND_NS
    report_gaps(recording, time_s)
    check_speed(recording, time_s, crank["angle_rad"])
    if choices.angle_unit or choices.cadence_unit or choices.counts:
        recording.notes.append("A CrankState is in radians, so the options for units are ignored.")


def _explain_no_crank(name: str, contents: BagContents, choices: Choices) -> str:
    held = ", ".join(channel.topic for channel in list(contents.channels)[:20]) or "none"
    if choices.topic:
        return f"{name} holds no crank on {choices.topic}. Its topics: {held}."
    types = (topics.CRANK.type_name, *FOREIGN_TYPES)
    had_crank = bool(contents.about) or any(it.type_name in types for it in contents.channels)
    if contents.warnings and (had_crank or not contents.channels):
        problem = f"Nothing is left of the crank's motion in {name}."
    else:
        problem = f"{name} holds no crank: no CrankState, JointState or Imu message of ROS."
    return " ".join([problem, f"Its topics: {held}.", *contents.warnings])
