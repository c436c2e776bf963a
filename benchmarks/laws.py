"""Compares the control laws: who lasts the ride, of all who were drawn, and how smoothly.

Rides have the quantised encoder and the real estimator. Errors are of the true cadence.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from ripple_limit import limit_rpm
from sizes import count, resolution

from fes_cycle_bringup.cli.commands.study_output import digest_table
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_description.config.resolve import resolve, with_values
from fes_cycle_sim.studies.digest import digest
from fes_cycle_sim.studies.parallel import on_all_cores, scores
from fes_cycle_sim.studies.populations import injured_rider, quiet, stroke_rider
from fes_cycle_sim.studies.random_riders import random_rider
from fes_cycle_sim.studies.scored_ride import ScoredRide
from fes_cycle_sim.studies.tuning import tune

# The learning law's constants and the PI gains were chosen on lower seeds.
FIRST_UNSEEN_SEED = 40_000
LAWS = {"Paper's law": "sliding_mode", "PI": "pi", "Learning": "learning"}
INJURED_RIDE_S, BRIEF_RIDE_S = 600, 60
TUNED_ON = 10  # riders


def configured(law, *files, **values):
    base = resolve(given_settings(files))
    return with_values(base, {"controller.law": law, "ride.duration_s": 154, **values})


def rms_rpm(score):
    return score.cadence_error_rms_rpm


def both_legs(key, value):
    return {f"sim.muscles.{side}_quadriceps.{key}": value for side in ("right", "left")}


def say(what, figure):
    print(f"  {what:<66} {figure}", flush=True)


def errors_by_turn_rpm(trial, from_s=0.0):
    time_s, angle_rad, _, error_rpm = trial.track()
    angle_rad, error_rpm = angle_rad[time_s >= from_s], error_rpm[time_s >= from_s]
    turns = np.maximum(0, (angle_rad - angle_rad[0]) // math.tau).astype(int)
    return np.sqrt(np.bincount(turns, error_rpm**2) / np.bincount(turns))[:-1]


def turns_until_under(errors_rpm, bound_rpm):
    return int(max(np.flatnonzero(errors_rpm > bound_rpm), default=-1)) + 1


def default(_):
    for title, scale in (("The default rider", 1), ("The same, with one-joint muscles", 0)):
        print(title)
        compare_on(both_legs("hip_action_scale", scale))
    print("The learning law on the default rider")
    paper, calm = scores(
        [configured("sliding_mode"), configured("learning", **{"sim.disturbance_nm": 0})]
    )
    say("With no disturbance", f"{rms_rpm(calm):.2f} rpm")
    ceilings = {
        f"muscles.{side}_quadriceps.max_pulse_width_us": paper.peak_width_us
        for side in ("right", "left")
    }
    low = ScoredRide(configured("learning", **ceilings)).run()
    say("With its ceiling at the widest pulse of the paper's law", in_words(low))

    trial = ScoredRide(configured("learning"))
    trial.run(60)
    turns = turns_until_under(errors_by_turn_rpm(trial), rms_rpm(paper) / 4)
    say("Turns until each is under a quarter of the paper's error", turns)
    trial.ride.devices.plant.load_nm *= 2
    trial.run(90)
    by_turn_rpm = errors_by_turn_rpm(trial, 60)
    turns = turns_until_under(by_turn_rpm, 1.35 * np.median(by_turn_rpm))
    say("Turns to within 1.35 times the new usual error, brake doubled", turns)

    print("As the independent model has it: one-joint muscles, no fatigue, 90 s")
    like = both_legs("hip_action_scale", 0) | both_legs("fatigue_floor", 1)
    for title, values in (
        ("Default", {}),
        ("Peak torque 25 N·m", both_legs("peak_torque_nm", 25)),
        ("Flywheel 0.3 kg·m²", {"cycle.inertia_kg_m2": 0.3}),
    ):
        config = configured("sliding_mode", **like, **values, **{"ride.duration_s": 90})
        paper_rpm, limit = rms_rpm(ScoredRide(config).run()), limit_rpm(config, may_brake=True)
        say(title, f"paper's law {paper_rpm:.2f} rpm, limit {limit:.2f} rpm")


def in_words(score):
    return (
        f"{rms_rpm(score):.2f} rpm, {score.charge_mc:.1f} mC, peak {score.peak_width_us:.0f} µs, "
        f"overshoot {score.overshoot_percent:.0f} %, {score.cause}"
    )


def compare_on(values):
    results = list(scores([configured(law, **values) for law in LAWS.values()]))
    for name, score in zip(LAWS, results, strict=True):
        say(name, in_words(score))
    paper = configured("sliding_mode", **values)
    say("Limit", f"{limit_rpm(paper):.2f} rpm")
    say("Limit if muscles may brake", f"{limit_rpm(paper, may_brake=True):.2f} rpm")


def retuned_pi(most_riders):
    """It is left to clip at its ceiling, as the original does, and its charge is free."""
    riders = [
        random_rider(configured("sliding_mode", **{"ride.duration_s": 40}), seed)
        for seed in range(60)
    ]
    carried = [
        rider for rider, it in zip(riders, list(scores(riders)), strict=True) if it.completed
    ]
    fixed = {"controller.law": "pi", "ride.stop_on_saturation": False}
    gains = tune(
        [with_values(rider, fixed) for rider in carried[:most_riders]], scores, charge_weight=0
    )
    print(
        "Retuned PI:", ", ".join(f"{key.split('.')[-1]} {value:g}" for key, value in gains.items())
    )
    return fixed | gains


def ride_all(title, riders, settings):
    """Every rider under each setting. Prints who lasted, and why the others did not."""
    results = {
        name: list(scores([with_values(rider, values) for rider in riders]))
        for name, values in settings.items()
    }
    digests = {name: digest(each) for name, each in results.items()}
    print(digest_table(title, digests, riders), resolution(len(riders)), sep="\n", flush=True)
    return results


def compare_pairs(name, others, learning):
    """Over the riders who last under both laws."""
    lasting = [pair for pair in zip(others, learning, strict=True) if pair[0].completed]
    both = [(other, ours) for other, ours in lasting if ours.completed]
    say(f"Last under {name}, but not under the learning law", len(lasting) - len(both))
    if not both:
        return
    gains = [rms_rpm(other) / rms_rpm(ours) for other, ours in both]
    charges = [ours.charge_mc / other.charge_mc for other, ours in both]
    say(f"Times smoother than {name}, of {len(both)}", spread(gains))
    say(f"Charge, as a share of that of {name}", spread(charges))


def spread(values):
    return f"median {statistics.median(values):.2f}, from {min(values):.2f} to {max(values):.2f}"


def by_law():
    return {name: {"controller.law": law} for name, law in LAWS.items()}


def varied(arguments):
    seeds = range(FIRST_UNSEEN_SEED, FIRST_UNSEEN_SEED + arguments.riders)
    riders = [random_rider(configured("sliding_mode"), seed) for seed in seeds]
    retuned = retuned_pi(min(TUNED_ON, arguments.riders))
    results = ride_all("Varied riders, 154 s", riders, by_law() | {"Retuned PI": retuned})
    paper = results["Paper's law"]
    compare_pairs("the paper's law", paper, results["Learning"])
    compare_pairs("the retuned PI", results["Retuned PI"], results["Learning"])
    if carried := [index for index, score in enumerate(paper) if score.completed]:
        limits = list(on_all_cores(limit_rpm, [riders[index] for index in carried]))
        gains = [rms_rpm(paper[index]) / it for index, it in zip(carried, limits, strict=True)]
        say("Times smoother than the paper's law, for the limit", spread(gains))
        overshoots = [results["Learning"][index].overshoot_percent for index in carried]
        say("The learning law's overshoot on those riders (%)", spread(overshoots))


def for_a_long_ride(draw, riders, *files, law="sliding_mode"):
    config = configured(law, *files, **{"ride.duration_s": INJURED_RIDE_S})
    return [draw(config, FIRST_UNSEEN_SEED + index) for index in range(riders)]


def injured(arguments):
    riders = for_a_long_ride(injured_rider, arguments.injured)
    results = ride_all(f"Injured riders, {INJURED_RIDE_S} s", riders, by_law())
    learning = results["Learning"]
    compare_pairs("the paper's law", results["Paper's law"], learning)
    for name, each in results.items():
        say(f"{name}: seconds ridden", spread([it.duration_s for it in each]))
    brief = {name: values | {"ride.duration_s": BRIEF_RIDE_S} for name, values in by_law().items()}
    results = ride_all(f"The same, {BRIEF_RIDE_S} s", riders, brief)
    compare_pairs("the paper's law", results["Paper's law"], results["Learning"])
    for lasts in (True, False):
        if torques_nm := [
            rider.sim.muscles.right_quadriceps.peak_torque_nm
            for rider, score in zip(riders, learning, strict=True)
            if score.completed == lasts
        ]:
            say(
                f"Peak torque (N·m) of those who {'last' if lasts else 'do not'}, learning",
                spread(torques_nm),
            )


def quiet_legs(arguments):
    """The injured riders again, to tell what fatigue costs from what their legs do."""
    riders = [quiet(it) for it in for_a_long_ride(injured_rider, arguments.injured)]
    results = ride_all(f"Injured riders with quiet legs, {INJURED_RIDE_S} s", riders, by_law())
    compare_pairs("the paper's law", results["Paper's law"], results["Learning"])


def stroke(arguments):
    riders = for_a_long_ride(stroke_rider, arguments.injured)
    ride_all(f"Stroke riders, {INJURED_RIDE_S} s", riders, by_law())


def six_muscles(arguments):
    for name, files in (("Two muscles", []), ("Six muscles", ["six_muscles"])):
        riders = for_a_long_ride(injured_rider, arguments.six, *files, law="learning")
        ride_all(f"Injured riders, {INJURED_RIDE_S} s, learning", riders, {name: {}})


def nodes(_):
    print("The learning law in the nodes: measured cadence, over 60 s")
    errors_rpm = []
    for how in ("--fast", "--emulate"):
        with tempfile.TemporaryDirectory() as folder:
            words = ["sim", how, "--json", "--out", folder, "--set", "controller.law=learning"]
            command = [
                sys.executable,
                "-m",
                "fes_cycle_bringup",
                *words,
                "--set",
                "ride.duration_s=60",
            ]
            done = subprocess.run(command, capture_output=True, text=True, check=True)
        errors_rpm.append(json.loads(done.stdout)["cadence_error_rms_rpm"])
        say(how, f"{errors_rpm[-1]:.2f} rpm")
    say("Emulated, against fast", f"{errors_rpm[1] / errors_rpm[0]:.2f}")
    for files in ([], ["six_muscles"]):
        spans_s = answer_times_s(configured("learning", *files, **{"ride.duration_s": 20}))
        share = np.percentile(spans_s, 99.9) * 128
        say(
            f"Time to answer, 99.9th percentile, in samples: {2 + 4 * len(files)} muscles",
            f"{share:.2f}",
        )


def answer_times_s(config):
    trial, spans_s = ScoredRide(config), []
    answer = trial.ride.controller.answer

    def timed(*inputs):
        began_s = time.thread_time()
        result = answer(*inputs)
        spans_s.append(time.thread_time() - began_s)
        return result

    trial.ride.controller.answer = timed
    trial.run()
    return spans_s


if __name__ == "__main__":
    every = (varied, injured, quiet_legs, stroke, six_muscles, default, nodes)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--riders", type=count, default=200, help="varied ones (200)")
    parser.add_argument("--injured", type=count, default=100, help="injured or stroke ones (100)")
    parser.add_argument("--six", type=count, default=12, help="injured ones, for six muscles (12)")
    arguments = parser.parse_args()
    for name in arguments.only or parts:
        parts[name](arguments)
