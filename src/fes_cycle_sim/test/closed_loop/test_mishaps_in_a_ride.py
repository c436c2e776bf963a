"""A clinic's ordinary mishaps are never answered with more current.

The software has its defaults. The true rider is off by up to a quarter, on another flywheel.
"""

import itertools
import random

import pytest

from fes_cycle_control import Law
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from trials.cases import in_turn, pairwise
from trials.false_trips import LAWS, on_another_flywheel, unguarded_fate
from trials.sharing import Shared
from trials.watched_ride import WatchedRide

# The corners of the range, and two cycles within it.
CYCLES = [(0.3, 30), (0.3, 50), (0.7, 25), (1.6, 40), (5, 25), (5, 50)]
pytestmark = pytest.mark.slow


def configured(law, cadence_rpm, **values):
    values |= {"controller.law": law, "trajectory.cadence_rpm": cadence_rpm, "ride.duration_s": 600}
    return with_values(Config(), values)


def warmed_up(told, rider):
    ride = WatchedRide(told, rider)
    assert ride.warm_up()
    return ride


def drawn(told, inertia_kg_m2, generator):
    while True:
        rider = on_another_flywheel(told, generator.randrange(10**6), inertia_kg_m2)
        if (ride := WatchedRide(told, rider)).warm_up():
            return ride
        # On the lightest flywheel, some riders never have good turns under a switched law.
        assert ride.goes_on or unguarded_fate(told, rider) != "goes on"


def under_way(law, inertia_kg_m2, cadence_rpm):
    """Each law and cycle has a rider of its own."""
    generator = random.Random(f"{law} {inertia_kg_m2} {cadence_rpm}")
    return drawn(configured(law, cadence_rpm), inertia_kg_m2, generator)


def rides(cases):
    return pytest.mark.parametrize("ride", [Shared(under_way, law, *it) for it, law in cases])


def each_law(*cycles):
    return rides(itertools.product(cycles, LAWS))


@pytest.fixture
def phase(request):
    """Each test draws its own phase of the turn."""
    return random.Random(request.node.name).random()


def assert_the_charge_is_limited(after):
    # The gate's 1.25, and what the usual dose may grow by in the quiet turns that follow.
    assert max(after.times_usual, after.times_usual_in_a_second, after.times_usual_in_a_turn) <= 1.5


def assert_it_goes_on_gently(after):
    assert after.status.state == "running", after
    assert_the_charge_is_limited(after)
    # A light flywheel's own ripple can pass 10 rpm with no mishap.
    assert after.over_target_rpm <= 10 + max(0, after.usually_over_rpm)
    assert after.last_turn_rpm == pytest.approx(after.status.target_cadence_rpm, rel=0.2)


@pytest.mark.parametrize(
    ("ride", "torque_nm", "limit_s"),
    [
        (Shared(under_way, law, *cycle), torque_nm, limit_s)
        for law, cycle in itertools.product(LAWS, CYCLES)
        for torque_nm, limit_s in [(15, 0.4), (8, 1.0)]
    ],
)
def test_a_spasm(ride, phase, torque_nm, limit_s):
    ride.ride(turns=phase)
    after = ride.suffer(f"spasm {torque_nm} Nm for 3 s", 0)
    assert after.last_pulse_s <= limit_s
    assert_the_charge_is_limited(after)
    assert after.status.end_reason == "fault"
    assert "a spasm, a jam" in after.status.reason


@rides([*(((1.6, 40), it) for it in LAWS), ((0.7, 25), "sliding_mode"), ((0.7, 25), "learning")])
def test_a_spasm_just_after_a_lower_limit_is_still_named(ride, phase):
    ride.ride(turns=phase)
    widest_us = max(row[3] for row in ride.pulses[-80:])
    assert ride.fast.supervisor.set_intensity(0.75 * widest_us / 400, "left_quadriceps").success
    ride.ride(turns=1)
    assert ride.goes_on and ride.fast.status.held
    after = ride.suffer("spasm 15 Nm for 3 s", 0)
    assert after.status.state != "running" and after.times_usual <= 1.5
    assert "spasm" in after.status.reason


@pytest.mark.parametrize(
    ("inertia_kg_m2", "cadence_rpm", "seed", "phase"),
    [(0.338, 27.97, 30001, 0.004), (0.622, 29.39, 40099, 0.466)],
)
def test_a_spasm_soon_after_the_surge_of_a_start(inertia_kg_m2, cadence_rpm, seed, phase):
    """The surge looks like drag, and the muscles keep so light a crank crawling."""
    told = configured("pi", cadence_rpm)
    ride = warmed_up(told, on_another_flywheel(told, seed, inertia_kg_m2))
    ride.ride(turns=phase)
    after = ride.suffer("spasm 8 Nm for 3 s", 0)
    assert (after.status.cause, after.last_pulse_s <= 1) == ("spasm", True)


def slow_and_heavy():
    told = configured("sliding_mode", 28.82)
    return warmed_up(told, on_another_flywheel(told, 50022, 2.82))


@pytest.mark.parametrize("ride", [Shared(slow_and_heavy)])
@pytest.mark.parametrize("phase", [0.8, 0.86, 0.92, 0.98])
def test_a_spasm_that_begins_as_a_turn_ends_does_not_pass_for_drag(ride, phase):
    ride.ride(turns=phase)
    after = ride.suffer("spasm 8 Nm for 3 s", 0)
    assert (after.status.cause, after.last_pulse_s <= 1) == ("spasm", True)


@each_law((5, 50))
def test_a_spasm_that_passes_at_once_gets_no_pulses_and_ends_nothing(ride, phase):
    ride.ride(turns=phase)
    began_s = ride.time_s
    assert_it_goes_on_gently(after := ride.suffer("spasm 15 Nm for 0.4 s", 10))
    assert "braked" in after.warnings
    assert not any(0.4 < time_s - began_s < 1 for time_s, *_ in ride.pulses)


@rides(in_turn([(5, 25), (5, 50), (5, 50)], LAWS))
def test_a_heavy_flywheel_coasts_through_a_limit_that_is_lowered_for_3_s(ride, phase):
    ride.ride(turns=phase)
    assert_it_goes_on_gently(ride.limit(0.2, 3, then_s=8))


@each_law((0.3, 30), (0.7, 25))
def test_a_light_flywheel_cannot_and_the_ride_pauses(ride, phase):
    ride.ride(turns=phase)
    after = ride.limit(0.2, 3, then_s=8)
    assert (after.status.state, after.status.cause) == ("paused", "limit_too_low")
    assert after.times_usual <= 1.5 and after.slowest_rpm < 15


@rides(in_turn(CYCLES, LAWS))
def test_a_limit_that_is_left_too_low(ride, phase):
    ride.ride(turns=phase)
    after = ride.limit(0.1, 40, then_s=0)
    assert (after.status.state, after.status.cause) == ("paused", "limit_too_low")
    assert "limit_slows_the_ride" in after.warnings
    assert after.slowest_rpm > 0
    assert ride.start_again(), ride.fast.status


@pytest.mark.parametrize(
    ("ride", "hand_rpm"),
    [
        (Shared(under_way, law, *cycle), hand_rpm)
        for (cycle, law), hand_rpm in in_turn(in_turn(CYCLES, LAWS, 1), [45, 30])
    ],
)
def test_a_helper_who_guides_the_crank(ride, phase, hand_rpm):
    ride.ride(turns=phase)
    assert_it_goes_on_gently(ride.suffer(f"hand {hand_rpm} rpm for 5 s", 8))


@pytest.mark.parametrize(
    ("ride", "hand_rpm", "span_s"),
    [
        (Shared(under_way, "sliding_mode", 0.3, 30), 27, 10),
        (Shared(under_way, "pi", 1.6, 40), 41, 10),
        (Shared(under_way, "learning", 1.6, 40), 38, 10),
        (Shared(under_way, "pi", 1.6, 40), 30, 30),
        (Shared(under_way, "learning", 0.7, 25), 30, 30),
    ],
)
def test_a_helper_who_is_near_the_target_or_guides_for_half_a_minute(ride, phase, hand_rpm, span_s):
    ride.ride(turns=phase)
    assert_it_goes_on_gently(ride.suffer(f"hand {hand_rpm} rpm for {span_s} s", 8))


def under_a_limit(law):
    told = configured(law, 35)
    ride = WatchedRide(told, on_another_flywheel(told, 7, 5))
    ride.ride(45)
    widest_us = max(row[3] for row in ride.pulses if row[0] > 43)
    ride.fast.supervisor.set_intensity(0.85 * widest_us / 400)
    ride.ride(turns=8)
    return ride


@pytest.mark.parametrize("ride", [Shared(under_a_limit, it) for it in ("pi", "learning")])
@pytest.mark.parametrize("span_s", [3, 12])
def test_a_slow_hand_is_not_taken_for_tired_muscles_under_a_limit(ride, span_s):
    after = ride.suffer(f"hand 18 rpm for {span_s} s", 6)
    assert (after.status.state, after.status.held) == ("running", True), after.status


def lose_a_push(ride):
    """The left lead is off for 1.5 s, from the first pulse of that muscle's next burst."""
    for wanted in (2, 3):
        count = len(ride.pulses)
        while not (len(ride.pulses) > count and ride.pulses[-1][wanted]):
            assert ride.goes_on
            ride.fast.step()
    return ride.suffer("loose left_quadriceps for 1.5 s", 4)


@each_law((1.6, 40), (5, 25), (5, 50))
def test_a_heavy_flywheel_rides_through_a_lost_push(ride):
    after = lose_a_push(ride)
    assert_the_charge_is_limited(after)
    assert after.status.state == "running"


@each_law(*CYCLES[:3])
def test_a_fault_from_a_lost_push_names_the_electrodes(ride):
    after = lose_a_push(ride)
    assert_the_charge_is_limited(after)
    assert (after.status.end_reason, "electrodes" in after.status.reason) == ("fault", True)


def default_rider(law):
    return warmed_up(configured(law, 35), Config())


MISHAPS = {
    # At 20 % for 3 s, this rider's crank mostly stops, with or without a guard.
    "limit": lambda ride: ride.limit(0.2, 2, then_s=6),
    "slow hand": lambda ride: ride.suffer("hand 30 rpm for 4 s", 6),
    "fast hand": lambda ride: ride.suffer("hand 45 rpm for 4 s", 6),
}


@pytest.mark.parametrize(
    ("ride", "mishap", "phase"),
    pairwise([Shared(default_rider, it) for it in LAWS], MISHAPS, [0, 0.15, 0.35]),
)
def test_the_default_rider_stays_within_10_rpm_of_the_target_ripple_and_all(ride, mishap, phase):
    ride.ride(turns=phase)
    assert_it_goes_on_gently(after := MISHAPS[mishap](ride))
    assert after.over_target_rpm <= 10


@each_law((1.6, 40))
def test_a_brake_that_is_tightened_a_little_is_met(ride):
    for span_s in (10, 10, 13):
        ride.plant.load_nm += 0.7
        ride.ride(span_s)
    assert ride.carry_on(2).last_turn_rpm == pytest.approx(40, rel=0.05)


@rides((it, "learning") for it in [(1.6, 40), (5, 25)])
def test_the_learning_law_takes_a_suddenly_heavier_brake_for_no_spasm(ride, phase):
    ride.ride(turns=phase)
    ride.plant.load_nm += 2
    after = ride.carry_on(8)
    assert_the_charge_is_limited(after)
    assert after.status.state == "running"


@rides([((0.3, 30), "learning")])
def test_the_lightest_flywheel_then_stops_for_want_of_more_than_the_gate_gives(ride, phase):
    ride.ride(turns=phase)
    ride.plant.load_nm += 2
    after = ride.carry_on(8)
    assert_the_charge_is_limited(after)
    assert after.status.end_reason == "fault"


@rides([((5, 50), "sliding_mode")])
def test_a_brake_that_needs_far_more_current_is_not_met_and_the_operator_is_told(ride):
    for _ in range(10):
        ride.plant.load_nm += 0.35
        ride.ride(0.3)
    # Soon afterwards, its tiring muscles end the ride.
    after = ride.carry_on(6)
    assert after.warnings == {"held_back"}
    assert_the_charge_is_limited(after)


class Summing(Law):
    """The manual's example of a lab's own law. Nothing in it guards against wind-up."""

    def start(self):
        self.width_us = 0.0

    def widths_us(self, sample):
        error_rad_s = sample.desired_cadence_rad_s - sample.cadence_rad_s
        self.width_us += 60 * error_rad_s * sample.step_s
        return dict.fromkeys(sample.in_region, self.width_us)


def under_a_labs_law():
    ride = WatchedRide(told := configured("pi", 35), Config())
    ride.fast.controller.law = Summing(told)
    assert ride.warm_up()
    return ride


@pytest.mark.parametrize("ride", [Shared(under_a_labs_law)])
@pytest.mark.parametrize("hand_rpm", [25, 45])
def test_a_labs_own_law_does_not_wind_up(ride, hand_rpm):
    law = ride.fast.controller.law
    before_us = law.width_us
    after = ride.suffer(f"hand {hand_rpm} rpm for 20 s", 0)
    # With no slip it would have moved by 60 µs for each of 21 rad.
    assert law.width_us == pytest.approx(before_us, abs=60)
    assert_the_charge_is_limited(after)
    assert ride.carry_on(8).status.state == "running"


@pytest.mark.parametrize("law", ["sliding_mode", "learning"])
def test_a_limit_under_the_shortest_pulse_is_named_too(law):
    ceilings = {f"muscles.{it}_quadriceps.max_pulse_width_us": 190 for it in ("right", "left")}
    ride = drawn(configured(law, 30, **ceilings), 3, random.Random(law))
    assert ride.limit(0.1, 40, 0).status.cause == "limit_too_low"
