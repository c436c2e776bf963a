import math

import numpy as np
import pytest

from fes_cycle_description.config.sim_schema import SimulatedMuscle
from fes_cycle_sim.plant.muscles import IdealMuscle, RealisticMuscle

PERIOD_S = 0.025


def realistic(**settings):
    return RealisticMuscle(SimulatedMuscle(**settings), PERIOD_S)


def train(muscle, width_us, seconds, current_ma=100.0, from_s=0.0):
    """The mean torque over the last period of a 40 Hz train."""
    for index in range(round(seconds / PERIOD_S)):
        muscle.pulse(from_s + index * PERIOD_S, width_us, current_ma)
        torque_nm = muscle.advance(from_s + (index + 1) * PERIOD_S)
    return torque_nm


def test_the_ideal_muscle_gives_omega_u_for_one_period():
    muscle = IdealMuscle(SimulatedMuscle(ideal_gain_nm_us=0.05), PERIOD_S)
    muscle.pulse(0.0, 40, 100)
    assert [muscle.advance(time_s) for time_s in (0.001, 0.02, 0.03, 1)] == pytest.approx(
        [2, 2, 1, 0]
    )
    assert muscle.speed_factor(3.0) == muscle.angle_factor(np.array(0.2)) == 1


@pytest.mark.parametrize(
    ("width_us", "current_ma", "torque_nm"),
    [(30, 100, 0), (60, 100, 0), (230, 100, 30), (460, 50, 30), (400, 100, 60), (500, 100, 60)],
)
def test_recruitment_ramps_from_threshold_to_saturation(width_us, current_ma, torque_nm):
    found_nm = train(realistic(fatigue_floor=1), width_us, 2, current_ma)
    assert found_nm == pytest.approx(torque_nm, abs=1e-6)


def test_torque_waits_60_ms_then_rises_and_falls_in_65_ms():
    muscle = realistic()
    for index in range(40):
        muscle.pulse(index * PERIOD_S, 400, 100)
    assert muscle.advance(0.06) == 0
    muscle.advance(0.06 + 0.065)
    assert muscle.activation == pytest.approx(1 - 1 / math.e)
    muscle.advance(1.06 + 0.065)
    assert muscle.activation == pytest.approx(1 / math.e, abs=1e-5)


def test_the_delay_can_grow_with_fatigue():
    muscle = realistic(delay_growth=0.7)
    muscle.fitness = 0.5
    muscle.pulse(0.0, 400, 100)
    assert muscle.advance(0.0809) == 0
    assert muscle.advance(0.0811) > 0


def test_torque_against_angle_is_andersons():
    factors = realistic().angle_factor(np.radians([30, 45, 65, 90, 110, 150]))
    assert factors == pytest.approx([0.72, 0.91, 1.00, 0.85, 0.55, 0], abs=0.005)


def test_torque_against_speed_is_andersons():
    factors = [realistic().speed_factor(speed) for speed in (0, 1, 2, 3, 50)]
    assert factors == pytest.approx([1, 0.824, 0.689, 0.583, 0], abs=0.0005)


def test_a_stretched_muscle_resists_as_a_hill_curve_does():
    factors = [realistic().speed_factor(speed) for speed in (-1e-9, -0.5, -2, -100)]
    assert factors == sorted(factors)
    assert factors[0] == pytest.approx(1)
    assert 1.3 < factors[-1] < 1.5


@pytest.mark.parametrize(
    ("floor", "fatigue_s", "activation", "fitness"),
    [
        (0.3, 120, 0.15, 0.79),
        (0.3, 120, 0.35, 0.60),
        (0.15, 60, 0.15, 0.60),
        (0.15, 60, 0.35, 0.38),
    ],
)
def test_fatigue_settles_where_the_one_state_model_does(floor, fatigue_s, activation, fitness):
    # A pulse that lasts a second takes fewer steps to the same steady activation.
    muscle = RealisticMuscle(SimulatedMuscle(fatigue_floor=floor, fatigue_time_s=fatigue_s), 1.0)
    for second in range(2000):
        muscle.pulse(second, 60 + 340 * activation, 100)
        torque_nm = muscle.advance(second + 1)
    assert torque_nm / (60 * activation) == pytest.approx(fitness, abs=0.005)


def test_fatigue_and_recovery_keep_their_time_constants():
    muscle = realistic()
    train(muscle, 400, 120)
    lost = 0.7 * (1 - 1 / math.e)
    assert muscle.fitness == pytest.approx(1 - lost, abs=0.001)
    train(muscle, 0, 300, from_s=120)
    assert muscle.fitness == pytest.approx(1 - lost / math.e, abs=0.001)
