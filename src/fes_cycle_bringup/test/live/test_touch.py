"""The page under a finger, in Chromium: stray taps, sounds, and words that must not stay."""

import itertools
import threading

import pytest

from fes_cycle_bringup.calibration.dialogue import Choices, Dialogue, Prompt
from fes_cycle_core.causes import Cause
from fixtures.operator_page import COUNT_BEEPS, TABLETS, tap_on_and_on
from fixtures.staged_ride import StagedRide, printed_address

MOTOR = {"motor.kind": "odrive", "rider.id": "P07"}
FURTHER = [f"{side}_{it}" for it in ("gluteals", "hamstrings") for side in ("right", "left")]
SIX_MUSCLES = {f"muscles.{name}.channel": number for number, name in enumerate(FURTHER, 3)}
# Each control, as far as it is not scrolled out of sight.
BOXES = """() => [...document.querySelectorAll("button, a, input")].flatMap((it) => {
  const { left, top, right, bottom } = it.getBoundingClientRect();
  const lowest = Math.min(bottom, it.closest("#story")?.getBoundingClientRect().bottom ?? bottom);
  return lowest > top ? [[it.ariaLabel || it.id, left, top, right, lowest]] : [];
})"""


@pytest.fixture
def staged(capsys, open_page):
    def stage(values=MOTOR, size=TABLETS[0]):
        ride = StagedRide(capsys, values)
        page = open_page(ride.address)
        page.resize(size)
        page.says("Check the rider's code")
        return ride, page

    return stage


def test_no_further_tap_starts_a_ride_and_one_on_start_does_at_once(staged):
    ride, page = staged()
    for size, button in zip(TABLETS, ("Pause", "Reset"), strict=False):
        page.resize(size)
        page.touchscreen.tap(*page.place_of("Start"))
        page.says("stimulation are ON")
        if button == "Reset":
            ride.machine.fault(Cause.SPASM.reason())
        tap_on_and_on(page, button)
    assert ride.asked == ["start", "pause", "start", "reset"]
    assert page.inner_text("#state") == "❚❚ Paused. Motor and stimulation are off"
    page.look("t1_after_reset")

    # A near miss, and a finger that was down before Start could be pressed.
    box = page.locator("#start").bounding_box()
    page.touchscreen.tap(box["x"] - 3, box["y"] + 30)
    place = page.place_of("Start")
    ride.crank["turn_check"] = "failed"
    page.says("Turn the crank once")
    with page.finger_down(place):
        ride.crank["turn_check"] = "passed"
        page.says("Check the rider's code")
    # A held key presses once, and a tapped button does not take a later key.
    page.get_by_label("Raise the limit").tap()
    page.keyboard.press("Enter")
    page.get_by_label("Faster").focus()
    for _ in range(4):
        page.keyboard.down("Enter")
    page.keyboard.up("Enter")
    page.says("out of range")
    with page.finger_down(page.place_of("STOP")):
        page.wait_for_timeout(200)
        assert ride.asked[4:] == ["intensity", "cadence", "stop"]


@pytest.mark.parametrize("values", [{}, MOTOR | SIX_MUSCLES])
def test_nothing_that_starts_or_raises_is_ever_where_another_button_is(staged, values):
    ride, page = staged(values)
    boxes = {size: set() for size in TABLETS}

    def measure(words):
        page.says(words)
        for size in TABLETS:
            page.resize(size)
            boxes[size] |= set(map(tuple, page.evaluate(BOXES)))
        page.look(f"t2_{len(values)}_{words.replace(' ', '_')}")

    measure("Not started")
    page.press("Zero again")
    measure("Hold the RIGHT crank")
    page.press("Cancel")
    ride.machine.start(None)
    measure("Riding")
    ride.status["warning"] = Cause.HELD_BACK.reason().text
    measure("will grow no further")
    ride.status["warning"] = ""
    ride.machine.pause(Cause.LIMIT_TOO_LOW.reason())
    measure("limit is too low")
    ride.machine.fault(Cause.SPASM.reason())
    measure("Check the rider for a spasm")
    for_therapist, for_engineer = page.inner_text("#guide").split("For the engineer: ")
    assert "encoder" not in for_therapist and for_engineer.endswith("counts_per_revolution.")

    def is_risky(name):
        return name in ("start", "reset", "Faster", "Raise the limit") or "stronger" in name

    for size, seen in boxes.items():
        assert {"start", "pause", "reset", "zero", "Faster"} <= {name for name, *_ in seen}
        for (name, *one), (other, *two) in itertools.permutations(seen, 2):
            apart = one[2] <= two[0] or two[2] <= one[0] or one[3] <= two[1] or two[3] <= one[1]
            assert apart or name == other or not is_risky(name), (size, name, other)


def test_a_button_that_is_moved_to_where_another_was_waits(staged):
    """As when a tablet is turned, or its keyboard closes. A − never waits."""
    ride, page = staged()
    place = page.place_of("Faster")
    shift = page.place_of("Raise the limit")[1] - place[1]
    page.evaluate(f"document.getElementById('numbers').style.translate = '0 -{shift}px'")
    page.touchscreen.tap(*place)
    page.touchscreen.tap(*page.place_of("Slower"))
    page.says("out of range")
    assert ride.asked == ["cadence"]
    with page.expect_response("**/api/intensity?*"):
        page.get_by_label("Raise the limit").tap()


def test_no_further_tap_in_a_calibration_tries_or_keeps_anything(capsys, open_page):
    dialogue, chosen = Dialogue(0, "hardware"), []

    def ask_for_more():
        for width_us in itertools.count(60, 20):
            go, keep = f"Try {width_us + 20} µs", f"Keep {width_us} µs"
            choices = Choices(go, f"Try {width_us} µs again", "Too strong", keep, "Back", "End")
            chosen.append(dialogue.ask(Prompt("Comfort ceiling", "", choices)).choice)

    page = open_page(printed_address(capsys))
    threading.Thread(target=ask_for_more, daemon=True).start()
    page.resize(TABLETS[0])
    tap_on_and_on(page, "Try 80 µs", (0.1, 0.5, 2, 1))
    page.resize(TABLETS[1])
    tap_on_and_on(page, "Keep 80 µs", (0.1, 0.5, 1))
    assert chosen == ["Try 80 µs", "Keep 80 µs"]


def test_trouble_sounds_or_the_page_says_that_it_cannot(staged):
    ride, page = staged()

    def sounds():
        page.until("beeps > 0")
        page.locator("#state").tap()
        page.evaluate("beeps = 0")

    page.add_init_script(COUNT_BEEPS)
    page.reload()
    page.locator("#state").tap()
    page.get_by_text("Sound is off").wait_for(state="hidden")
    ride.machine.start(None)
    page.press("Pause")
    page.says("Paused by the operator")
    assert page.evaluate("beeps") == 0
    ride.machine.start(None)
    ride.machine.pause(Cause.LIMIT_TOO_LOW.reason())
    sounds()
    ride.machine.fault(Cause.SPASM.reason())
    sounds()

    # This browser may or may not remember the touch. It has none from a new address.
    page.reload()
    page.until("beeps > 0 || document.body.classList.contains('mute')")
    page.goto(ride.address.replace("127.0.0.1", "localhost"))
    page.says("Check the rider for a spasm")
    page.evaluate("audio.suspend()")
    page.says("Sound is off. Tap")
    page.look("t3_sound_off")
    page.evaluate("beeps = 0")
    page.locator("#state").tap()
    sounds()

    ride.machine.reset()
    ride.machine.start(None)
    page.says("stimulation are ON")
    ride.silent = True
    page.says("No connection. Motor and stimulation may be on")
    page.says("the motor's emergency stop")
    page.look("t4_lost")
    sounds()


def test_a_note_names_its_clock_and_a_refusal_passes(staged):
    _, page = staged()
    page.press("Mark")
    page.get_by_placeholder("Marked at 1:55 ridden").wait_for()
    page.press("Slower")
    page.says("out of range")
    page.get_by_text("out of range").wait_for(state="hidden", timeout=15_000)
