"""What docs/architecture.md calls public is exactly what public_surface.yaml lists.

What needs a running ride is checked in live/: routes, `graph.*` and the other `--json` keys.
"""

import ast
import importlib
import inspect
import re
from pathlib import Path

import pytest

from fes_cycle_analysis import load_ride
from fes_cycle_bringup.cli.arguments import parser
from fes_cycle_bringup.launching.launch_arguments import LAUNCH_ARGUMENTS
from fes_cycle_control import Law, Sample
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.ros.messages import ros_type
from fes_cycle_description.config.keys import keys
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fixtures.command import RELEASED_LAUNCH_FILE, STORED
from fixtures.public_surface import PINNED, assert_json_is_pinned, json_keys

REPOSITORY = Path(__file__).parents[3]
PACKAGES = sorted(path.parent.name for path in REPOSITORY.glob("src/*/setup.py"))


def options_of(command):
    return [(it.option_strings or [it.dest])[-1] for it in command._actions if it.dest != "help"]


def test_commands_and_options():
    commands = parser()._subparsers._group_actions[0].choices
    assert {name: sorted(options_of(it)) for name, it in commands.items()} == {
        name: sorted(options) for name, options in PINNED["commands"].items()
    }


def test_configuration_keys_and_bundled_files():
    assert sorted(key for key, _, _ in keys(Config())) == sorted(
        key.replace("<muscle>", muscle)
        for key in PINNED["keys"]
        for muscle in (PINNED["muscles"] if "<muscle>" in key else [""])
    )
    assert sorted(path.stem for path in REPOSITORY.glob("config/*.yaml")) == PINNED["bundled"]


def test_each_choice_of_a_key_is_still_allowed():
    """A new kind of device needs no entry, so these are not the only ones."""
    needs = {"motor": {"motor.kind": "odrive"}, "motomed": {"stimulator.kind": "rehastim2"}}
    for key, choices in PINNED["choices"].items():
        for choice in choices:
            config = with_values(Config(), needs.get(choice, {}) | {key: choice})
            assert {name: value for name, _, value in keys(config)}[key] == choice


def test_topics_and_services():
    declared = (*topics.TOPICS, topics.CLOCK, *topics.SERVICES)
    assert {it.name: it.type_name for it in declared} == PINNED["interfaces"]


def test_messages_keep_their_fields_in_order():
    found = {}
    for path in REPOSITORY.glob("src/fes_cycle_interfaces/[ms]*/*"):
        kind = ros_type(f"fes_cycle_interfaces/{path.parent.name}/{path.stem}")
        parts = [kind] if path.suffix == ".msg" else [kind.Request, kind.Response]
        fields = (field for part in parts for field in part.get_fields_and_field_types().items())
        found[path.stem] = [f"{type_name} {name}" for name, type_name in fields]
    assert found == PINNED["messages"]


def test_causes():
    assert sorted(cause.value for cause in Cause) == sorted(PINNED["causes"])


def test_executables():
    found = {}
    for package in PACKAGES:
        setup = (REPOSITORY / "src" / package / "setup.py").read_text()
        for name, module in re.findall(r'"([\w-]+) = {NAME}([\w.]+):main"', setup):
            assert callable(importlib.import_module(package + module).main)
            found[name] = package
    assert found == PINNED["executables"]


def test_launch_files_and_their_arguments():
    assert sorted(path.name for path in REPOSITORY.glob("launch/*.py")) == PINNED["launch_files"]
    defaults = {name: default for name, (default, _) in LAUNCH_ARGUMENTS.items()}
    assert defaults == PINNED["launch_arguments"]


def test_a_launch_file_imports_only_what_a_released_one_does():
    """live/test_launch_files.py runs the released one, where there is launch_ros."""
    for path in (RELEASED_LAUNCH_FILE, *REPOSITORY.glob("launch/*.py")):
        imports = re.findall(r"from (fes_cycle\S+) import (.*)", path.read_text())
        assert [".".join(it) for it in imports] == [PINNED["launch_import"]]
    module, _, name = PINNED["launch_import"].rpartition(".")
    tree = ast.parse(Path(importlib.util.find_spec(module).origin).read_text())
    assert name in [it.name for it in tree.body if isinstance(it, ast.FunctionDef)]


def test_python_names():
    exported = [
        f"{package}.{name}"
        for package in PACKAGES
        for name in getattr(importlib.import_module(package), "__all__", [])
    ]
    assert exported == PINNED["python"]["names"]
    manual = (REPOSITORY / "docs/architecture.md").read_text(encoding="utf-8")
    listed = manual.partition("## What stays the same")[2].partition("\n## ")[0]
    assert set(re.findall(r"`(fes_cycle_[\w.]+)`", listed)) == {*exported, PINNED["launch_import"]}
    assert list(Sample._fields) == PINNED["python"]["Sample"]
    law = type("Mine", (Law,), {"widths_us": lambda self, sample: {}})(Config())
    assert [name for name in dir(law) if not name.startswith("_")] == PINNED["python"]["Law"]
    assert list(inspect.signature(load_ride).parameters) == ["path", "choices"]
    assert list(load_ride(STORED)) == PINNED["python"]["load_ride"]


@pytest.mark.parametrize(
    ("name", "words", "status"),
    [
        pytest.param("check", ["check", "--evidence"], 0, marks=pytest.mark.slow),
        ("export", ["export", STORED, "--csv", "out.csv"], 0),
        ("error", ["report", "absent"], 2),
        pytest.param(
            "sweep", ["sweep", "--riders=1", "--set=ride.duration_s=1"], 0, marks=pytest.mark.slow
        ),
    ],
)
def test_json_keys(run, name, words, status):
    assert_json_is_pinned(name, run(*words, status=status))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words", "status"),
    [
        ("ride", ["sim", "--fast", "--set", "ride.duration_s=1"], 0),
        ("report", ["report", STORED], 0),
        ("replay --check", ["replay", STORED, "--check", "--set", "controller.k1=11"], 1),
    ],
)
def test_json_keys_that_add_to_a_summary(run, name, words, status):
    expected = PINNED["json"]["summary"] + PINNED["json"][name]
    assert sorted(json_keys(run(*words, status=status))) == sorted(expected)


@pytest.mark.slow
def test_json_keys_of_a_comparison(run):
    comparison = run("report", STORED, STORED)
    assert comparison.keys() == {"recordings", "report"}
    assert_json_is_pinned("summary", comparison["recordings"])
