"""With a motor the law is `learning`, unless another was chosen."""

from pathlib import Path

import pytest
import yaml

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_bringup.calibration.rider_file import rider_file_text
from fes_cycle_bringup.launching.inherited_parameters import inherit
from fes_cycle_bringup.launching.replay_preflight import replay_config
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_description.config.resolve import dump_config, merge, resolve, with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.studies.sweep import sweep_cases
from fixtures.command import RIDER_FILES, STORED, STORED_WITH_MOTOR
from fixtures.public_surface import PINNED

PAPERS = "controller.law=sliding_mode"
OLD_FILES = [
    STORED / "config.yaml",
    STORED_WITH_MOTOR / "config.yaml",
    RIDER_FILES / "first_hardware_ride.yaml",
    RIDER_FILES / "parameter_dump.yaml",
]


def configured(*given):
    words = list(map(str, given))
    files, pairs = ([it for it in words if ("=" in it) == is_pair] for is_pair in (False, True))
    return resolve(given_settings(files, pairs))


def law(*given):
    return configured(*given).controller.law


def saved(*given):
    Path("saved.yaml").write_text(dump_config(configured(*given)))
    return "saved.yaml"


@pytest.mark.parametrize("file", [*PINNED["bundled"], *OLD_FILES])
def test_no_bundled_or_old_file_keeps_a_motor_from_learning(file):
    assert law(file, "motor") == law("motor", file, "motor.kind=odrive") == "learning"
    assert law(file, "motor.kind=") == "sliding_mode"
    assert law(file, "motor", PAPERS) == "sliding_mode"


def test_a_motomed_learns_too():
    assert law("motor.kind=motomed", "stimulator.kind=rehastim2") == "learning"


def test_a_law_that_was_chosen_holds():
    Path("own.yaml").write_text("format_version: 1\ncontroller: {law: sliding_mode}")
    assert law("own.yaml", "motor") == "sliding_mode"
    assert law(saved(STORED / "config.yaml", "motor", PAPERS)) == "sliding_mode"
    assert law(saved("controller.law=pi"), "motor") == "pi"
    assert law(saved("controller.law=pi"), "paper") == "sliding_mode"


def test_what_a_ride_without_a_motor_saved_is_no_choice_for_one():
    assert law(saved(), "motor") == "learning"


@pytest.mark.parametrize("file", ["paper", OLD_FILES[2]])
def test_nor_does_a_calibration_turn_the_default_into_a_choice(file):
    Path("rider.yaml").write_text(rider_file_text(given_settings([str(file)]), {}, emulated=True))
    assert law("motor", "rider.yaml") == "learning"


def test_a_parent_launch_files_old_parameters_are_no_choice_either():
    inherited = inherit([str(STORED / "config.yaml")], on_hardware=False).settings
    assert resolve(merge([given_settings(["motor"]), inherited])).controller.law == "learning"


def test_a_clinics_copy_of_an_old_rides_file_is_no_choice_either():
    values = yaml.safe_load(OLD_FILES[2].read_text())["/**"]["ros__parameters"]
    del values["stimulator"], values["encoder"]
    Path("rider.yaml").write_text(yaml.safe_dump(values))
    assert law("motor", "rider.yaml") == "learning"


def test_a_copy_that_gains_a_motor_learns_and_one_that_loses_it_keeps_its_law():
    motor = {"motor.kind": "odrive"}
    gained = with_values(with_values(Config(), {"cycle.load_nm": 2}), motor)
    assert gained.controller.law == "learning"
    assert with_values(gained, {"motor.kind": None}).controller.law == "learning"
    assert with_values(configured(PAPERS), motor).controller.law == "sliding_mode"
    (case,) = sweep_cases({}, {"motor.kind": ["odrive"]}, range(1), "varied")
    assert case.config.controller.law == "learning"


@pytest.mark.slow
@pytest.mark.parametrize("given", [[], [STORED_WITH_MOTOR / "config.yaml"]])
def test_an_old_bag_replays_under_the_law_that_it_rode(given):
    recording = read_recording(STORED_WITH_MOTOR)
    config = replay_config(recording, given_settings(map(str, given)))
    assert (config.motor.kind, config.controller.law) == ("odrive", "sliding_mode")
