"""How soon `fes-cycle sim` gives its first pulse, and `fes-cycle stop` leaves its last.

The floor is a Python process that only makes one rclpy node.
"""

import functools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from emulated_ride import COMMAND, Ride, noting_stolen_time
from sizes import given_size

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fes_cycle_core.network.dds_profile import confine

BARE_NODE = "import rclpy, time; rclpy.init(); rclpy.create_node('bare'); print(time.time())"


def floor_s():
    began_s = time.time()
    return float(subprocess.check_output([sys.executable, "-c", BARE_NODE])) - began_s


def first_pulse_s():
    with tempfile.TemporaryDirectory() as out:
        began_s = time.time()
        words = ["sim", "--set=ride.duration_s=2", "--out", out]
        subprocess.run([*COMMAND, *words], check=True, capture_output=True)
        applied = read_recording(Path(out)).tables[topics.APPLIED]
    return applied["stamp_ns"][applied["pulse_width_us"].any(axis=1)][0] / 1e9 - began_s


def stop_s():
    with Ride() as ride:
        stop = functools.partial(
            subprocess.run, [*COMMAND, "stop"], check=True, capture_output=True
        )
        return ride.time_to_stop_ms(stop) / 1e3


if __name__ == "__main__":
    count = given_size(__doc__, "rounds", 5)
    confine(None)
    with noting_stolen_time():
        rounds = [(floor_s(), first_pulse_s(), stop_s()) for _ in range(count)]
        floors_s, *cases = zip(*rounds, strict=True)
        bare_s = statistics.median(floors_s)
        for name, times_s in zip(("sim to first pulse", "stop to last pulse"), cases, strict=True):
            median_s = statistics.median(times_s)
            print(f"{name}: median {median_s:.2f} s, worst {max(times_s):.2f} s;", end=" ")
            print(f"floor {bare_s:.2f} s, ratio {median_s / bare_s:.1f}")
