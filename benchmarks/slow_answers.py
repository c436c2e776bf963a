"""What a RehaStim 2's answer times do to varied rides: real drivers, emulators and a fake clock."""

import functools
import tempfile
from collections import Counter
from pathlib import Path

from sizes import given_size, resolution

from fes_cycle_core import topics
from fes_cycle_description.config.resolve import with_values
from fes_cycle_sim.fast_ride import FastRide
from fes_cycle_sim.studies.parallel import on_all_cores
from trials.false_trips import USUAL_NM, varied_ride
from trials.serial_devices import SerialDevices

MS = 1_000_000
SLOW_FROM_S = 15.0


def ride(kind, slow, seed):
    """Gives the cause of its end, its share of skipped pulses, and how long it ran."""
    told, true_rider = (
        with_values(it, {"stimulator.kind": kind}) for it in varied_ride(seed, USUAL_NM)
    )
    counts = Counter()

    def count(topic, signal):
        if topic is topics.APPLIED:
            counts.update(skipped=signal.skipped, sent=sum(map(bool, signal.pulse_width_us)))

    with tempfile.TemporaryDirectory() as folder:
        devices = functools.partial(SerialDevices, Path(folder))
        one = FastRide(told, count, first_ns=1000 * MS, true_rider=true_rider, devices=devices)
        emulated = one.devices.emulated
        while one.status.state != "finished":
            one.step()
            one.devices.prepare_crank(one.status)
            if slow and one.status.elapsed_s > SLOW_FROM_S:
                slow = False
                emulated.terminals["stimulator"].device.fixed_answer_ns = 19 * MS
                emulated.inject("stimulator.slow_usb", one.now_ns)
        one.devices.close()
    return one.status.cause, counts["skipped"] / max(1, counts.total()), one.status.elapsed_s


def main():
    seeds = list(range(given_size(__doc__, "riders", 48)))
    prompt, usual, slow = (
        list(on_all_cores(functools.partial(ride, *case), seeds))
        for case in (("p24", False), ("rehastim2", False), ("rehastim2", True))
    )
    able = [seed for seed in seeds if prompt[seed][0] == "duration_completed"]
    print(f"{len(able)} of {len(seeds)} riders complete their ride on a P24. Of those:")
    if not able:
        return
    ended = {seed: usual[seed][0] for seed in able if usual[seed][0] != "duration_completed"}
    print(f"On a RehaStim 2, {len(ended)} end early: {ended}")
    print(f"  and at most {max(usual[seed][1] for seed in able):.1%} of the pulses are skipped.")
    reached = [slow[seed] for seed in able if slow[seed][2] > SLOW_FROM_S]
    print(f"With answers of 19 ms and a 16 ms timer: {Counter(cause for cause, *_ in reached)}")
    print(f"  within {max(elapsed_s for *_, elapsed_s in reached) - SLOW_FROM_S:.2f} s.")
    print(resolution(len(able)))


if __name__ == "__main__":
    main()
