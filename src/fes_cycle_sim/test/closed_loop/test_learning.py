"""The learning law on the simulated rider. Targets are shares of an independent model's figures."""

import functools
import itertools
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from fes_cycle_control.controller import Controller
from fes_cycle_control.laws.learning.least_squares import solve
from fes_cycle_control.laws.learning.model import GAIN, muscle_part
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_description.model.muscles import leverage
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.random_riders import random_rider
from fes_cycle_sim.studies.scored_ride import ScoredRide, score

# Both are for one-joint muscles.
PAPERS_RPM, LIMIT_RPM = 3.33, 0.27
LEGS = ("right_quadriceps", "left_quadriceps")
# As the first release wrote it. Every later one must read it.
STORED = (
    '{"version":1,"passive":[0.76,0.23,0.76,0.76,0.76,0,0,0,0,0,0,0,0,0,0,0,0],"muscles":{'
    '"right_quadriceps":{"current_ma":100.0,"gain":0.135,"tilt":0.0,"threshold_us":60.0,'
    '"saturation_us":400.0,"delay_s":0.076,"lag_s":0.065}}}'
)


def learning(duration_s, values=None):
    given = {"controller.law": "learning", "ride.duration_s": duration_s, **(values or {})}
    return with_values(Config(), given)


def both(key, value, section="sim.muscles"):
    return {f"{section}.{leg}.{key}": value for leg in LEGS}


def rms_rpm(trial, from_s, until_s=math.inf):
    time_s, _, _, error_rpm = trial.track()
    return math.sqrt(np.mean(error_rpm[(time_s >= from_s) & (time_s < until_s)] ** 2))


@pytest.mark.parametrize("hip_action_scale", [0, 1])
@pytest.mark.slow
def test_it_comes_near_the_limit_on_less_charge_and_with_no_overshoot(hip_action_scale):
    config = learning(50, both("hip_action_scale", hip_action_scale))
    result, paper = score(config), score(with_values(config, {"controller.law": "sliding_mode"}))
    assert result.cadence_error_rms_rpm < 1.35 * LIMIT_RPM
    # The paper's charge is only estimated, and the estimate is 5 % high for one-joint muscles.
    assert result.charge_mc < paper.charge_mc * (1 if hip_action_scale else 1.1)
    assert result.overshoot_percent < 10


@pytest.mark.parametrize("seed", [8, 183])
@pytest.mark.slow
def test_unknown_riders_do_better_than_under_the_papers_law(seed):
    """The first that the paper's law carries, and one whose damping is put at its bound."""
    config = random_rider(learning(30), seed)
    result, paper = score(config), score(with_values(config, {"controller.law": "sliding_mode"}))
    assert (result.completed, paper.completed) == (True, True)
    assert result.cadence_error_rms_rpm < paper.cadence_error_rms_rpm / 2


@pytest.mark.parametrize("hip_action_scale", [0, 2])
@pytest.mark.slow
def test_it_finds_out_what_six_muscles_do_at_the_hip(hip_action_scale):
    further = ("right_gluteals", "left_gluteals", "right_hamstrings", "left_hamstrings")
    told = learning(30, {f"muscles.{name}.channel": 3 + n for n, name in enumerate(further)})
    truth = {f"sim.muscles.{name}.hip_action_scale": hip_action_scale for name in told.stimulated}
    trial = ScoredRide(told, with_values(told, truth))
    result = trial.run()
    assert result.completed
    assert result.cadence_error_rms_rpm < PAPERS_RPM / 6
    assert trial.ride.state.notice == ""


@pytest.mark.parametrize(
    "values",
    [
        {"sim.muscle_model": "ideal"},
        {"sim.sample_rate_hz": 33},
        {"encoder.counts_per_revolution": 360} | both("current_ma", 40, "muscles"),
        both("max_pulse_width_us", 178, "muscles"),
    ],
    ids=["ideal muscle", "slow samples", "coarse encoder, low current", "low ceiling"],
)
@pytest.mark.slow
def test_it_halves_the_ripple_on_other_equipment(values):
    config = learning(60 if "sim.muscle_model" in values else 20, values)
    result = score(config)
    assert result.completed
    assert result.cadence_error_rms_rpm < PAPERS_RPM / 2
    assert result.peak_width_us <= config.muscles.left_quadriceps.max_pulse_width_us


@pytest.mark.slow
def test_it_follows_a_heavier_load_and_a_new_cadence_and_resumes_after_a_pause():
    trial = ScoredRide(learning(60))
    supervisor = trial.ride.supervisor
    trial.run(12)
    trial.ride.devices.plant.load_nm *= 2
    trial.run(28)
    assert rms_rpm(trial, 12 + 5 * 60 / 35) < 1.25
    supervisor.set_cadence(45)
    trial.run(42)
    assert rms_rpm(trial, 36) < 1.5
    supervisor.machine.pause()
    trial.run(46)
    assert supervisor.start(trial.ride.now_ns).success
    assert trial.run().completed
    assert rms_rpm(trial, 56) < 1.5


@pytest.mark.slow
def test_no_pulse_brakes_and_the_quadriceps_never_overlap_whatever_their_delays():
    delays_s = dict(zip(LEGS, (0.15, 0.03), strict=True))
    config = learning(25, {f"sim.muscles.{leg}.delay_s": it for leg, it in delays_s.items()})
    heard = []
    FastRide(config, lambda *sent: heard.append(sent)).run()
    cranks, pulses, commands = (
        [signal for topic, signal in heard if topic is wanted]
        for wanted in (topics.CRANK, topics.APPLIED, topics.COMMAND)
    )
    assert not any(all(command.pulse_width_us) for command in commands)
    track = np.array([(it.stamp_ns / 1e9, it.angle_rad) for it in cranks]).T
    # The torque of one pulse, from its onset.
    after_s = np.arange(0, 0.3, 0.005)
    twitch = np.convolve(np.exp(-after_s / 0.065), np.ones(5))[: len(after_s)]
    for index, leg in enumerate(LEGS):
        times_s = np.array([it.stamp_ns / 1e9 for it in pulses if it.pulse_width_us[index]])
        times_s = times_s[(times_s > 10) & (times_s < 24)]
        angles_rad = np.interp(times_s[:, None] + delays_s[leg] + after_s, *track)
        assert len(times_s) > 50
        assert (leverage(config, leg, angles_rad).ratio @ twitch > 0).all()


def test_it_reads_nothing_that_was_not_measured():
    config, inputs = learning(4), []
    ride = FastRide(config)
    answer = ride.controller.answer
    ride.controller.answer = lambda *given: inputs.append(given) or answer(*given)
    ride.run()
    unmeasured = {"rider.mass_kg": 50, "cycle.inertia_kg_m2": 4, "cycle.load_nm": 3}
    other = with_values(config, unmeasured | both("delay_s", 0.15) | both("threshold_us", 140))
    ours, theirs = Controller(config), Controller(other)
    commands = [ours.answer(*given)[0] for given in inputs]
    assert any(any(command.pulse_width_us) for command in commands)
    assert commands == [theirs.answer(*given)[0] for given in inputs]


@functools.cache
def starts():
    """For each rider: a first ride, one with a calibration, and a second ride."""
    rides = []
    for delay_s, threshold_us in itertools.product((0.03, 0.15), (20, 150)):
        true = both("delay_s", delay_s) | both("threshold_us", threshold_us)
        calibration = both("delay_s", delay_s, "muscles")
        calibration |= both("threshold_us", threshold_us + 20, "muscles")
        first = ScoredRide(learning(12, true))
        first.run()
        learned = {"controller.learned": first.ride.controller.law.learned()}
        calibrated, second = (ScoredRide(learning(6, true | it)) for it in (calibration, learned))
        assert calibrated.run().completed
        assert second.run().completed
        rides.append((first, calibrated, second))
    return rides


@pytest.mark.slow
@pytest.mark.xdist_group("starts")
def test_an_earlier_ride_smooths_every_start():
    for first, _, second in starts():
        assert rms_rpm(second, 1, 4) < rms_rpm(first, 1, 4)


@pytest.mark.slow
@pytest.mark.xdist_group("starts")
def test_a_calibration_smooths_a_start_on_average():
    unknown_rpm, calibrated_rpm = (
        np.mean([rms_rpm(it[which], 2, 6) for it in starts()]) for which in (0, 1)
    )
    assert calibrated_rpm < unknown_rpm


def test_what_the_first_release_learned_is_read_and_scaled_to_the_current():
    config = learning(1, {"controller.learned": STORED, "muscles.right_quadriceps.current_ma": 50})
    right = Controller(config).law.model.muscles[:, 0]
    assert right == pytest.approx([0.0675, 0, 120, 800, 0.076, 0.065, 1])


def test_the_first_releases_load_no_longer_makes_up_for_its_elastic_push():
    """That was 1.33 N·m for these lengths, and is scaled by the stiffness of 0.76."""
    stored = STORED.replace("[0.76,", "[2.0,")
    law = Controller(learning(1, {"controller.learned": stored})).law
    assert law.model.passive[0] == pytest.approx(2.0 - 0.76 * 1.33, abs=0.005)
    again = Controller(learning(1, {"controller.learned": law.learned()})).law
    assert again.model.values == pytest.approx(law.model.values, abs=1e-4)


@pytest.mark.parametrize(
    "text", [STORED[:-9], STORED.replace(":1,", ":4,"), STORED.replace("0.135", "NaN")]
)
def test_damaged_learning_is_refused(text):
    with pytest.raises(InputError, match="export --learned"):
        Controller(learning(1, {"controller.learned": text}))


@pytest.mark.slow
def test_fatigue_ends_a_ride_and_the_ceiling_alone_does_not():
    tiring = both("fatigue_time_s", 6) | both("fatigue_floor", 0.1) | {"cycle.inertia_kg_m2": 3}
    trial = ScoredRide(
        learning(200, tiring | both("peak_torque_nm", 30) | both("recovery_time_s", 100))
    )
    while (early := trial.run(trial.ride.devices.plant.time_s + 1)).peak_width_us < 400:
        assert not early.end_reason
    result = trial.run()
    assert result.end_reason == "fatigue"
    assert result.duration_s > early.duration_s + 10
    assert trial.track()[2][-640:].mean() < 20


@pytest.mark.parametrize("damage", ["not a number", "wrong and stuck"])
@pytest.mark.slow
def test_it_falls_back_to_a_fixed_pattern_and_says_so(damage):
    trial = ScoredRide(learning(60))
    trial.run(10)
    law = trial.ride.controller.law
    assert law.notice == ""
    if damage == "not a number":
        law.model.passive[0] = math.nan
    else:
        law.model.lows[2] = 4.0
        muscle_part(law.model.highs)[GAIN] = 0.03
    result = trial.run()
    assert "fixed pattern" in trial.ride.state.notice
    assert result.completed
    assert rms_rpm(trial, 50) < PAPERS_RPM
    assert law.learned() == ""


@pytest.mark.slow
def test_the_same_bits_come_out_without_the_processors_vector_instructions():
    program = (
        "from fes_cycle_description.config.schema import Config;"
        "from fes_cycle_sim.studies.scored_ride import ScoredRide;"
        "trial = ScoredRide(Config(controller={'law': 'learning'})); trial.run(4);"
        "print(trial.ride.controller.law.model.values.tobytes().hex())"
    )
    features = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", []))
    plain = {**os.environ, "NPY_DISABLE_CPU_FEATURES": features}
    usual, without = (
        subprocess.check_output([sys.executable, "-c", program], env=it) for it in (None, plain)
    )
    assert usual == without


@pytest.mark.parametrize("budget", [1e6, 150])
def test_the_solver_agrees_with_scipy(budget):
    optimize = pytest.importorskip("scipy.optimize")
    generator = np.random.default_rng(0)
    matrix, wanted = generator.normal(0, 0.05, (20, 12)), generator.normal(0, 10, 20)
    memory, caps = np.zeros(12), np.full(12, 50.0)
    for _ in range(3):
        steps = solve(matrix, wanted, 0.001, caps, budget, memory)
        with pytest.raises(StopIteration) as finished:
            for _ in itertools.count():
                next(steps)
    best = optimize.minimize(
        lambda x: np.sum((matrix @ x - wanted) ** 2) + 0.001 * x @ x,
        np.zeros(12),
        method="SLSQP",
        bounds=[(0, 50)] * 12,
        constraints={"type": "ineq", "fun": lambda x: budget - x.sum()},
        tol=1e-10,
    )
    assert finished.value.value == pytest.approx(best.x, abs=1)
