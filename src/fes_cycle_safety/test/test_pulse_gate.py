"""Each limit of the gate at its edge, on a fake clock."""

import itertools
import math
from typing import get_args

import pytest

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import Motion, RideStatus, Stimulation
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.pulse_gate import Gate

MS = 1_000_000
RIGHT, LEFT = MUSCLES = ("right_quadriceps", "left_quadriceps")
SIX = (*MUSCLES, "right_gluteals", "left_gluteals", "right_hamstrings", "left_hamstrings")
SILENT = (0, 0)
CONFIG = Config(
    muscles={
        RIGHT: {"current_ma": 60, "max_pulse_width_us": 300},
        LEFT: {"current_ma": 40, "max_pulse_width_us": 200},
    },
    safety={"soft_start_s": 2, "longest_burst_s": 3},
)


def fresh(text):
    """Equal but not identical, as a string is when it comes off the wire."""
    return text.encode().decode()


class Driven:
    """A gate whose supervisor and controller are alive, unless a test says otherwise."""

    def __init__(self, state="running", start_count=1000, config=CONFIG):
        self.gate = Gate(config, "mine")
        self.now_ns = 1
        self.state, self.start_count, self.intensity = state, start_count, 1.0
        self.motion, self.revolutions, self.held = "steady", 0.0, False
        self.hear_status()
        self.ask(SILENT)

    def hear_status(self, ride_id="mine"):
        count = int(str(self.start_count))
        status = RideStatus(self.now_ns, fresh(ride_id), fresh(self.state), start_count=count)
        status = status._replace(motion=fresh(self.motion), revolutions=self.revolutions)
        self.gate.hear_status(
            status._replace(intensity=self.intensity, held=self.held), self.now_ns
        )

    def ask(self, widths_us, **changes):
        currents_ma = (60, 40)
        command = Stimulation(self.now_ns, fresh("mine"), MUSCLES, widths_us, currents_ma)
        self.gate.hear_command(command._replace(**changes), self.now_ns)

    def period(self, widths_us=None, after_ns=25 * MS, status=True, **changes):
        self.now_ns += after_ns
        if status:
            self.hear_status()
        if widths_us:
            self.ask(widths_us, **changes)
        self.applied = self.gate.release(self.now_ns)
        return self.applied.pulse_width_us


def rested(driven=None):
    """Its ceilings have risen, but no muscle has fired."""
    driven = driven or Driven()
    for _ in range(100):
        driven.period(SILENT)
    return driven


@pytest.fixture
def warm():
    """Past its soft starts."""
    driven = rested()
    for widths_us in [(300, 0)] * 10 + [(0, 200)] * 10 + [SILENT] * 10:
        driven.period(widths_us)
    return driven


def test_a_new_gate_is_shut_and_says_what_it_lacks():
    gate = Gate(CONFIG, "mine")
    assert gate.release(0) == (0, "mine", MUSCLES, SILENT, SILENT, False, 0)
    assert gate.idle and not gate.running and not gate.fault
    assert gate.objection(0) == Cause.GATE_INPUT_STALE.reason(role="stimulator", node="supervisor")


@pytest.mark.parametrize("state", ["idle", "paused", "fault", "finished", "unheard of"])
def test_only_a_running_ride_fires_or_trips(warm, state):
    warm.state = state
    assert warm.period((100, 0)) == SILENT
    assert warm.gate.idle == (state == "idle")
    warm.period((math.nan, 0))
    assert not warm.gate.fault


def test_ceilings_and_currents_pass_exactly(warm):
    assert warm.period((300, 0)) == (300, 0)
    assert warm.applied == (warm.now_ns, "mine", MUSCLES, (300, 0), (60, 0), True, 0)
    assert warm.period((0, 200)) == (0, 200)
    assert warm.period((100.9, 0), current_ma=(0.5, 0)) == (100, 0)
    assert warm.applied.current_ma == (0.5, 0)
    assert warm.period((150,), muscles=(LEFT,), current_ma=(40,)) == (0, 150)
    assert not warm.gate.objection(warm.now_ns)


def test_a_pulse_too_short_or_without_current_is_silence(warm):
    assert warm.period((20, 0)) == (20, 0)
    assert warm.period((19.9, 0)) == SILENT
    assert warm.applied.current_ma == SILENT
    assert warm.period((100, 0), current_ma=(0, 0)) == SILENT
    assert not warm.gate.fault


@pytest.mark.parametrize(
    ("widths_us", "changes", "flaw"),
    [
        ((300.01, 0), {}, "300.01 µs"),
        ((0, 200.01), {}, "200.01 µs"),
        ((-0.01, 0), {}, "-0.01 µs"),
        ((math.nan, 0), {}, "nan µs"),
        ((math.inf, 0), {}, "inf µs"),
        ((100, 0), {"current_ma": (60.01, 0)}, "60.01 mA"),
        ((0, 100), {"current_ma": (0, 40.01)}, "40.01 mA"),
        ((100, 0), {"current_ma": (-0.01, 0)}, "-0.01 mA"),
        ((100, 0), {"current_ma": (math.nan, 0)}, "nan mA"),
        ((100, 0.5), {}, "the right quadriceps and the left quadriceps at once"),
        ((100, 0), {"ride_id": "another"}, "another ride"),
        ((100, 0), {"ride_id": "theirs"}, "another ride"),
        ((100, 0), {"muscles": (RIGHT, "heart")}, "unknown muscle"),
        ((100, 0), {"muscles": (RIGHT, RIGHT)}, "for each muscle"),
        ((100,), {}, "for each muscle"),
        ((100, 0, 0), {}, "for each muscle"),
        ((100, 0), {"current_ma": (60,)}, "for each muscle"),
        ((100, 0), {"current_ma": (60, 0, 0)}, "for each muscle"),
        ((100, 0), {"stamp_ns": 10**15}, "future"),
    ],
)
def test_a_flawed_command_never_fires_and_latches(warm, widths_us, changes, flaw):
    warm.period((50, 0))
    assert warm.period(widths_us, **changes) == SILENT
    assert warm.period((50, 0)) == SILENT
    assert warm.gate.objection(warm.now_ns).cause == "command_refused"
    assert flaw in warm.gate.objection(warm.now_ns).text


def test_a_slow_first_command_does_not_make_later_ones_the_future():
    driven = Driven("idle")
    driven.now_ns += 25 * MS
    driven.ask(SILENT, stamp_ns=10**15)
    driven.state, driven.start_count = "running", 1001
    driven.period(SILENT, stamp_ns=10**15 + 25 * MS)
    assert driven.gate.running


@pytest.mark.parametrize("stranger", ["another", "theirs"])
def test_another_rides_status_trips_it_and_never_opens_it(warm, stranger):
    warm.hear_status(stranger)
    assert warm.gate.fault.cause == "other_rides_status"
    idle = Driven("idle")
    idle.state, idle.now_ns = "running", idle.now_ns + MS
    idle.hear_status(stranger)
    assert not idle.gate.running


def test_old_messages_change_nothing(warm):
    warm.period((50, 0))
    assert warm.period((99, 0), stamp_ns=warm.now_ns) == (50, 0)
    warm.state = "paused"
    warm.period((50, 0))
    warm.gate.hear_status(RideStatus(warm.now_ns - 1, "mine", "running"), warm.now_ns)
    assert not warm.gate.running


@pytest.mark.parametrize("silent", ["supervisor", "controller"])
def test_stale_data_fires_nothing_and_lasting_staleness_latches(warm, silent):
    def wait(span_ns):
        if silent == "supervisor":
            return warm.period((50, 0), span_ns, status=False)
        return warm.period(None, span_ns)

    warm.period((50, 0))
    assert wait(75 * MS) == (50, 0)
    assert wait(1) == SILENT
    assert wait(275 * MS - 1) == SILENT
    assert not warm.gate.fault
    wait(1)
    assert warm.gate.fault == Cause.GATE_INPUT_STALE.reason(role="stimulator", node=silent)
    assert warm.period((50, 0)) == SILENT


def test_a_command_that_sat_in_a_queue_is_stale_on_arrival(warm):
    assert warm.period((50, 0), 200 * MS, stamp_ns=warm.now_ns + MS) == SILENT
    assert warm.period((50, 0)) == (50, 0)


def test_a_freeze_of_its_own_process_latches(warm):
    assert warm.period((50, 0), 350 * MS) == (50, 0)
    assert warm.period((50, 0), 350 * MS + 1) == SILENT
    assert warm.gate.fault == Cause.NODE_FROZEN.reason(node="stimulator")


def test_the_first_fault_holds_until_idle(warm):
    warm.gate.trip(Cause.EMERGENCY_SWITCH.reason())
    warm.gate.trip(Cause.STIMULATOR_SILENT.reason(parts="its cable"))
    for warm.state in ("fault", "paused", "finished", "running"):
        assert warm.period((50, 0)) == SILENT
    assert warm.gate.objection(warm.now_ns + 10_000 * MS).cause == "emergency_switch"
    warm.state = "idle"
    assert warm.period((50, 0)) == SILENT
    warm.state = "running"
    assert warm.period((50, 0)) == (50, 0)


@pytest.mark.parametrize("next_count", [1001, 999])
def test_each_start_ramps_the_ceiling_and_leaves_the_edges_sharp(warm, next_count):
    warm.start_count = next_count
    assert warm.period((300, 0)) == SILENT
    assert [warm.period((300, 0))[0] for _ in range(40)][9::10] == [37, 75, 112, 150]
    assert [warm.period(widths) for widths in (SILENT, (140, 0))] == [SILENT, (140, 0)]


@pytest.mark.parametrize(("rest_ns", "trips"), [(150 * MS, True), (150 * MS + 1, False)])
def test_a_burst_may_not_outlast_its_limit(warm, rest_ns, trips):
    assert {warm.period((50, 0)) for _ in range(115)} == {(50, 0)}
    assert warm.period((50, 0), rest_ns) == (50, 0)
    assert warm.period((50, 0), 1) == (SILENT if trips else (50, 0))
    too_long = Cause.BURST_TOO_LONG.reason(muscle="right quadriceps", duration_s=3)
    assert warm.gate.fault == (too_long if trips else None)


def test_limits_hold_soon_after_the_clock_began():
    driven = Driven()
    assert [driven.period((300, 0), 150 * MS)[0] for _ in range(3)] == [22, 45, 67]
    while driven.period((300, 0)) != SILENT:
        assert driven.now_ns < 4000 * MS
    assert driven.now_ns == 3175 * MS + 1
    rested = Driven()
    assert [rested.period((300, 0), 150 * MS + 1)[0] for _ in range(30)][-1] == 300
    late = Driven()
    late.period((300, 0), 150 * MS)
    assert {late.period((50, 0), 150 * MS + (index == 0) * 10 * MS) for index in range(21)} <= {
        (46, 0),
        (50, 0),
    }


@pytest.mark.parametrize(("intensity", "width_us"), [(0.5, 150), (7.0, 300), (0, 0), (math.nan, 0)])
def test_the_operators_limit_lowers_a_ceiling_at_once_and_never_raises_it(
    warm, intensity, width_us
):
    warm.intensity = intensity
    assert warm.period((300, 0)) == (width_us, 0)
    assert not warm.gate.fault


def test_a_raised_limit_is_approached_at_the_rate_of_the_soft_start(warm):
    warm.intensity = 0.25
    warm.period(SILENT)
    warm.intensity = 0.75
    assert [warm.period((300, 0), after_ns=250 * MS)[0] for _ in range(6)] == [
        75,
        112,
        150,
        187,
        225,
        225,
    ]


def test_raising_the_limit_does_not_hurry_the_soft_start():
    driven = Driven()
    driven.intensity = 0.5
    driven.period(SILENT, after_ns=250 * MS)
    driven.intensity = 1.0
    assert [driven.period((300, 0)) for _ in range(10)][-1] == (75, 0)


@pytest.mark.parametrize("pair", [*itertools.combinations(SIX, 2)], ids=" and ".join)
def test_muscles_that_would_fight_never_fire_together_and_all_others_may(pair):
    muscles = {name: {"channel": channel} for channel, name in enumerate(SIX, 1)}
    gate = Gate(Config(muscles=muscles), "mine")
    gate.hear_status(RideStatus(1, "mine", "running", start_count=1), 1)
    widths_us = [50 if name in (*pair, "left_gluteals") else 0 for name in SIX]
    gate.hear_command(Stimulation(1, "mine", SIX, widths_us, (9,) * 6), 1)
    fight = pair in [(RIGHT, LEFT), (RIGHT, "right_hamstrings"), (LEFT, "left_hamstrings")]
    assert bool(gate.fault) == fight
    assert not fight or all(name.replace("_", " ") in gate.fault.text for name in pair)


def test_after_a_passive_stretch_the_ceiling_ramps_up_anew(warm):
    warm.motion = "passive"
    assert warm.period((100, 0)) == SILENT
    warm.motion = "setting_off"
    widths_us = [warm.period((100, 0))[0] for _ in range(21)]
    # A quarter of the soft start, to a ceiling of 300 µs.
    assert (widths_us[0], widths_us[-1]) == (0, 75)
    assert not warm.gate.fault


@pytest.mark.parametrize("motion", [it for it in get_args(Motion) if it != "passive"])
def test_a_braked_or_carried_crank_gets_no_pulse_and_no_fault(warm, motion):
    warm.motion = motion
    assert warm.period((100, 0)) == (
        SILENT if motion in ("braked", "carried", "resting") else (100, 0)
    )
    warm.motion = "steady"
    assert warm.period((100, 0)) == (100, 0)


def test_each_muscles_dose_rises_slowly_until_the_next_start(warm):
    warm.revolutions, warm.start_count = 100.5, 1001
    rested(warm)
    for _ in range(5):
        for widths_us in [(100, 0)] * 10 + [(0, 50)] * 10:
            warm.period(widths_us)
            warm.revolutions += 0.05
    assert [warm.period(widths) for widths in ((300, 0), (0, 200))] == [(125, 0), (0, 62)]
    warm.start_count = 1002
    rested(warm)
    assert [warm.period((300, 0)) for _ in range(10)][-1] == (300, 0)


def test_it_says_when_every_pulse_is_as_wide_as_it_allows(warm):
    def limited(widths_us):
        warm.period(widths_us)
        return warm.applied.limited

    assert [limited(it) for it in ((299, 0), (300, 0), SILENT, (0, 200))] == [
        False,
        True,
        False,
        True,
    ]
    warm.intensity = 7.0
    for _ in range(20):
        assert limited((300, 0))
    warm.intensity = 0.5
    assert [limited(it) for it in ((149, 0), (150, 0), (200, 0))] == [False, True, True]
    warm.intensity = 0.005
    assert (limited((1, 0)), warm.applied.pulse_width_us) == (True, SILENT)
    for warm.motion, warm.state in (("braked", "running"), ("steady", "paused")):
        assert not limited((150, 0))


def test_one_muscle_with_room_to_spare_means_that_it_is_not_limited():
    gate = Gate(Config(muscles={"left_gluteals": {"channel": 3}}), "mine")
    limited = []
    for now_ns in range(1, 2000 * MS, 25 * MS):
        gate.hear_status(RideStatus(now_ns, "mine", "running", start_count=1), now_ns)
        widths_us = (400, 399 if now_ns > 1500 * MS else 400)
        gate.hear_command(
            Stimulation(now_ns, "mine", (RIGHT, "left_gluteals"), widths_us, (9, 9)), now_ns
        )
        limited.append(gate.release(now_ns).limited)
    assert (limited[50], limited[-1]) == (True, False)


def test_a_muscle_named_twice_for_one_pulse_is_a_fault(warm):
    assert warm.period((100,), muscles=(RIGHT, RIGHT), current_ma=(60,)) == SILENT
    assert "one width and one current" in warm.gate.fault.text


def test_the_first_period_is_not_taken_for_the_end_of_a_freeze():
    driven = Driven()
    driven.period(SILENT, after_ns=10_000 * MS)
    assert not driven.gate.fault


def test_no_pulse_follows_a_second_publisher_and_none_when_it_has_gone(warm):
    assert warm.period((100, 0)) == (100, 0)
    unnamed, named = (Cause.SECOND_PUBLISHER.reason(topic="", nodes=it) for it in ("?", "/lab"))
    flawed = Stimulation(warm.now_ns + 1, "theirs", MUSCLES, (100, 0), (60, 40))
    warm.gate.hear_commands([flawed], unnamed, warm.now_ns)
    assert warm.period((100, 0)) == SILENT
    warm.gate.hear_commands([], named, warm.now_ns)
    assert warm.gate.objection(warm.now_ns) == named
    warm.gate.hear_commands([], None, warm.now_ns)
    assert warm.period((100, 0)) == SILENT
    assert warm.gate.objection(warm.now_ns) == unnamed


def test_the_commands_of_a_sole_publisher_fire(warm):
    command = Stimulation(warm.now_ns + 1, "mine", MUSCLES, (100, 0), (60, 40))
    warm.gate.hear_commands([command], None, warm.now_ns + 1)
    assert warm.period() == (100, 0)


def test_each_muscles_first_pulses_rise_from_its_threshold_after_every_start():
    muscles = {RIGHT: {"threshold_us": 60, "current_ma": 60}, LEFT: {"threshold_us": 0}}
    driven = Driven(config=Config(muscles=muscles))
    for driven.start_count in (1000, 1001):
        rested(driven)
        assert [driven.period((400, 0))[0] for _ in range(10)] == [*range(60, 400, 40), 400]
        assert driven.period((0, 150), current_ma=(0, 100)) == (0, 20)
        assert not driven.applied.limited
        assert driven.period((400, 0)) == (400, 0)


@pytest.mark.parametrize(("ceiling_us", "first_us"), [(400, 100), (100, 50), (20, 20)])
def test_the_first_pulse_of_a_muscle_that_is_not_calibrated(ceiling_us, first_us):
    driven = rested(Driven(config=Config(muscles={RIGHT: {"max_pulse_width_us": ceiling_us}})))
    assert driven.period((ceiling_us, 0), current_ma=(100, 0)) == (first_us, 0)


def test_faint_pulses_do_not_open_the_way_for_a_strong_one():
    driven = rested()
    for _ in range(40):
        driven.period((300, 0), current_ma=(1, 0))
    assert driven.period((300, 0)) == (150, 0)


def test_a_calibration_by_hand_keeps_its_sharp_edges():
    driven = rested()
    driven.motion = ""
    assert driven.period((300, 0)) == (300, 0)


@pytest.mark.parametrize(
    ("muscle", "moved_deg", "width_us"),
    [
        ({"threshold_us": 100, "max_pulse_width_us": 350}, 0, 220),
        ({"threshold_us": 100, "max_pulse_width_us": 350}, -4.01, 272),
        ({"threshold_us": 100, "max_pulse_width_us": 350}, 4.01, 272),
        ({}, 0, 244),
        ({"current_ma": 80}, 0, 257),
        ({"max_pulse_width_us": 110}, 0, 81),
    ],
)
def test_until_the_crank_moves_no_muscle_gets_its_ceiling(muscle, moved_deg, width_us):
    """48 % of the way from the threshold, which is taken as 100 µs at 100 mA if not known."""
    config = Config(muscles={RIGHT: muscle})
    driven, right = rested(Driven(config=config)), config.stimulated[RIGHT]
    driven.motion, driven.revolutions = "unmoved", moved_deg / 360
    for _ in range(20):
        driven.period((right.max_pulse_width_us, 0), current_ma=(right.current_ma, 0))
    assert driven.applied.pulse_width_us == (width_us, 0)


def turn(driven, width_us, pulses, current_ma=60):
    """One of 60 periods, with a burst on the right. Gives its charge, in µs at 60 mA."""
    sum_us = 0
    for period in range(60):
        driven.period((width_us * (period < pulses), 0), current_ma=(current_ma, 0))
        sum_us += driven.applied.pulse_width_us[0] * driven.applied.current_ma[0] / 60
        driven.revolutions = round(driven.revolutions + 1 / 60, 9)
    return sum_us


def test_the_current_cannot_be_doubled_from_one_pulse_to_the_next():
    driven = rested()
    for _ in range(6):
        turn(driven, 200, 20, current_ma=30)
    assert driven.period((200, 0)) == (200, 0)
    assert driven.applied.current_ma == (37.5, 0)


def test_at_the_ceiling_a_burst_cannot_become_three_times_as_long():
    driven = rested()
    assert [turn(driven, 300, 10) for _ in range(6)][-1] == 3000
    assert turn(driven, 300, 30) == 3600
    # What the turn has left is never spent on a narrower pulse.
    later = {(driven.period((300, 0)), driven.applied.limited) for _ in range(10)}
    assert later == {((300, 0), True), (SILENT, True)}


def test_a_muscle_that_is_held_at_nothing_gets_nothing():
    driven = rested()
    for _ in range(2):
        turn(driven, 100, 20)
    driven.held = True
    assert (driven.period((0, 100)), driven.applied.limited) == (SILENT, True)
