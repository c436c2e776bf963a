"""Opens a recording by what it holds, whatever it is called. Nothing is ever written to it."""

from pathlib import Path

from fes_cycle_description import _topics as topics
from fes_cycle_description._errors import InputError

from ._bag_contents import BagContents
from ._crank_track import report_gaps
from ._csv_file import read_csv
from ._mcap_file import MAGIC, read_mcap
from ._own_ride import own_ride
from ._recording import Choices, Recording


def read_recording(path: Path, choices: Choices | None = None) -> Recording:
    choices = choices or Choices()
    name = path.resolve().name
    contents = BagContents()
    try:
        folder = path / "bag" if (path / "bag").is_dir() else path
        for file_path in sorted(folder.glob("*.mcap")) if folder.is_dir() else [path]:
            with file_path.open("rb") as file:
                if not file.peek(8).startswith(MAGIC):
                    return read_csv(path, name, choices)
                read_mcap(file, file_path.name, contents)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    tables = contents.tables()
    cranks = [channel for channel in tables if channel.type_name == topics.CRANK.type_name]
    if not cranks:
        raise InputError(f"{name} holds no crank samples.")
    recording = own_ride(name, contents, tables, cranks[0])
    report_gaps(recording, recording.tables[topics.CRANK]["stamp_ns"])
    return recording
