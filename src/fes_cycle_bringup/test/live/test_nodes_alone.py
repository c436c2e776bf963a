"""Each node by itself, as `ros2 run` starts it."""

import subprocess
import sys
import time
from pathlib import Path

import pytest
import rclpy
import yaml
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.parameter_client import AsyncParameterClient

from fes_cycle_core.errors import InputError
from fes_cycle_core.ros.pubsub import QUIETLY, make_node, start_ros
from fes_cycle_description.config.marks import unfit_for_hardware
from fes_cycle_description.config.resolve import read_settings, resolve
from fes_cycle_description.config.ros_parameters import (
    marked_settings,
    node_settings,
    with_chosen_law,
)
from fes_cycle_description.config.yaml_reader import Setting
from fes_cycle_drivers.nodes.stimulator import StimulatorNode
from fixtures.command import LEARNED, RIDER_FILES, STORED, STORED_WITH_MOTOR
from fixtures.public_surface import PINNED

SOURCE = Path(__file__).parents[3]
MODULES = {
    path.stem: f"{path.parents[1].name}.nodes.{path.stem}"
    for path in SOURCE.glob("*/*/nodes/[a-z]*.py")
}
PAPER = SOURCE.parent / "config" / "paper.yaml"
CALIBRATION = RIDER_FILES / "calibration.yaml"
CEILING = "muscles.right_quadriceps.max_pulse_width_us"
PARAMETERS = f"""
/**:
  ros__parameters:
    muscles:
      right_quadriceps: {{current_ma: 40, max_pulse_width_us: 250}}
      left_quadriceps: {{current_ma: 40.0, max_pulse_width_us: 25e1}}
    encoder: {{port: absent, baud: null, axis: y}}
    stimulator: {{port: missing}}
    motor: {{kind: odrive, port: lacking, gear_ratio: 20, max_torque_nm: 12,
      torque_constant_nm_a: 0.091}}
    subject_id: P07
    sim: true
    camera: {{exposures: [1, 2]}}
    graph: {{recording: "{STORED}"}}
"""


def answers(node, clients, ask):
    """Asks all at once. DDS can lose a request that closely follows discovery."""
    answered, deadline_s = {}, time.monotonic() + 40
    while waiting := {name: ask(it) for name, it in clients.items() if name not in answered}:
        assert time.monotonic() < deadline_s, f"No answer from {list(waiting)}."
        retry_s = time.monotonic() + 3
        while time.monotonic() < retry_s and not all(it.done() for it in waiting.values()):
            rclpy.spin_once(node, timeout_sec=0.1)
        answered |= {name: it.result() for name, it in waiting.items() if it.done()}
    return answered.values()


def assert_a_dump_is_read(node, client):
    """Written as `ros2 param dump` writes it. This node was given doses, but no lengths."""
    (listed,) = answers(node, {0: client}, lambda it: it.list_parameters())
    (got,) = answers(node, {0: client}, lambda it: it.get_parameters(listed.result.names))
    values = dict(zip(listed.result.names, map(parameter_value_to_python, got.values), strict=True))
    Path("dump.yaml").write_text(yaml.dump({"/lab/controller": {"ros__parameters": values}}))
    dumped = read_settings(Path("dump.yaml"))
    assert resolve(dumped).muscles.right_quadriceps.max_pulse_width_us == 250
    assert "rider.thigh_length_m" in unfit_for_hardware(dumped)


def test_every_node_runs_alone_with_described_limits_that_cannot_be_set(start_by_hand):
    assert len(MODULES) == 13
    Path("parameters.yaml").write_text(PARAMETERS)
    words = [*QUIETLY, "--params-file", "parameters.yaml", "-r", "diagnostics:=health"]
    processes = [
        start_by_hand(module, words=[*words, "-r", f"__ns:=/lab/{name}", "-r", "__node:=renamed"])
        for name, module in MODULES.items()
    ]
    start_ros(QUIETLY)
    node = make_node("test")
    clients = {name: AsyncParameterClient(node, f"/lab/{name}/renamed") for name in MODULES}
    assert all(client.wait_for_services(40) for client in clients.values())
    described = [CEILING, "safety.max_cadence_rpm", "graph.ride_id"]
    for answer in answers(node, clients, lambda it: it.describe_parameters(described)):
        assert [it.read_only and bool(it.description) for it in answer.descriptors] == [True] * 3
        assert answer.descriptors[0].additional_constraints == "From 20 to 500."
    found = {}
    for name, client in clients.items():
        (answer,) = answers(node, {name: client}, lambda it: it.list_parameters(["graph"]))
        found[name] = sorted(it.removeprefix("graph.") for it in answer.result.names)
    assert found == PINNED["graph_parameters"]
    raised = [Parameter(CEILING, value=500.0)]
    for answer in answers(node, clients, lambda it: it.set_parameters(raised)):
        assert not answer.results[0].successful
    values = [it.values for it in answers(node, clients, lambda it: it.get_parameters(described))]
    assert {ceiling.double_value for ceiling, *_ in values} == {250.0}
    assert len({ride_id.string_value for *_, ride_id in values}) == len(MODULES)
    topics = dict(node.get_topic_names_and_types()).keys()
    assert topics >= {f"/lab/{name}/health" for name in MODULES}
    assert {it for it in topics if not it.startswith("/lab/")} <= {
        "/rosout",
        "/parameter_events",
    }
    assert_a_dump_is_read(node, clients["controller"])
    for process in processes:
        process.terminate()
    assert [process.wait(40) for process in processes] == [0] * len(MODULES)


@pytest.mark.parametrize(
    ("name", "words", "cause"),
    [
        ("controller", ["-p", "controller.alfa:=5"], "Did you mean controller.alpha?"),
        ("controller", ["--params-file", "absent.yaml"], "absent.yaml"),
        ("supervisor", ["-p", "graph.unattended:=never"], "must be true or false"),
        ("stimulator", [], "no default for a length, a current, a ceiling, a torque limit or"),
        ("stimulator", ["--params-file", PAPER, "-p", "stimulator.port:=a"], "is an example"),
        (
            "stimulator",
            ["--params-file", CALIBRATION, "--params-file", LEARNED / "version_3.yaml"],
            "controller.learned",
        ),
        ("supervisor", ["-p", "graph.fingerprint:=another"], "differ from the ride's config.yaml"),
        ("motor", [], "It needs a motor.kind"),
        ("player", [], "graph.recording:=PATH"),
    ],
)
def test_a_node_says_why_it_cannot_start(name, words, cause):
    command = [sys.executable, "-m", MODULES[name], *QUIETLY, *words]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert cause in done.stderr.partition(f"{name}: ")[2]
    assert "Traceback" not in done.stderr


def test_the_stimulator_node_takes_no_middleware_that_it_cannot_confine(monkeypatch):
    Path("parameters.yaml").write_text(PARAMETERS)
    start_ros([*QUIETLY, "--params-file", "parameters.yaml"])
    # Set only now, since this is the one middleware that is installed.
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    with pytest.raises(InputError, match="Hardware needs RMW_IMPLEMENTATION=rmw_fastrtps_cpp"):
        StimulatorNode()


def test_a_node_knows_which_of_its_files_gave_each_dose():
    Path("own.yaml").write_text(PARAMETERS)
    paper, own = ("--params-file", str(PAPER)), ("--params-file", "own.yaml")
    given = {CEILING: Setting(250.0, "the node")}

    def is_refused(*words):
        return CEILING in unfit_for_hardware(marked_settings(given, list(words)))

    assert is_refused(*own, *paper)
    assert not is_refused(*paper, *own)
    assert not is_refused(*paper, "-p", f"stimulator:{CEILING}:=250.0")


def test_a_node_knows_whether_the_papers_law_was_chosen_for_its_motor():
    old = ["--params-file", str(STORED_WITH_MOTOR / "config.yaml")]
    start_ros(QUIETLY)

    def law(*words):
        node = make_node("controller", cli_args=["--ros-args", *words])
        return resolve(with_chosen_law(node_settings(node), list(words))).controller.law

    assert law(*old) == "learning"
    assert law(*old, "-p", "controller.law:=sliding_mode") == "sliding_mode"
    assert law("--params-file", str(PAPER), "-p", "motor.kind:=odrive") == "learning"
    assert law("--params-file", str(PAPER)) == "sliding_mode"
