"""STOP on a clinic's page against STOP on a ride's own, each to the stimulator's last command."""

import contextlib
import os
import re
import tempfile
import time
from pathlib import Path

import numpy as np
from emulated_ride import COMMAND, RIDER, Ride, chromium, now_ms, running, script, until
from sizes import given_size

from fes_cycle_core.ros.pubsub import QUIETLY


def in_a_clinic(page):
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm"))
        stack.callback(os.chdir, Path.cwd())
        os.chdir(folder)
        stack.enter_context(script("tapped_emulator.py", *QUIETLY, "-p", "graph.ride_id:=bench"))
        until(Path("bare.times").exists)
        Path("rider.yaml").write_text(RIDER)
        log = stack.enter_context(Path("clinic.log").open("w"))
        stack.enter_context(
            running(*COMMAND, "clinic", "--config=rider.yaml", stdout=log, stderr=log)
        )
        page.goto(until(lambda: re.search(r"http://\S+", Path("clinic.log").read_text()))[0])
        page.fill("#new-code", "P07")
        page.set_input_files("#rider-file", Path("rider.yaml").resolve())
        page.get_by_role("button", name="Add the rider").click()
        page.click("#confirm")
        # The emulator zeroes the crank and makes the turn check by itself.
        page.click("#start")
        time.sleep(2)
        page.locator("body[data-step=running]").wait_for()
        asked_ms = now_ms()
        page.keyboard.press("Escape")
        page.locator("body[data-step=home]").wait_for()
        return np.fromfile("driver.times", np.int64)[-1] / 1e6 - asked_ms


def in_a_ride(page):
    with Ride() as ride:
        page.goto(ride.address)
        time.sleep(2)
        page.locator("body[data-step=running]").wait_for()
        return ride.time_to_stop_ms(lambda: page.keyboard.press("Escape"))


if __name__ == "__main__":
    stops = given_size(__doc__, "stops", 5)
    with chromium() as browser:
        page = browser.new_page()
        ride_ms, clinic_ms = np.max([(in_a_ride(page), in_a_clinic(page)) for _ in range(stops)], 0)
    print(
        f"At worst in {stops} stops: {ride_ms:.0f} ms on a ride's page, and {clinic_ms:.0f} ms "
        f"on a clinic's, which is {clinic_ms / ride_ms:.1f} times as long."
    )
