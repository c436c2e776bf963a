"""Bags in and out, metrics and reports."""

import os
import warnings
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

__all__ = ["load_ride"]


def load_ride(path: str | os.PathLike[str], **choices: Any) -> dict[str, NDArray[Any]]:
    """Any recording as NumPy arrays of one length, named as the columns of `fes-cycle export`.

    `choices` are that command's options for an ambiguous recording, such as `topic` or
    `angle_unit`. Raises ValueError if the recording cannot be read, and warns if it is damaged.
    """
    # The recorder node imports this package too, and has no use for the readers.
    from fes_cycle_analysis.export import ride_table
    from fes_cycle_analysis.readers.any_recording import read_recording
    from fes_cycle_analysis.recording import Choices
    from fes_cycle_analysis.timeline import Timeline

    recording = read_recording(Path(path), Choices(**choices))
    for warning in recording.warnings:
        warnings.warn(warning, stacklevel=2)
    return ride_table(Timeline(recording))
