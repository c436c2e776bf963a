"""Rides with a motor, for true riders who differ from the configured one."""

import itertools
import math
import random

import numpy as np
import pytest

from fes_cycle_core import topics
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.populations import injured_rider, quiet
from fes_cycle_sim.studies.random_riders import random_rider
from fes_cycle_sim.studies.scored_ride import ScoredRide
from trials.cases import in_turn
from trials.constant_width import constant_width_work_j
from trials.motor_mishap import MotorMishap, after_fault
from trials.sharing import Shared, on_a_copy

pytestmark = pytest.mark.slow
RPM = math.tau / 60
QUADRICEPS = ("right_quadriceps", "left_quadriceps")
MOTOMED = {"motor.kind": "motomed", "stimulator.kind": "rehastim2", "encoder.kind": "motor"}
ROUGH_DRIVE = {"sim.drive.noise_nm": 2, "sim.drive.friction_nm": 2.5, "motor.friction_nm": 2.5}
UNMEASURED = (
    "rider.mass_kg",
    "rider.joint_damping_nm_s_rad",
    "cycle.load_nm",
    "cycle.inertia_kg_m2",
)


def configured(duration_s=70, law="learning", **values):
    given = {"motor.kind": "odrive", "controller.law": law, "ride.duration_s": duration_s}
    return with_values(Config(), given | values)


def exercising(until_s, law="learning", **values):
    """With no cool-down, in which the muscles would do nothing that is measured."""
    return configured(until_s, law, **values, **{"programme.passive_cool_down_s": 0})


def rider(config, right_nm, left_nm=None, inertia_kg_m2=2.0, **values):
    peaks = zip(QUADRICEPS, (right_nm, left_nm or right_nm), strict=True)
    muscles = {f"sim.muscles.{name}.peak_torque_nm": peak_nm for name, peak_nm in peaks}
    body = {"rider.mass_kg": 90, "cycle.inertia_kg_m2": inertia_kg_m2}
    return with_values(config, muscles | body | values)


def ridden(config, true_rider):
    trial = ScoredRide(config, true_rider)
    score = trial.run()
    assert score.completed, score.reason
    return score, trial.work


def heard(config, true_rider, operator=None):
    """Every signal of a whole ride, by its topic."""
    signals = {topic: [] for topic in topics.TOPICS}
    FastRide(
        config,
        lambda topic, it: signals[topic].append(it),
        true_rider=true_rider,
        operator=operator,
    ).run()
    return signals


def phases_of(signals):
    return [
        phase for phase, _ in itertools.groupby(it.phase for it in signals[topics.WORK]) if phase
    ]


# A lab's law, written before there was a motor.
FLAT_LAW = """
from fes_cycle_control import Law

class Flat(Law):
    def widths_us(self, sample):
        return dict.fromkeys(sample.in_region, 150.0)
"""


@pytest.mark.parametrize("seed", [0, 2, 4, 7, 9, 11])
def test_any_rider_starts_gently_from_any_angle(seed):
    angle = {"sim.start_angle_deg": 30 * seed, "motor.max_torque_nm": 20}
    true_rider = with_values(random_rider(configured(9), 500 + seed), angle)
    config = with_values(true_rider, dict(zip(UNMEASURED, (75, 0.5, 1, 1), strict=True)))
    signals = heard(config, true_rider)
    cranks = signals[topics.CRANK]
    assert signals[topics.STATUS][-1].end_reason == "duration"
    assert min(it.angle_rad for it in cranks) > cranks[0].angle_rad - math.radians(5)
    for crank in cranks:
        assert crank.cadence_rad_s / RPM < min(38, 3 + 5 * crank.stamp_ns / 1e9)
    assert cranks[-1].cadence_rad_s / RPM > 32
    assert not any(any(it.pulse_width_us) for it in signals[topics.APPLIED])


@pytest.mark.parametrize(("law", "until_s"), [("learning", 60), ("pi", 70)])
def test_a_strong_rider_is_left_the_work(law, until_s):
    config = exercising(until_s, law)
    _, work = ridden(config, rider(config, 60))
    # The fade-in weighs more in so short a ride than in the benchmark's.
    needed_w = (work.muscles_j + work.motor_j) / (until_s - 20)
    assert work.exercise_j / work.exercise_s > 0.95 * needed_w


def test_a_weak_rider_rides_smoothly_and_does_more_than_at_a_constant_width():
    config = exercising(55)
    true_rider = rider(config, 8, inertia_kg_m2=0.5)
    score, work = ridden(config, true_rider)
    assert score.cadence_error_rms_rpm < 0.3
    assert work.muscles_j > constant_width_work_j(true_rider, score.charge_mc, 35)


def test_a_rider_who_is_barely_strong_enough_is_helped_to_smooth_a_light_flywheel():
    config = exercising(55)
    score, _ = ridden(config, rider(config, 21, inertia_kg_m2=0.5))
    assert score.cadence_error_rms_rpm < 0.6


@pytest.mark.parametrize("values", [{"encoder.kind": "motor"}, MOTOMED], ids=str)
def test_each_legs_work_is_measured(values):
    # The motor's own work is right only as far as its friction is.
    config = exercising(45, "sliding_mode", **values, **{"motor.friction_nm": 0.4})
    _, work = ridden(config, rider(config, 20, 8))
    said = work.reported
    assert said.muscle_work_j == pytest.approx(work.muscles_j, rel=0.1)
    assert said.left_work_j / said.muscle_work_j == pytest.approx(
        work.left_j / work.muscles_j, abs=0.05
    )
    assert said.motor_work_j == pytest.approx(work.motor_j, rel=0.1)
    assert work.left_j < 0.35 * work.muscles_j


def test_with_hamstrings_the_legs_are_not_told_apart():
    channels = {f"muscles.{it}_hamstrings.channel": 3 + (it == "left") for it in ("right", "left")}
    config = exercising(35, **channels)
    _, work = ridden(config, quiet(injured_rider(config, 503)))
    assert work.reported.muscle_work_j == pytest.approx(work.muscles_j, rel=0.1)
    assert math.isnan(work.reported.left_work_j)


@pytest.mark.parametrize(
    ("law", "target_w", "peak_nm"), [("learning", 2, 10), ("sliding_mode", 16, 60)]
)
def test_the_muscles_track_a_power_while_the_motor_holds_the_cadence(law, target_w, peak_nm):
    config = exercising(55, law, **{"motor.mode": "power", "motor.power_w": target_w})
    score, work = ridden(config, rider(config, peak_nm))
    assert work.exercise_j / work.exercise_s == pytest.approx(target_w, rel=0.1)
    assert score.cadence_error_rms_rpm < 0.3
    assert (work.motor_j < 0) == (target_w == 16)


@pytest.mark.parametrize("seed", range(2))
def test_a_law_that_touches_the_first_faint_ceiling_is_still_urged_on(seed):
    config = quiet(injured_rider(exercising(35, "sliding_mode", **{"motor.mode": "power"}), seed))
    _, work = ridden(config, config)
    # Five seconds at the default 5 W, less what a slow rise leaves out.
    assert work.exercise_j > 12


def test_a_ride_warms_up_fades_in_rests_tired_muscles_goes_on_and_cools_down():
    config = configured(202, "sliding_mode")
    tiring = {f"sim.muscles.{it}.fatigue_time_s": 10 for it in QUADRICEPS}
    tiring |= {f"sim.muscles.{it}.recovery_time_s": 300 for it in QUADRICEPS}
    tiring |= {f"sim.muscles.{it}.fatigue_floor": 0.05 for it in QUADRICEPS}
    signals = heard(config, rider(config, 20, **tiring))
    first, second = ["fade_in", "exercise", "rest"], ["fade_in", "exercise"]
    resting_ns = {it.stamp_ns for it in signals[topics.STATUS] if it.motion == "resting"}
    signals[topics.WORK] = [it for it in signals[topics.WORK] if it.stamp_ns not in resting_ns]
    assert phases_of(signals) == ["warm_up", *first, *second, "cool_down"]
    pulses = [(it.stamp_ns / 1e9, max(it.pulse_width_us)) for it in signals[topics.APPLIED]]
    times_s, widths_us = np.array([it for it in pulses if it[1]]).T
    assert 20 < times_s[0] < 22 and 191 < times_s[-1] < 192.1
    assert (widths_us <= 400 * (times_s - 20) / 10).all()
    resting_s = [it.stamp_ns / 1e9 for it in signals[topics.WORK] if it.phase == "rest"]
    assert not any(resting_s[1] < it < resting_s[-1] for it in times_s)
    assert min(it.torque_nm for it in signals[topics.MOTOR_COMMAND]) == 0
    last = signals[topics.STATUS][-1]
    # At 35 rpm, less the 3.7 s that the ramp loses.
    assert (last.end_reason, last.revolutions) == ("duration", pytest.approx(115.7, abs=0.9))


def test_a_labs_law_works_unchanged(tmp_path, monkeypatch):
    (tmp_path / "flat_law.py").write_text(FLAT_LAW)
    (installed := tmp_path / "flat_law-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: flat-law\nVersion: 1\n")
    (installed / "entry_points.txt").write_text("[fes_cycle.laws]\nflat = flat_law:Flat\n")
    monkeypatch.syspath_prepend(tmp_path)
    config = exercising(35, "flat")
    score, work = ridden(config, rider(config, 20))
    assert score.peak_width_us == 150 and score.cadence_error_rms_rpm < 0.6
    assert work.muscles_j > 10


def test_a_programme_gets_passive_ends_and_the_motor_follows_its_stages():
    stages = {"programme.stages": "5 s at 30 rpm, 9 s at 50 rpm, 9 s at 20 rpm"}
    config = with_values(Config(), {"motor.kind": "odrive", "controller.law": "learning"} | stages)
    signals = heard(config, rider(config, 15))
    time_s, cadence = np.array(
        [(it.stamp_ns / 1e9, it.cadence_rad_s) for it in signals[topics.CRANK]]
    ).T
    for end_s, rpm in ((20, 30), (25, 30), (34, 50), (43, 20), (53, 20)):
        last = (end_s - 3 < time_s) & (time_s < end_s)
        assert cadence[last].mean() / RPM == pytest.approx(rpm, abs=1)
    assert signals[topics.STATUS][-1].cause == "programme_completed"


def test_muscles_that_give_nothing_are_warned_of():
    config = exercising(53, "sliding_mode")
    loose = "; ".join(f"loose {it} for 100 s" for it in QUADRICEPS)
    statuses = heard(config, rider(config, 20, **{"sim.events": loose}))[topics.STATUS]
    assert any(
        "No push of the right quadriceps and the left quadriceps" in it.warning for it in statuses
    )


def test_pulses_at_the_wrong_angles_are_not_fought():
    config = configured(law="sliding_mode")
    ride = ScoredRide(config, rider(config, 20))
    plant, other_leg = ride.ride.devices.plant, dict(zip(QUADRICEPS, QUADRICEPS[::-1], strict=True))
    pulse = plant.pulse
    plant.pulse = lambda name, *rest: pulse(other_leg[name], *rest)
    score = ride.run()
    assert score.cause == "legs_resist" and score.duration_s < 30


def assert_spasms_are_seen(config, seed, moments_s):
    ride = MotorMishap(config, injured_rider(config, seed))
    for at_s in moments_s:
        ride.ride_until(at_s)
        after = on_a_copy(ride, lambda it: it.suffer("spasm 7 Nm for 5 s"))
        assert after.cause == "spasm" and after.yielded_s < 0.5, (at_s, after)
        # In a ramp, a heavy flywheel hides part of it until it has halted the crank.
        assert after.acted_s < (3.5 if at_s < 10 else 3), (at_s, after)


@pytest.mark.parametrize(("seed", "moments"), [(500, 8), (501, 4)])
def test_a_spasm_is_seen_at_any_moment_after_the_first_second(seed, moments):
    """In the ramp, the rest of the warm-up, the fade-in and the exercise."""
    pick = random.Random(seed).uniform
    moments_s = [pick(*it) for it in itertools.pairwise([1.5, 3, 5, 8, 14, 20, 25, 30, 35])]
    assert_spasms_are_seen(configured(**{"motor.max_torque_nm": 25}), seed, moments_s[:moments])


@pytest.mark.parametrize(
    ("drive", "seed", "most_s"),
    [({}, 450, 0.5), ({}, 971, 0.5), (MOTOMED, 8, 1.5), (MOTOMED, 113, 1.5)],
)
def test_a_spasm_in_the_ramp_is_not_learned_as_a_lighter_flywheel(drive, seed, most_s):
    """These riders have heavy flywheels, and spasms that begin before those are known."""
    config = configured(**{"motor.max_torque_nm": 25, **drive})
    start = {"sim.start_angle_deg": random.Random(f"angle {seed}").uniform(0, 360)}
    true_rider = with_values(injured_rider(config, seed), start)
    at_s = random.Random(seed).uniform(1.5, 6)
    after = after_fault(config, true_rider, "spasm 7 Nm for 5 s", at_s)
    assert after.cause == "spasm" and after.yielded_s < most_s


@pytest.mark.parametrize("fault", ["spasm 7 Nm for 9 s", "rider.jam"])
def test_legs_that_are_stiff_from_the_start_are_not_forced(fault):
    config = configured(**{"motor.max_torque_nm": 25})
    after = after_fault(config, injured_rider(config, 500), fault, 0)
    assert after.cause == "legs_too_stiff" and after.turned_rad < math.radians(3)


@pytest.mark.parametrize(("angle_deg", "inertia_kg_m2"), in_turn(range(0, 180, 30), [0.5, 4]))
def test_a_reversed_motor_is_not_taken_for_stiff_legs(angle_deg, inertia_kg_m2):
    config = configured()
    true_rider = rider(config, 20, 20, inertia_kg_m2, **{"sim.start_angle_deg": angle_deg})
    after = after_fault(config, true_rider, "motor.reversed", 0)
    assert after.cause == "motor_reversed" and after.turned_rad < math.radians(10)


def test_a_heavy_brake_can_be_ridden_against_once_it_is_configured():
    config = configured(12, **{"motor.max_torque_nm": 25})
    heavy = with_values(config, {"cycle.load_nm": 9})
    assert ScoredRide(config, heavy).run().cause == "legs_too_stiff"
    assert ScoredRide(heavy).run().completed


def test_a_motor_at_its_limit_gives_up():
    config = configured(**{"motor.max_torque_nm": 4})
    assert ScoredRide(config, rider(config, 20)).run().cause == "motor_at_limit"


@pytest.mark.parametrize("drive", [{}, ROUGH_DRIVE], ids=["quiet", "rough"])
def test_a_motor_does_not_hold_back_legs_that_run_away(drive):
    config = configured(**{"motor.mode": "power", **drive})
    after = after_fault(config, rider(config, 20), "effort 24 Nm for 5 s", 25)
    assert after.cause in ("legs_race", "overspeed") and after.yielded_s < 0.4


@pytest.mark.parametrize("way", ["forward", "backward"])
def test_a_drive_that_is_stuck_within_a_high_limit_is_stopped_at_once(way):
    config = configured(**{"motor.max_torque_nm": 30})
    after = after_fault(config, rider(config, 20), f"motor.stuck_{way}", 3)
    assert after.cause == "motor_error" and after.acted_s < 0.05


def test_a_motomed_does_not_brake_the_legs_at_the_limit():
    config = configured(**MOTOMED, **{"motor.gear": 20, "motor.max_torque_nm": 10})
    after = after_fault(config, rider(config, 20, 20, 4), "effort 16 Nm for 5 s", 15)
    assert after.cause == "motor_at_limit"


@pytest.mark.parametrize("seed", [1, 2, 3, 6, 7, 19, 49])
def test_a_ride_gets_going_on_a_drive_with_2_nm_of_noise(seed):
    """Guards that took no account of noise stopped each of these in its first six seconds."""
    config = configured(8, **ROUGH_DRIVE)
    start = {"sim.start_angle_deg": random.Random(f"angle {seed}").uniform(0, 360)}
    ridden(config, with_values(injured_rider(config, seed), start))


def test_that_noise_stops_no_ride_and_hides_no_spasm():
    config = configured(**{"motor.max_torque_nm": 25}, **ROUGH_DRIVE)
    assert_spasms_are_seen(config, 502, [4, 12, 25, 40])


def test_a_drive_with_5_nm_of_friction_starts_and_its_friction_is_nobodys_work():
    friction = {"sim.drive.friction_nm": 5, "motor.friction_nm": 5, "motor.max_torque_nm": 18}
    config = exercising(45, **friction)
    for seed, ridden_s in ((2, 8), (1, 8), (0, 45)):
        config = with_values(config, {"ride.duration_s": ridden_s})
        start = {"sim.start_angle_deg": random.Random(f"angle {seed}").uniform(0, 360)}
        score, work = ridden(config, with_values(injured_rider(config, seed), start))
    assert score.cadence_error_rms_rpm < 1
    assert work.reported.muscle_work_j == pytest.approx(work.muscles_j, rel=0.1)
    # The gears lose 3 % of the 460 J that friction takes, too.
    assert work.reported.motor_work_j == pytest.approx(work.motor_j, abs=25)


@pytest.mark.parametrize("friction_nm", [2.5, 5])
def test_friction_is_no_licence_to_force_legs_that_are_stiff_from_the_start(friction_nm):
    friction = dict.fromkeys(("sim.drive.friction_nm", "motor.friction_nm"), friction_nm)
    config = configured(**friction, **{"motor.max_torque_nm": 25})
    after = after_fault(config, injured_rider(config, 500), "spasm 7 Nm for 9 s", 0)
    assert after.cause == "legs_too_stiff" and after.turned_rad < math.radians(3)


def fading_in():
    config = configured(law="sliding_mode")
    return MotorMishap(config, injured_rider(config, 501), 27)


@pytest.mark.parametrize("ride", [Shared(fading_in)])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("reversed", "motor_reversed"),
        ("wrong_ratio", "motor_uncoupled"),
        ("slipping_chain", "motor_uncoupled"),
    ],
)
def test_a_coupling_that_fails_in_a_ride_is_found_in_a_quarter_turn(ride, fault, cause):
    after = ride.suffer(f"motor.{fault}")
    assert after.cause == cause and after.turned_rad < math.tau / 4


@pytest.mark.parametrize("inertia_kg_m2", [0.3, 3])
def test_a_cycle_with_nobody_seated_turns_evenly(inertia_kg_m2):
    """As in the bench checks. A loop that takes it for heavier than it is would shake it."""
    config = configured(19)
    empty = {"sim.events": "foot out left; foot out right", "cycle.inertia_kg_m2": inertia_kg_m2}
    signals = heard(config, with_values(config, empty))
    assert signals[topics.STATUS][-1].cause == "duration_completed"
    last_rpm = [it.cadence_rad_s / RPM for it in signals[topics.CRANK][-500:]]
    assert last_rpm == pytest.approx([35] * 500, abs=2)
