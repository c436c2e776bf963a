"""The lines of the reference that come whole from the code's declarations."""

import argparse
import json
import re
import typing
from collections.abc import Iterator
from pathlib import Path

from fes_cycle_bringup.cli.arguments import parser
from fes_cycle_bringup.launching.launch_arguments import LAUNCH_ARGUMENTS
from fes_cycle_bringup.shared_options import READING
from fes_cycle_core import causes, topics
from fes_cycle_description.config.keys import keys, limits
from fes_cycle_description.config.schema import Config

INTERFACES = Path(__file__).parents[2] / "src/fes_cycle_interfaces"


def key_list() -> Iterator[str]:
    for key, field, value in keys(Config()):
        # Every muscle has the same keys, and so has each leg.
        if ("muscles." in key and "right_quadriceps" not in key) or "legs.left" in key:
            continue
        bounds = limits(field)
        allowed = (
            "{:.10g} to {:.10g}".format(*bounds) if bounds else ", ".join(_words(field.annotation))
        )
        default = f"{value:g}" if isinstance(value, float) else json.dumps(value).strip('"')
        facts = "; ".join(filter(None, [default not in ("", "null") and f"**{default}**", allowed]))
        name = key.replace("right_quadriceps", "<muscle>").replace("legs.right", "legs.<side>")
        yield f"- `{name}`{facts and f' ({facts})'}: {field.description}"


def _words(annotation: object) -> list[str]:
    if isinstance(annotation, str):
        return [annotation]
    return [word for inner in typing.get_args(annotation) for word in _words(inner)]


def cause_list() -> Iterator[str]:
    """Under the comments that group them in their file."""
    source = Path(causes.__file__).read_text(encoding="utf-8")
    titles = {name: title for title, name in re.findall(r"\n    # (.*)\.\n    (\w+) = ", source)}
    for cause in causes.Cause:
        if cause.name in titles:
            yield from ["", f"### {titles[cause.name]}", ""]
        # A blank keeps its name, without the unit that the sentence gives.
        shown = re.sub(r"{(\w+?)(_deg|_rpm|_hz|_ms|_us|_nm|_s)?(:[^}]*)?}", r"‹\1›", cause.sentence)
        yield f"- `{cause.value}`: {shown}"


def command_list() -> Iterator[str]:
    """An option that several commands share is explained once, after them."""
    (commands,) = (it.choices for it in _options(parser(), hidden=True) if it.dest == "command")
    users: dict[str, list[str]] = {}
    for name, command in commands.items():
        for option in _options(command):
            users.setdefault(_explained(option), []).append(name)
    for name, command in commands.items():
        given = " ".join([name, *(_usage(it) for it in _options(command) if not it.option_strings)])
        yield f"- `{given}`: {command.description}"
        yield from (f"  {line}" for line, names in users.items() if names == [name])
    shared: dict[tuple[str, ...], list[str]] = {}
    for line, names in users.items():
        if len(names) > 1:
            shared.setdefault(tuple(names), []).append(line)
    for names, lines in shared.items():
        whose = "every command" if len(names) == len(commands) else f"`{'`, `'.join(names)}`"
        yield from ["", f"For {whose}:", "", *lines]


def _options(command: argparse.ArgumentParser, hidden: bool = False) -> list[argparse.Action]:
    declared = [it for it in command._actions if it.dest != "help"]  # noqa: SLF001
    return [it for it in declared if hidden or it.help != argparse.SUPPRESS]


def _usage(option: argparse.Action) -> str:
    value = "|".join(option.choices or ()) or option.metavar or option.dest.upper()
    return " ".join([*option.option_strings, *([value] if option.nargs != 0 else [])])


def _explained(option: argparse.Action) -> str:
    return f"- `{_usage(option)}`: {option.help}"


def interface_list() -> Iterator[str]:
    for name, type_name, meaning, *_ in (*topics.TOPICS, topics.CLOCK, *topics.SERVICES):
        yield f"- `/{name}` (`{type_name.removeprefix('fes_cycle_interfaces/')}`): {meaning}"


def message_list() -> Iterator[str]:
    for path in sorted(INTERFACES.glob("*/*.[ms][sr][gv]")):
        request = path.read_text(encoding="utf-8").partition("---")[0]
        fields = re.findall(r"^[^#\s]+ (?!header|ride_id)(\w+)", request, re.MULTILINE)
        link = f"../../src/{path.relative_to(INTERFACES.parent)}"
        yield f"- [`{path.stem}`]({link}): `{'`, `'.join(fields)}`"


def launch_list() -> Iterator[str]:
    for name, (default, meaning) in LAUNCH_ARGUMENTS.items():
        if name not in READING:
            yield f"- `{name}`{default and f' (**{default}**)'}: {meaning}"
    yield f"- `{'`, `'.join(READING)}`: In a replay, as the [options](commands.md) of these names."
