import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from fes_cycle_description.config.sim_schema import SimConfig, SimulatedMuscle
from fes_cycle_sim.plant.fibres import Fatigue
from fes_cycle_sim.plant.muscles import IdealMuscle, RealisticMuscle

PERIOD_S, STEP_S = 0.025, 0.005
ONLY_FAST = {"slow_fatigue_time_s": 1e6, "second_wind": 0}


def realistic(electrodes=1, sim=None, **settings):
    config = SimConfig(muscles={"right_quadriceps": settings}, **sim or {})
    return RealisticMuscle(config, "right_quadriceps", electrodes)


def torques_nm(muscle, times_s, span_s, width_us=400, current_ma=100, step_s=STEP_S):
    for time_s in times_s:
        muscle.pulse(time_s, width_us, current_ma, time_s)
    return np.array([muscle.advance(step_s * (1 + it)) for it in range(round(span_s / step_s))])


def at_40_hz(span_s):
    return np.arange(0, span_s, PERIOD_S)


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
    found_nm = torques_nm(realistic(fatigue_floor=1), at_40_hz(2), 2, width_us, current_ma)
    assert found_nm[-100:].mean() == pytest.approx(torque_nm, rel=0.005)


def dings_force_n(times_s, until_s):
    """His equations of 2007, at full recruitment. Gives the force's integral against time."""
    releases = 1 + 0.177 * np.exp(-np.diff(times_s, prepend=-np.inf) / 0.011)

    def rates(time_s, state):
        calcium, force_n, _ = state
        ages_s = time_s - times_s[times_s <= time_s]
        released = releases[: len(ages_s)] @ np.exp(-ages_s / 0.011)
        bound = calcium / (0.137 + calcium)
        relaxing = force_n / (0.060601 + 0.001 * bound)
        return (released - calcium) / 0.011, 4920 * bound - relaxing, force_n

    return solve_ivp(rates, (0, until_s), (0, 0, 0), max_step=0.0005, dense_output=True).sol


@pytest.fixture(scope="module")
def newtons_for_a_newton_metre():
    integral = dings_force_n(at_40_hz(0.7), 0.7)
    return (integral(0.7)[2] - integral(0.6)[2]) / 0.1 / 60


@pytest.mark.parametrize("step_s", [0.001, 1 / 128])
@pytest.mark.parametrize(
    "times_s",
    [[0], [0, 0.005], [0, 0.07, 0.14], [0, 0.008, 0.03, 0.041, 0.1, 0.117, 0.2]],
    ids=["a twitch", "a doublet", "14 Hz", "uneven"],
)
def test_the_force_is_dings(times_s, step_s, newtons_for_a_newton_metre):
    found_nm = torques_nm(realistic(fatigue_floor=1, delay_s=0), times_s, 0.375, step_s=step_s)
    integrals = dings_force_n(np.array(times_s), 0.375)(step_s * np.arange(len(found_nm) + 1))[2]
    expected_nm = np.diff(integrals) / step_s / newtons_for_a_newton_metre
    assert found_nm == pytest.approx(expected_nm, abs=0.04 * expected_nm.max())


@pytest.mark.parametrize("activation_time_s", [0.04, 0.065, 0.12])
def test_torque_waits_for_its_delay_then_rises_in_its_activation_time(activation_time_s):
    muscle = realistic(fatigue_floor=1, activation_time_s=activation_time_s)
    found_nm = torques_nm(muscle, at_40_hz(1), 1, step_s=0.001)
    assert np.flatnonzero(found_nm > 1e-6)[0] == 60
    risen_s = np.flatnonzero(found_nm > 60 * (1 - 1 / math.e))[0] / 1000
    assert risen_s - 0.06 == pytest.approx(activation_time_s, rel=0.07)


def test_the_delay_can_grow_with_fatigue():
    muscle = realistic(delay_growth=0.7, fatigue_floor=0.5, fatigue_time_s=1, recovery_time_s=1e6)
    torques_nm(muscle, at_40_hz(12), 15)
    muscle.pulse(15, 400, 100)
    assert muscle.advance(15.0809) < 1e-6 < muscle.advance(15.0829)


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


def fitness_after(fatigue, recruited, span_s, period_s=PERIOD_S):
    for _ in range(round(span_s / period_s)):
        fatigue.pulse(recruited, period_s)
    return fatigue.fitness


@pytest.mark.parametrize(
    ("floor", "fatigue_s", "activation", "fitness"),
    [
        (0.3, 120, 0.15, 0.79),
        (0.3, 120, 0.35, 0.60),
        (0.15, 60, 0.15, 0.60),
        (0.15, 60, 0.35, 0.38),
    ],
)
def test_fast_fatigue_settles_where_the_one_state_model_does(floor, fatigue_s, activation, fitness):
    fatigue = Fatigue(SimulatedMuscle(fatigue_floor=floor, fatigue_time_s=fatigue_s, **ONLY_FAST))
    assert fitness_after(fatigue, activation, 1500) == pytest.approx(fitness, abs=0.005)


def test_fast_fatigue_and_its_recovery_keep_their_time_constants():
    fatigue, lost = Fatigue(SimulatedMuscle(**ONLY_FAST)), 0.7 * (1 - 1 / math.e)
    assert fitness_after(fatigue, 1, 25) == pytest.approx(1 - lost, abs=0.001)
    assert fitness_after(fatigue, 0, 300, 300) == pytest.approx(1 - lost / math.e, abs=0.001)


def test_slow_fatigue_keeps_its_time_constant_and_outlasts_a_rest():
    fatigue, lost = Fatigue(SimulatedMuscle(fatigue_time_s=1e6)), 0.7 * (1 - 1 / math.e)
    assert fitness_after(fatigue, 1, 600) == pytest.approx(1 - lost, abs=0.001)
    assert fitness_after(fatigue, 0, 600, 600) < 1 - 0.9 * lost


def test_nothing_takes_the_floor():
    assert fitness_after(Fatigue(SimulatedMuscle()), 1, 2000, 1 / 60) == pytest.approx(
        0.3, abs=0.005
    )


@pytest.mark.parametrize("overlap", [0, 0.3, 1])
def test_a_second_electrode_adds_the_fibres_that_it_does_not_share(overlap):
    def impulse(electrodes):
        """Each fires at the same moments, which adds next to nothing in a fused train."""
        muscle = realistic(2, fatigue_floor=1, electrode_overlap=overlap)
        for time_s in np.arange(0, 1, 0.002):
            for electrode in electrodes:
                muscle.pulse(time_s, 400, 100, electrode=electrode)
        return torques_nm(muscle, [], 1).sum()

    assert impulse([0, 1]) / impulse([0]) == pytest.approx(2 - overlap, abs=0.02)


def test_strength_and_delay_wander_by_their_stated_shares():
    muscle = realistic(sim={"strength_wander": 0.1, "delay_wander": 0.2}, fatigue_floor=1)
    peaks_nm, delays_s = [], []
    for twitch in range(500):
        muscle.pulse(twitch, 400, 100, ridden_s=20 * twitch)
        found_nm = np.array([muscle.advance(twitch + it / 250) for it in range(1, 251)])
        peaks_nm.append(found_nm.sum())
        delays_s.append((np.flatnonzero(found_nm > 1e-3)[0] + 0.5) / 250)
    assert np.std(peaks_nm) / np.mean(peaks_nm) == pytest.approx(0.1, rel=0.15)
    assert (np.mean(delays_s), np.std(delays_s)) == pytest.approx((0.06, 0.012), rel=0.15)
