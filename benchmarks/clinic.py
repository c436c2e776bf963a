"""Opens a clinic whose riders have 100 rides each, and times its pages against reading the bags."""

import json
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from datetime import datetime, timedelta
from pathlib import Path

from sizes import given_size

from fes_cycle_analysis.history import Entry, read_entry, store_entry

COMMAND = [sys.executable, "-m", "fes_cycle_bringup"]
RIDES, RIDE_S, REPEATS = 100, 120, 5
RIDER = """
not_for_hardware: rehearsal
rider: {{id: P{number:02}, thigh_length_m: 0.456, shank_length_m: 0.55}}
cycle: {{crank_length_m: 0.17, seat_x_m: 0.7632, seat_y_m: 0.1346}}
muscles:
  right_quadriceps: {{channel: 1, current_ma: 100, max_pulse_width_us: 400}}
  left_quadriceps: {{channel: 2, current_ma: 100, max_pulse_width_us: 400}}
"""
NONSENSE = "not to be read"
VARIED = ("duration_s", "revolutions", "muscle_work_j", "muscle_power_mean_w", "charge_mc")


def fill(data: Path, summary: dict, riders: int) -> None:
    """Every bag is a few bytes of nonsense, so a ride whose bag was read would be left out."""
    pick = random.Random(0).uniform
    for number in range(1, riders + 1):
        rider = data / f"rider-{number:03}"
        for count in range(RIDES):
            started = (datetime(2026, 1, 5, 10) + timedelta(days=3 * count)).astimezone()
            ride = rider / "rides" / started.strftime("%Y-%m-%d_%H-%M-%S")
            (ride / "bag").mkdir(parents=True)
            for file in ("bag/bag_0.mcap", "report.html"):
                (ride / file).write_text(NONSENSE)
            own = {key: summary[key] * pick(5, 6) * (1 + count / 50) for key in VARIED}
            own |= {"started_at": started.isoformat(), "rider_id": f"P{number:02}"}
            store_entry(
                Entry(ride, summary | own | {"spasms": int(pick(0, 1.3))}, "", len(NONSENSE))
            )
        (rider / "rider.yaml").write_text(RIDER.format(number=number))
        (rider / "learned_up_to.json").write_text(json.dumps({"started_s": started.timestamp()}))


def timed(act):
    began_s = time.perf_counter()
    return act(), time.perf_counter() - began_s


def main(scratch: Path, riders: int) -> None:
    ride = [
        "--fast",
        "--config=motor",
        f"--set=ride.duration_s={RIDE_S}",
        "--out",
        scratch / "ride",
    ]
    subprocess.run([*COMMAND, "sim", *ride], check=True, capture_output=True)
    entry, bag_s = timed(lambda: read_entry(scratch / "ride"))
    fill(scratch / "clinic", entry.summary, riders)
    words = [*COMMAND, "clinic", "--emulate", "--data", scratch / "clinic"]
    clinic = subprocess.Popen(words, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
    try:
        origin, token = next(
            it for line in clinic.stderr if (it := re.search(r"(http.*)/\?(.*)", line))
        ).groups()
        fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
        print(f"Reading one bag of {RIDE_S} s takes {bag_s:.2f} s.")
        for name, path, each, expected in (
            ("The list", "/api/riders", '"rides": 100', riders),
            ("A rider", "/api/rider", '"ridden"', RIDES),
            ("Their progress", "/progress", "<tr><th>20", RIDES),
        ):
            times_s = []
            for number in range(1, min(REPEATS, riders) + 1):
                address = f"{origin}{path}?{token}&rider=rider-{number:03}"
                text, time_s = timed(lambda address=address: fetch(address).read().decode())
                assert text.count(each) == expected
                times_s.append(time_s)
            median_s = statistics.median(times_s)
            print(
                f"{name}: {median_s:.2f} s at the median and {max(times_s):.2f} s at worst, "
                f"which is {median_s / (RIDES * bag_s):.1%} of the time to read one rider's bags."
            )
    finally:
        clinic.terminate()
        clinic.wait()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), given_size(__doc__, "riders", 50))
