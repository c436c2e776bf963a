"""Compares the control laws, and prints each figure beside its target.

Rides last 154 s, with the quantised encoder and the real estimator. Errors are of the true cadence.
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

from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.terminal.text import table
from fes_cycle_description.config.resolve import resolve, with_values
from fes_cycle_sim.studies.parallel import on_all_cores, scores
from fes_cycle_sim.studies.random_riders import random_rider
from fes_cycle_sim.studies.scored_ride import ScoredRide
from fes_cycle_sim.studies.tuning import tune

# The learning law's constants and the PI gains were chosen on lower seeds.
FIRST_UNSEEN_SEED = 20_000
LONGEST_S = 1200


def configured(law, *files, **values):
    base = resolve(given_settings(files))
    return with_values(base, {"controller.law": law, "ride.duration_s": 154, **values})


def rms_rpm(score):
    return score.cadence_error_rms_rpm


def say(what, figure, target="", met=None):
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"  {what:<58} {figure:>12}  {target:<8} {verdict}".rstrip(), flush=True)


def at_most(what, value, limit):
    say(what, f"{value:.3g}", f"≤ {limit:g}", value <= limit)


def at_least(what, value, limit):
    say(what, f"{value:.3g}", f"≥ {limit:g}", value >= limit)


def errors_by_turn_rpm(trial, from_s=0.0):
    time_s, angle_rad, _, error_rpm = trial.track()
    angle_rad, error_rpm = angle_rad[time_s >= from_s], error_rpm[time_s >= from_s]
    turns = np.maximum(0, (angle_rad - angle_rad[0]) // math.tau).astype(int)
    return np.sqrt(np.bincount(turns, error_rpm**2) / np.bincount(turns))[:-1]


def turns_until_under(errors_rpm, bound_rpm):
    return int(max(np.flatnonzero(errors_rpm > bound_rpm), default=-1)) + 1


def nominal(_):
    print("Nominal rider, flywheel 1 kg·m²")
    paper, pi = scores([configured("sliding_mode"), configured("pi")])
    trial = ScoredRide(configured("learning"))
    learning, limit = trial.run(), limit_rpm(configured("sliding_mode"))
    for name, it in (("Paper's law", paper), ("PI", pi), ("Learning", learning)):
        say(
            f"{name}: {it.charge_mc:.1f} mC, peak {it.peak_width_us:.0f} µs, "
            f"overshoot {it.overshoot_percent:.0f} %",
            f"{rms_rpm(it):.2f} rpm",
        )
    say("Limit", f"{limit:.2f} rpm")
    say("Limit if muscles may brake", f"{limit_rpm(configured('sliding_mode'), True):.2f} rpm")
    at_most("Error, against the paper's law", rms_rpm(learning) / rms_rpm(paper), 0.25)
    at_most("Charge, against the paper's law", learning.charge_mc / paper.charge_mc, 1)
    at_most("Error, against the limit", rms_rpm(learning) / limit, 1.35)
    by_turn_rpm = errors_by_turn_rpm(trial)
    at_most(
        "Turns until each is under a quarter of the paper's error",
        turns_until_under(by_turn_rpm, rms_rpm(paper) / 4),
        30,
    )
    at_most("Start-up overshoot (%)", learning.overshoot_percent, 10)

    config = configured("learning")
    trial = ScoredRide(config)
    trial.run(60)
    plant = trial.ride.devices.plant
    plant.load_nm += plant.load_nm + config.cycle.damping_nm_s_rad * plant.cadence_rad_s
    trial.run()
    by_turn_rpm = errors_by_turn_rpm(trial, 60)
    turns = turns_until_under(by_turn_rpm, 1.35 * np.median(by_turn_rpm))
    at_most("Turns to within 1.35 of the new usual error, load doubled", turns, 5)

    ceilings = {
        f"muscles.{name}.max_pulse_width_us": paper.peak_width_us for name in config.stimulated
    }
    low = ScoredRide(configured("learning", **ceilings)).run()
    met = low.completed and low.peak_width_us <= paper.peak_width_us
    say(
        f"Peak under a low ceiling, with {rms_rpm(low):.2f} rpm of error",
        f"{low.peak_width_us:.0f} µs",
        f"≤ {paper.peak_width_us:.0f}",
        met,
    )


def retuned_pi():
    """It is left to clip at its ceiling, as the original does, and its charge is free."""
    riders = [
        random_rider(configured("sliding_mode", **{"ride.duration_s": 40}), seed)
        for seed in range(40)
    ]
    carried = [
        rider for rider, it in zip(riders, list(scores(riders)), strict=True) if it.completed
    ]
    fixed = {"controller.law": "pi", "ride.stop_on_saturation": False}
    gains = tune([with_values(rider, fixed) for rider in carried[:10]], scores, charge_weight=0)
    print(
        "Retuned PI:", ", ".join(f"{key.split('.')[-1]} {value:g}" for key, value in gains.items())
    )
    return fixed | gains


def carried_riders(count):
    """Draws until the paper's law has completed `count` rides, since only those can be compared."""
    riders, paper, drawn = {}, {}, 0
    while len(paper) < count:
        seeds = range(FIRST_UNSEEN_SEED + drawn, FIRST_UNSEEN_SEED + drawn + 20)
        batch = [random_rider(configured("sliding_mode"), seed) for seed in seeds]
        for seed, rider, result in zip(seeds, batch, list(scores(batch)), strict=True):
            drawn += len(paper) < count
            if result.completed and len(paper) < count:
                riders[seed], paper[seed] = rider, result
    print(f"{count} random riders that the paper's law carries, of {drawn} drawn")
    return riders, paper


def riders(count):
    pi_values = retuned_pi()
    riders, paper = carried_riders(count)

    def ride(values):
        results = list(scores([with_values(rider, values) for rider in riders.values()]))
        return dict(zip(riders, results, strict=True))

    learning, pi = ride({"controller.law": "learning"}), ride(pi_values)
    limits = dict(zip(riders, list(on_all_cores(limit_rpm, [*riders.values()])), strict=True))
    # A ride that the learning law does not complete counts as no better at all.
    gains = {
        seed: rms_rpm(paper[seed]) / rms_rpm(it) if it.completed else 0
        for seed, it in learning.items()
    }
    charges = {seed: it.charge_mc / paper[seed].charge_mc for seed, it in learning.items()}
    median, both = statistics.median, [seed for seed in riders if pi[seed].completed]
    at_most("Not completed by the learning law", sum(not it for it in gains.values()), 0)
    at_most("Riders who do worse", sum(it < 1 for it in gains.values()), 0)
    at_most("Median charge, against the paper's law", median(charges.values()), 1)
    at_least("Median: times lower than the paper's law", median(gains.values()), 4)
    say("The same for the limit", f"{median(rms_rpm(paper[s]) / limits[s] for s in riders):.3g}")
    beaten = median(gains[s] * rms_rpm(pi[s]) / rms_rpm(paper[s]) for s in both)
    at_least(f"Median: times lower than the retuned PI, of {len(both)}", beaten, 3)
    say("The same for the limit", f"{median(rms_rpm(pi[s]) / limits[s] for s in both):.3g}")
    extra = median(pi[s].charge_mc / paper[s].charge_mc for s in both)
    say("The retuned PI's median charge, against the paper's law", f"{extra:.3g}")
    overshoots = [median(it.overshoot_percent for it in law.values()) for law in (learning, paper)]
    say("Median overshoot (%): learning, paper's law", "{:.0f}, {:.0f}".format(*overshoots))
    rows = [["  Worst seeds", "Flywheel", "Paper", "Learning", "Limit", "Charge", "Ending"]]
    for seed in sorted(gains, key=gains.get)[:5]:
        errors_rpm = rms_rpm(paper[seed]), rms_rpm(learning[seed]), limits[seed]
        figures = riders[seed].cycle.inertia_kg_m2, *errors_rpm, charges[seed]
        rows.append([f"  {seed}", *(f"{it:.2f}" for it in figures), learning[seed].end_reason])
    print(table(rows), flush=True)


def muscles(_):
    print("Spinal cord injury: seconds until fatigue ends a ride of the learning law")
    for load_nm in (1, 3):
        values = {"cycle.load_nm": load_nm, "ride.duration_s": LONGEST_S}
        two, six = scores(
            [configured("learning", "sci", *more, **values) for more in ([], ["six_muscles"])]
        )
        figure = ", ".join(f"{it.duration_s:.0f} ({it.end_reason})" for it in (two, six))
        if two.completed:
            say(f"At {load_nm} N·m, two and six muscles: {figure}", "no ratio")
        else:
            at_least(
                f"At {load_nm} N·m, two and six muscles: {figure}",
                six.duration_s / two.duration_s,
                1,
            )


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
    at_most("Emulated, against fast", errors_rpm[1] / errors_rpm[0], 1.25)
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
    parts = {part.__name__: part for part in (nominal, nodes, muscles, riders)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--riders", type=int, default=200)
    arguments = parser.parse_args()
    for name in arguments.only or parts:
        parts[name](arguments.riders)
