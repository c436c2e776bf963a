"""The commands and their options."""

import argparse
import itertools
import math
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from fes_cycle_bringup.shared_options import EXTERNAL, EXTRA_TOPICS, READING, as_flag, listed
from fes_cycle_core import __version__
from fes_cycle_core.errors import InputError


class _Command(NamedTuple):
    """One command of `fes-cycle`."""

    name: str
    handler: str  # its function, in cli/commands
    meaning: str
    example: str
    shared: tuple[str, ...]  # which of the shared options it takes


_SHARED_OPTIONS: dict[str, dict[str, Any]] = {
    "--config": {
        "action": "append",
        "default": [],
        "metavar": "FILE",
        "help": "a YAML file, or the name of a bundled one such as sci; repeatable, later wins",
    },
    "--set": {
        "action": "append",
        "default": [],
        "metavar": "KEY=VALUE",
        "help": "one dotted key, such as trajectory.cadence_rpm=40; wins over files",
    },
    "--out": {"type": Path, "metavar": "DIR", "help": "the folder to write to"},
    "--json": {"action": "store_true", "help": "print one JSON object, and no more"},
    "--namespace": {"default": "", "metavar": "NAME", "help": "the ROS namespace of the ride"},
    "--no-dashboard": {"action": "store_true", "help": "serve no operator's page"},
}
_RIDING = tuple(_SHARED_OPTIONS)
_OPERATING = ("--config", "--set", "--json", "--namespace")
_STUDYING = ("--config", "--set", "--out", "--json")
# An operator's command reads one key of a configuration, so these two mean less there.
_HOSTS_ONLY = {
    "--config": "the ride's file, if it has network.hosts; no other key is read",
    "--set": "network.hosts=..., in place of that file",
}

# fmt: off
_GROUPS = {
    "Ride": [
        _Command("clinic", "clinic:clinic", "Serve one page for all riders, rides and progress.",
                 "--config devices.yaml", ("--config", "--set", "--json", "--namespace")),
        _Command("sim", "ride:sim", "Ride in simulation.",
                 "--config motor --config sci --set ride.duration_s=60", _RIDING),
        _Command("check", "check:check", "Validate a configuration, and say what is proven.",
                 "--config rider.yaml --hardware", ("--config", "--set", "--json")),
        _Command("calibrate", "calibrate:calibrate", "Measure a rider, step by step.",
                 "--rider rider.yaml", _RIDING),
        _Command("ride", "ride:ride", "Ride on hardware. It waits for zero and start.",
                 "--config rider.yaml", _RIDING),
    ],
    "Operate the ride that is up": [
        _Command("status", "operate:status", "Say where the ride stands.", "--json", _OPERATING),
        _Command("zero", "operate:zero", "Say where the crank points now.",
                 "--angle-deg 0", _OPERATING),
        _Command("check-turn", "operate:trigger", "Check one turn by hand, from zero to zero.",
                 "", _OPERATING),
        _Command("start", "operate:trigger", "Start, or resume after a pause.", "", _OPERATING),
        _Command("pause", "operate:trigger", "Stop stimulating until the next start.",
                 "", _OPERATING),
        _Command("stop", "operate:trigger", "Stop stimulating and end the ride.", "", _OPERATING),
        _Command("reset", "operate:trigger", "Clear a fault. Nothing resumes until the next start.",
                 "", _OPERATING),
        _Command("cadence", "operate:cadence", "Change the target cadence.", "40", _OPERATING),
        _Command("intensity", "operate:intensity", "Allow only a share of the ceilings.",
                 "80 --muscle left_quadriceps", _OPERATING),
        _Command("note", "operate:note", "Mark this moment in the recording.",
                 '"Left knee drifts out"', _OPERATING),
        _Command("inject", "operate:inject", "Cause a fault in a simulated ride.",
                 "rider.spasm", _OPERATING),
    ],
    "Look at a recording": [
        _Command("report", "report:report", "Sum up a recording, and write an HTML page.",
                 "rides/monday rides/friday", ("--out", "--json")),
        _Command("export", "export:export", "Write a ride's table, or what its law learned.",
                 "rides/monday --csv monday.csv", ("--json",)),
        _Command("replay", "replay:replay", "Run a recording through the controller again.",
                 "rides/monday --check", _RIDING),
    ],
    "Study in simulation": [
        _Command("sweep", "sweep:sweep", "Simulate many riders or settings, on all cores.",
                 "--riders 20 --grid controller.law=sliding_mode,learning", _STUDYING),
        _Command("tune", "tune:tune", "Choose gains, ε and lead time for a rider, in simulation.",
                 "--config rider.yaml --out monday", _STUDYING),
    ],
}
# fmt: on


class _Parser(argparse.ArgumentParser):
    """Keeps the help's line breaks, and raises InputError where argparse would exit."""

    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parsed(words: list[str]) -> argparse.Namespace:
    """argparse would refuse what is left over without naming the command."""
    arguments, left_over = parser().parse_known_args(words)
    if left_over:
        command = arguments.command
        options = [it.partition("=")[0] for it in left_over if it.startswith("--")]
        refused = f"takes no {' or '.join(options)}" if options else f"cannot use {left_over[0]}"
        raise InputError(f"{command} {refused}. See `fes-cycle {command} --help`.")
    return arguments


def refuse_unused(arguments: argparse.Namespace, why: str, *names: str) -> None:
    """For the options that a command takes, but not in the way in which it was asked to work."""
    if given := [as_flag(name) for name in names if getattr(arguments, name)]:
        raise InputError(f"{why}, so it takes no {' or '.join(given)}.")


def parser() -> argparse.ArgumentParser:
    root = _Parser(
        prog="fes-cycle",
        usage="%(prog)s COMMAND [options]",
        description=_overview(),
        epilog="Example: fes-cycle sim --set ride.duration_s=30\n"
        "`fes-cycle COMMAND --help` lists a command's options.",
    )
    root.add_argument("--version", action="version", version=f"fes-cycle {__version__}")
    # argparse would list the commands without their groups, so the overview does it.
    subparsers = root.add_subparsers(
        prog="fes-cycle", dest="command", required=True, metavar="COMMAND", help=argparse.SUPPRESS
    )
    parsers = {}
    for command in itertools.chain(*_GROUPS.values()):
        example = f"Example: fes-cycle {command.name} {command.example}".rstrip()
        parsers[command.name] = subparsers.add_parser(
            command.name, description=command.meaning, epilog=example
        )
        parsers[command.name].set_defaults(handler=command.handler)
    _add_own_options(parsers)
    for command in itertools.chain(*_GROUPS.values()):
        _add_shared_options(parsers[command.name], command.shared)
    return root


def _overview() -> str:
    lines = [
        "Stationary cycling by functional electrical stimulation.",
        "This is research software, and not a medical device.",
    ]
    for title, commands in _GROUPS.items():
        lines += ["", f"{title}:", *(f"  {it.name:<11}{it.meaning}" for it in commands)]
    return "\n".join(lines)


def _add_shared_options(command: argparse.ArgumentParser, options: tuple[str, ...]) -> None:
    for option in options:
        added = command.add_argument(option, **_SHARED_OPTIONS[option])
        if options is _OPERATING:
            added.help = _HOSTS_ONLY.get(option, added.help)


def _add_own_options(parsers: dict[str, Any]) -> None:
    how = parsers["sim"].add_mutually_exclusive_group()
    how.add_argument("--fast", action="store_true", help="without middleware, and flat out")
    how.add_argument("--emulate", action="store_true", help="real drivers on emulated devices")

    clinic = parsers["clinic"]
    clinic.add_argument(
        "--data", type=Path, default="clinic", metavar="DIR", help="the riders' folders (clinic)"
    )
    clinic.add_argument("--emulate", action="store_true", help="rehearse on emulated devices")

    calibrate = parsers["calibrate"]
    calibrate.add_argument(
        "--rider", type=Path, default="rider.yaml", metavar="FILE", help="to write (rider.yaml)"
    )
    calibrate.add_argument("--emulate", action="store_true", help="rehearse on emulated devices")

    check = parsers["check"]
    check.add_argument("--evidence", action="store_true", help="add numerical evidence; slower")
    check.add_argument("--hardware", action="store_true", help="try the devices too, with no pulse")

    parsers["zero"].add_argument(
        "--angle-deg",
        type=_number,
        required=True,
        help="of the right crank: 0 forward, 90 down, 180 back, 270 up",
    )
    parsers["cadence"].add_argument("rpm", type=_number, metavar="RPM", help="the new target")
    parsers["intensity"].add_argument(
        "percent", type=_number, metavar="PERCENT", help="of each configured ceiling"
    )
    parsers["intensity"].add_argument(
        "--muscle", metavar="NAME", help="give only this one a limit; the lower of the two holds"
    )
    parsers["note"].add_argument("text", nargs="?", default="", help="what happened")
    parsers["inject"].add_argument("fault", nargs="?", default="", help="leave it out to list them")

    recording = {"type": Path, "metavar": "RECORDING", "help": "a ride's folder, a bag or a CSV"}
    report = parsers["report"]
    either = f"{recording['help']}; or one folder of rides, for their progress"
    report.add_argument("recordings", nargs="+", **recording | {"help": either})
    report.add_argument(
        "--figures", action="append", default=[], choices=("svg", "pdf"), help="also as files"
    )

    export = parsers["export"]
    export.add_argument("recording", **recording)
    export.add_argument("--csv", type=Path, metavar="FILE", help="one row for each crank sample")
    export.add_argument(
        "--learned", type=Path, metavar="FILE", help="a configuration for the rider's next ride"
    )

    replay = parsers["replay"]
    replay.add_argument("recording", **recording)
    replay.add_argument("--fast", action="store_true", help="flat out, not at recorded speed")
    replay.add_argument("--check", action="store_true", help="fail if any command now differs")
    for reader in (report, export, replay):
        _add_reading_options(reader)
    for live in (parsers["sim"], parsers["ride"], replay):
        _add_lab_options(live)

    sweep, tune = parsers["sweep"], parsers["tune"]
    sweep.add_argument("--riders", type=_count, default=0, metavar="N", help="random ones")
    sweep.add_argument(
        "--population",
        choices=("varied", "sci", "stroke"),
        help="whom to draw: varied bodies (the default), a spinal cord injury, or a stroke",
    )
    sweep.add_argument(
        "--grid", action="append", default=[], metavar="KEY=A,B,C", help="repeatable; all pairings"
    )
    tune.add_argument("--riders", type=_count, default=6, metavar="N", help="variants to try (6)")
    tune.add_argument(
        "--spread", type=_number, default=0.25, help="relative doubt in what is unmeasured (0.25)"
    )
    for study in (sweep, tune):
        study.add_argument("--seed", type=_count, default=0, help="of the first rider (0)")
        study.add_argument(
            "--jobs", type=_jobs, metavar="N", help="the most rides at once (one for each core)"
        )


def _add_reading_options(command: Any) -> None:
    group = command.add_argument_group("where a recording is ambiguous")
    for name, (meaning, choices) in READING.items():
        metavar = None if choices else "N" if name == "counts_per_turn" else "NAME"
        group.add_argument(as_flag(name), choices=choices, metavar=metavar, help=meaning)


def _add_lab_options(command: Any) -> None:
    group = command.add_argument_group("with a lab's own nodes")
    as_list = {"action": "extend", "type": listed, "default": []}
    group.add_argument("--external", metavar="NODES", help=EXTERNAL, **as_list)
    group.add_argument("--extra-topics", metavar="TOPICS", help=EXTRA_TOPICS, **as_list)


def _number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text} is not a number")


def _count(text: str, least: int = 0) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) >= least):
        raise argparse.ArgumentTypeError(f"{text} is not a whole number from {least} to 999999999")
    return int(text)


def _jobs(text: str) -> int:
    return _count(text, least=1)
