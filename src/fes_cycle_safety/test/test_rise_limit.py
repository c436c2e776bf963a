"""How fast a dose may rise, at each edge."""

import copy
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
        limit = copy.deepcopy(self.limit)
        limit._given_mc = -math.inf
        return limit.next_pulse(self.status(motion))[1] / MC_US

    def greedy_turn(self, motion="steady", turn_s=2):
        """The summed widths of a turn in which 100 µs is asked for, eight times a second."""
        sum_us, steps = 0, round(8 * turn_s)
        for _ in range(steps):
            width_us = min(100, self.limit.next_pulse(self.status(motion))[1] / MC_US)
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
    assert pedalled.widest_us() == pytest.approx(260)


def test_a_turn_is_counted_though_no_status_falls_on_its_end():
    pedalled = Pedalled()
    for _ in range(4):
        pedalled.limit.note_pulse(100, 100)
        pedalled.advance(1.125)
    assert pedalled.widest_us() == pytest.approx(130)


def test_the_usual_width_is_the_widest_of_the_last_four_turns(warm):
    assert warm.turns(50, 70, 60) == pytest.approx(130)
    assert warm.turns(50) == pytest.approx(91)


@pytest.mark.parametrize(
    ("motion", "growth"), [("steady", 1.05), ("", 1.05), ("off_pace", 1), ("setting_off", 1.3)]
)
def test_it_grows_slowly_at_the_target_and_not_at_all_off_it(warm, motion, growth):
    assert warm.turns(300, 300, motion=motion) == pytest.approx(130 * growth**2)


@pytest.mark.parametrize("trouble", ["held_back", "settling", "carried", "braked", "guided"])
@pytest.mark.parametrize("width_us", [20, 130])
def test_a_disturbed_turn_neither_raises_nor_lowers_it(warm, trouble, width_us):
    assert warm.turns(*[width_us] * 6, midway=trouble) == pytest.approx(130)
    assert warm.turns(104) == pytest.approx(1.3 * 104)


def test_a_disturbed_turn_does_not_keep_an_old_surge_usual(warm):
    warm.turns(130, midway="carried")
    assert warm.turns(50, 70) == pytest.approx(130)
    assert warm.turns(60) == pytest.approx(91)


def test_a_crank_that_is_held_back_after_the_laws_dip_keeps_what_was_usual(warm):
    warm.turns(40, 40, 40)
    assert warm.turns(130, 130, 130, motion="held_back") == pytest.approx(130)


def test_a_dip_after_a_long_mishap_is_not_usual_at_once(warm):
    warm.turns(*[100] * 6, midway="guided")
    assert warm.turns(50, 50) == pytest.approx(130)
    assert warm.turns(50) == pytest.approx(65)


def test_there_is_no_usual_width_before_three_undisturbed_turns():
    pedalled = Pedalled()
    pedalled.turns(100, 100, midway="carried")
    assert pedalled.turns(100, 100) == math.inf
    assert pedalled.turns(100) == pytest.approx(130)


def test_turns_without_pulses_do_not_lower_it(warm):
    unused = Pedalled()
    for _ in range(6):
        warm.advance(1)
        unused.advance(1)
        assert (warm.widest_us(), unused.widest_us()) == (pytest.approx(130), math.inf)


def test_a_mishap_leaves_an_idle_muscle_its_usual_width(warm):
    warm.turns(0, 0, 0, 0)
    warm.turns(0, midway="carried")
    assert warm.turns(0) == pytest.approx(130)


def test_a_crank_that_stands_still_never_raises_it(warm):
    for _ in range(1000):
        warm.limit.note_pulse(130, 100)
        warm.advance(0)
    assert warm.widest_us() == pytest.approx(130)


@pytest.mark.parametrize("motion", ["guided", "settling"])
def test_a_guided_or_settling_crank_gets_no_more_than_usual(warm, motion):
    assert warm.widest_us(motion) == pytest.approx(100)


def test_the_current_rises_as_slowly_as_the_charge():
    pedalled = Pedalled()
    pedalled.turns(*[100] * 5, current_ma=50)
    pedalled.advance(0.5)
    assert pedalled.limit.next_pulse(pedalled.status("steady")) == pytest.approx((65, 0.0065))


@pytest.mark.parametrize(
    ("motion", "turn_s", "times"),
    [
        ("held_back", 2, 1.5),
        ("off_pace", 2, 1.5),
        ("settling", 2, 1.5),
        ("guided", 2, 1),
        ("guided", 3, 1.5),
        ("guided", 8, 2),
        ("held_back", 4, 2),
        ("held_back", 8, 2),
    ],
)
def test_longer_bursts_of_the_usual_width_are_limited_however_slow_the_turn(
    warm, motion, turn_s, times
):
    assert warm.greedy_turn(motion, turn_s) == pytest.approx(times * 800)


def test_a_turn_that_begins_at_any_angle_is_limited(warm):
    for _ in range(8):
        warm.advance(1 / STEPS)
    assert warm.greedy_turn("held_back") == pytest.approx(1200)


def test_a_faster_crank_gets_no_more_in_a_second(warm):
    warm.greedy_turn("held_back", turn_s=1)
    assert warm.greedy_turn("held_back", turn_s=1) == pytest.approx(600)


def test_a_crank_that_stays_slow_gets_no_more_from_turn_to_turn(warm):
    sums_us = [warm.greedy_turn("held_back", turn_s=4) for _ in range(12)]
    assert sums_us == pytest.approx([1600] + [1760] * 11)


def test_legs_that_go_on_slowing_may_have_a_tenth_more_in_each_turn(warm):
    sums_us = [warm.greedy_turn("held_back", turn_s) for turn_s in (4, 4.5, 5, 5.5, 6)]
    assert sums_us == pytest.approx([1600 * 1.1**turns for turns in range(5)], rel=0.05)
    assert warm.widest_us() == pytest.approx(130)


def test_legs_that_have_slowed_keep_their_longer_turns_but_get_no_more_in_a_second(warm):
    for turn_s in (2.2, 2.4, 2.6, 2.8, 3, 3.3, 3.6, 4, 4.4, 4.8):
        warm.greedy_turn("held_back", turn_s)
    sums_us = [warm.greedy_turn("held_back", turn_s=4.5) for _ in range(12)]
    assert sums_us[-1] == pytest.approx(1.5 * 400 * 4.5, rel=0.05)


def test_a_crank_that_rocks_back_and_forth_earns_nothing(warm):
    warm.greedy_turn("held_back", turn_s=8)
    for _ in range(20):
        for turns in (-0.25, 0.25):
            warm.advance(turns, "held_back", turn_s=math.copysign(2, turns))
    # The usual charge has grown by a tenth in that one turn, which leaves 160 µs.
    warm.limit.note_pulse(100, 100)
    assert warm.limit.next_pulse(warm.status("held_back"))[1] / MC_US == pytest.approx(60)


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
    assert warm.widest_us() == pytest.approx(130)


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
    assert warm.limit.next_pulse(warm.status("unmoved")) == (math.inf, math.inf)
