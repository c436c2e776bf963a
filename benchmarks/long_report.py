"""Reports a long ride and one of a tenth of its length, and compares their time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sizes import given_size

COMMAND = [sys.executable, "-m", "fes_cycle_bringup"]


def measure(*words: object) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    began_s = time.perf_counter()
    process = subprocess.Popen([*COMMAND, *map(str, words)], stdout=subprocess.DEVNULL)
    peak_kb = os.wait4(process.pid, 0)[2].ru_maxrss
    return time.perf_counter() - began_s, peak_kb / 1000


if __name__ == "__main__":
    longest = given_size(__doc__, "minutes", 60)
    with tempfile.TemporaryDirectory() as scratch:
        times_s = []
        for minutes in (longest / 10, longest):
            ride, page = Path(scratch, f"{minutes}"), Path(scratch, f"{minutes}-report/report.html")
            options = ["--out", str(ride), "--set", f"ride.duration_s={60 * minutes}"]
            subprocess.run([*COMMAND, "sim", "--fast", *options], check=True, capture_output=True)
            time_s, peak_mb = measure("report", ride, "--out", page.parent)
            times_s.append(time_s)
            page_mb = page.stat().st_size / 1e6
            print(
                f"{minutes:g} minutes: {time_s:.1f} s, {peak_mb:.0f} MB, a page of {page_mb:.1f} MB"
            )
        print(f"The long one takes {times_s[1] / times_s[0]:.1f} times as long.")
        with Path(scratch, "huge.mcap").open("wb") as huge:
            huge.truncate(5 * 10**9)
        refusal_s, _ = measure("report", huge.name)
        print(f"Refusing 5 GB takes {refusal_s / times_s[0]:.2f} of the short report's time.")
        check_s, _ = measure("check")
        print(f"For scale, `check` takes {check_s:.1f} s.")
