"""No command takes an option that it ignores."""

import ast
import inspect
import pkgutil
import shutil
from pathlib import Path

import pytest

from fes_cycle_bringup.cli.arguments import parsed, parser
from fes_cycle_bringup.cli.commands.report import choices_of
from fes_cycle_bringup.shared_options import READING, as_flag
from fixtures.command import STORED
from fixtures.public_surface import PINNED

COMMANDS = parser()._subparsers._group_actions[0].choices
SHARED = ["--config=a", "--set=a=b", "--out=a", "--namespace=a", "--no-dashboard"]
NEEDED = {"zero": ["--angle-deg=0"]} | {
    name: ["40"] for name in ("cadence", "intensity", "report", "export", "replay")
}


def read_by(function):
    """Each `arguments.name` in it, and in the functions that it hands `arguments` to."""
    if function is choices_of:
        return set(READING)
    names = set()
    for node in ast.walk(ast.parse(inspect.getsource(function))):
        match node:
            case ast.Attribute(ast.Name("arguments"), name):
                names.add(name)
            case ast.Call(ast.Name(callee), given) if "arguments" in map(ast.unparse, given):
                names |= read_by(function.__globals__[callee]) if callee != "getattr" else set()
    return names


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_reads_each_option_that_it_takes_and_no_other(name):
    handler = COMMANDS[name].get_default("handler")
    read = read_by(pkgutil.resolve_name(f"fes_cycle_bringup.cli.commands.{handler}"))
    # These two act before the handler and after it.
    taken = {it.dest for it in COMMANDS[name]._actions} - {"help", "json"}
    assert read - {"command"} == taken


@pytest.mark.parametrize("command", ["report", "export", "replay"])
def test_each_option_for_reading_reaches_the_reader(command):
    given = {name: choices[0] if choices else name for name, (_, choices) in READING.items()}
    words = [f"{as_flag(name)}={value}" for name, value in given.items()]
    assert choices_of(parsed([command, "log.csv", *words]))._asdict() == given


@pytest.mark.parametrize("name", COMMANDS)
def test_another_commands_option_is_refused_by_name(run, name):
    for word in [*SHARED, "--evidence", "--riders=1"]:
        if (option := word.partition("=")[0]) not in PINNED["commands"][name]:
            error = run(name, *NEEDED.get(name, []), word, status=2)["error"]
            assert error == f"{name} takes no {option}. See `fes-cycle {name} --help`."
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("report --config sci ride", "report takes no --config."),
        ("export ride --out a --set b=c", "export takes no --out or --set."),
        ("stop now", "stop cannot use now."),
        ("sweep --grid=controller.k1=1 --seed=3", "Give --riders N too."),
    ],
)
def test_a_refusal_names_the_option_and_not_its_value(run, words, said):
    assert said in run(*words.split(), status=2)["error"]


OF_NODES = ["--external=controller", "--extra-topics=/emg", "--namespace=a", "--no-dashboard"]


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("sim --fast", OF_NODES),
        ("replay rides/monday --check", [*OF_NODES, "--fast", "--out=a"]),
        ("report rides", ["--figures=pdf", "--topic=a", "--angle-unit=deg"]),
    ],
)
def test_so_is_one_that_this_use_of_the_command_would_ignore(run, words, options):
    shutil.copytree(STORED, "rides/monday")
    for word in options:
        error = run(*words.split(), word, status=2)["error"]
        assert error.endswith(f"so it takes no {word.partition('=')[0]}.")
    assert [it.name for it in Path().rglob("*") if len(it.parts) < 3] == ["rides", "monday"]
