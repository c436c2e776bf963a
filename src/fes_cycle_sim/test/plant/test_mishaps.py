"""Each event, on a flywheel so heavy that the legs hardly count."""

import math

import pytest

from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import leg_terms
from fes_cycle_sim.plant.plant import Plant
from fes_cycle_sim.rider_faults import inject_into_rider

RPM = math.tau / 60


def rolling(events="", cadence_rad_s=4.0, inertia_kg_m2=100):
    plant = Plant(
        Config(
            rider={"joint_damping_nm_s_rad": 0},
            cycle={"inertia_kg_m2": inertia_kg_m2, "load_nm": 0, "damping_nm_s_rad": 0},
            sim={"disturbance_nm": 0, "events": events},
        )
    )
    plant.let_go()
    plant.cadence_rad_s = cadence_rad_s
    return plant


def cadences_rad_s(plant, *times_s):
    return [plant.advance(time_s) or plant.cadence_rad_s for time_s in times_s]


@pytest.mark.parametrize(
    ("events", "first_rad_s", "change_rad_s"),
    [
        ("spasm 15 Nm for 2 s at 1 s", 4, -0.3),
        ("spasm 15 Nm for 2 s at 1 s", -4, 0.3),
        ("effort 10 Nm for 2 s at 1 s", 4, 0.2),
        ("effort -10 Nm for 2 s at 1 s", 4, -0.2),
        ("spasm 15 Nm for 1 s at 2 s, spasm 10 Nm for 2 s at 1 s", 4, -0.35),
        ("hand 0 rpm for 2 s at 1 s", 4, -0.6),
        ("brake 10 Nm for 2 s at 1 s", 4, -0.2),
        ("spasm 20 Nm over 2 s for 2 s at 1 s", 4, -0.2),
    ],
)
def test_an_event_gives_its_torque_for_its_length(events, first_rad_s, change_rad_s):
    found = cadences_rad_s(rolling(events, first_rad_s), 1, 3, 5)
    after_rad_s = first_rad_s + change_rad_s
    assert found == pytest.approx([first_rad_s, after_rad_s, after_rad_s], abs=0.015)


def test_a_spasm_holds_the_crank_and_never_turns_it_back():
    plant = rolling("spasm 15 Nm", inertia_kg_m2=1)
    assert cadences_rad_s(plant, 1, 2) == [0, 0]


@pytest.mark.parametrize("inertia_kg_m2", [0.05, 1, 5])
@pytest.mark.parametrize("cadence_rpm", [-10, 0, 30, 45])
def test_a_hand_guides_against_the_muscles(inertia_kg_m2, cadence_rpm):
    plant = rolling(f"hand {cadence_rpm} rpm", 0.0, inertia_kg_m2)
    for index in range(160):
        plant.pulse("right_quadriceps", index / 40, 200, 100)
        plant.advance((index + 1) / 40)
        if index > 60:
            assert plant.cadence_rad_s / RPM == pytest.approx(cadence_rpm, abs=1)


def activations(events, leads, seconds):
    """The right and the left quadriceps', just before the end of each second of full pulses."""
    plant, found = rolling(events), []
    for index in range(40 * seconds):
        for name in leads:
            plant.pulse(f"{name}_quadriceps", index / 40, 400, 100)
        plant.advance((index + 1) / 40)
        if index % 40 == 38:
            found += [muscle.activation for muscle in plant.muscles.values()]
    return found


@pytest.mark.parametrize("event", ["loose left_quadriceps", "dead leg left"])
def test_a_muscle_loses_its_own_pulses_while_that_lasts(event):
    found = activations(f"{event} for 1 s at 1 s", ["right", "left"], 3)
    assert found == pytest.approx([1, 1, 1, 0, 1, 1], abs=0.01)


def test_swapped_leads_take_each_pulse_to_the_other_muscle():
    found = activations("swapped left quadriceps and right quadriceps for 1 s at 1 s", ["left"], 3)
    assert found == pytest.approx([0, 1, 1, 0, 0, 1], abs=0.01)


def test_leads_that_are_swapped_stay_so_when_the_event_is_given_again():
    plant = rolling("swapped left_quadriceps and right_quadriceps")
    plant.advance(1)
    assert inject_into_rider(plant, "rider.swapped_leads").success
    assert plant.mishaps.lead_to("left_quadriceps") == "right_quadriceps"


def test_a_peeling_electrode_gives_ever_less_of_its_current():
    found = activations("peeling left_quadriceps over 10 s", ["right", "left"], 10)
    # The muscle is 0.15 s behind the electrode, and its ramp runs from 60 to 400 µs.
    left = [max(0, (400 * (1 - (it - 0.15) / 10) - 60) / 340) for it in range(1, 11)]
    assert found[1::2] == pytest.approx(left, abs=0.015)
    assert found[::2] == pytest.approx([1] * 10, abs=0.01)


def test_a_brake_cannot_be_eased_until_it_drives():
    assert cadences_rad_s(rolling("brake -10 Nm"), 3) == pytest.approx([4], abs=0.015)


def test_a_slipping_encoder_loses_its_share_for_good():
    plant = rolling("slipping encoder 25 % for 2 s at 1 s")
    lost_rad = [plant.advance(it) or plant.angle_rad - plant.encoder_rad for it in (1, 3, 5)]
    assert lost_rad == pytest.approx([0, 2, 2], abs=0.02)


@pytest.mark.parametrize(("side", "other"), [("left", "right"), ("right", "left")])
def test_with_a_foot_out_the_other_leg_is_alone_on_the_crank(side, other):
    plant = rolling(f"foot out {side}, extensor spasm {side} 30 Nm", inertia_kg_m2=3)

    def energy_j():
        leg = leg_terms(plant.config, plant.angle_rad, other)
        return (3 + leg.inertia_kg_m2) * plant.cadence_rad_s**2 / 2 + leg.potential_energy_j

    plant.cadence_rad_s = 6.0
    first_j, first_rad = energy_j(), plant.angle_rad
    for index in range(120):
        plant.pulse(f"{side}_quadriceps", index / 40, 400, 100)
        plant.advance((index + 1) / 40)
        assert energy_j() == pytest.approx(first_j, abs=0.005)
    assert plant.angle_rad - first_rad > math.tau


def test_an_event_waits_for_the_ride_but_passes_while_it_is_stopped():
    plant = Plant(Config(sim={"events": "spasm 15 Nm for 2 s at 0.5 s"}))
    plant.advance(10)
    assert plant.mishaps.spasm_nm == 0
    plant.let_go()
    plant.advance(11)
    assert plant.mishaps.spasm_nm == 15
    plant.take_hold()
    plant.advance(12.6)
    assert plant.mishaps.spasm_nm == 0


def test_an_injected_event_counts_from_now_and_mend_ends_it():
    plant = rolling()
    plant.advance(5)
    assert inject_into_rider(plant, "effort 10 Nm, effort 20 Nm at 1 s").success
    assert cadences_rad_s(plant, 6, 7) == pytest.approx([4.1, 4.4], abs=0.015)
    assert inject_into_rider(plant, "mend").success
    assert cadences_rad_s(plant, 9) == pytest.approx([4.4], abs=0.015)


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("", "rider.spasm"),
        ("stimulator.unplug", "spasm 15 Nm for 2 s"),
        ("; ;", "no event"),
        ("spasm 500 Nm", "from 0 to 100"),
        ("spasm 5 Nm, loose left_gluteals", "does not stimulate left_gluteals"),
    ],
)
def test_a_refused_injection_says_why_and_does_nothing(fault, named):
    plant = rolling()
    reply = inject_into_rider(plant, fault)
    assert not reply.success
    assert named in reply.message
    assert cadences_rad_s(plant, 2) == pytest.approx([4], abs=0.015)
