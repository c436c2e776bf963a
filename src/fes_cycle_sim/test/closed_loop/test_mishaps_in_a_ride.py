"""A clinic's ordinary mishaps are never answered with more current.

The software has its defaults. The true rider is off by up to a quarter, on another flywheel.
"""

import itertools
import random

import pytest

from fes_cycle_control import Law
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from trials.false_trips import LAWS, on_another_flywheel, unguarded_fate
from trials.watched_ride import WatchedRide

# The corners of the range, and two cycles within it.
CYCLES = [(0.3, 30), (0.3, 50), (0.7, 25), (1.6, 40), (5, 25), (5, 50)]
EVERY_RIDE = pytest.mark.parametrize(
    ("law", "inertia_kg_m2", "cadence_rpm"),
    [(law, *cycle) for law, cycle in itertools.product(LAWS, CYCLES)],
)
pytestmark = pytest.mark.slow


def configured(law, cadence_rpm, **values):
    values |= {"controller.law": law, "trajectory.cadence_rpm": cadence_rpm, "ride.duration_s": 600}
    return with_values(Config(), values)


@pytest.fixture
def under_way(request):
    """Each test draws its own rider and its own phase of the turn."""
    generator = random.Random(request.node.name)

    def begin(law, inertia_kg_m2, cadence_rpm, **values):
        told = configured(law, cadence_rpm, **values)
        while True:
            rider = on_another_flywheel(told, generator.randrange(10**6), inertia_kg_m2)
            if (ride := WatchedRide(told, rider)).warm_up():
                ride.ride(turns=generator.random())
                return ride
            # On the lightest flywheel, some riders never have good turns under a switched law.
            assert ride.goes_on or unguarded_fate(told, rider) != "goes on"

    return begin


def assert_the_charge_is_limited(after):
    assert after.times_usual <= 1.5
    # The gate's 1.5 and 2, and what the usual dose may grow by in the turns that follow.
    assert after.times_usual_in_a_second <= 1.75
    assert after.times_usual_in_a_turn <= 2.25


def assert_it_goes_on_gently(after, cadence_rpm):
    assert after.status.state == "running", after
    assert_the_charge_is_limited(after)
    # A light flywheel's own ripple can pass 10 rpm with no mishap.
    assert after.over_target_rpm <= 10 + max(0, after.usually_over_rpm)
    assert after.last_turn_rpm == pytest.approx(cadence_rpm, rel=0.2)


@EVERY_RIDE
@pytest.mark.parametrize(("torque_nm", "limit_s"), [(15, 0.4), (8, 1.0)])
def test_a_spasm(under_way, law, inertia_kg_m2, cadence_rpm, torque_nm, limit_s):
    after = under_way(law, inertia_kg_m2, cadence_rpm).suffer(f"spasm {torque_nm} Nm for 3 s", 0)
    assert after.last_pulse_s <= limit_s
    assert_the_charge_is_limited(after)
    assert after.status.end_reason == "fault"
    assert "a spasm, a jam" in after.status.reason


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("inertia_kg_m2", "cadence_rpm"), [(0.7, 25), (1.6, 40)])
def test_a_spasm_just_after_a_lower_limit_is_still_named(
    under_way, law, inertia_kg_m2, cadence_rpm
):
    ride = under_way(law, inertia_kg_m2, cadence_rpm)
    widest_us = max(row[3] for row in ride.pulses[-80:])
    assert ride.fast.supervisor.set_intensity(0.75 * widest_us / 400, "left_quadriceps").success
    ride.ride(turns=1)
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
    ride = WatchedRide(told, on_another_flywheel(told, seed, inertia_kg_m2))
    assert ride.warm_up()
    ride.ride(turns=phase)
    after = ride.suffer("spasm 8 Nm for 3 s", 0)
    assert (after.status.cause, after.last_pulse_s <= 1) == ("spasm", True)


@pytest.mark.parametrize("phase", [0.8, 0.86, 0.92, 0.98])
def test_a_spasm_that_begins_as_a_turn_ends_does_not_pass_for_drag(phase):
    told = configured("sliding_mode", 28.82)
    ride = WatchedRide(told, on_another_flywheel(told, 50022, 2.82))
    assert ride.warm_up()
    ride.ride(turns=phase)
    after = ride.suffer("spasm 8 Nm for 3 s", 0)
    assert (after.status.cause, after.last_pulse_s <= 1) == ("spasm", True)


def test_a_model_that_overrates_the_drag_hides_no_strong_spasm(under_way):
    ride = under_way("learning", 3, 35)
    answer = ride.fast.controller.answer

    def overrating(*inputs):
        command, state = answer(*inputs)
        return command, state._replace(drag_rad_s2=100.0)

    ride.fast.controller.answer = overrating
    ride.ride(turns=2)
    after = ride.suffer("spasm 15 Nm for 3 s", 0)
    assert (after.status.cause, after.last_pulse_s <= 1) == ("spasm", True)


@pytest.mark.parametrize("law", LAWS)
def test_pulses_stay_off_after_a_spasm_that_passes_at_once(under_way, law):
    after = under_way(law, 5, 45).suffer("spasm 15 Nm for 0.4 s", 5)
    assert (after.status.cause, after.last_pulse_s <= 0.4) == ("spasm", True)


@EVERY_RIDE
def test_a_limit_that_is_lowered_for_a_moment(under_way, law, inertia_kg_m2, cadence_rpm):
    after = under_way(law, inertia_kg_m2, cadence_rpm).limit(0.2, 3, then_s=8)
    if after.status.state == "paused":
        # A light flywheel cannot coast for that long.
        assert inertia_kg_m2 < 2
        assert (after.status.cause, after.times_usual <= 1.5) == ("limit_too_low", True)
        assert after.slowest_rpm < 15
    else:
        assert_it_goes_on_gently(after, cadence_rpm)


@EVERY_RIDE
def test_a_limit_that_is_left_too_low(under_way, law, inertia_kg_m2, cadence_rpm):
    ride = under_way(law, inertia_kg_m2, cadence_rpm)
    after = ride.limit(0.1, 40, then_s=0)
    assert (after.status.state, after.status.cause) == ("paused", "limit_too_low")
    assert "limit_slows_the_ride" in after.warnings
    assert after.slowest_rpm > 0
    assert ride.start_again(), ride.fast.status


@EVERY_RIDE
@pytest.mark.parametrize("hand_rpm", [30, 45])
def test_a_helper_who_guides_the_crank(under_way, law, inertia_kg_m2, cadence_rpm, hand_rpm):
    after = under_way(law, inertia_kg_m2, cadence_rpm).suffer(f"hand {hand_rpm} rpm for 5 s", 8)
    assert_it_goes_on_gently(after, cadence_rpm)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(
    ("inertia_kg_m2", "cadence_rpm", "hand_rpm"), [(0.4, 33, 30), (1, 47, 45), (1.4, 44, 45)]
)
def test_a_helper_who_is_near_the_target(under_way, law, inertia_kg_m2, cadence_rpm, hand_rpm):
    after = under_way(law, inertia_kg_m2, cadence_rpm).suffer(f"hand {hand_rpm} rpm for 10 s", 8)
    assert_it_goes_on_gently(after, cadence_rpm)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("span_s", [3, 12])
def test_a_slow_hand_is_not_taken_for_tired_muscles_under_a_limit(law, span_s):
    told = configured(law, 35)
    ride = WatchedRide(told, on_another_flywheel(told, 7, 5))
    ride.ride(45)
    widest_us = max(row[3] for row in ride.pulses if row[0] > 43)
    ride.fast.supervisor.set_intensity(0.85 * widest_us / 400)
    ride.ride(turns=8)
    after = ride.suffer(f"hand 18 rpm for {span_s} s", 6)
    assert (after.status.state, after.status.held) == ("running", True), after.status


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("hand_rpm", [30, 45])
def test_a_helper_may_guide_for_half_a_minute(under_way, law, hand_rpm):
    assert_it_goes_on_gently(under_way(law, 1, 35).suffer(f"hand {hand_rpm} rpm for 30 s", 8), 35)


@EVERY_RIDE
def test_a_lead_that_is_off_for_a_moment(under_way, law, inertia_kg_m2, cadence_rpm):
    after = under_way(law, inertia_kg_m2, cadence_rpm).suffer("loose left_quadriceps for 1.5 s", 4)
    assert_the_charge_is_limited(after)
    assert after.status.state == "running" or "electrodes" in after.status.reason


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("phase", [0, 0.15, 0.3, 0.45])
def test_the_default_rider_stays_within_10_rpm_of_the_target_ripple_and_all(law, phase):
    for mishap in (
        # At 20 % for 3 s, this rider's crank mostly stops, with or without a guard.
        lambda ride: ride.limit(0.2, 2, then_s=6),
        lambda ride: ride.suffer("hand 30 rpm for 4 s", 6),
        lambda ride: ride.suffer("hand 45 rpm for 4 s", 6),
    ):
        ride = WatchedRide(configured(law, 35), Config())
        assert ride.warm_up()
        ride.ride(turns=phase)
        assert_it_goes_on_gently(after := mishap(ride), 35)
        assert after.over_target_rpm <= 10


@pytest.mark.parametrize("law", LAWS)
def test_a_brake_that_is_tightened_a_little_is_met(under_way, law):
    ride = under_way(law, 2, 35)
    for _ in range(3):
        ride.plant.load_nm += 0.7
        ride.ride(15)
    assert ride.carry_on(8).last_turn_rpm == pytest.approx(35, rel=0.05)


@pytest.mark.parametrize("inertia_kg_m2", [0.5, 1, 2, 5])
def test_the_learning_law_takes_a_suddenly_heavier_brake_for_no_spasm(under_way, inertia_kg_m2):
    ride = under_way("learning", inertia_kg_m2, 35)
    ride.plant.load_nm += 2
    after = ride.carry_on(8)
    assert_the_charge_is_limited(after)
    # That takes more charge than the gate gives. The lightest flywheel then all but stops.
    assert after.status.state == "running" or inertia_kg_m2 < 1


def test_a_brake_that_needs_far_more_current_is_not_met_and_the_operator_is_told(under_way):
    ride = under_way("sliding_mode", 3, 40)
    for _ in range(10):
        ride.plant.load_nm += 0.35
        ride.ride(0.3)
    after = ride.carry_on(8)
    assert (after.status.motion, after.warnings) == ("held_back", {"held_back"})


class Summing(Law):
    """The manual's example of a lab's own law. Nothing in it guards against wind-up."""

    def start(self):
        self.width_us = 0.0

    def widths_us(self, sample):
        error_rad_s = sample.desired_cadence_rad_s - sample.cadence_rad_s
        self.width_us += 60 * error_rad_s * sample.step_s
        return dict.fromkeys(sample.in_region, self.width_us)


@pytest.mark.parametrize("hand_rpm", [25, 45])
def test_a_labs_own_law_does_not_wind_up(hand_rpm):
    ride = WatchedRide(told := configured("pi", 35), Config())
    ride.fast.controller.law = law = Summing(told)
    assert ride.warm_up()
    before_us = law.width_us
    after = ride.suffer(f"hand {hand_rpm} rpm for 20 s", 0)
    # With no slip it would have moved by 60 µs for each of 21 rad.
    assert law.width_us == pytest.approx(before_us, abs=60)
    assert_the_charge_is_limited(after)
    assert ride.carry_on(8).status.state == "running"


@pytest.mark.parametrize("law", LAWS)
def test_a_limit_under_the_shortest_pulse_is_named_too(under_way, law):
    ceilings = {f"muscles.{it}_quadriceps.max_pulse_width_us": 190 for it in ("right", "left")}
    assert under_way(law, 3, 30, **ceilings).limit(0.1, 40, 0).status.cause == "limit_too_low"
