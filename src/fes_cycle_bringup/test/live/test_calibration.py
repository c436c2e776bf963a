"""`fes-cycle calibrate`, in the terminal and on the page, with emulated devices and a fake clock.

test_clinic.py and test_leaving.py calibrate through the nodes.
"""

import functools
from pathlib import Path

import pytest

from fes_cycle_bringup.launching.preflight import prepare_hardware
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.required import require_given
from fes_cycle_description.config.resolve import resolve, with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.emulated_devices import EmulatedDevices
from fixtures import plugged_devices
from fixtures.fast_calibration import FastCalibration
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


GO, AGAIN, OTHER, KEEP, BACK, END = "123456"
REHEARSAL = ["--emulate", "--no-dashboard"]


@pytest.fixture
def calibrate(monkeypatch, capsys):
    """The ports in the folder `ports` are there for the check that they exist."""
    Path("ports").mkdir()
    devices = EmulatedDevices(with_values(Config(), {"motor.kind": "odrive"}), Path("ports"), 0)
    yield functools.partial(FastCalibration, monkeypatch, capsys, RIDER)
    devices.close()


def test_a_rehearsal_in_the_terminal_ends_early_carries_on_and_cannot_ride(calibrate, run):
    Path("rider.yaml").write_text("mine")
    in_metres = ["0.456", *LENGTHS_CM[1:]]
    # Going back to the lengths loses neither them nor the channel that was typed.
    forms = [
        *in_metres,
        "45.6",
        *[""] * 4,
        "1",
        "<",
        *[""] * 5,
        "",
        "100",
        "200",
        "2",
        "100",
        "200",
    ]
    zero_and_turn = [KEEP, KEEP]
    # A bare Enter chooses nothing. Four stronger tries, the last too strong, and a look back.
    ceiling = [GO] * 4 + [OTHER, OTHER, BACK, KEEP, KEEP]
    right = ["", GO, KEEP, *ceiling, GO, KEEP]
    typed = [*forms, *zero_and_turn, *right, END, BACK, END, OTHER]
    early = calibrate(REHEARSAL, typed).result(status=1)
    assert (early["rider"], len(early["found"])) == (None, 3)
    with pytest.raises(InputError, match=r"left_quadriceps\.max_pulse_width_us"):
        require_given(given_settings([early["unfinished"]]))

    # The left muscle needs a second round of bursts, which must be asked for.
    left = [GO, GO, KEEP, GO, GO, GO, AGAIN, KEEP, GO, KEEP]
    forms = [*[""] * 10, "200"]
    typed = [*forms, *zero_and_turn, *[KEEP] * 3, *left, KEEP, KEEP, "new.yaml"]
    result = calibrate([*REHEARSAL, "--config", early["unfinished"]], typed).result()
    assert early["found"].items() < result["found"].items()
    assert (Path("rider.yaml").read_text(), result["rider"]) == ("mine", "new.yaml")
    assert_json_is_pinned("calibrate", result)
    config = resolve(given_settings(["new.yaml"]))
    assert (config.rider.thigh_length_m, config.cycle.seat_x_m) == (0.456, 0.7632)
    for name, muscle in config.stimulated.items():
        assert muscle.threshold_us == pytest.approx(MOVING_US[name], abs=15)
        assert muscle.max_pulse_width_us == muscle.threshold_us + 5 + 3 * 20
        assert muscle.delay_s == pytest.approx(DELAYS_S[name], abs=0.02)
        assert (muscle.calibrated_at_ma, muscle.calibrated_at_hz) == (100, 40)
    assert "from a rehearsal" in run("ride", "--config", "new.yaml", status=2)["error"]
    assert not config.stimulator.port
    ridden = run("sim", "--fast", "--config", "new.yaml", "--set=ride.duration_s=0.1")
    assert ridden["end_reason"] == "duration"


@pytest.mark.heavy
def test_a_motor_turns_the_legs_and_no_pulse_passes_the_level_that_was_asked_for(
    calibrate, open_page
):
    Path("rider.yaml").write_text(plugged_devices.RIDER + plugged_devices.ODRIVE)
    ride = calibrate(["--config=rider.yaml", "--rider=measured.yaml"])
    page = ride.open_page(open_page)

    def widest_us(channel):
        return max((it.width_us for it in ride.pulses if it.channel == channel), default=0)

    page.press("Continue")
    page.says("Channels and current")
    page.press("Continue")
    page.says("Confirm the comfort levels")
    page.get_by_label("Right quadriceps: comfortable").fill("900")
    page.press("Confirm")
    page.says("must be from 20 to 400 µs")
    page.get_by_label("Right quadriceps: comfortable").fill("60")
    page.get_by_label("Left quadriceps: comfortable").fill("30")
    page.look("c20_levels")
    page.press("Confirm")
    page.says("Zero the crank")
    ride.move_crank("hand.0")
    page.press("Set zero")
    page.says("Turn the crank once")
    ride.move_crank("hand.turn")
    page.press("Turn is done")
    page.says("a try starts the motor")
    page.look("c21_motor_off")
    assert not ride.pulses and ride.status.start_count == 0
    assert ride.link.ride.devices.plant.drivetrain.shaft_nm == 0

    page.press("Try up to 60 µs")
    ride.run_until(lambda: ride.pulses)
    page.get_by_text("Motor and stimulation are ON").wait_for()
    page.look("c22_rising")
    page.says("The muscle begins to push at")
    page.says("The motor is ON, and stimulation is off")
    page.look("c23_asks")
    assert (widest_us(1), widest_us(2)) == (60, 0)
    page.press("Try up to 80 µs")
    page.press("Too strong")
    page.press("Keep 70 µs")
    page.says("Left quadriceps: comfort ceiling")
    assert (widest_us(1), widest_us(2)) == (80, 0)
    page.press("STOP")
    page.says("Nothing more happens until you choose")
    assert ride.status.state == "paused"
    # The simulated helper has only just stopped the crank.
    ride.run_for(1)
    page.press("Try up to 30 µs")
    page.says("with no push")
    page.look("c24_no_push")
    for width_us in (50, 70, 90):
        page.press(f"Try up to {width_us} µs")
    page.press("Keep 90 µs")
    page.says("Check the results")
    assert ride.status.state == "paused"
    page.press("Save")
    ride.result()
    assert (widest_us(1), widest_us(2)) == (80, 90)
    assert ride.status.cause == "calibration_completed"
    for name, muscle in resolve(given_settings(["measured.yaml"])).stimulated.items():
        # The threshold, and 0.5 N·m at 0.08 N·m for each µs.
        assert muscle.threshold_us == pytest.approx(MOVING_US[name] - 6, abs=15)
        assert muscle.delay_s == pytest.approx(DELAYS_S[name], abs=0.03)


def test_input_that_ends_early_writes_nothing(fes_cycle):
    assert "input ended" in fes_cycle("calibrate", "--no-dashboard", typed="45\n", status=1)
    assert not list(Path().iterdir())


def test_the_page_catches_swapped_leads_and_writes_a_file_that_rides(calibrate, open_page):
    Path("taken.yaml").write_text("mine")
    # Nothing of a rehearsal's is offered for a person, so its threshold must be measured anew.
    right = "{current_ma: 100, threshold_us: 140}"
    Path("rehearsal.yaml").write_text(
        f"not_for_hardware: rehearsal\nmuscles: {{right_quadriceps: {right}}}"
    )
    ride = calibrate(["--rider", "taken.yaml", "--config", "rehearsal.yaml"])
    page = ride.open_page(open_page)
    page.says("Measure the rider")
    page.evaluate(
        """() => new MutationObserver(() => {
          if (document.body.dataset.step === "lost") window.wasLost = true;
        }).observe(document.body, { attributes: true })"""
    )
    places = set()

    def look(name):
        page.look(name)
        boxes = "all => all.map((it) => it.getBoundingClientRect())"
        places.add(str(page.locator("#choices button").evaluate_all(boxes)))

    def fill_in(title, texts, name):
        page.says(title)
        fields = page.locator("#fields").locator("input, select").all()
        for field, text in zip(fields, texts, strict=True):
            field.select_option(text) if field.locator("option").count() else field.fill(text)
        look(name)
        page.press("Continue")

    def place(title):
        page.says(title)
        angle_deg = page.inner_text("#advice").split("rest at ")[1].split("°")[0]
        ride.move_crank(f"hand.{angle_deg}")
        page.says("The crank is in place")

    fill_in("Measure the rider", LENGTHS_CM, "c1_lengths")
    assert page.get_by_label("Right quadriceps: current").input_value() == ""
    fill_in("Channels and current", ["1", "100", "150", "1", "100", "150"], "c2_doses")
    fill_in("a channel of its own", ["1", "100", "150", "2", "100", "150"], "c3_problem")
    ports = ["rehastim1", "ports/stimulator", "lines", "ports/encoder", "8192"]
    fill_in("Name the devices", ports, "c4_devices")
    page.says("Zero the crank")
    ride.move_crank("hand.0")
    look("c5_zero")
    page.press("Set zero")
    page.says("Turn the crank once")
    look("c5_turn")
    ride.move_crank("hand.turn")
    page.press("Turn is done")
    page.says("belongs in the yellow wedge")
    look("c6_place")
    page.press("Try 20 to 50 µs")
    page.says("Nothing was given")

    ride.inject("rider.swapped_leads")
    place("Right quadriceps: threshold")
    assert (ride.pulses, page.inner_text("#warning")) == ([], "")
    page.press("Try 20 to 50 µs")
    ride.run_until_a_pulse_is_due()
    count = len(ride.pulses)
    page.stop_at_once()
    page.says("Nothing more happens until you choose")
    ride.run_for(2)
    assert len(ride.pulses) == count
    place("Right quadriceps: threshold")
    page.press("Try 20 to 50 µs")
    ride.run_until(lambda: len(ride.pulses) > count)
    page.get_by_text("Stimulation is ON").wait_for()
    look("c7_stimulating")
    page.says("has not moved, up to 50 µs")
    count = len(ride.pulses)
    place("Right quadriceps: threshold")
    look("c7_asks_again")
    assert len(ride.pulses) == count
    page.press("Try 60 to 90 µs")
    page.says("leads may be swapped")
    look("c8_swapped")
    ride.inject("mend")

    place("Right quadriceps: threshold")
    count = len(ride.pulses)
    page.press("Begin again")
    ride.run_until(lambda: len(ride.pulses) > count)
    ride.inject("stimulator.unplug")
    page.says("Stimulation has stopped")
    look("c11_fault")
    page.press("Reset")
    page.says("Not ready yet")
    look("c12_not_ready")
    ride.inject("mend")
    ride.run_until(lambda: ride.status.cause == "ready")
    page.until("!element('warning').innerText")
    page.press("Try again")
    page.says("Right quadriceps: threshold")
    assert not page.inner_text("#warning")

    for side, buttons in (("Right", ["Try 20"]), ("Left", ["Try 20", "Try 60"])):
        for button in buttons:
            page.says(button)
            place(f"{side} quadriceps: threshold")
            page.press(button)
        page.says("The crank first moved at")
        look("c9_found")
        page.press("Keep")
        page.says("comfort ceiling")
        if side == "Right":
            place("comfort ceiling")
            ride.inject("stimulator.slow_acks")
            page.press("µs again")
            page.says("this try does not count")
            ride.inject("mend")
        page.press("Too strong")
        page.says("will hardly turn the crank")
        look("c9_comfort")
        page.press("as the ceiling")
        page.says("quadriceps: delay")
        look("c13_delay")
        page.press("Skip the delay")
    page.says("Check the results")
    look("c16_results")
    page.press("End the calibration")
    page.says("What has been measured is kept")
    look("c17_end")
    page.press("Back")
    page.press("Save")
    page.says("exists already")
    look("c14_exists")
    page.press("Save under another name")
    page.get_by_label("File name").fill("measured.yaml")
    look("c15_name")
    page.keyboard.press("Enter")
    page.says("The calibration is complete")
    look("c10_complete")
    assert (len(places), page.evaluate("window.wasLost")) == (1, None)
    assert (ride.result()["rider"], Path("taken.yaml").read_text()) == ("measured.yaml", "mine")
    settings = given_settings(["measured.yaml"])
    for name, muscle in resolve(settings).stimulated.items():
        assert muscle.threshold_us == pytest.approx(MOVING_US[name], abs=15)
        assert muscle.max_pulse_width_us == muscle.threshold_us - 5
    assert prepare_hardware(settings)[1].stimulator.port == "ports/stimulator"
