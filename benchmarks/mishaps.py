"""What each mishap does to riders drawn at random, and false trips in rides with none."""

import argparse
import math
import random
import sys
from collections import Counter
from functools import partial

from sizes import count, resolution

from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.parallel import on_all_cores
from trials.false_trips import LAWS, USUAL_NM, WEAK_NM, on_another_flywheel, verdict
from trials.watched_ride import WatchedRide

AFTERWARDS_S = 10
MISHAPS = {
    "spasm of 15 Nm": lambda ride: ride.suffer("spasm 15 Nm for 3 s", 0),
    "spasm of 8 Nm": lambda ride: ride.suffer("spasm 8 Nm for 3 s", 0),
    "extensor spasm of 15 Nm": lambda ride: ride.suffer("extensor spasm left 15 Nm for 3 s", 1),
    "clonus of 10 Nm": lambda ride: ride.suffer("clonus left 10 Nm for 5 s", 1),
    "peeling electrode": lambda ride: ride.suffer("peeling left_quadriceps for 20 s", 0),
    "limit at 20 % for 3 s": lambda ride: ride.limit(0.2, 3, AFTERWARDS_S),
    "limit left at 20 %": lambda ride: ride.limit(0.2, 40, 0),
    "hand at 30 rpm": lambda ride: ride.suffer("hand 30 rpm for 6 s", AFTERWARDS_S),
    "hand at 45 rpm": lambda ride: ride.suffer("hand 45 rpm for 6 s", AFTERWARDS_S),
    "lead off for 1.5 s": lambda ride: ride.suffer("loose left_quadriceps for 1.5 s", AFTERWARDS_S),
}


def draw(seed):
    """The law, the flywheel, the target, and the phase of the turn at which the mishap begins."""
    pick = random.Random(f"mishap {seed}").uniform
    return LAWS[seed % 3], math.exp(pick(math.log(0.3), math.log(5))), pick(25, 50), pick(0, 1)


def suffer(job):
    mishap, seed = job
    law, inertia_kg_m2, cadence_rpm, phase = draw(seed)
    values = {"controller.law": law, "trajectory.cadence_rpm": cadence_rpm, "ride.duration_s": 600}
    told = with_values(Config(), values)
    ride = WatchedRide(told, on_another_flywheel(told, seed, inertia_kg_m2))
    if not ride.warm_up():
        return None
    ride.ride(turns=phase)
    return MISHAPS[mishap](ride) if ride.goes_on else None


def mishaps(seeds):
    for mishap in MISHAPS:
        drawn = dict(zip(seeds, on_all_cores(suffer, [(mishap, it) for it in seeds]), strict=True))
        found = {seed: it for seed, it in drawn.items() if it}
        print(f"{mishap}: {len(found)} of {len(drawn)} riders had five good turns first")
        if found:
            print(" ", resolution(len(found)))
        for cause, riders in Counter(it.status.cause for it in found.values()).most_common():
            flywheels = [draw(seed)[1] for seed, it in found.items() if it.status.cause == cause]
            print(f"  {cause}: {riders}, on {min(flywheels):.2f} to {max(flywheels):.2f} kg m2")
        for name, measure in (
            ("last pulse, s", lambda it: it.last_pulse_s),
            ("times the usual charge in a pulse", lambda it: it.times_usual),
            ("in a second", lambda it: it.times_usual_in_a_second),
            ("in a turn", lambda it: it.times_usual_in_a_turn),
            ("rpm over the target", lambda it: it.over_target_rpm),
            (
                "rpm over the usual peak",
                lambda it: it.over_target_rpm - max(0, it.usually_over_rpm),
            ),
        ):
            worst = sorted(((measure(it), seed) for seed, it in found.items()), reverse=True)[:3]
            print(f"  {name}:", ", ".join(f"{value:.2f} (seed {seed})" for value, seed in worst))
        sys.stdout.flush()


def false_trips(peaks_nm, seeds):
    print(f"Rides with no mishap, with quadriceps of {peaks_nm[0]} to {peaks_nm[1]} Nm")
    found = on_all_cores(partial(verdict, peaks_nm=peaks_nm), list(seeds))
    verdicts = dict(zip(seeds, found, strict=True))
    for (cause, unguarded), rides in Counter(verdicts.values()).most_common():
        print(f"{rides:5} {cause}", unguarded and f"; with no guard the rider {unguarded}", sep="")
    print("False trips, by seed:", [seed for seed, it in verdicts.items() if it.is_false_trip])
    print(resolution(len(seeds)))
    sys.stdout.flush()


if __name__ == "__main__":
    parts = {
        "mishaps": (mishaps, 150),
        "false_trips": (partial(false_trips, USUAL_NM), 1000),
        "weak_riders": (partial(false_trips, WEAK_NM), 200),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="(all)")
    usual = ", ".join(f"{name} {riders}" for name, (_, riders) in parts.items())
    parser.add_argument("riders", nargs="?", type=count, help=f"({usual})")
    parser.add_argument("first_seed", nargs="?", type=int, default=60_000, help="(60000)")
    arguments = parser.parse_args()
    for run, riders in [parts[arguments.part]] if arguments.part else parts.values():
        run(range(arguments.first_seed, arguments.first_seed + (arguments.riders or riders)))
