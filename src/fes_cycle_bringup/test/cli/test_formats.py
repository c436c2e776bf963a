"""Files of each format version open whole, and mean what they meant.

rider_files/format_1 and the ride format_1_last were written by 3d9541e, the last release of that
format. rider_files/format_2 holds the same rider in the next.
"""

from pathlib import Path

import pytest
import yaml

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_bringup.launching.inherited_parameters import inherit
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.keys import values_of
from fes_cycle_description.config.marks import unfit_for_hardware
from fes_cycle_description.config.resolve import dump_config, resolve
from fixtures.command import RIDER_FILES, STORED

RIDES = STORED.parent
LAST = RIDES / "format_1_last"
FILES = sorted(it for it in RIDES.rglob("*.yaml") if it.name != "metadata.yaml")
REMOVED, CURRENT = "safety.require_turn_check", "muscles.left_quadriceps.current_ma"


def given(*files):
    return given_settings(map(str, files))


def named(path):
    return str(path.relative_to(RIDES))


def flattened(tree, prefix=""):
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def written_in(file):
    """As PyYAML alone reads it, less what says which kind of file it is."""
    (node,) = yaml.safe_load(file.read_text("utf-8")).values()
    others = (REMOVED, "format_version", "not_for_hardware", "graph.", "use_sim_", "start_type_")
    return {
        key: value
        for key, value in flattened(node["ros__parameters"])
        if value is not None and not key.startswith(others)
    }


@pytest.mark.parametrize("file", FILES, ids=named)
def test_every_stored_file_opens_with_each_of_its_values(file):
    written = written_in(file)
    is_old = "format_version: 2" not in file.read_text("utf-8")
    if is_old and written.get("motor.kind") and written["controller.law"] == "sliding_mode":
        written["controller.law"] = "learning"
    read = values_of(resolve(given(file)))
    assert written and {key: read.get(key) for key in written} == written
    assert read["format_version"] == 2


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["calibration", "hardware_ride", "rehearsal"])
def test_only_a_rehearsals_file_is_kept_from_hardware(name, version):
    file = RIDER_FILES / f"format_{version}" / f"{name}.yaml"
    assert f"format_version: {version}" in file.read_text()
    settings = given(file)
    assert (CURRENT in unfit_for_hardware(settings)) == (name == "rehearsal")
    assert resolve(settings) == resolve(given(RIDER_FILES / "format_2" / file.name))


def test_a_bag_of_format_1_keeps_the_law_that_it_rode_and_its_mark():
    recording = read_recording(LAST)
    read, written = values_of(recording.config), written_in(LAST / "config.yaml")
    assert recording.warnings == []
    assert {key: read[key] for key in written} == written
    assert (read["motor.kind"], read["controller.law"]) == ("odrive", "sliding_mode")
    assert recording.config.not_for_hardware == "simulation"
    assert CURRENT in unfit_for_hardware(given(LAST / "config.yaml"))


def test_a_removed_key_is_read_from_format_1_alone():
    line = "safety: {require_turn_check: true}\n"
    # As the manual of format 1 showed it, with no version.
    Path("rider.yaml").write_text(line)
    Path("lab.yaml").write_text(f"/**:\n  ros__parameters:\n    {line}")
    assert given("rider.yaml") == inherit(["lab.yaml"], on_hardware=True).settings == {}
    Path("rider.yaml").write_text(f"format_version: 2\n{line}")
    for settings in (given("rider.yaml"), given_settings([], [f"{REMOVED}=false"])):
        with pytest.raises(InputError, match=f"no longer a key {REMOVED}. Every hardware ride"):
            resolve(settings)


def test_what_was_migrated_is_saved_in_format_2_and_not_migrated_again():
    config = resolve(given_settings([str(LAST / "config.yaml")], ["controller.law=sliding_mode"]))
    Path("saved.yaml").write_text(text := dump_config(config))
    assert "format_version: 2" in text and "require_turn_check" not in text
    assert resolve(given("saved.yaml")) == config


@pytest.mark.parametrize("after", ["paper", STORED / "config.yaml"])
def test_no_other_file_hides_that_one_is_from_a_later_release(after):
    Path("later.yaml").write_text("format_version: 3")
    with pytest.raises(InputError, match=r"later\.yaml, line 1.*Upgrade fes-cycle"):
        resolve(given("later.yaml", after))


@pytest.mark.parametrize(
    ("old", "new", "unfit"),
    [
        ("", "", 9),
        ("current_ma: 100.0", "current_ma: 98.0", 7),
        ("max_pulse_width_us: 400.0", "max_pulse_width_us: 100.0", 7),
        ("thigh_length_m: 0.456", "thigh_length_m: 0.45", 4),
    ],
)
def test_of_an_unmarked_simulation_only_the_defaults_are_nobodys(old, new, unfit):
    """It saved five lengths, and a current and a ceiling for each of two muscles."""
    Path("saved.yaml").write_text((STORED / "config.yaml").read_text().replace(old, new))
    assert len(unfit_for_hardware(given("saved.yaml"))) == unfit
