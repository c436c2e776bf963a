"""The commands and their options."""

import argparse
import math
from pathlib import Path
from typing import Any, NoReturn

from fes_cycle_core import __version__
from fes_cycle_core.errors import InputError


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parser() -> argparse.ArgumentParser:
    root = _Parser(
        prog="fes-cycle",
        description="Stationary cycling by functional electrical stimulation. "
        "This is research software, and not a medical device.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action="version", version=f"fes-cycle {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add(name: str, handler: str, meaning: str) -> Any:
        command = commands.add_parser(name, help=meaning, description=meaning, allow_abbrev=False)
        command.set_defaults(handler=handler)
        _add_shared_options(command.add_argument_group("shared options"))
        return command

    sim = add("sim", "ride:sim", "Ride in simulation.")
    how = sim.add_mutually_exclusive_group()
    how.add_argument("--fast", action="store_true", help="without middleware, and flat out")
    how.add_argument("--emulate", action="store_true", help="real drivers on emulated devices")
    add("ride", "ride:ride", "Ride on hardware. It waits for zero and start.")

    calibrate = add("calibrate", "calibrate:calibrate", "Measure a rider, step by step.")
    calibrate.add_argument(
        "--rider", type=Path, default="rider.yaml", metavar="FILE", help="to write (rider.yaml)"
    )
    calibrate.add_argument("--emulate", action="store_true", help="rehearse on emulated devices")

    check = add("check", "check:check", "Validate a configuration, and say what is proven.")
    check.add_argument("--evidence", action="store_true", help="add numerical evidence; slower")
    check.add_argument("--hardware", action="store_true", help="try the devices too, with no pulse")

    add("status", "operate:status", "Say where the ride stands.")
    zero = add("zero", "operate:zero", "Say where the crank points now.")
    zero.add_argument(
        "--angle-deg",
        type=_number,
        required=True,
        help="of the right crank: 0 forward, 90 down, 180 back, 270 up",
    )
    add("start", "operate:trigger", "Start, or resume after a pause.")
    add("pause", "operate:trigger", "Stop stimulating until the next start.")
    add("stop", "operate:trigger", "Stop stimulating and end the ride.")
    add("reset", "operate:trigger", "Clear a fault. Nothing resumes until the next start.")
    cadence = add("cadence", "operate:cadence", "Change the target cadence.")
    cadence.add_argument("rpm", type=_number, metavar="RPM")
    intensity = add("intensity", "operate:intensity", "Allow only a share of the ceilings.")
    intensity.add_argument("percent", type=_number, metavar="PERCENT")
    inject = add("inject", "operate:inject", "Cause a fault in an emulated ride.")
    inject.add_argument("fault", nargs="?", default="", help="leave it out to list them")

    report = add("report", "report:report", "Sum up a recording, and write an HTML page.")
    report.add_argument("recordings", type=Path, nargs="+", metavar="RECORDING")
    report.add_argument(
        "--figures", action="append", default=[], choices=("svg", "pdf"), help="also as files"
    )
    _add_reading_options(report)

    export = add("export", "export:export", "Write a ride's table, or what its law learned.")
    export.add_argument("recording", type=Path, metavar="RECORDING")
    export.add_argument("--csv", type=Path, metavar="FILE", help="one row for each crank sample")
    export.add_argument(
        "--learned", type=Path, metavar="FILE", help="a configuration for the rider's next ride"
    )
    _add_reading_options(export)

    replay = add("replay", "replay:replay", "Run a recording through the controller again.")
    replay.add_argument("recording", type=Path, metavar="RECORDING")
    replay.add_argument("--fast", action="store_true", help="flat out, not at recorded speed")
    replay.add_argument("--check", action="store_true", help="fail if any command now differs")
    _add_reading_options(replay)

    sweep = add("sweep", "sweep:sweep", "Simulate many riders or settings, on all cores.")
    sweep.add_argument("--riders", type=_count, default=0, metavar="N", help="random ones")
    sweep.add_argument(
        "--grid", action="append", default=[], metavar="KEY=A,B,C", help="repeatable; all pairings"
    )
    tune = add("tune", "tune:tune", "Choose gains, ε and lead time for a rider, in simulation.")
    tune.add_argument("--riders", type=_count, default=6, metavar="N", help="variants to try (6)")
    tune.add_argument(
        "--spread", type=_number, default=0.25, help="relative doubt in what is unmeasured (0.25)"
    )
    for study in (sweep, tune):
        study.add_argument("--seed", type=_count, default=0, help="of the first rider (0)")
    return root


def _add_shared_options(group: Any) -> None:
    group.add_argument(
        "--config",
        action="append",
        default=[],
        metavar="FILE",
        help="a YAML file, or the name of a bundled one such as sci; repeatable, later wins",
    )
    group.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="one dotted key, such as trajectory.cadence_rpm=40; wins over files",
    )
    group.add_argument("--out", type=Path, metavar="DIR", help="the folder to write to")
    group.add_argument("--json", action="store_true", help="print one JSON object, and no more")
    group.add_argument("--namespace", default="", help="the ROS namespace of the ride")
    group.add_argument("--no-dashboard", action="store_true", help="serve no operator's page")


def _add_reading_options(command: Any) -> None:
    group = command.add_argument_group("where a recording is ambiguous")
    group.add_argument("--topic", help="the bag's topic that holds the crank")
    group.add_argument("--joint", help="the crank's name in a JointState")
    group.add_argument("--time-column", metavar="NAME", help="a CSV column, by name or number")
    group.add_argument("--angle-column", metavar="NAME", help="a CSV column, by name or number")
    group.add_argument("--time-unit", choices=("s", "ms", "us", "ns"))
    group.add_argument("--angle-unit", choices=("deg", "rad"))


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text} is not a number")


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from 0 to 999999999")
    return int(text)
