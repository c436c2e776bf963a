"""One muscle's own limit, through the supervisor and the gate."""

import math

import pytest

from fes_cycle_core.signals import RideStatus, Stimulation
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.pulse_gate import Gate
from fes_cycle_sim.fast_ride import FastRide
from trials.false_trips import LAWS, on_another_flywheel
from trials.sharing import Shared, on_a_copy
from trials.watched_ride import WatchedRide

RIGHT, LEFT = "right_quadriceps", "left_quadriceps"
MS = 1_000_000


def widths_us(gate, muscle, from_ms, to_ms, **limits):
    """What a controller that ignores every limit gets, each 25 ms."""
    passed = []
    for now_ns in range(from_ms * MS, to_ms * MS, 25 * MS):
        gate.hear_status(RideStatus(now_ns, "ride", "running", start_count=1, **limits), now_ns)
        gate.hear_command(Stimulation(now_ns, "ride", (muscle,), (400,), (100,)), now_ns)
        pulses = gate.release(now_ns)
        passed.append(pulses.pulse_width_us[pulses.muscles.index(muscle)])
    return passed


@pytest.mark.parametrize(
    ("muscle", "intensity", "shares", "width_us"),
    [
        (LEFT, 1, (0.25,), 100),
        (RIGHT, 1, (0.25,), 400),
        (LEFT, 0.2, (0.25,), 80),
        (LEFT, 1, (7,), 400),
        (LEFT, 1, (0.01,), 0),
        (LEFT, 1, (math.nan,), 0),
        (LEFT, 1, (-1,), 0),
        (LEFT, 1, (), 0),
    ],
)
def test_the_gate_holds_a_muscle_to_the_lower_of_its_two_limits(
    muscle, intensity, shares, width_us
):
    limits = {"intensity": intensity, "limited_muscles": (LEFT,), "muscle_intensities": shares}
    assert max(widths_us(Gate(Config(), "ride"), muscle, 25, 1500, **limits)) == width_us


def test_a_lowered_limit_holds_at_once_and_a_raised_one_ramps():
    gate, limit = (
        Gate(Config(), "ride"),
        {"limited_muscles": (LEFT,), "muscle_intensities": (0.25,)},
    )
    assert widths_us(gate, LEFT, 25, 1200)[-1] == 400
    assert set(widths_us(gate, LEFT, 1200, 1500, **limit)) == {100}
    assert widths_us(gate, LEFT, 1500, 2300)[:31] == pytest.approx(range(100, 410, 10), abs=1)


def test_raising_the_limit_for_all_leaves_a_muscles_own():
    supervisor = FastRide(Config()).supervisor
    assert "up to 200 µs" in supervisor.set_intensity(0.5, LEFT).message
    assert "keeps its own limit of 50%" in supervisor.set_intensity(0.8).message
    for share, muscle in ((0.5, "left_gluteals"), (0, LEFT), (1.01, LEFT), (math.nan, LEFT)):
        assert not supervisor.set_intensity(share, muscle).success
    assert [supervisor.status(0).intensity_of(it) for it in (RIGHT, LEFT)] == [0.8, 0.5]
    supervisor.set_intensity(1, LEFT)
    assert supervisor.status(0).limited_muscles == ()


def riding(law):
    ride = WatchedRide(Config(controller={"law": law}), Config())
    ride.ride(20)
    return ride


@pytest.mark.slow
@pytest.mark.parametrize("ride", [Shared(riding, it) for it in LAWS])
@pytest.mark.parametrize("share", [0.01, 0.15])
def test_a_stall_under_one_legs_limit_is_never_blamed_on_the_rider(ride, share):
    assert ride.fast.supervisor.set_intensity(share, LEFT).success
    after = ride.carry_on(25)
    assert (after.status.state, after.status.cause) == ("paused", "limit_too_low"), after


@pytest.mark.slow
@pytest.mark.parametrize("ride", [Shared(riding, it) for it in LAWS])
def test_a_ride_that_is_slowed_by_one_legs_limit_goes_on_and_says_why(ride):
    assert ride.fast.supervisor.set_intensity(0.27, LEFT).success
    after = ride.carry_on(25)
    assert after.status.state == "running", after
    assert after.warnings == {"doses_held", "limit_slows_the_ride"}


def tiring(law, until_s=0.1):
    """A rider who tires within a minute."""
    told = Config(controller={"law": law}, ride={"duration_s": 150})
    quadriceps = {"peak_torque_nm": 30, "fatigue_time_s": 12, "fatigue_floor": 0}
    muscles = dict.fromkeys((RIGHT, LEFT), quadriceps)
    ride = WatchedRide(told, Config(cycle={"inertia_kg_m2": 2}, sim={"muscles": muscles}))
    ride.ride(until_s)
    return ride


def until_spent(ride, share, muscle=None):
    assert ride.fast.supervisor.set_intensity(share, muscle).success
    ride.ride()
    assert ride.fast.status.state == "finished"
    assert min(rpm for time_s, _, rpm in ride.motion if time_s > 5) > 5
    return ride.fast.status


@pytest.mark.slow
@pytest.mark.parametrize("law", ["sliding_mode", "pi"])
def test_a_limit_of_99_percent_ends_a_ride_as_the_ceiling_does(law):
    ride = tiring(law, 12)
    limited = [on_a_copy(ride, lambda it, m=m: until_spent(it, 0.99, m)) for m in (LEFT, None)]
    ride.ride()
    free = ride.fast.status
    assert [it.cause for it in (free, *limited)] == ["saturation"] * 3
    assert [it.elapsed_s for it in limited] == pytest.approx([free.elapsed_s] * 2, abs=4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "share", "muscle", "at_s", "cause"),
    [
        ("sliding_mode", 0.7, None, 0.1, "saturation"),
        ("learning", 0.7, None, 0.1, "fatigue"),
        ("learning", 0.99, LEFT, 12, "fatigue"),
    ],
)
def test_a_muscle_that_is_spent_at_its_limit_is_tired(law, share, muscle, at_s, cause):
    assert until_spent(tiring(law, at_s), share, muscle).cause == cause


def turn_down(ride, share):
    """Limits the left leg to that share of what it was having."""
    widest_us = max(row[3] for row in ride.pulses if row[0] > ride.time_s - 2)
    reply = ride.fast.supervisor.set_intensity(share * widest_us / 400, LEFT)
    assert "No other muscle gets more" in reply.message


def turned_down(values, inertia_kg_m2, after_s, share=0.75):
    told = with_values(Config(), values | {"ride.duration_s": 600})
    ride = WatchedRide(told, on_another_flywheel(told, 7, inertia_kg_m2))
    ride.ride(after_s)
    turn_down(ride, share)
    return ride


def assert_nothing_rose(ride):
    in_a_pulse, in_a_second, _ = ride.charges_against_usual()
    assert in_a_pulse.max() <= 1
    # The gate sees the crank's angle in steps, so one pulse more may fall into a turn.
    assert in_a_second.max() <= 1.05


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "inertia_kg_m2", "cadence_rpm"),
    [("sliding_mode", 0.7, 45), ("pi", 5, 35), ("learning", 0.7, 45)],
)
def test_turning_one_leg_down_raises_nothing_and_the_cadence_gives_way(
    law, inertia_kg_m2, cadence_rpm
):
    values = {"controller.law": law, "trajectory.cadence_rpm": cadence_rpm}
    ride = turned_down(values, inertia_kg_m2, after_s=25)
    after = ride.carry_on(15)
    assert_nothing_rose(ride)
    assert (after.status.state, after.status.held) == ("running", True)
    assert after.last_turn_rpm < 0.99 * cadence_rpm
    assert "doses_held" in after.warnings
    ride.fast.supervisor.set_intensity(1, LEFT)
    ride.ride(12)
    after = ride.carry_on(3)
    assert (after.status.held, after.warnings) == (False, set())
    assert after.last_turn_rpm == pytest.approx(cadence_rpm, rel=0.08)


@pytest.mark.slow
@pytest.mark.parametrize(("law", "mode"), [("sliding_mode", "assist"), ("learning", "power")])
def test_with_a_motor_it_is_the_motor_that_makes_up_for_it(law, mode):
    values = {"controller.law": law, "motor.kind": "odrive", "motor.mode": mode}
    ride = turned_down(values, 1.5, after_s=40, share=0.5)
    after = ride.carry_on(12)
    assert_nothing_rose(ride)
    assert after.times_usual_in_a_turn <= 1.1
    assert (after.status.state, after.warnings) == ("running", {"doses_held"})
    assert after.last_turn_rpm == pytest.approx(35, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize("ride", [Shared(riding, it) for it in LAWS])
def test_the_others_stay_held_after_a_pause(ride):
    turn_down(ride, 0.9)
    before_us, surge_us = (
        max(row[2] for row in ride.pulses if row[0] > since_s) for since_s in (14, 0)
    )
    ride.fast.supervisor.machine.pause()
    ride.ride(1)
    assert ride.start_again()
    ride.ride(turns=4)
    settled = len(ride.pulses)
    ride.ride(turns=3)
    assert max(row[2] for row in ride.pulses) == surge_us
    assert max(row[2] for row in ride.pulses[settled:]) <= before_us


def test_a_limit_above_what_the_muscle_is_having_holds_nothing():
    ride = WatchedRide(Config(), Config())
    ride.ride(8)
    assert "No other muscle" not in ride.fast.supervisor.set_intensity(0.9, LEFT).message
    ride.ride(0.1)
    assert (ride.fast.status.held, ride.fast.status.warning) == (False, "")
