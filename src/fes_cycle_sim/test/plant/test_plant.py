import math
import random

import numpy as np
import pytest

from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.dynamics import terms
from fes_cycle_sim.plant.plant import Plant
from fes_cycle_sim.studies.random_riders import random_rider


def lossless(cycle=None, **sim):
    return Config(
        rider={"joint_damping_nm_s_rad": 0},
        cycle={"load_nm": 0, "damping_nm_s_rad": 0, **(cycle or {})},
        sim={"disturbance_nm": 0, **sim},
    )


def released(config, cadence_rad_s=0.0):
    plant = Plant(config)
    plant.let_go()
    plant.cadence_rad_s = cadence_rad_s
    return plant


def energy_j(config, plant):
    body = terms(config, plant.angle_rad)
    return float(body.inertia_kg_m2 * plant.cadence_rad_s**2 / 2 + body.potential_energy_j)


@pytest.mark.parametrize("inertia_kg_m2", [0.3, 1.0])
@pytest.mark.parametrize("cadence_rad_s", [0.0, 3.665, -6.0])
def test_energy_is_conserved_with_losses_off(inertia_kg_m2, cadence_rad_s):
    config = lossless({"inertia_kg_m2": inertia_kg_m2})
    plant = released(config, cadence_rad_s)
    first_j, angles_rad = energy_j(config, plant), []
    for second in range(1, 31):
        plant.advance(second)
        angles_rad.append(plant.angle_rad)
        assert energy_j(config, plant) == pytest.approx(first_j, abs=0.005)
    assert np.ptp(angles_rad) > 0.1


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("losses", [False, True], ids=["lossless", "with losses"])
def test_no_unstimulated_rider_gains_energy_over_a_turn(seed, losses):
    """The crank comes back to the same pose, so its cadence alone tells."""
    pick = random.Random(seed).uniform
    values = {"rider.joint_stiffness_scale": pick(0.5, 5), "rider.trunk_recline_deg": pick(0, 80)}
    if not losses:
        values |= {"cycle.load_nm": 0, "cycle.damping_nm_s_rad": 0}
        values |= {"rider.joint_damping_nm_s_rad": 0}
    config = with_values(random_rider(Config(), seed), values | {"sim.disturbance_nm": 0})
    first_rad_s = 30.0 if losses else pick(7, 10)
    first_rad_s *= (-1) ** seed
    plant = released(config, first_rad_s)
    first_rad, track = plant.angle_rad, []
    while abs(plant.angle_rad - first_rad) < math.tau and plant.time_s < 5:
        plant.advance(plant.time_s + 0.001)
        track.append((abs(plant.angle_rad - first_rad), abs(plant.cadence_rad_s)))
    assert track[-1][0] >= math.tau
    after_a_turn = np.interp(math.tau, *np.transpose(track)) / abs(first_rad_s)
    assert after_a_turn < 1 if losses else after_a_turn == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("seed", [None, *range(5)])
def test_passive_legs_turned_at_26_rpm_resist(seed):
    """Real ones took 0.72 N·m (maraco51693/CP-FES-Cycling-, d3e9bba)."""
    rider = Config() if seed is None else random_rider(Config(), seed)
    bare = {"cycle.load_nm": 0, "cycle.damping_nm_s_rad": 0, "sim.disturbance_nm": 0}
    # A heavy flywheel turns them steadily, and its loss of energy is the work that they took.
    config = with_values(rider, bare | {"cycle.inertia_kg_m2": 200})
    plant = released(config, first_rad_s := 26 * math.tau / 60)
    first_rad = plant.angle_rad
    while plant.angle_rad - first_rad < math.tau:
        plant.advance(plant.time_s + 0.002)
    resistance_nm = 200 * (first_rad_s**2 - plant.cadence_rad_s**2) / 2 / math.tau
    assert resistance_nm > 0.1
    if seed is None:
        assert resistance_nm == pytest.approx(0.72, abs=0.1)


def test_the_load_takes_torque_times_angle_and_then_holds_the_crank():
    config = lossless({"load_nm": 3})
    plant = released(config, 6.0)
    first_j, first_rad = energy_j(config, plant), plant.angle_rad
    plant.advance(10)
    assert plant.cadence_rad_s == 0
    lost_j = first_j - energy_j(config, plant)
    assert lost_j == pytest.approx(3 * (plant.angle_rad - first_rad), abs=0.005)


def test_damping_slows_a_heavy_flywheel_exponentially():
    plant = released(lossless({"inertia_kg_m2": 200, "damping_nm_s_rad": 10}), 6.0)
    plant.advance(20)
    assert plant.cadence_rad_s == pytest.approx(6 / math.e, rel=0.005)


@pytest.mark.parametrize(("side", "start_deg"), [("right", 250), ("left", 70)])
def test_an_ideal_muscle_does_torque_times_knee_extension_of_work(side, start_deg):
    config = lossless(muscle_model="ideal", start_angle_deg=start_deg)
    plant = released(config)
    first_j = energy_j(config, plant)
    for index in range(16):
        plant.muscles[f"{side}_quadriceps"].pulse(index / 40, 200, 100)
        plant.advance((index + 1) / 40)
    knees_rad = config.linkage.pose([math.radians(start_deg), plant.angle_rad], side)[1]
    assert plant.cadence_rad_s > 1
    work_j = 20 * (knees_rad[0] - knees_rad[1])
    assert energy_j(config, plant) - first_j == pytest.approx(work_j, rel=1e-4)


@pytest.mark.parametrize(("scale", "way"), [(1, 1), (0, -1)])
def test_late_in_knee_extension_only_two_joint_hamstrings_drive_forward(scale, way):
    """There they extend the hip, which turns the crank more than flexing the knee holds it back."""
    values = {
        "muscles.right_hamstrings.channel": 3,
        "sim.muscles.right_hamstrings.hip_action_scale": scale,
        "cycle.load_nm": 2,
    }
    plant = released(with_values(lossless(start_angle_deg=335), values))
    for index in range(8):
        plant.pulse("right_hamstrings", index / 40, 400, 100)
        plant.advance((index + 1) / 40)
    assert plant.cadence_rad_s * way > 0.1


def test_the_disturbance_keeps_within_its_bound():
    plant = released(Config(sim={"disturbance_nm": 2}))
    torques_nm = []
    for tenth in range(1, 300):
        plant.advance(tenth / 10)
        torques_nm.append(plant.disturbance_nm())
    assert -2 <= min(torques_nm) < -1
    assert 1 < max(torques_nm) <= 2


def test_the_crank_is_held_until_let_go():
    plant = Plant(Config(sim={"start_angle_deg": 270}))
    plant.muscles["right_quadriceps"].pulse(0.0, 400, 100)
    plant.advance(1)
    assert (plant.angle_rad, plant.cadence_rad_s) == (math.radians(270), 0)
