"""What a launch file makes of its arguments and its parent's. No node starts here."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from fes_cycle_bringup.launching.launch_arguments import in_launch_terms
from fes_cycle_bringup.launching.launch_request import LaunchRequest
from fes_cycle_bringup.launching.viewers import viewers, what_to_install
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_description.config.resolve import fingerprint, read_settings, resolve, with_values
from fixtures.command import RIDER_FILES


def planned(*typed, file="sim", parent=None):
    """As launch holds them: the command line's among those of a parent, if there is one."""
    given = (parent or {}) | dict(word.split(":=") for word in typed)
    return LaunchRequest(file, given, typed, included=parent is not None).planned()


def refusal(*typed, **options):
    with pytest.raises((InputError, RefusedError)) as caught:
        planned(*typed, **options)
    assert "--" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("pushed", "own", "expected"),
    [
        ("/bike1", "", "/bike1"),
        ("/site/lab/bike1", "fes", "/site/lab/bike1/fes"),
        ("/bike1", "/elsewhere", "/elsewhere"),
        ("/lab/bike1", "bike1", "/lab/bike1"),
        ("/mybike1", "bike1", "/mybike1/bike1"),
        ("/", "lab", "/lab"),
        ("/", "", "/"),
    ],
)
def test_a_pushed_namespace_holds_every_node(pushed, own, expected):
    plan = planned(parent={"ros_namespace": pushed, "namespace": own}).plan
    assert all(f"__ns:={expected}" in plan.arguments(it) for it in plan.graph.members)


def test_one_namespace_holds_one_ride():
    first = planned(parent={"ros_namespace": "/bike1"})
    assert planned(parent={"ros_namespace": "/bike2"}).plan.folder != first.plan.folder
    assert "another namespace:=" in refusal(parent={"ros_namespace": "/bike1"})


def test_a_labs_own_parameters_are_ignored_and_ours_are_checked(capsys):
    Path("lab.yaml").write_text("/**: {ros__parameters: {camera: {rates: [1, 2]}, rider: P07}}")
    own = [("subject_id", "P07"), ("sim", True), ("saftey.max_cadence_rpm", 70), "lab.yaml"]
    launch = planned(parent={"global_params": [*own, ("use_sim_time", True), ("controller.k1", 7)]})
    assert launch.plan.config.controller.k1 == 7
    assert launch.parameters == [("use_sim_time", "True")]
    warnings = [line for line in capsys.readouterr().err.splitlines() if "Warning" in line]
    assert warnings == [
        "Warning: The parameter saftey.max_cadence_rpm is ignored. "
        "Did you mean safety.max_cadence_rpm?"
    ]
    assert "no key controller.k11" in refusal(parent={"global_params": [("controller.k11", 7)]})


@pytest.mark.parametrize(
    ("name", "value"),
    [("config", "lab.yaml"), ("config", "list.yaml"), ("config", "indoor"), ("rviz", "lab.rviz")],
)
def test_a_parents_argument_of_the_same_name_is_explained(name, value):
    Path("lab.yaml").write_text("camera: {ros__parameters: {rate_hz: 30}}")
    Path("list.yaml").write_text("subjects: [P07, P08]")
    hint = f"If {name} is an argument of your own launch file"
    assert hint in refusal(parent={name: value})
    assert hint not in refusal(f"{name}:={value}")


def test_set_wins_may_be_repeated_and_keeps_a_values_commas():
    note = "rider.note=tired, but willing"
    typed = (f"set:=controller.k1=20,{note} ride.revolutions=2", "set:=controller.k2=3")
    config = planned(*typed, parent={"global_params": [("controller.k1", 7)]}).plan.config
    assert (config.controller.k1, config.controller.k2, config.ride.revolutions) == (20, 3, 2)
    assert config.rider.note == "tired, but willing"


def test_an_includes_own_set_replaces_the_command_lines():
    request = LaunchRequest("sim", {"set": "controller.k1=7"}, ["set:=controller.k1=9"], True)
    assert request.planned().plan.config.controller.k1 == 7


@pytest.mark.parametrize(
    ("typed", "kind", "nodes"),
    [
        ([], "simulated", {"simulator", "controller"}),
        (["emulate:=true"], "emulated", {"emulator", "stimulator", "encoder", "controller"}),
        (["external:=controller,simulator"], "simulated", {"gate"}),
    ],
)
def test_emulate_and_external_choose_the_nodes(typed, kind, nodes):
    graph = planned(*typed).plan.graph
    always = {"supervisor", "trajectory", "description", "recorder", "dashboard"}
    assert (graph.kind, {it.name for it in graph.members}) == (kind, always | nodes)


@pytest.mark.parametrize(
    ("file", "typed", "said"),
    [
        ("sim", "confg:=sci", "confg is no launch argument. Did you mean config:=?"),
        ("sim", "extra-topics:=/emg", "Did you mean extra_topics:=?"),
        ("sim", "Emulate:=true", "Did you mean emulate:=?"),
        ("sim", "controller.k1:=20", "Write set:=controller.k1=VALUE."),
        ("sim", "set:=controller.k1", "set:=controller.k1: write KEY=VALUE"),
        ("sim", "set:=controller.k1=-1", "controller.k1 is -1"),
        ("sim", "out:=used", "used already holds a ride. Give out:= another folder."),
        ("sim", "record:=false extra_topics:=/emg", "Without a bag, extra_topics:= cannot"),
        ("hardware", "emulate:=true", "hardware.launch.py cannot emulate"),
        ("hardware", "", "Give these in a config:= file"),
        ("replay", "bag:=x angle_unit:=turns", "must be one of deg, rad"),
    ],
)
def test_a_mistake_is_named_in_launchs_terms(file, typed, said):
    Path("used/bag").mkdir(parents=True)
    assert said in refusal(*typed.split(), file=file)
    assert not Path("rides").exists()


def test_only_a_file_that_is_not_included_can_be_sure_of_a_mistake(capsys):
    planned("speed:=2", "namespace:=one")
    assert "Warning: speed is no launch argument." in capsys.readouterr().err
    planned(parent={"configs": "a", "subject": "P07", "ros_namespace": "/bike1"})
    assert capsys.readouterr().err.count("Warning") == 1
    assert "set:=controller.k1=" in refusal(parent={"controller.k1": "20"})


def test_a_path_is_not_taken_for_an_option():
    message = "runs/--out/a and x--config: `fes-cycle check --hardware`, --topic /imu --joint a"
    assert in_launch_terms(message) == (
        "runs/--out/a and x--config: `fes-cycle check --hardware`, topic:=/imu joint:=a"
    )


def test_an_ambiguous_csv_is_replayed_once_its_columns_are_named():
    rows = (f"{time_s:.2f},{300 * time_s:.1f},{time_s / 9:.3f}" for time_s in np.arange(0, 4, 0.01))
    Path("log.csv").write_text("\n".join(["time,left,right", *rows]))
    assert "with angle_column:=," in refusal("bag:=log.csv", file="replay")
    launch = planned("bag:=log.csv", "angle_column:=left", "angle_unit:=deg", file="replay")
    assert launch.plan.config.trajectory.cadence_rpm == pytest.approx(50, abs=0.5)
    assert '"angle_column": "left"' in launch.plan.graph.leader.values["choices"]


def test_a_ride_without_a_bag_may_use_its_folder_again_but_not_with_other_settings():
    for _ in range(2):
        planned("out:=ride", "record:=false").plan.release()
    assert "already holds" in refusal("out:=ride", "record:=false", "set:=controller.k1=7")


def test_a_parameter_dump_is_the_configuration_that_the_node_was_given():
    dumped, given = (
        resolve(read_settings(RIDER_FILES / it))
        for it in ("parameter_dump.yaml", "calibration.yaml")
    )
    # A dump holds every value, and the simulated muscles of its day tired more slowly.
    slower = {f"sim.muscles.{name}.fatigue_time_s": 120 for name, _ in given.sim.muscles}
    assert fingerprint(dumped) == fingerprint(with_values(given, slower))
    assert planned(f"config:={RIDER_FILES}/parameter_dump.yaml").plan.config.rider.id == "P07"


def test_rviz_says_what_to_install_until_both_programs_are_there(monkeypatch, tmp_path):
    plan = planned("rviz:=true").plan
    if not shutil.which("rviz2"):
        monkeypatch.setenv("ROS_DISTRO", "jazzy")
        assert viewers(plan) == []
        assert "apt install ros-jazzy-robot-state-publisher ros-jazzy-rviz2" in what_to_install()
    for name in ("robot_state_publisher", "rviz2"):
        for folder in ("share", "lib"):
            Path(folder, name).mkdir(parents=True)
        Path("lib", name, name).touch()
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path), prepend=":")
    publisher, rviz = viewers(plan)
    urdf = ElementTree.fromstring(publisher.text_parameters["robot_description"])
    layout = yaml.safe_load(Path(rviz.arguments[1]).read_text())["Visualization Manager"]
    assert layout["Global Options"]["Fixed Frame"] in [it.get("name") for it in urdf.iter("link")]
    assert layout["Displays"][0]["Description Topic"]["Value"] == topics.URDF.name
