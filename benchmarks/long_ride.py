"""An emulated ride with one core kept busy, to show that no guard trips without cause.

Takes the minutes to ride, 20 by default, and then any options for `fes-cycle sim`.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics

if __name__ == "__main__":
    minutes, *options = sys.argv[1:] or ["20"]
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "fes_cycle_bringup",
            "sim",
            "--emulate",
            "--no-dashboard",
            "--json",
        ]
        command += "--out", folder, "--set", f"ride.duration_s={60 * float(minutes)}", *options
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
            try:
                summary = json.loads(subprocess.run(command, capture_output=True).stdout)
            finally:
                busy.kill()
        periods_ms = np.diff(read_recording(Path(folder)).tables[topics.APPLIED]["stamp_ns"]) / 1e6
    print(f"{summary['reason']} {summary['duration_s']:.0f} s, {len(summary['faults'])} faults.")
    print(f"RMS cadence error {summary['cadence_error_rms_rpm']:.2f} rpm.")
    print(
        f"The longest of {len(periods_ms)} periods was {periods_ms.max() / 25:.2f} times nominal."
    )
    sys.exit(summary["end_reason"] != "duration")
