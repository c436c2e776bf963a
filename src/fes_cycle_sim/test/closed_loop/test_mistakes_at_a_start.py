"""An operator's mistakes before and at a start: a held crank, low ceilings and a wrong encoder."""

import functools
import random

import pytest

from fes_cycle_core import topics
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from trials.cases import in_turn, pairwise
from trials.false_trips import LAWS, on_another_flywheel
from trials.misread import Misread
from trials.true_calibration import calibrated
from trials.watched_ride import WatchedRide

MUSCLES = ("right_quadriceps", "left_quadriceps")
CYCLES = [(0.3, 35), (0.3, 50), (1.6, 40), (5, 25), (5, 50)]
SCI = {"peak_torque_nm": 25, "fatigue_floor": 0.15, "fatigue_time_s": 60}


def both(section, **values):
    return {f"{section}.{name}.{key}": it for name in MUSCLES for key, it in values.items()}


@pytest.fixture
def draw(request):
    """What the software is told, and a true rider who is drawn for this test."""

    def told_and_true(law, inertia_kg_m2, cadence_rpm, values):
        values = values | {"controller.law": law, "trajectory.cadence_rpm": cadence_rpm}
        told = with_values(Config(), values | {"ride.duration_s": 600})
        seed = random.Random(request.node.name).randrange(10**6)
        return told, on_another_flywheel(told, seed, inertia_kg_m2)

    return told_and_true


def start_once(ride):
    if not ride.status.start_count:
        ride.supervisor.start(ride.now_ns)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "cycle", "threshold_us"), pairwise(LAWS, CYCLES, [70, None]), ids=str
)
def test_a_crank_that_is_still_held(draw, law, cycle, threshold_us):
    told, rider = draw(law, *cycle, both("muscles", threshold_us=threshold_us))
    held_s = 2 if threshold_us else 2.2
    rider = with_values(rider, {"sim.events": f"hand 0 rpm for {held_s} s"})
    ride = WatchedRide(told, rider, operator=start_once)
    ride.ride(held_s)
    assert (ride.fast.status.state, ride.fast.status.cause) == ("paused", "did_not_move")
    # The manual's figures.
    assert max(max(pulse[2:]) for pulse in ride.pulses) <= (228 if threshold_us else 244)
    while ride.time_s < held_s + 0.5:
        ride.fast.step()
    assert ride.start_again()


@pytest.mark.slow
@pytest.mark.parametrize(("inertia_kg_m2", "counts"), [(1, 8192), (4, 200)])
def test_a_calibration_does_not_keep_a_weak_rider_from_setting_off(inertia_kg_m2, counts):
    told = Config(encoder={"counts_per_revolution": counts})
    rider = with_values(told, both("sim.muscles", **SCI) | {"cycle.inertia_kg_m2": inertia_kg_m2})
    told = calibrated(told, rider)
    for law in LAWS:
        ride = WatchedRide(with_values(told, {"controller.law": law}), rider)
        ride.ride(turns=2)
        assert ride.fast.status.state == "running", (law, ride.fast.status)


@pytest.mark.parametrize("threshold_us", [70, None])
def test_the_learning_law_asks_no_more_of_a_held_crank_than_the_gate_gives(threshold_us):
    """Or its model would be fitted to pulses that never fired."""
    widths_us = {topics.COMMAND: [], topics.APPLIED: []}

    def hear(topic, signal):
        if topic in widths_us:
            widths_us[topic] += signal.pulse_width_us

    values = {"controller.law": "learning", "sim.events": "hand 0 rpm"}
    FastRide(with_values(Config(), values | both("muscles", threshold_us=threshold_us)), hear).run()
    assert max(widths_us[topics.APPLIED]) > 200
    assert max(widths_us[topics.COMMAND]) == pytest.approx(max(widths_us[topics.APPLIED]), abs=1)


def test_a_simulation_that_does_not_move_ends_since_nobody_would_start_it_again():
    status = FastRide(Config(sim={"events": "hand 0 rpm"})).run()
    assert (status.end_reason, status.cause) == ("fault", "did_not_move")


def test_a_start_under_too_low_a_limit_names_the_limit():
    ride = WatchedRide(Config(), Config(), operator=start_once)
    ride.fast.supervisor.set_intensity(0.1)
    ride.ride(5)
    assert (ride.fast.status.state, ride.fast.status.cause) == ("paused", "limit_too_low")


@pytest.mark.parametrize(("cycle", "law"), in_turn(CYCLES, LAWS), ids=str)
@pytest.mark.slow
def test_ceilings_under_the_surge_of_a_start(draw, cycle, law):
    """They stand to this rider's steady need as 170 µs does to 117."""
    inertia_kg_m2, cadence_rpm = cycle
    told, rider = draw(law, inertia_kg_m2, cadence_rpm, {})
    # The learning law uses any ceiling, so it is given the one that a switched law needs.
    switched = "pi" if law == "learning" else law
    need = WatchedRide(with_values(told, {"controller.law": switched}), rider)
    need.ride(24)
    need_us = max(max(pulse[2:]) for pulse in need.pulses if pulse[0] > need.time_s - 3)
    ceiling_us = min(400, round(need_us * 170 / 117))
    ride = WatchedRide(with_values(told, both("muscles", max_pulse_width_us=ceiling_us)), rider)
    ride.ride(18)
    after = ride.carry_on(2)
    assert after.status.state == "running", after
    assert after.last_turn_rpm == pytest.approx(cadence_rpm, rel=0.2)


@pytest.mark.parametrize(
    ("law", "ceiling_us", "muscles", "cadence_rpm"),
    [
        ("sliding_mode", 180, {}, 35),
        ("pi", 250, SCI, 25),
        ("learning", 170, {}, 35),
    ],
)
@pytest.mark.slow
def test_low_ceilings_that_are_enough_end_no_ride(law, ceiling_us, muscles, cadence_rpm):
    told = Config(controller={"law": law}, trajectory={"cadence_rpm": cadence_rpm})
    told = with_values(told, both("muscles", max_pulse_width_us=ceiling_us))
    ride = WatchedRide(told, with_values(told, both("sim.muscles", **muscles)))
    assert ride.warm_up()
    assert ride.carry_on(15).status.state == "running"


@pytest.mark.slow
@pytest.mark.parametrize("law", ["sliding_mode", "pi"])
def test_ceilings_that_can_never_reach_the_target_end_the_ride_but_not_as_tired(law):
    values = both("muscles", max_pulse_width_us=250) | both("sim.muscles", **SCI)
    status = FastRide(with_values(Config(controller={"law": law}), values)).run()
    assert (status.end_reason, status.cause) == ("saturation", "saturation_at_start")
    assert 3 <= status.revolutions < 15


@pytest.mark.parametrize(
    ("law", "error", "cycle"),
    [
        (law, *rest)
        for first, law in enumerate(LAWS)
        for rest in in_turn(
            [(8000 / 8192, 0), (1 / 4, 0), (4, 0), (1, 90), (1, 60), (1, -60)], CYCLES, 2 * first
        )
        # Pulses that come 60° early or late can still turn a crank, and they turn this one.
        if (law, *rest) != ("pi", (1, -60), (1.6, 40))
    ],
    ids=str,
)
@pytest.mark.slow
def test_with_no_turn_check_any_ending_names_the_zero_and_the_counts(draw, law, error, cycle):
    told, rider = draw(law, *cycle, {})
    ride = WatchedRide(told, rider, devices=functools.partial(Misread, *error))
    ride.ride(12 if error[1] else 120)
    assert "the zero and encoder.counts_per_revolution" in ride.fast.status.reason
