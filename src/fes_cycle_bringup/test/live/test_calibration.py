"""`fes-cycle calibrate`, in the terminal and on the page, with emulated devices."""

import time
from pathlib import Path

import pytest

from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core import topics
from fes_cycle_description.config.required import require_given
from fes_cycle_description.config.resolve import resolve
from fixtures.public_surface import assert_json_is_pinned

LENGTHS_CM = ["45.6", "55", "17", "76,32", "13.46"]
RIDER = {
    "sim.muscles.right_quadriceps.threshold_us": 30,
    "sim.muscles.left_quadriceps.threshold_us": 45,
    "sim.muscles.left_quadriceps.delay_s": 0.11,
}
# The threshold, and about 1 N·m of friction at 0.08 N·m for each µs.
MOVING_US = {"right_quadriceps": 30 + 12, "left_quadriceps": 45 + 12}
DELAYS_S = {"right_quadriceps": 0.06, "left_quadriceps": 0.11}


def test_a_rehearsal_in_the_terminal_overwrites_nothing_and_cannot_ride(fes_cycle):
    Path("rider.yaml").write_text("mine")
    in_metres = ["0.456", *LENGTHS_CM[1:]]
    doses = ["1", "100", "200", "2", "100", "200"]
    # Begin; try four widths, and find the last too strong; time the muscle.
    muscle = ["", "1", "1", "1", "1", "1", "3", "1"]
    typed = [*in_metres, "45.6", "", "", "", "", *doses, *muscle, *muscle, "1", "new.yaml"]
    options = ["--emulate", "--no-dashboard", *(f"--set={key}={it}" for key, it in RIDER.items())]
    result = fes_cycle("calibrate", *options, "--json", typed="\n".join(typed) + "\n")
    assert (Path("rider.yaml").read_text(), result["rider"]) == ("mine", "new.yaml")
    assert_json_is_pinned("calibrate", result)
    config = resolve(given_settings(["new.yaml"]))
    assert (config.rider.thigh_length_m, config.cycle.seat_x_m) == (0.456, 0.7632)
    for name, muscle in config.stimulated.items():
        assert muscle.threshold_us == pytest.approx(MOVING_US[name], abs=15)
        assert muscle.max_pulse_width_us == muscle.threshold_us + 5 + 3 * 20
        assert muscle.delay_s == pytest.approx(DELAYS_S[name], abs=0.02)
    assert "stimulator.port" in fes_cycle("ride", "--config", "new.yaml", status=2)


def test_input_that_ends_early_writes_nothing(fes_cycle):
    assert "input ended" in fes_cycle("calibrate", "--no-dashboard", typed="45\n", status=1)
    assert not list(Path().iterdir())


@pytest.mark.thorough
def test_the_page_catches_swapped_leads_and_writes_a_file_that_rides(
    plug_in, begin, open_page, fes_cycle
):
    devices = plug_in(RIDER, zeroes=False)
    Path("taken.yaml").write_text("mine")
    ride = begin("calibrate", "--rider", "taken.yaml")
    page = open_page(ride.address)

    def fill_in(title, texts, name):
        page.says(title)
        for field, text in zip(page.locator("input, select").all(), texts, strict=True):
            field.select_option(text) if field.locator("option").count() else field.fill(text)
        page.look(name)
        page.press("Continue")

    def place(title):
        page.says(title)
        angle_deg = page.inner_text("#advice").split("rest at ")[1].split("°")[0]
        ride.call(topics.INJECT, fault=f"hand.{angle_deg}")
        ride.wait_until(lambda: round(page.evaluate("lastView.angle_deg")) == int(angle_deg))
        page.says("The crank is in place")

    fill_in("Measure the rider", LENGTHS_CM, "c1_lengths")
    fill_in("Channels and current", ["1", "100", "150", "1", "100", "150"], "c2_doses")
    fill_in("a channel of its own", ["1", "100", "150", "2", "100", "150"], "c3_problem")
    ports = ["rehastim1", "ports/stimulator", "lines", "ports/encoder", "8192"]
    fill_in("Name the devices", ports, "c4_devices")
    ride.call(topics.INJECT, fault="hand.0")
    page.says("Zero the crank")
    ride.wait_until(lambda: page.evaluate("lastView.cadence_rpm") == 0)
    page.look("c5_zero")
    page.press("Set zero")
    page.says("Turn the crank")
    page.look("c6_place")

    ride.call(topics.INJECT, fault="rider.swapped_leads")
    place("Right quadriceps: threshold")
    assert devices.pulse_times_ns() == []
    page.press("Begin")
    ride.wait_until(devices.pulse_times_ns)
    page.press("STOP")
    page.says("Nothing more happens until you choose")
    ride.wait_until(lambda: time.monotonic_ns() - devices.pulse_times_ns()[-1] > 1e9)
    place("Right quadriceps: threshold")
    page.press("Try again")
    page.says("Stimulation is ON")
    page.look("c7_stimulating")
    page.says("leads may be swapped")
    page.look("c8_swapped")
    ride.call(topics.INJECT, fault="mend")

    place("Right quadriceps: threshold")
    count = len(devices.pulse_times_ns())
    page.press("Try again")
    ride.wait_until(lambda: len(devices.pulse_times_ns()) > count)
    ride.call(topics.INJECT, fault="stimulator.unplug")
    page.says("Stimulation has stopped")
    page.look("c11_fault")
    page.press("Reset")
    page.says("Not ready yet")
    page.look("c12_not_ready")
    ride.call(topics.INJECT, fault="mend")
    page.press("Try again")

    for side, button in (("Right", "Try again"), ("Left", "Begin")):
        place(f"{side} quadriceps: threshold")
        page.press(button)
        page.says("comfort ceiling")
        page.look("c9_comfort")
        page.press("as the ceiling")
        page.says("quadriceps: delay")
        page.look("c13_delay")
        page.press("Skip the delay")
    page.says("exists already")
    page.look("c14_exists")
    page.press("Save under another name")
    page.get_by_label("File name").fill("measured.yaml")
    page.look("c15_name")
    page.keyboard.press("Enter")
    page.says("The calibration is complete")
    page.look("c10_complete")
    assert (ride.result()["rider"], Path("taken.yaml").read_text()) == ("measured.yaml", "mine")
    require_given(settings := given_settings(["measured.yaml"]))
    ceilings_us = [it.max_pulse_width_us for it in resolve(settings).stimulated.values()]
    assert ceilings_us == pytest.approx([*MOVING_US.values()], abs=20)
    assert "The stimulator answers" in fes_cycle("check", "--hardware", "--config", "measured.yaml")
