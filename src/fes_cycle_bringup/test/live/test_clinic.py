"""`fes-cycle clinic` in Chromium, against real nodes and emulated devices."""

import csv
import signal
import stat
import time
from pathlib import Path

import pytest

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core import topics
from fes_cycle_description.config.resolve import resolve
from fixtures.open_clinic import DEVICES, RIDER, ask, opened, processes_here, send_signal
from fixtures.operator_page import COUNT_BEEPS, tap_on_and_on

CODE = "../<i>P07"
# A short turn can be over between two looks of the test's.
NOTICE_TURNING = """() => {
  window.hasTurned = false;
  VIEW_LISTENERS.push(() => (window.hasTurned ||= element("hand").textContent === "Turning…"));
}"""


def hand(page, words):
    """Presses one of the rehearsal's buttons, and waits until the crank rests again."""
    page.evaluate(NOTICE_TURNING)
    page.press(words)
    page.until("hasTurned || element('reply').innerText")
    assert not page.inner_text("#reply")
    page.until("element('hand').innerText === 'The hand'")


def start_in_a_rehearsal(page):
    page.says("zero the crank")
    hand(page, "Level and forward")
    page.look("k5_zero")
    page.press("Set zero")
    page.says("turn the crank once")
    hand(page, "Once round")
    page.press("Turn is done")
    page.says("place the crank")
    page.look("k6_place")
    page.press("Into a wedge")
    page.says("Step 4 of 4")
    page.look("k7_ready")
    page.press("Start")
    page.says("Stimulation is ON")


def calibrate(page):
    page.press("Calibrate")
    page.says("Measure the rider")
    for box, text in zip(
        page.locator("#fields input").all(), ("45.6", "55", "17", "76.3", "13.5"), strict=True
    ):
        box.fill(text)
    page.press("Continue")
    page.get_by_label("Right quadriceps: current").fill("100")
    page.get_by_label("Right quadriceps: widest").fill("250")
    page.look("k3_doses")
    for words in ("Continue", "Set zero", "Turn is done"):
        page.press(words)
    for side in ("Right", "Left"):
        page.says(f"{side} quadriceps: threshold")
        page.press("Try 20 to 50 µs")
        page.press("Keep")
        page.says("comfort ceiling")
        while not page.get_by_role("button", name="Keep 1").count():
            page.get_by_role("button", name="Try").first.click()
            page.says("Stimulation is ON")
            page.get_by_role("button", name="as the ceiling").wait_for()
        page.press("as the ceiling")
        page.press("Skip the delay")
    page.press("Save")


@pytest.mark.timeout(420, func_only=True)
def test_a_rehearsal_adds_riders_calibrates_rides_twice_and_shows_progress(begin, open_page, run):
    strong = [
        f"--set=sim.muscles.{side}_quadriceps.{pair}"
        for side in ("right", "left")
        for pair in ("threshold_us=25", "saturation_us=200")
    ]
    clinic = begin("clinic", "--emulate", "--set=safety.soft_start_s=0.5", *strong)
    page = open_page(clinic.address)
    page.evaluate(COUNT_BEEPS)
    page.says("Nobody is here yet")
    page.look("k1_empty")
    for code in ("P 12", CODE):
        # Key by key, since a space must not be taken for STOP. Only the click waits for the box.
        page.get_by_label("Study code").click()
        page.keyboard.type(code)
        page.press("Add the rider")
        page.says("Calibrate this rider before the first ride")
        page.look("k2_new_rider")
        page.press("All riders")
    page.get_by_label("Study code").fill("p 12")
    page.press("Add the rider")
    page.says("is in the list already")
    page.look("k1_list")
    page.press(CODE)
    calibrate(page)
    page.get_by_role("button", name="Calibrate again").wait_for()
    page.look("k4_calibrated")
    folder = Path("clinic/rider-002")
    (calibration,) = (folder / "calibrations").iterdir()
    assert run("report", calibration)["cause"] == "calibration_completed"

    page.get_by_label("Minutes").fill("5")
    page.press(f"Confirm {CODE} and this dose")
    start_in_a_rehearsal(page)
    page.until("lastView.revolutions > 8")
    page.get_by_label("A note").press_sequentially("=left knee <b>out")
    page.keyboard.press("Enter")
    page.get_by_placeholder("Marked at").wait_for()
    page.look("k8_riding")
    assert page.inner_text("#left").startswith("4:") and page.evaluate("beeps") == 0
    page.press("Spasm")
    page.says("Fault. Stimulation is off")
    page.until("beeps >= 3")
    page.look("k9_fault")
    tap_on_and_on(page, "Reset")
    page.says("Paused. Stimulation is off")
    assert page.evaluate("lastView.start_count") == 1
    page.press("Left quadriceps: weaker")
    page.until("lastView.limited_muscles.length")
    page.press("STOP")
    page.says("The report is being written")
    page.look("k10_over")
    page.says("The last ride ended with a limit of")
    page.look("k11_after_a_ride")
    report = opened(page, "Open the report").inner_text(".sheet")
    assert all(it in report for it in (CODE, "=left knee <b>out", "1 for a spasm", "became"))

    page.get_by_label("Minutes").fill("0.1")
    page.press("Confirm")
    start_in_a_rehearsal(page)
    page.get_by_role("heading", name="2 rides").wait_for()
    page.says("Completed 6 s.")
    progress = opened(page, "Progress")
    assert progress.inner_text("h1") == f"Progress: {CODE}, simulated"
    assert progress.locator(".rides tr").count() == 3 and progress.locator("svg").count() == 1
    with page.expect_download() as download:
        page.get_by_role("link", name="Table (CSV)").click()
    rows = list(csv.DictReader(Path(download.value.path()).read_text().splitlines()))
    assert [(it["spasms"], it["marked_notes"]) for it in rows] == [
        ("1", "'=left knee <b>out"),
        ("0", ""),
    ]
    same = run("report", folder)
    assert Path(same["report"]).read_text().count("<tr") == 3
    assert clinic.terminal.count("http://") == 1

    clinic.process.send_signal(signal.SIGINT)
    assert clinic.result() == {"data": "clinic"} and not processes_here()
    first, second = (read_recording(it).config for it in sorted((folder / "rides").iterdir()))
    assert (first.controller.law, first.controller.learned) == ("learning", "")
    assert second.controller.learned
    for ride in (folder / "rides").iterdir():
        run("replay", ride, "--check")
    assert sorted(it.name for it in Path("clinic").iterdir()) == ["rider-001", "rider-002"]
    assert not any(stat.S_IMODE(it.stat().st_mode) & 0o077 for it in Path("clinic").rglob("*"))
    earlier = [resolve(given_settings([str(it)])) for it in folder.glob("earlier/*rider.yaml")]
    assert sorted(it.ride.duration_s for it in earlier) == [300, 600, 600]
    Path("devices.yaml").write_text(DEVICES)
    on_hardware = ("ride", "--config=devices.yaml", "--config", folder / "rider.yaml")
    assert "from a rehearsal" in run(*on_hardware, status=2)["error"]


def ride_on_hardware(page, clinic, devices):
    """From the list of riders. Gives the number of presses. The hand is not the page's."""
    presses = []

    def press(words):
        presses.append(words)
        page.press(words)

    count = len(devices.pulse_times_ns())
    press("P07")
    page.says("channel 2, 100 mA, up to 400 µs")
    press("Confirm P07 and this dose")
    page.says("zero the crank")
    clinic.move_crank("hand.0")
    press("Set zero")
    page.says("turn the crank once")
    clinic.move_crank("hand.turn")
    press("Turn is done")
    page.says("place the crank")
    clinic.call(topics.INJECT, fault="hand.80")
    page.says("Step 4 of 4")
    assert len(devices.pulse_times_ns()) == count
    press("Start")
    page.until("lastView.revolutions > 1.5")
    return len(presses)


def pulses_end(clinic, devices):
    clinic.wait_until(lambda: time.monotonic_ns() - devices.pulse_times_ns()[-1] > 1e9)


@pytest.mark.timeout(420, func_only=True)
def test_on_hardware_a_rider_returns_in_six_presses_and_no_kill_loses_a_ride(
    plug_in, begin, open_page
):
    devices = plug_in(zeroes=False)
    Path("devices.yaml").write_text(DEVICES)
    Path("P07.yaml").write_text(RIDER)
    clinic = begin("clinic", "--config=devices.yaml")
    page = open_page(clinic.address)
    page.locator("#rider-file").set_input_files("P07.yaml")
    page.press("Add the rider")
    page.press("All riders")

    def others():
        return set(processes_here().values()) - {"emulator"}

    # The clinic alone is frozen, and then killed.
    assert ride_on_hardware(page, clinic, devices) <= 6
    assert page.locator("#rehearsal").is_hidden()
    assert ask(clinic.address, "/api/inject", {"fault": "rider.spasm"})[0] == 409
    assert ask(clinic.address, "/api/ride", {"rider": "rider-001"})[0] == 409
    clinic.process.send_signal(signal.SIGSTOP)
    page.says("This page has lost the ride")
    page.look("k12_lost")
    pulses_end(clinic, devices)
    clinic.process.send_signal(signal.SIGCONT)
    page.says("page was closed or lost")
    count = len(devices.pulse_times_ns())
    page.press("Start")
    clinic.wait_until(lambda: len(devices.pulse_times_ns()) > count)
    clinic.process.kill()
    pulses_end(clinic, devices)
    clinic.wait_until(lambda: not others())

    # Its worker alone, and then every process at once, as in a power cut.
    clinic = begin("clinic", "--config=devices.yaml")
    page = open_page(clinic.address)
    ride_on_hardware(page, clinic, devices)
    send_signal({"worker"}, signal.SIGKILL)
    page.says("ended unexpectedly")
    page.look("k13_worker_died")
    pulses_end(clinic, devices)
    clinic.wait_until(lambda: "supervisor" not in others())
    page.press("All riders")
    ride_on_hardware(page, clinic, devices)
    send_signal(others(), signal.SIGKILL)
    pulses_end(clinic, devices)

    count = len(devices.pulse_times_ns())
    clinic = begin("clinic", "--config=devices.yaml")
    page = open_page(clinic.address)
    page.says("No ride is up. Stimulation is off")
    page.press("P07")
    page.get_by_role("heading", name="3 rides").wait_for()
    page.says("The recording ends early")
    clinic.wait_until(lambda: len(list(Path("clinic").glob("*/rides/*/report.html"))) == 3)
    rides = ask(clinic.address, "/progress.csv", rider="rider-001")[1].splitlines()
    assert all(float(it["revolutions"]) > 0.5 for it in csv.DictReader(rides))
    assert "stimulator" not in others() and len(devices.pulse_times_ns()) == count
