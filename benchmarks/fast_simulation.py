"""How fast a ride runs without middleware, bag or report, and how well each preset tracks.

With --beside, it times a ride with a motor under the learning law, here and in another checkout.
"""

import argparse
import math
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sizes import count

from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core.errors import InputError
from fes_cycle_core.units import RPM
from fes_cycle_description.config.resolve import resolve
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide

PRESETS = ("able_bodied", "sci")
SETTLING_S = 30
# The other checkout's Python runs this too, so it uses only what every release has.
BARE_RIDE = """
import sys, time
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_description.config.resolve import resolve
from fes_cycle_sim.fast_ride import FastRide
config, began_s = resolve(given_settings(["motor"], sys.argv[1:])), time.process_time()
FastRide(config).run()
print(time.process_time() - began_s)
"""


def speed(config: Config) -> float:
    """Simulated seconds for each second of CPU, set-up included."""
    began_s = time.process_time()
    status = FastRide(config).run()
    return status.elapsed_s / (time.process_time() - began_s)


def tracking(config: Config) -> str:
    """The error of the simulated crank's true cadence, once the desired one has settled."""
    ride, squares = FastRide(config), []
    while ride.status.state != "finished":
        ride.step()
        if ride.status.elapsed_s >= SETTLING_S:
            error_rpm = ride.status.target_cadence_rpm - ride.devices.plant.cadence_rad_s / RPM
            squares.append(error_rpm**2)
    if ride.status.end_reason != "revolutions":
        return f"{ride.status.cause} after {ride.status.elapsed_s:.0f} s"
    if not squares:
        sys.exit(f"The ride must last longer than {SETTLING_S} s.")
    return f"RMS cadence error {math.sqrt(statistics.fmean(squares)):.2f} rpm"


def presets(pairs: list[str], repeats: int) -> None:
    print(f"The paper's experiment. Errors leave out the first {SETTLING_S} s.")
    print(f"Speed is the median of {repeats} rides.")
    for preset in PRESETS:
        config = resolve(given_settings(["paper", preset], pairs))
        times = statistics.median(speed(config) for _ in range(repeats))
        print(
            f"{preset:<12} {times:4.0f}× real time, {tracking(config)}, "
            f"with a flywheel of {config.cycle.inertia_kg_m2:g} kg·m²"
        )


def printed_by(python: Path, *words: str) -> bytes:
    # The ROS wheels set these for the environment that they are in.
    ours = ("LD_LIBRARY_PATH", "_ROS_WHEELS_BOOTSTRAP_COMPLETE")
    others = {name: value for name, value in os.environ.items() if name not in ours}
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([python, *words], cwd=folder, env=others, capture_output=True)
    if done.returncode:
        sys.exit(f"{python} failed:\n{done.stdout.decode()}{done.stderr.decode()}")
    return done.stdout


def bare_ride_s(python: Path, pairs: list[str]) -> float:
    return float(printed_by(python, "-c", BARE_RIDE, *pairs))


def command_s(python: Path, pairs: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    settings = [f"--set={pair}" for pair in pairs]
    printed_by(python, "-m", "fes_cycle_bringup", "sim", "--fast", "--config=motor", *settings)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def beside(checkout: Path, pairs: list[str], repeats: int) -> None:
    """The two take turns, so that both see the same computer."""
    if not (other := checkout.absolute() / ".venv/bin/python").exists():
        sys.exit(f"{other} is missing. Run `make setup` in that checkout.")
    pythons, pairs = (Path(sys.executable), other), ["controller.law=learning", *pairs]
    print(f"CPU time, as medians of {repeats} turns.")
    for name, measure in (("The bare ride", bare_ride_s), ("fes-cycle sim --fast", command_s)):
        turns_s = [[measure(python, pairs) for python in pythons] for _ in range(repeats)]
        here_s, there_s = map(statistics.median, zip(*turns_s, strict=True))
        ratios = [there / here for here, there in turns_s]
        print(
            f"{name}: {here_s:.1f} s here and {there_s:.1f} s there. "
            f"{statistics.median(ratios):.2f} times as fast "
            f"({min(ratios):.2f} to {max(ratios):.2f}).",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", nargs="*", metavar="KEY=VALUE", help="such as cycle.load_nm=2")
    parser.add_argument("--repeats", type=count, default=5, help="of each timed ride (5)")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="with a .venv of its own")
    arguments = parser.parse_args()
    try:
        if arguments.beside:
            beside(arguments.beside, arguments.pairs, arguments.repeats)
        else:
            presets(arguments.pairs, arguments.repeats)
    except InputError as error:
        sys.exit(str(error))
