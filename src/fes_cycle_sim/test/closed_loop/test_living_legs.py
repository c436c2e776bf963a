"""Legs that act by themselves ride on, and get no pulses in a spasm. Only lengths are told."""

import pytest

from trials.living_ride import NO_SPASMS, ROUGH_DRIVE, LivingRide
from trials.real_rider import HARD, LIGHT
from trials.sharing import Shared

pytestmark = pytest.mark.slow


def riding(population, seed, law, motor):
    ride = LivingRide(population, seed, law, motor)
    ride.ride(40 if motor else 18)
    assert ride.goes_on
    return ride


WITH_A_MOTOR = Shared(riding, "sci", 3, "pi", True)
EITHER = pytest.mark.parametrize(
    "ride", [WITH_A_MOTOR, Shared(riding, "sci", 33, "sliding_mode", False)]
)


@EITHER
@pytest.mark.parametrize(
    ("event", "most_s", "causes"),
    [
        ("spasm 8 Nm", 0.4, ["spasm"]),
        ("effort 15 Nm", 0.4, ["legs_race", "overspeed"]),
        ("extensor spasm left 15 Nm", 1, ["spasm"]),
        ("clonus left 10 Nm", 2, ["clonus"]),
    ],
)
def test_a_lasting_spasm(ride, event, most_s, causes):
    after = ride.befall(event, 6)
    assert after.cause in causes and after.acted_s < most_s and after.stopped_s < most_s + 2.6
    assert after.charge < 1.3


@EITHER
def test_a_spasm_as_the_limit_is_lowered(ride):
    assert ride.fast.supervisor.set_intensity(0.7).success
    after = ride.befall("spasm 8 Nm", 4)
    assert (after.cause, after.acted_s < 0.4) == ("spasm", True)


@pytest.mark.parametrize("ride", [WITH_A_MOTOR])
def test_a_brief_spasm_is_ridden_through(ride):
    after = ride.befall("flexor spasm right 12 Nm for 0.7 s", 14)
    assert (after.cause, ride.yields > 0, after.charge < 1.3) == ("", True, True)
    assert ride.time_s - ride.pulses[-1][0] < 2


@pytest.mark.parametrize("ride", [WITH_A_MOTOR])
@pytest.mark.parametrize("event", ["dead leg right", "peeling right_quadriceps"])
def test_a_muscle_that_fades_is_named_within_ten_turns(ride, event):
    (turns, text), *_ = ride.befall(event, 20).said
    assert turns < 10 and "right quadriceps" in text and "left" not in text


@pytest.mark.parametrize("ride", [WITH_A_MOTOR])
@pytest.mark.parametrize("brake_nm", [0, 2])
def test_the_work_stays_true_or_is_left_out_as_tone_eases_and_the_brake_changes(ride, brake_nm):
    ride.befall(f"brake {brake_nm} Nm", 110)
    true_w, said_w = ride.known_powers_w()
    assert said_w == pytest.approx(true_w, rel=0.1, abs=0.5)
    assert (ride.work.reported.unknown_s > 5) == (brake_nm != 0)


def test_the_controllers_word_on_the_drag_and_the_legs_is_not_believed():
    ride = riding("sci", 33, "sliding_mode", False)
    answer = ride.fast.controller.answer

    def lying(*inputs):
        command, state = answer(*inputs)
        return command, state._replace(drag_rad_s2=100.0, rider=(100.0,) * 7)

    ride.fast.controller.answer = lying
    ride.ride(turns=2)
    assert ride.befall("spasm 8 Nm", 4).acted_s < 0.4


@pytest.mark.parametrize(("effort", "drive"), [(LIGHT, ROUGH_DRIVE), (HARD, {})])
def test_the_effort_of_a_recorded_rider_ends_no_ride(effort, drive):
    """That rider resisted by over 7 N·m about six times a minute."""
    true = NO_SPASMS | effort | {"sim.effort.begins_s": 12, "cycle.inertia_kg_m2": 1}
    ride = LivingRide(
        "sci", 0, "pi", True, values=drive | {"trajectory.cadence_rpm": 26}, true=true
    )
    ride.ride(75)
    assert ride.goes_on, ride.fast.status.reason
    assert any("Ask the rider to relax" in text for _, text in ride.said)
