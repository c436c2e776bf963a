"""What is asked of a ride of our own, whose encoder may be a lab's."""

import numpy as np
import pytest

from fes_cycle_analysis.readers.plausibility import check_speed
from fes_cycle_analysis.recording import Recording

TIME_S = np.arange(256) / 128


@pytest.mark.parametrize(
    ("angle_rad", "warning"),
    [
        (240 * TIME_S, "A cadence of 2292 rpm is impossible"),
        (13 * TIME_S, None),
        (0 * TIME_S, None),
        (6.0 * (TIME_S > 1), None),
    ],
    ids=["degrees", "124 rpm", "still", "zeroed"],
)
def test_only_an_impossible_cadence_has_a_warning(angle_rad, warning):
    recording = Recording("ride", {})
    check_speed(recording, TIME_S, angle_rad)
    assert [it[: len(warning or "")] for it in recording.warnings] == ([warning] if warning else [])
