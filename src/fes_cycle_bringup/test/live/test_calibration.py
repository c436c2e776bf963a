"""`fes-cycle calibrate`, in the terminal and on the page, with emulated devices."""

import os
import time
from pathlib import Path

import pytest

from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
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


GO, AGAIN, OTHER, KEEP, BACK, END = "123456"
OPTIONS = ["--emulate", "--no-dashboard", *(f"--set={key}={it}" for key, it in RIDER.items())]


def lines(*typed):
    return "\n".join(typed) + "\n"


def test_a_rehearsal_in_the_terminal_ends_early_carries_on_and_cannot_ride(fes_cycle):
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
    typed = lines(*forms, *zero_and_turn, *right, END, BACK, END, OTHER)
    early = fes_cycle("calibrate", *OPTIONS, "--json", typed=typed, status=1)
    assert (early["rider"], len(early["found"])) == (None, 3)
    with pytest.raises(InputError, match=r"left_quadriceps\.max_pulse_width_us"):
        require_given(given_settings([early["unfinished"]]))

    # The left muscle needs a second round of bursts, which must be asked for.
    left = [GO, GO, KEEP, GO, GO, GO, AGAIN, KEEP, GO, KEEP]
    forms = [*[""] * 10, "200"]
    typed = lines(*forms, *zero_and_turn, *[KEEP] * 3, *left, KEEP, KEEP, "new.yaml")
    result = fes_cycle(
        "calibrate", *OPTIONS, "--config", early["unfinished"], "--json", typed=typed
    )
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
    assert "from a rehearsal" in fes_cycle("ride", "--config", "new.yaml", status=2)
    assert not config.stimulator.port
    short = ("--set=ride.duration_s=0.1", "--no-dashboard")
    assert "Completed" in fes_cycle("sim", "--emulate", "--config", "new.yaml", *short)


@pytest.mark.thorough
@pytest.mark.timeout(300, func_only=True)
def test_a_motor_turns_the_legs_and_no_pulse_passes_the_level_that_was_asked_for(
    plug_in, begin, open_page, run
):
    motor = {"motor.kind": "odrive", "motor.gear_ratio": 20.0, "motor.max_torque_nm": 12.0}
    devices = plug_in(RIDER | motor, zeroes=False)
    given = [*devices.options, "--set=motor.port=ports/motor", "--rider=measured.yaml"]
    ride = begin("calibrate", *given)
    page = open_page(ride.address)

    def widest_us(channel):
        pulses = (it["pulse"] for it in devices.events("pulse"))
        return max((width_us for on, width_us, _ in pulses if on == channel), default=0)

    page.press("Continue")
    page.says("Channels and current")
    page.press("Continue")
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
    assert not devices.events("pulse") and not any(
        it["shaft_nm"] for it in devices.events("shaft_nm")
    )

    page.press("Try up to 60 µs")
    page.says("Motor and stimulation are ON")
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
    ride.wait_for("paused")
    page.press("Try up to 30 µs")
    page.says("with no push")
    page.look("c24_no_push")
    for width_us in (50, 70, 90):
        page.press(f"Try up to {width_us} µs")
    page.press("Keep 90 µs")
    page.says("Check the results")
    ride.wait_for("paused")
    page.press("Save")
    result = ride.result()
    assert (widest_us(1), widest_us(2)) == (80, 90)
    assert run("report", result["folder"])["cause"] == "calibration_completed"
    for name, muscle in resolve(given_settings(["measured.yaml"])).stimulated.items():
        # The threshold, and 0.5 N·m at 0.08 N·m for each µs.
        assert muscle.threshold_us == pytest.approx(MOVING_US[name] - 6, abs=15)
        assert muscle.delay_s == pytest.approx(DELAYS_S[name], abs=0.03)


def test_input_that_ends_early_writes_nothing(fes_cycle):
    assert "input ended" in fes_cycle("calibrate", "--no-dashboard", typed="45\n", status=1)
    assert not list(Path().iterdir())


@pytest.mark.thorough
def test_the_page_catches_swapped_leads_and_writes_a_file_that_rides(
    plug_in, begin, open_page, fes_cycle
):
    devices = plug_in(RIDER, zeroes=False)
    Path("taken.yaml").write_text("mine")
    # Nothing of a rehearsal's is offered for a person, so its threshold must be measured anew.
    right = "{current_ma: 100, threshold_us: 140}"
    Path("rehearsal.yaml").write_text(
        f"not_for_hardware: rehearsal\nmuscles: {{right_quadriceps: {right}}}"
    )
    ride = begin("calibrate", "--rider", "taken.yaml", "--config", "rehearsal.yaml")
    page = open_page(ride.address)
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
        ride.call(topics.INJECT, fault=f"hand.{angle_deg}")
        ride.wait_until(lambda: page.evaluate("Math.round(lastView.angle_deg)") == int(angle_deg))
        page.says("The crank is in place")

    fill_in("Measure the rider", LENGTHS_CM, "c1_lengths")
    assert page.get_by_label("Right quadriceps: current").input_value() == ""
    fill_in("Channels and current", ["1", "100", "150", "1", "100", "150"], "c2_doses")
    fill_in("a channel of its own", ["1", "100", "150", "2", "100", "150"], "c3_problem")
    ports = ["rehastim1", "ports/stimulator", "lines", "ports/encoder", "8192"]
    fill_in("Name the devices", ports, "c4_devices")
    page.says("Zero the crank")
    priorities = [os.sched_getparam(it)[0] for it in (ride.pid("supervisor"), ride.process.pid)]
    # The manual's, or none where the system allows none.
    assert priorities in ([12, 10], [0, 0])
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

    ride.call(topics.INJECT, fault="rider.swapped_leads")
    place("Right quadriceps: threshold")
    assert (devices.pulse_times_ns(), page.inner_text("#warning")) == ([], "")
    page.press("Try 20 to 50 µs")
    ride.wait_until(devices.pulse_times_ns)
    page.press("STOP")
    page.says("Nothing more happens until you choose")
    ride.wait_until(lambda: time.monotonic_ns() - devices.pulse_times_ns()[-1] > 1e9)
    place("Right quadriceps: threshold")
    page.press("Try 20 to 50 µs")
    page.says("Stimulation is ON")
    look("c7_stimulating")
    page.says("has not moved, up to 50 µs")
    count = len(devices.pulse_times_ns())
    place("Right quadriceps: threshold")
    look("c7_asks_again")
    assert len(devices.pulse_times_ns()) == count
    page.press("Try 60 to 90 µs")
    page.says("leads may be swapped")
    look("c8_swapped")
    ride.call(topics.INJECT, fault="mend")

    place("Right quadriceps: threshold")
    count = len(devices.pulse_times_ns())
    page.press("Begin again")
    ride.wait_until(lambda: len(devices.pulse_times_ns()) > count)
    ride.call(topics.INJECT, fault="stimulator.unplug")
    page.says("Stimulation has stopped")
    look("c11_fault")
    page.press("Reset")
    page.says("Not ready yet")
    look("c12_not_ready")
    ride.call(topics.INJECT, fault="mend")
    ride.wait_until(lambda: not page.inner_text("#warning"))
    page.press("Try again")
    page.says("Right quadriceps: threshold")
    assert not page.inner_text("#warning")

    for side, buttons in (("Right", ["Try 20"]), ("Left", ["Try 20", "Try 60"])):
        for button in buttons:
            page.get_by_role("button", name=button).wait_for()
            place(f"{side} quadriceps: threshold")
            page.press(button)
        page.says("The crank first moved at")
        look("c9_found")
        page.press("Keep")
        page.says("comfort ceiling")
        if side == "Right":
            place("comfort ceiling")
            ride.call(topics.INJECT, fault="stimulator.slow_acks")
            page.press("µs again")
            page.says("this try does not count")
            ride.call(topics.INJECT, fault="mend")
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
    require_given(settings := given_settings(["measured.yaml"]))
    for name, muscle in resolve(settings).stimulated.items():
        assert muscle.threshold_us == pytest.approx(MOVING_US[name], abs=15)
        assert muscle.max_pulse_width_us == muscle.threshold_us - 5
    assert "The stimulator answers" in fes_cycle("check", "--hardware", "--config", "measured.yaml")
