"""Anyone's samples of a crank, while the unusable ones are being left out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fes_cycle_analysis.recording import Recording
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError

Mask = NDArray[np.bool_]
# No angle or rate is larger, and sums of larger ones could overflow.
LARGEST_VALUE = 1e12


class Samples:
    """Times and values, in the source's own units until those are known."""

    def __init__(self, recording: Recording, times: Array, values: Array) -> None:
        self.recording = recording
        self.times, self.values = times, values
        self.places = np.arange(len(times), dtype=np.int32)  # in the source, from 0

    def keep(self, which: Any) -> None:
        self.times = self.times[which]
        self.values = self.values[which]
        self.places = self.places[which]
        if len(self.times) < 2:
            raise InputError(
                " ".join(["It holds fewer than two crank samples.", *self.recording.warnings])
            )

    def leave_out(self, wrong: Mask, fault: str, show_value: bool = False) -> None:
        if wrong.any():
            first = np.argmax(wrong)
            value = f", which is {self.values[first]:g}" if show_value else ""
            self.recording.warnings.append(
                f"{wrong.sum()} samples {fault}, and are left out; the first is sample "
                f"{self.places[first] + 1}{value}."
            )
            self.keep(~wrong)
