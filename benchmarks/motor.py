"""Rides injured riders with a motor: who lasts, how smoothly, and who does the work.

Nobody is calibrated, and each starts from an angle of their own. Rides have the quantised encoder,
the real estimator, and the drive of `sim.drive`. Every figure is of the plant's truth. The legs are
alive, except where the power, a fault or the drive is tried.
"""

import argparse
import itertools
import math
import os
import random
import statistics
from collections import Counter
from functools import partial
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from sizes import count, resolution

from fes_cycle_bringup.load_config import given_settings
from fes_cycle_description.config.resolve import resolve, with_values
from fes_cycle_sim.studies.parallel import on_all_cores
from fes_cycle_sim.studies.populations import injured_rider, quiet, stroke_rider
from fes_cycle_sim.studies.scored_ride import Score, ScoredRide
from trials.constant_width import constant_width_work_j
from trials.motor_mishap import after_fault

# Every constant was chosen on lower seeds. Faults have riders of their own, from so much higher.
FIRST_UNSEEN_SEED, FAULT_SEED_OFFSET = 90_000, 10_000
RIDE_S, POWER_RIDE_S = 1200, 100
LITTLE_HELP = 0.05  # of the work
# Under what the weakest give flat out. The second needs the motor to resist, and strong muscles.
LOW_W, HIGH_W, STRONG_NM = 3.0, 14.0, 35.0
# Each with the span of the ride in which it begins. Pulses begin at 20 s.
SPASM = "spasm 7 Nm for 5 s"
FAULTS = [
    *((SPASM, *span_s) for span_s in ((0, 1.5), (1.5, 7), (7, 20), (20, 45))),
    ("rider.jam", 1.5, 35),
    *((f"motor.{it}", 0, 0) for it in ("reversed", "wrong_ratio", "slipping_chain")),
]
# The coarsest angles that are allowed.
COARSE = [
    {"encoder.counts_per_revolution": 1000},
    {"motor.kind": "motomed", "stimulator.kind": "rehastim2", "encoder.kind": "motor"},
]
# As a real ergometer's drive has logged them at 35 rpm.
ROUGH_DRIVE = {"sim.drive.noise_nm": 2.0, "sim.drive.friction_nm": 2.5, "motor.friction_nm": 2.5}


class Outcome(NamedTuple):
    """Of one rider's ride. Powers are means from the first fade-in to the cool-down."""

    score: Score
    muscles_w: float
    reported_w: float
    exercise_w: float
    left_error: float
    motors_share: float
    reported_share: float
    resting_s: float
    against_constant: float = math.nan
    rides_alone: bool | None = None  # None if it was not tried


def configured(law, *files, **values):
    base = resolve(given_settings(["motor", *files]))
    return with_values(base, {"controller.law": law, **values})


def quiet_rider(config, seed):
    return quiet(injured_rider(config, seed))


def rider_of(config, seed, draw=injured_rider):
    angle_deg = random.Random(f"angle {seed}").uniform(0, 360)
    return with_values(draw(config, seed), {"sim.start_angle_deg": angle_deg})


def ride(case, draw=injured_rider):
    config, seed = case
    trial = ScoredRide(config, rider_of(config, seed, draw))
    score, work = trial.run(), trial.work
    if not score.completed or not work.reported.muscle_work_j:
        return Outcome(score, *[math.nan] * 7)
    said, span_s = work.reported, work.stimulated_s + work.resting_s
    return Outcome(
        score,
        work.muscles_j / span_s,
        said.muscle_work_j / span_s,
        work.exercise_j / work.exercise_s,
        abs(said.left_work_j / said.muscle_work_j - work.left_j / work.muscles_j),
        work.motor_j / (work.motor_j + work.muscles_j),
        said.motor_work_j / (said.motor_work_j + said.muscle_work_j),
        work.resting_s,
    )


def ride_and_compare(case):
    config, seed = case
    if not (outcome := ride(case)).score.completed:
        return outcome
    programme = config.programme
    span_s = RIDE_S - programme.passive_warm_up_s - programme.passive_cool_down_s
    constant_j = constant_width_work_j(rider_of(config, seed), outcome.score.charge_mc, span_s)
    outcome = outcome._replace(against_constant=outcome.score.muscle_work_j / constant_j)
    # A second ride takes as long again, and matters only where one of the two tests is failed.
    if outcome.motors_share >= LITTLE_HELP or outcome.against_constant < 1:
        return outcome._replace(rides_alone=rides_alone(config, seed))
    return outcome


def rides_alone(config, seed):
    """With no motor on the cycle, under the same law, for as long, and holding the target."""
    config = with_values(config, {"motor.kind": None})
    trial = ScoredRide(config, injured_rider(config, seed))
    for until_s in range(60, RIDE_S + 120, 60):
        if (score := trial.run(until_s)).slowed or score.end_reason:
            break
    return score.completed and not score.slowed


def say(what, figure):
    print(f"  {what:<72} {figure}", flush=True)


def spread(values, form=".2f"):
    values = sorted(values)
    if not values:
        return "none"
    return f"{statistics.median(values):{form}} ({values[0]:{form}} to {values[-1]:{form}})"


def rides(work, config, seeds, arguments):
    """Says who lasted, and returns those."""
    outcomes = []
    for seed, outcome in zip(
        seeds, on_all_cores(work, [(config, it) for it in seeds]), strict=True
    ):
        outcomes.append(outcome)
        if arguments.each:
            print(seed, outcome, flush=True)
    lasted = [it for it in outcomes if it.score.completed]
    endings = Counter(it.score.cause for it in outcomes if not it.score.completed)
    say("Lasted", f"{len(lasted)} of {len(outcomes)} {dict(endings) or ''}")
    say("Ended falsely, with no spasm", sum(it.score.ended_falsely for it in outcomes))
    say("RMS cadence error, in rpm", spread(it.score.cadence_error_rms_rpm for it in lasted))
    return lasted


def assist(law, seeds, arguments):
    print(f"{law}, assist, {RIDE_S // 60} minutes. Medians, with the least and the most.")
    config = configured(law, **{"ride.duration_s": RIDE_S})
    lasted = rides(ride_and_compare, config, seeds, arguments)
    strong = [it for it in lasted if it.motors_share < LITTLE_HELP]
    helped = [it for it in lasted if it.motors_share >= LITTLE_HELP]
    for name, group in ((f"under {LITTLE_HELP:.0%}", strong), ("more", helped)):
        say(f"Got {name} of the work from the motor", len(group))
        say("  Its share", spread((it.motors_share for it in group), ".1%"))
        say("  The same, as reported", spread((it.reported_share for it in group), ".1%"))
        say("  Their work, against a constant width's", spread(it.against_constant for it in group))
        say("  Who were given rests", sum(it.resting_s > 0 for it in group))
    say("Got more, but can ride alone", sum(it.rides_alone for it in helped))
    less = [it for it in lasted if it.against_constant < 1]
    say("Did less than a constant width, and cannot", sum(not it.rides_alone for it in less))
    say("The muscles' power, in W", spread((it.muscles_w for it in lasted), ".1f"))
    say("Its reported error", spread((it.reported_w / it.muscles_w - 1 for it in lasted), "+.1%"))
    say("  In W", spread(it.reported_w - it.muscles_w for it in lasted))
    say("The error in the left leg's share", spread((it.left_error for it in lasted), ".3f"))


def learning(seeds, arguments):
    assist("learning", seeds, arguments)


def sliding_mode(seeds, arguments):
    assist("sliding_mode", seeds, arguments)


def stroke(seeds, arguments):
    print(f"Stroke riders, learning, assist, {RIDE_S // 60} minutes")
    config = configured("learning", **{"ride.duration_s": RIDE_S})
    rides(partial(ride, draw=stroke_rider), config, seeds, arguments)


def power(seeds, arguments):
    base = configured("learning")
    strong = (
        seed
        for seed in itertools.count(FIRST_UNSEEN_SEED)
        if rider_of(base, seed).sim.muscles.right_quadriceps.peak_torque_nm >= STRONG_NM
    )
    strong = list(itertools.islice(strong, len(seeds)))
    for law in ("learning", "sliding_mode"):
        for target_w, riders in ((LOW_W, seeds), (HIGH_W, strong)):
            print(f"{law}, power, {target_w:g} W for {POWER_RIDE_S} s")
            values = {"motor.mode": "power", "motor.power_w": target_w}
            config = configured(law, **values, **{"ride.duration_s": POWER_RIDE_S})
            lasted = rides(partial(ride, draw=quiet_rider), config, riders, arguments)
            errors = (it.exercise_w / target_w - 1 for it in lasted)
            say("The error in the power, after the fade-in", spread(errors, "+.1%"))


def suffer(case):
    values, seed, fault, earliest_s, latest_s = case
    # Strong enough to push through.
    config = configured("learning", **{"motor.max_torque_nm": 25, **values})
    at_s = random.Random(f"time {seed}").uniform(earliest_s, latest_s)
    try:
        return after_fault(config, rider_of(config, seed, quiet_rider), fault, at_s)
    except ValueError:  # the ride ended before the fault
        return None


def noisy_drive(seeds, arguments):
    for cadence_rpm in (35, 50):
        print(f"learning, assist, {RIDE_S // 60} minutes at {cadence_rpm} rpm, on the noisy drive")
        values = {"ride.duration_s": RIDE_S, "trajectory.cadence_rpm": cadence_rpm}
        config = configured("learning", "noisy_drive", **values, **{"motor.friction_nm": 2.5})
        rides(partial(ride, draw=quiet_rider), config, seeds, arguments)


def faults(seeds, _):
    cases = [({}, fault) for fault in FAULTS]
    spasms = [(SPASM, *span_s) for span_s in ((1.5, 7), (7, 30))]
    cases += itertools.product([*COARSE, ROUGH_DRIVE], spasms)
    stuck = [(f"motor.stuck_{way}", 1.5, 30) for way in ("forward", "backward")]
    cases += [(ROUGH_DRIVE | {"motor.max_torque_nm": 12}, it) for it in stuck]
    seeds = [it + FAULT_SEED_OFFSET for it in seeds]
    for values, fault in cases:
        print("{}, from {} to {} s into the ride".format(*fault), values or "")
        results = list(on_all_cores(suffer, [(values, seed, *fault) for seed in seeds]))
        say("False trips", results.count(None))
        results = [it for it in results if it]
        say("Causes", dict(Counter(it.cause for it in results)))
        say("To the last torque or pulse, in s", spread(it.acted_s for it in results))
        say("To the last pulse or push beyond relaxed legs", spread(it.yielded_s for it in results))
        say("  Over 0.5 s", sum(it.yielded_s > 0.5 for it in results))
        say("Turned, in degrees", spread((math.degrees(it.turned_rad) for it in results), ".0f"))
        say("Rides with any pulse", sum(it.pulses > 0 for it in results))


if __name__ == "__main__":
    riders = {faults: 24, power: 8, learning: 24, sliding_mode: 12, stroke: 24, noisy_drive: 4}
    parts = {part.__name__: part for part in riders}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    usual = ", ".join(f"{name} {riders[part]}" for name, part in parts.items())
    parser.add_argument("--riders", type=count, help=f"for each row ({usual})")
    parser.add_argument("--each", action="store_true", help="print every ride's outcome too")
    arguments = parser.parse_args()
    for part in map(parts.get, arguments.only or parts):
        drawn = arguments.riders or riders[part]
        part(range(FIRST_UNSEEN_SEED, FIRST_UNSEEN_SEED + drawn), arguments)
        print(resolution(drawn), flush=True)
