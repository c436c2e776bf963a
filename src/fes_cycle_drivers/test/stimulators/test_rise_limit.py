"""How fast a dose may rise, at each edge."""

import math

import pytest

from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.rider_schema import MuscleConfig
from fes_cycle_drivers.stimulators.rise_limit import RiseLimit


class Pedalled:
    def __init__(self, revolutions=7.25, **muscle):
        self.revolutions = revolutions
        self.limit = RiseLimit(MuscleConfig(**muscle), revolutions)

    def status(self, motion):
        # Equal but not identical, as a string is when it comes off the wire.
        word = motion.encode().decode()
        return RideStatus(0, "", "running", revolutions=self.revolutions, motion=word)

    def advance(self, turns, motion="steady"):
        self.revolutions += turns
        self.limit.hear_status(self.status(motion))

    def turns(self, *widths_us, motion="steady", midway="steady"):
        for width_us in widths_us:
            self.limit.note_pulse(width_us)
            self.advance(0.5, midway)
            self.limit.note_pulse(width_us / 2)
            self.advance(0.5, motion)
        return self.widest_us()

    def widest_us(self, motion="steady"):
        return self.limit.widest_us(self.status(motion))


@pytest.fixture
def warm():
    pedalled = Pedalled()
    pedalled.turns(*[100] * 5)
    return pedalled


def test_there_is_no_usual_width_before_four_whole_turns():
    pedalled = Pedalled()
    assert pedalled.turns(200, 80, 90) == math.inf
    pedalled.limit.note_pulse(100)
    pedalled.advance(0.875)
    assert pedalled.widest_us() == math.inf
    pedalled.advance(0.125)
    assert pedalled.widest_us() == pytest.approx(260)


def test_a_turn_is_counted_though_no_status_falls_on_its_end():
    pedalled = Pedalled()
    for _ in range(4):
        pedalled.limit.note_pulse(100)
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
        warm.limit.note_pulse(130)
        warm.advance(0)
    assert warm.widest_us() == pytest.approx(130)


@pytest.mark.parametrize("motion", ["guided", "settling"])
def test_a_guided_or_settling_crank_gets_no_more_than_usual(warm, motion):
    assert warm.widest_us(motion) == 100


def test_a_calibrated_muscle_gets_little_until_the_crank_moves():
    calibrated = Pedalled(threshold_us=100, max_pulse_width_us=350)
    assert calibrated.widest_us("unmoved") == pytest.approx(220)
    assert {calibrated.widest_us(it) for it in ("", "setting_off", "zzz")} == {math.inf}
    assert Pedalled().widest_us("unmoved") == math.inf
