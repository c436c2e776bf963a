"""How fast a dose may rise, at each edge."""

import math

import pytest

from fes_cycle_core.signals import RideStatus
from fes_cycle_safety.rise_limit import RiseLimit

# At 100 mA, one microsecond is so many millicoulombs.
MC_US = 1e-4
STEPS = 16


class Pedalled:
    """Unless a test says otherwise, a turn takes 2 s and has eight pulses, of 100 mA."""

    def __init__(self, revolutions=7.25):
        self.revolutions, self.time_s, self.held = revolutions, 50.0, False
        self.limit = RiseLimit(self.status("steady"))

    def status(self, motion):
        # Equal but not identical, as a string is when it comes off the wire.
        word, stamp_ns = motion.encode().decode(), round(self.time_s * 1e9)
        return RideStatus(
            stamp_ns, "", "running", revolutions=self.revolutions, motion=word, held=self.held
        )

    def advance(self, turns, motion="steady", turn_s=2):
        self.revolutions += turns
        self.time_s += turns * turn_s
        self.limit.hear_status(self.status(motion))

    def turns(self, *widths_us, motion="steady", midway="steady", current_ma=100):
        for width_us in widths_us:
            for step in range(STEPS):
                if step < 8 and width_us:
                    self.limit.note_pulse(width_us, current_ma)
                self.advance(1 / STEPS, midway if step == 7 else motion)
        return self.widest_us()

    def widest_us(self, motion="steady"):
        """Of one pulse, whatever is left for the turn."""
        return self.limit.next_pulse(self.status(motion))[1] / MC_US

    def greedy_turn(self, motion="steady", turn_s=2):
        """The summed widths of a turn in which 100 µs is asked for, eight times a second."""
        sum_us, steps = 0, round(8 * turn_s)
        for _ in range(steps):
            width_us = min(100, min(self.limit.next_pulse(self.status(motion))[1:]) / MC_US)
            if width_us > 0:
                self.limit.note_pulse(width_us, 100)
                sum_us += width_us
            self.advance(1 / steps, motion, turn_s)
        return sum_us


@pytest.fixture
def warm():
    pedalled = Pedalled()
    pedalled.turns(*[100] * 5)
    return pedalled


def test_there_is_no_usual_width_before_four_whole_turns():
    pedalled = Pedalled()
    assert pedalled.turns(200, 80, 90) == math.inf
    pedalled.limit.note_pulse(100, 100)
    pedalled.advance(0.875)
    assert pedalled.widest_us() == math.inf
    pedalled.advance(0.125)
    assert pedalled.widest_us() == pytest.approx(250)


def test_a_turn_is_counted_though_no_status_falls_on_its_end():
    pedalled = Pedalled()
    for _ in range(4):
        pedalled.limit.note_pulse(100, 100)
        pedalled.advance(1.125)
    assert pedalled.widest_us() == pytest.approx(125)


def test_the_usual_width_is_the_widest_of_the_last_four_turns(warm):
    assert warm.turns(50, 70, 60) == pytest.approx(125)
    assert warm.turns(50) == pytest.approx(87.5)


@pytest.mark.parametrize(
    ("motion", "growth"), [("steady", 1.05), ("", 1.05), ("off_pace", 1.05), ("setting_off", 1.4)]
)
def test_it_grows_slowly_except_on_the_way_to_a_target(warm, motion, growth):
    assert warm.turns(300, 300, motion=motion) == pytest.approx(125 * growth**2)


def test_on_the_way_to_a_target_there_is_more_room(warm):
    assert warm.widest_us("setting_off") == pytest.approx(140)


@pytest.mark.parametrize("trouble", ["held_back", "carried", "braked", "guided", "resting"])
@pytest.mark.parametrize("width_us", [20, 125])
def test_a_disturbed_turn_neither_raises_nor_lowers_it(warm, trouble, width_us):
    assert warm.turns(*[width_us] * 6, midway=trouble) == pytest.approx(125)
    assert warm.turns(104) == pytest.approx(130)


def test_a_dip_after_a_long_mishap_is_not_usual_at_once(warm):
    warm.turns(*[100] * 6, midway="guided")
    assert warm.turns(50, 50, 50) == pytest.approx(125)
    assert warm.turns(50) == pytest.approx(62.5)


def test_legs_that_are_never_quiet_have_a_usual_dose_too_and_it_never_grows():
    assert Pedalled().turns(100, 100, 100, 100, 125, 125, motion="guided") == pytest.approx(125)


def test_turns_without_pulses_do_not_lower_it(warm):
    unused = Pedalled()
    for _ in range(6):
        warm.advance(1)
        unused.advance(1)
        assert (warm.widest_us(), unused.widest_us()) == (pytest.approx(125), math.inf)


def test_a_crank_that_stands_still_never_raises_it(warm):
    for _ in range(1000):
        warm.limit.note_pulse(125, 100)
        warm.advance(0)
    assert warm.widest_us() == pytest.approx(125)


def test_the_current_rises_as_slowly_as_the_charge():
    pedalled = Pedalled()
    pedalled.turns(*[100] * 5, current_ma=50)
    pedalled.advance(0.5)
    assert pedalled.limit.next_pulse(pedalled.status("steady"))[:2] == pytest.approx(
        (62.5, 0.00625)
    )


@pytest.mark.parametrize("motion", ["held_back", "off_pace", "guided"])
@pytest.mark.parametrize("turn_s", [2, 3, 8])
def test_longer_bursts_of_the_usual_width_are_limited_however_slow_the_turn(warm, motion, turn_s):
    assert warm.greedy_turn(motion, turn_s) == pytest.approx(1000)


def test_a_turn_that_begins_at_any_angle_is_limited(warm):
    for _ in range(8):
        warm.advance(1 / STEPS)
    assert warm.greedy_turn("held_back") == pytest.approx(1000)


def test_a_faster_crank_gets_no_more_in_a_second(warm):
    warm.greedy_turn("held_back", turn_s=1)
    assert warm.greedy_turn("held_back", turn_s=1) == pytest.approx(500)


def test_a_crank_that_is_held_back_gets_no_more_from_turn_to_turn(warm):
    assert [warm.greedy_turn("held_back", turn_s=4) for _ in range(12)] == pytest.approx(
        [1000] * 12
    )


def test_legs_that_tire_may_have_a_twentieth_more_in_each_turn(warm):
    sums_us = [warm.greedy_turn("off_pace", turn_s=4) for _ in range(5)]
    assert sums_us == pytest.approx([1000 * 1.05**turns for turns in range(5)])


def test_a_crank_that_rocks_back_and_forth_earns_nothing(warm):
    warm.greedy_turn("held_back", turn_s=8)
    warm.limit.note_pulse(100, 100)
    for _ in range(20):
        for turns in (-0.25, 0.25):
            warm.advance(turns, "held_back", turn_s=math.copysign(2, turns))
    assert warm.limit.next_pulse(warm.status("held_back"))[2] / MC_US == pytest.approx(-100)


def hold(pedalled):
    pedalled.held = True
    pedalled.advance(0)


def test_a_held_dose_stays_as_it_was_until_it_is_let_go(warm):
    hold(warm)
    sums_us = [warm.greedy_turn() for _ in range(20)]
    assert max(sums_us) == pytest.approx(800) and sum(sums_us) > 20 * 750
    assert warm.limit.next_pulse(warm.status("steady"))[0] == 100
    assert warm.widest_us() == pytest.approx(100)
    warm.held = False
    warm.advance(0)
    assert warm.widest_us() == pytest.approx(125)


def test_a_held_dose_is_the_most_of_the_last_three_turns_that_had_pulses(warm):
    warm.turns(90, 80, 70, 0, 0, 0, 0)
    hold(warm)
    warm.turns(90, 90, 90, 90, 90, 90)
    assert warm.widest_us() == pytest.approx(90)


def test_a_held_dose_outlasts_a_pause_and_a_start_gets_the_surge_that_it_had_before():
    pedalled = Pedalled()
    pedalled.turns(200, 100, 100, 100, 100)
    hold(pedalled)
    pedalled.limit.start(pedalled.status("unmoved"))
    assert pedalled.turns(200, 200, 200) == pytest.approx(200)
    assert pedalled.turns(200) == pytest.approx(100)


def test_a_muscle_that_was_never_used_is_held_at_nothing_once_it_has_had_a_turn():
    pedalled = Pedalled()
    hold(pedalled)
    assert pedalled.widest_us() == math.inf
    assert pedalled.turns(0) == 0


def test_a_start_forgets_the_usual_dose(warm):
    warm.limit.start(warm.status("unmoved"))
    warm.advance(0.1)
    assert warm.limit.next_pulse(warm.status("unmoved")) == (math.inf,) * 3
