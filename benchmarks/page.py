"""STOP on the page against the last pulse, and pulse jitter with two pages open against none.

Each round is one ride on emulated devices. Jitter is taken on the wire, with pages open and closed
in turn, so that both see the same computer.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

ROUNDS, SPAN_S = 5, 6
EMULATOR = "fes_cycle_sim._emulator_node -p graph.ride_id:=bench -p graph.log:=wire.log"
RIDE = "fes_cycle_bringup ride --config paper --set encoder.port=ports/encoder"


def until(condition):
    deadline_s = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.005)
    return result


def pulses_ms():
    events = map(json.loads, Path("wire.log").read_text().split("\n")[:-1])
    return np.array([it["monotonic_ns"] / 1e6 for it in events if "pulse" in it])


def interval_errors_ms():
    first = len(pulses_ms())
    time.sleep(SPAN_S)
    intervals_ms = np.diff(pulses_ms()[first:])
    return np.abs(intervals_ms[intervals_ms < 100] - 25).tolist()


def one_round(browser, errors_ms):
    """Returns the time from the key to the last pulse."""
    python, log = [sys.executable, "-m"], Path("ride.log")
    emulator = subprocess.Popen([*python, *EMULATOR.replace(" -p", " --ros-args -p", 1).split()])
    until(Path("ports/encoder").exists)
    words = [*RIDE.split(), "--set", "stimulator.port=ports/stimulator"]
    ride = subprocess.Popen([*python, *words], stdout=subprocess.DEVNULL, stderr=log.open("w"))
    try:
        address = until(lambda: re.search(r"http://\S+", log.read_text()))[0]
        until(
            lambda: (
                subprocess.run(
                    [*python, "fes_cycle_bringup", "start"], capture_output=True
                ).returncode
                == 0
            )
        )
        time.sleep(2)
        errors_ms["no page"] += interval_errors_ms()
        pages = [browser.new_context().new_page() for _ in range(2)]
        for page in pages:
            page.goto(address)
            page.get_by_text("Stimulation is ON").wait_for()
        errors_ms["two pages"] += interval_errors_ms()
        # As on tablets: the ride serves them all the same, but this computer draws nothing.
        for page in pages:
            page.evaluate("show = () => {}; 0")
        errors_ms["two drawn elsewhere"] += interval_errors_ms()
        # Early in a burst, so that pulses are still to come.
        until(lambda: time.monotonic() * 1e3 - pulses_ms()[-1] > 100)
        until(lambda: time.monotonic() * 1e3 - pulses_ms()[-1] < 30)
        pressed_ms = time.monotonic() * 1e3
        pages[0].keyboard.press("Escape")
        assert ride.wait(60) == 0
        for page in pages:
            page.close()
        return max(0, pulses_ms()[-1] - pressed_ms)
    finally:
        for process in (ride, emulator):
            process.terminate()
            process.wait()


if __name__ == "__main__":
    errors_ms, stops_ms = defaultdict(list), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(ROUNDS):
            with tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
                stops_ms.append(one_round(browser, errors_ms))
                os.chdir("/")
    print("STOP to last pulse (ms):", ", ".join(f"{it:.0f}" for it in stops_ms), end="; ")
    print(f"the worst is {max(stops_ms) / 100:.2f} of the limit")
    for share in (50, 99):
        floor_ms = np.percentile(errors_ms["no page"], share)
        for case, errors in errors_ms.items():
            error_ms = np.percentile(errors, share)
            print(f"Interval error, percentile {share}, {case}: {error_ms:.2f} ms", end=", ")
            print(f"a ratio of {error_ms / floor_ms:.2f}")
