"""What the observer makes of torques that the test itself has applied."""

import math

import pytest

from fes_cycle_core.signals import CrankState
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.observer import Observer

RPM = math.tau / 60


def means_nm(ride, span_s):
    """Of the legs' torque as observed, and of the muscles' true push."""
    pairs = []
    ride.ride(span_s, lambda: pairs.append((ride.observer.result().torque_nm, ride.push_nm)))
    return [sum(it) / len(pairs) for it in zip(*pairs, strict=True)]


@pytest.mark.parametrize("flywheel_kg_m2", [0.3, 2, 5])
def test_with_a_motor_it_finds_the_flywheel_the_brake_and_the_push(pedalled, flywheel_kg_m2):
    ride = pedalled(flywheel_kg_m2=flywheel_kg_m2)
    ride.load_nm = 2.5
    ride.exercise().ride(5)
    observed_nm, true_nm = means_nm(ride, 12)
    assert true_nm > 2 and observed_nm == pytest.approx(true_nm, abs=0.1)
    result = ride.observer.result()
    # The legs add 0.3 kg·m², and their joints and the flywheel take 1.6 N·m at 35 rpm.
    assert result.inertia_kg_m2 == pytest.approx(flywheel_kg_m2 + 0.3, rel=0.2, abs=0.15)
    assert result.drag_nm == pytest.approx(2.5 + 1.7, abs=0.4)
    assert abs(result.own_nm) < 1 and 0 < result.doubt_nm < 0.4


def test_it_foresees_what_the_motor_must_give(pedalled):
    ride, errors_nm = pedalled().exercise(), []
    ride.ride(8)
    for _ in range(30):
        result = ride.observer.result()
        ride.ride(0.04)
        errors_nm.append(result.relaxed_nm - result.push_nm - ride.motor_nm)
    assert max(map(abs, errors_nm)) < 1


@pytest.mark.parametrize("flywheel_kg_m2", [1, 5])
def test_with_no_motor_the_configured_drag_gives_the_scale(pedalled, flywheel_kg_m2):
    ride = pedalled(motor=False, flywheel_kg_m2=flywheel_kg_m2)
    ride.width_us, ride.load_nm = 300, 1.7
    ride.ride(18)
    inertia_kg_m2 = ride.observer.result().inertia_kg_m2
    assert inertia_kg_m2 == pytest.approx(flywheel_kg_m2 + 0.3, rel=0.25)
    ride.start()
    ride.load_nm = 1
    ride.ride(10)
    assert (ride.cause, ride.observer.result().inertia_kg_m2) == ("", pytest.approx(inertia_kg_m2))


def test_an_unsteady_effort_is_the_legs_own_and_is_not_learned_as_a_lighter_brake(pedalled):
    ride = pedalled().exercise(0)
    before_nm = ride.observer.drag_nm(35 * RPM)
    ride.own_nm = lambda: max(0, math.sin(ride.angle_rad)) * (6 + math.sin(ride.time_s))
    ride.ride(20)
    assert ride.observer.drag_nm(35 * RPM) == pytest.approx(before_nm, abs=0.3)
    assert means_nm(ride, 12)[0] == pytest.approx(6 / math.pi, abs=0.4)
    assert (ride.guard.lively, ride.cause) == (True, "")


@pytest.mark.parametrize("change_nm", [2, -2])
def test_a_changed_brake_is_learned_by_the_next_rest(pedalled, change_nm):
    ride = pedalled()
    ride.load_nm = 2.5
    ride.exercise().ride(20)
    before_nm = ride.observer.drag_nm(35 * RPM)
    ride.load_nm += change_nm
    ride.ride(32)
    assert ride.observer.drag_nm(35 * RPM) == pytest.approx(before_nm + change_nm, abs=0.3)
    assert ("held_back" in ride.motions, ride.cause) == (change_nm > 0, "")


def test_fast_samples_are_taken_together():
    observer = Observer(Config())
    samples = (CrankState(it * 1_000_000, "ride", it / 300, 3.3, True) for it in range(1, 101))
    steps_s = [observer.hear_crank(it, 0.0) for it in samples]
    assert [it for it in steps_s if it] == pytest.approx([0.014] * 7)
