"""What the timing benchmarks share: `fes-cycle ride` on emulated devices, with a tapped wire."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from fes_cycle_core.ros.pubsub import QUIETLY

PERIOD_MS = 25
COMMAND = [sys.executable, "-m", "fes_cycle_bringup"]
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
# The emulated rider's own lengths and doses, which are the paper's.
RIDER = """
rider: {thigh_length_m: 0.456, shank_length_m: 0.55}
cycle: {crank_length_m: 0.17, seat_x_m: 0.7632, seat_y_m: 0.1346}
muscles:
  right_quadriceps: {current_ma: 100, max_pulse_width_us: 400}
  left_quadriceps: {current_ma: 100, max_pulse_width_us: 400}
encoder: {port: ports/encoder, counts_per_revolution: 8192}
stimulator: {port: ports/stimulator}
"""


def until(condition):
    deadline_s = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "The ride did not get there."
        time.sleep(0.005)
    return result


def now_ms():
    return time.monotonic_ns() / 1e6


def interval_errors_ms(times_ms):
    return np.abs(np.diff(times_ms) - PERIOD_MS)


@contextlib.contextmanager
def noting_stolen_time():
    """A virtual machine's host can take its cores away, and no priority helps against that."""

    def ticks():
        return np.array(Path("/proc/stat").read_text().split()[1:9], dtype=float)

    before = ticks()
    yield
    spent = ticks() - before
    print(f"The host took {spent[-1] / spent.sum():.1%} of this computer's time.")


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def script(name, *words):
    return running(sys.executable, Path(__file__).resolve().with_name(name), *words)


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


class Ride(contextlib.ExitStack):
    """Under way once entered. Its bag goes to a disk, and the measurements stay in memory."""

    def __enter__(self):
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
        self._out = out = self.enter_context(tempfile.TemporaryDirectory())
        self.callback(os.chdir, Path.cwd())
        os.chdir(self._folder)
        self.enter_context(script("tapped_emulator.py", *QUIETLY, "-p", "graph.ride_id:=bench"))
        until(Path("bare.times").exists)
        Path("rider.yaml").write_text(RIDER)
        words = ["ride", "--config=rider.yaml", "--set=ride.duration_s=86400", "--out", out]
        with Path("ride.log").open("w") as log:
            self.process = self.enter_context(running(*COMMAND, *words, stdout=log, stderr=log))
        self.address = until(lambda: re.search(r"http://\S+", self.terminal))[0]
        until(lambda: self.status().get("cause") == "ready")
        subprocess.run([*COMMAND, "start"], check=True, capture_output=True)
        time.sleep(2)
        assert self.status()["state"] == "running", self.terminal
        return self

    def __exit__(self, kind, *details):
        if kind:
            print(self.terminal, file=sys.stderr)
        return super().__exit__(kind, *details)

    @property
    def terminal(self):
        return (self._folder / "ride.log").read_text()

    def status(self):
        # The server takes 20 requests a second.
        time.sleep(0.1)
        with _DIRECT.open(self.address.replace("/?", "/api/status?")) as answer:
            return json.load(answer)

    def summary(self):
        """Ends the ride, and gives the figures of its report."""
        self.process.terminate()
        assert self.process.wait(300) == 0, self.terminal
        words = [*COMMAND, "report", self._out, "--out", self._out, "--json"]
        return json.loads(subprocess.run(words, check=True, capture_output=True).stdout)

    def wire_ms(self, name, begin_ms, end_ms):
        """When each command was on the `driver` wire, or on the `bare` loop's."""
        times_ms = np.fromfile(self._folder / f"{name}.times", np.int64) / 1e6
        return times_ms[(times_ms > begin_ms) & (times_ms < end_ms)]

    def time_to_stop_ms(self, stop):
        """To the last command of any kind, so that a dead zone cannot flatter the figure."""
        asked_ms = now_ms()
        stop()
        assert self.process.wait(120) == 0, self.terminal
        return self.wire_ms("driver", 0, now_ms())[-1] - asked_ms
