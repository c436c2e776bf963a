"""Rides the paper's 90 revolutions through the nodes and without them, and compares the two."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from sizes import given_size

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.regions import regions


def ride(folder: Path, *options: str) -> float:
    command = [sys.executable, "-m", "fes_cycle_bringup", "sim", "--json", "--out", str(folder)]
    summary = json.loads(subprocess.check_output([*command, *options], stderr=subprocess.DEVNULL))
    timeline = Timeline(read_recording(folder))
    firing = timeline.exact(topics.COMMAND, "pulse_width_us", 0) > 0
    outside = sum(
        not region.holds(angle_rad)
        for index, region in enumerate(regions(Config()).values())
        for angle_rad in timeline.angle_rad[firing[:, index]]
    )
    print(
        f"{folder.name}: {summary['revolutions']:.1f} revolutions, "
        f"RMS error {summary['cadence_error_rms_rpm']:.3f} rpm, "
        f"{outside} of {firing.sum()} commands outside their region, "
        f"{np.count_nonzero(firing.all(axis=1))} for both legs"
    )
    return float(summary["cadence_error_rms_rpm"])


if __name__ == "__main__":
    length = f"--set=ride.revolutions={given_size(__doc__, 'revolutions', 90)}"
    with tempfile.TemporaryDirectory() as scratch:
        ratio = ride(Path(scratch, "live"), length) / ride(Path(scratch, "fast"), length, "--fast")
    print(f"live / fast: {ratio:.3f}")
