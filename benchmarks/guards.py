"""What the guards make of living riders, with no mishap and with each. The laws take turns."""

import argparse
import functools
import random
import re
import statistics
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

from sizes import count, resolution

from trials.false_trips import LAWS
from trials.living_ride import ROUGH_DRIVE, LivingRide
from trials.misread import Misread
from trials.sharing import on_a_copy

PARTS = ("rides", "mishaps", "drive")
POPULATIONS, SIDES = ("sci", "stroke"), ("right", "left")
# With no motor, these say only that the muscles did not carry the crank round.
TOO_WEAK = (
    "stalled",
    "load_grew",
    "turned_backward",
    "did_not_get_going",
    "did_not_move",
    "burst_too_long",
)
SPASMS = {
    "backward": "spasm {size} Nm",
    "forward": "effort {size} Nm",
    "extensor": "extensor spasm {side} {size} Nm",
    "flexor": "flexor spasm {side} {size} Nm",
    "clonus": "clonus {side} {size} Nm",
}
# With the time for which each is watched.
OTHERS = {
    "peeling": ("peeling {side}_quadriceps", 22),
    "dead leg": ("dead leg {side}", 20),
    "brake": ("brake 2 Nm", 15),
    "foot out": ("foot out {side}", 8),
    "hand at 30 rpm": ("hand 30 rpm for 6 s", 14),
    "hand at 45 rpm": ("hand 45 rpm for 6 s", 14),
    "help of 3 Nm": ("effort 3 Nm for 10 s", 16),
}
SET_UP = {
    "dead leg": "dead leg {side}",
    "swapped leads": "swapped right_quadriceps and left_quadriceps",
}


def undisturbed(case, minutes, drive=None):
    ride = LivingRide(*case, duration_s=60 * minutes, values=drive)
    while ride.goes_on:
        ride.ride(30)
        ride.forget()
    status = ride.fast.status
    is_weak = not case[-1] and status.cause in TOO_WEAK
    result = {
        "cause": status.cause,
        "ridden_s": status.elapsed_s,
        "false": status.end_reason == "fault" and not is_weak,
        "yielded_s": ride.yielded_s,
    }
    return {"no mishap" + ", rough drive" * bool(drive): result | work_of(ride)}


def work_of(ride):
    """The muscles' true and reported power, where the rider makes no effort of their own."""
    makes_an_effort = any(leg.effort_nm for _, leg in ride.rider.sim.legs)
    powers_w = ride.work.reported and not makes_an_effort and ride.known_powers_w()
    return dict(zip(("true_w", "said_w"), powers_w or (), strict=False))


def with_mishaps(case):
    """Each on a copy of one ride, so that all meet the same rider."""
    draw, motor, results = random.Random(f"mishaps {case}"), case[-1], {}
    ride = LivingRide(*case)

    def befall(row, events, span_s, before=lambda ride: None):
        side, size = draw.choice(SIDES), round(draw.uniform(8, 15))
        events = events.format(side=side, size=size)
        phase = draw.random() * (ride.time_s > 10)

        def trial(ride):
            ride.ride(turns=phase)
            before(ride)
            if not ride.goes_on:
                return None
            del ride.work_marks[:-1]
            result = ride.befall(events, span_s)._asdict() | {"side": side, "events": events}
            result["as_strong"] = sum(leg.effort_nm for _, leg in ride.rider.sim.legs) >= size
            return result | (work_of(ride) if row == "brake" else {})

        if result := on_a_copy(ride, trial):
            results[row] = result

    def limit(ride):
        widest_us = max((max(row[2:]) for row in ride.pulses[-60:]), default=400)
        ride.fast.supervisor.set_intensity(max(0.1, min(share * widest_us / 400, 0.99)))
        ride.ride(delay_s)

    ride.ride(draw.uniform(1, 9 if motor else 5.5))
    for name in ("backward", "forward"):
        befall(f"{name}, first turns", SPASMS[name], 5)
    ride.ride(draw.uniform(25, 60) if motor else draw.uniform(10, 30))
    for name, events in SPASMS.items():
        befall(name, events, 5)
    share, delay_s = draw.uniform(0.7, 1.2), draw.choice([0, 2])
    befall("backward, under a limit", SPASMS["backward"], 5, limit)
    for name, (events, span_s) in OTHERS.items():
        befall(name, events, 60 if name == "brake" and motor else span_s)
    return results if "backward" in results else {"cannot ride": {}}


def wrongly_set_up(case):
    draw, results = random.Random(f"set up {case}"), {}
    side, zero_deg = draw.choice(SIDES), draw.choice([-1, 1]) * draw.uniform(45, 135)
    trials = {
        f"{name} from the start": (events.format(side=side), LivingRide(*case))
        for name, events in SET_UP.items()
    }
    trials["wrong zero"] = "", LivingRide(*case, devices=functools.partial(Misread, 1, zero_deg))
    for row, (events, ride) in trials.items():
        result = ride.befall(events, 40 if case[-1] else 20)._asdict()
        # The turns count from the first pulse.
        first = (ride.pulses[0][1] - ride.motion[0][1]) / 6.283 if ride.pulses else 0
        said = [(turns - first, text) for turns, text in result["said"]]
        results[row] = result | {"side": side, "said": said, "events": events or zero_deg}
    return results


def run(job):
    part, case, minutes = job
    if part == "mishaps":
        results = with_mishaps(case)
        return results if "cannot ride" in results else results | wrongly_set_up(case)
    return undisturbed(case, minutes, ROUGH_DRIVE if part == "drive" else None)


def is_named(row, result):
    """Within ten turns, in the therapist's part of a warning or of the ending."""
    words = [text.partition("For the engineer")[0] for turns, text in result["said"] if turns <= 10]
    if row == "wrong zero":
        return re.findall("zero|leads|electrodes", " ".join(words))[:1] == ["zero"]
    wanted = "swapped" if "swapped" in row else result["side"]
    return any(wanted in it for it in words)


def is_in_time(result, limit_s):
    """A rider whose own effort is as strong as the spasm has 1 s, or two turns for a fault."""
    soon_faulted = result["cause"] and result["said"][-1][0] <= 2
    return result["acted_s"] <= limit_s or bool(
        result["as_strong"] and (result["acted_s"] <= 1 or soon_faulted)
    )


def figures(row, results):
    """What the row must show, as counts."""
    size, words = len(results), []
    if row.startswith("no mishap"):
        ridden_s = sum(it["ridden_s"] for it in results)
        words.append(f"{sum(it['false'] for it in results)} ended falsely")
        words.append(f"yields {sum(it['yielded_s'] for it in results) / ridden_s:.2%}")
    elif (kind := row.partition(",")[0]) in SPASMS:
        limit_s = 2 if kind == "clonus" else 1 if "first" in row else 0.4
        times_s = sorted(it["acted_s"] for it in results)
        words.append(f"ended within {limit_s} s {sum(it <= limit_s for it in times_s)}")
        words.append(f"within 1 s {sum(it <= 1 for it in times_s)}")
        words.append(f"in time {sum(is_in_time(it, limit_s) for it in results)}")
        words.append(f"median {statistics.median(times_s):.2f} s")
        limit_s = 5 if kind == "clonus" else 3
        faults = sum(bool(it["cause"]) and it["stopped_s"] <= limit_s for it in results)
        words.append(f"stopped within {limit_s} s {faults}")
    elif row.startswith(("peeling", "dead", "swapped", "wrong")):
        words.append(f"named {sum(is_named(row, it) for it in results)}")
    if charges := [it["charge"] for it in results if it.get("charge")]:
        over = sum(it > 1.3 for it in charges)
        words.append(f"charge over 1.3 times {over}, most {max(charges):.2f}")
    if works := [(it["said_w"], it["true_w"]) for it in results if "true_w" in it]:
        right = sum(abs(said - true) <= max(0.5, 0.1 * true) for said, true in works)
        error_w = statistics.median(said - true for said, true in works)
        words.append(f"work right {right} of {len(works)}, median error {error_w:+.2f} W")
    causes = Counter(it["cause"] or "went on" for it in results).most_common()
    return f"of {size}: {'; '.join(words)}. " + ", ".join(f"{it} {n}" for it, n in causes)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("riders", type=count, nargs="?", default=200, help="of each kind (200)")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--populations", nargs="+", choices=POPULATIONS, default=POPULATIONS)
    parser.add_argument("--minutes", type=float, default=20, help="with no mishap (20)")
    parser.add_argument("--first-seed", type=int, default=700_000)
    parser.add_argument("--each", action="store_true", help="print each case too")
    given = parser.parse_args()
    jobs = [
        (part, (population, seed, LAWS[seed % len(LAWS)], motor), given.minutes)
        for part in given.parts
        for population in given.populations
        for motor in ([True] if part == "drive" else [False, True])
        for seed in range(given.first_seed, given.first_seed + given.riders)
    ]
    table = defaultdict(lambda: defaultdict(list))
    # Unlike those of a Pool, these workers may fork copies of a ride.
    for (_, case, _), results in zip(jobs, ProcessPoolExecutor().map(run, jobs), strict=True):
        for row, result in results.items():
            table[f"{case[0]}, {'with a' if case[-1] else 'no'} motor"][row].append(result)
            if given.each:
                print((case, row, result), flush=True)
    for column, rows in table.items():
        print(f"{column}. {len(rows.pop('cannot ride', []))} did not ride until their mishaps.")
        for row, results in rows.items():
            print(f"  {row}, {figures(row, results)}")
    print(resolution(given.riders))


if __name__ == "__main__":
    main()
