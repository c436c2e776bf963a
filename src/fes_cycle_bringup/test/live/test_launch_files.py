"""The launch files, under `ros2 launch`."""

import os
import signal
from pathlib import Path

import pytest

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fixtures.command import RELEASED_LAUNCH_FILE, STORED

pytest.importorskip("launch_ros", reason="launch_ros comes with ROS 2, and is not on PyPI.")


@pytest.fixture
def launch(begin):
    def launch_one(name, *arguments, **options):
        Path("short.yaml").write_text("ride: {revolutions: 1}")
        file = Path(__file__).parents[4] / "launch" / f"{name}.launch.py"
        return begin(whole_command=["ros2", "launch", file, "out:=ride", *arguments], **options)

    return launch_one


def printed(ride, status=0):
    exit_status = ride.process.wait(80)
    text = Path("ride.json").read_text() + ride.terminal
    assert exit_status == status, text
    assert "Traceback" not in text
    ride.wait_until(lambda: not ride.processes())
    return text


@pytest.mark.parametrize("name", ["sim", "hardware", "replay"])
def test_each_rides_on_loopback_and_leaves_what_the_command_does(plug_in, launch, name):
    plug_in()
    replayed = [f"bag:={STORED}"] if name == "replay" else []
    ride = launch(name, "config:=rider.yaml,short.yaml", *replayed)
    if name == "hardware":
        ride.wait_until(lambda: ride.call(topics.START).success)
    ride.wait_for("running")
    assert ride.bound_addresses() == {"127.0.0.1"}
    text = printed(ride)
    assert "Operator's page: http://127.0.0.1" in text
    assert ("not a medical device" in text) == (name == "hardware")
    assert ("This is open loop" in text) == (name == "replay")
    assert {path.name for path in ride.folder.iterdir()} == {"bag", "config.yaml", "report.html"}
    ending = "Replayed to the end" if name == "replay" else "Completed 1 revolutions"
    assert ending in (ride.folder / "report.html").read_text()


def test_a_copy_of_a_released_launch_file_still_rides(begin):
    Path("short.yaml").write_text("ride: {revolutions: 1}")
    words = ["ros2", "launch", RELEASED_LAUNCH_FILE, "out:=ride", "config:=short.yaml"]
    ride = begin(whole_command=words)
    printed(ride)
    assert read_recording(ride.folder).tables[topics.STATUS]["cause"][-1] == "revolutions_completed"


def test_ctrl_c_ends_a_ride_in_a_namespace_with_its_bag_elsewhere(launch):
    ride = launch("sim", "namespace:=lab", "bag:=elsewhere", "dashboard:=false", namespace="/lab")
    ride.wait_for("running", elapsed_s=1)
    os.killpg(ride.process.pid, signal.SIGINT)
    text = printed(ride)
    assert "Report: ride/report.html" in text
    assert "Operator's page" not in text
    recording = read_recording(Path("elsewhere"))
    assert recording.tables[topics.STATUS]["end_reason"][-1] == "stop"
    assert not recording.warnings


@pytest.mark.parametrize(
    ("victim", "record", "cause"),
    [("controller", "false", "ended in a fault"), ("supervisor", "true", "killed by SIGKILL")],
)
def test_a_fault_fails_the_launch(launch, victim, record, cause):
    ride = launch("sim", f"record:={record}")
    ride.wait_for("running", elapsed_s=1)
    ride.signal(victim, signal.SIGKILL)
    assert cause in printed(ride, status=1)
    assert (ride.folder / "report.html").exists() == (record == "true")


def test_the_nodes_leave_when_launch_is_terminated(launch):
    ride = launch("sim")
    ride.wait_for("running", elapsed_s=1)
    ride.process.terminate()
    ride.wait_until(lambda: not ride.processes())
    assert read_recording(ride.folder).tables[topics.STATUS]["end_reason"][-1] == "stop"


def test_a_node_that_cannot_start_ends_the_launch(launch):
    Path("file").touch()
    text = printed(launch("sim", "bag:=file/bag"), status=1)
    assert "Cannot record to" in text
    assert "The recorder node failed" in text


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["sim", "config:=wrong.yaml"], "wrong.yaml, line 1: there is no key rider.mas_kg"),
        (["sim", "record:=maybe"], "must be true or false"),
        (["hardware"], "no default for a length"),
        (["replay"], "bag:=PATH"),
    ],
)
def test_bad_input_is_refused_before_any_node_starts(launch, words, cause):
    Path("wrong.yaml").write_text("rider: {mas_kg: 70}")
    ride = launch(*words)
    assert cause in printed(ride, status=1)
    assert not ride.folder.exists()


PARENT = """
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch_ros.actions import SetParameter, SetParametersFromFile

def generate_launch_description():
    return LaunchDescription([{action}, IncludeLaunchDescription("{file}")])
"""


@pytest.fixture
def include(begin):
    def include_hardware(action):
        file = Path(__file__).parents[4] / "launch" / "hardware.launch.py"
        Path("lab.launch.py").write_text(PARENT.format(action=action, file=file))
        Path("short.yaml").write_text("ride: {revolutions: 1}")
        words = ["lab.launch.py", "out:=ride", "config:=rider.yaml,short.yaml"]
        return begin(whole_command=["ros2", "launch", *words])

    return include_hardware


def test_a_parents_current_is_the_one_that_is_saved_shown_and_fired(plug_in, include):
    devices = plug_in()
    ride = include('SetParameter("muscles.right_quadriceps.current_ma", 80.0)')
    ride.wait_until(lambda: ride.call(topics.START).success)
    assert "channel 1, 80 mA" in printed(ride)
    assert {tuple(it["pulse"][::2]) for it in devices.events("pulse")} == {(1, 80), (2, 100)}
    assert "current_ma: 80.0" in (ride.folder / "config.yaml").read_text()
    assert read_recording(ride.folder).config.muscles.right_quadriceps.current_ma == 80


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ('SetParameter("muscles.right_quadriceps.current_ma", 81.0)', "steps of 2 mA"),
        ('SetParameter("graph.unattended", True)', "sets graph.unattended itself"),
        (f'SetParametersFromFile("{STORED}/config.yaml")', "was saved by a simulation"),
    ],
)
def test_a_parents_parameters_pass_the_same_checks(plug_in, include, action, cause):
    plug_in()
    ride = include(action)
    assert cause in printed(ride, status=1)
    assert not ride.folder.exists()
