"""The launch files, under `ros2 launch`."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fixtures.command import RELEASED_LAUNCH_FILE, STORED
from fixtures.examples import example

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
        (["sim", "confg:=sci"], "Did you mean config:=?"),
        (["sim", "controller.k1:=20"], "Write set:=controller.k1="),
        (["hardware"], "no default for a length"),
        (["replay"], "bag:=PATH"),
    ],
)
def test_bad_input_is_refused_before_any_node_starts(launch, words, cause):
    Path("wrong.yaml").write_text("rider: {mas_kg: 70}")
    ride = launch(*words)
    assert cause in printed(ride, status=1)
    assert not ride.folder.exists()


def test_set_emulate_and_a_missing_rviz(launch):
    words = ("emulate:=true", "set:=controller.k1=20", "set:=ride.revolutions=1", "rviz:=true")
    ride = launch("sim", *words)
    assert ("sudo apt install" in printed(ride)) == (not shutil.which("rviz2"))
    recording = read_recording(ride.folder)
    assert (recording.kind, recording.config.controller.k1) == ("emulated", 20)


@pytest.mark.parametrize("emulate", ["false", "true"])
def test_a_motor_turns_the_crank_through_its_warm_up(launch, emulate):
    printed(launch("sim", "config:=motor", f"emulate:={emulate}", "set:=ride.duration_s=4"))
    recording = read_recording(Path("ride"))
    assert recording.tables[topics.STATUS]["cause"][-1] == "duration_completed"
    assert max(recording.tables[topics.MOTOR_COMMAND]["torque_nm"]) > 1
    assert max(recording.tables[topics.CRANK]["cadence_rad_s"]) > 1


def test_an_ambiguous_csv_is_replayed(launch):
    rows = (f"{step / 100},{3 * step},{step / 900}" for step in range(200))
    Path("log.csv").write_text("\n".join(["time,left,right", *rows]))
    ride = launch("replay", "bag:=log.csv", "angle_column:=left", "angle_unit:=deg")
    assert "Replayed to the end" in printed(ride)


@pytest.mark.parametrize("words", [["-n"], []])
def test_sigint_to_launch_alone_is_an_ordinary_stop(launch, words):
    ride = launch("sim", *words)
    ride.wait_for("running", elapsed_s=1)
    ride.process.send_signal(signal.SIGINT)
    text = printed(ride)
    assert "Report: ride/report.html" in text
    assert "ERROR" not in text
    assert read_recording(ride.folder).tables[topics.STATUS]["cause"][-1] == "program_closed"


@pytest.mark.parametrize("moment", ["config.yaml", "nodes", "bag/bag_0.mcap"])
def test_ctrl_c_during_start_up_is_quiet_and_frees_the_folder(launch, moment):
    ride = launch("sim", "external:=controller")
    if moment == "nodes":
        # One that is signalled in the instant before it is Python gets a line of error from launch.
        ride.wait_until(lambda: "[dashboard-6]: process started" in Path("ride.json").read_text())
        ride.wait_until(lambda: not any(it.startswith("env") for it in ride.processes().values()))
    else:
        ride.wait_until((ride.folder / moment).exists)
    os.killpg(ride.process.pid, signal.SIGINT)
    assert "ERROR" not in printed(ride)
    assert not ride.folder.exists()


def test_an_accented_folder_under_a_strict_c_locale(monkeypatch, launch):
    for name, value in (("LC_ALL", "C"), ("PYTHONCOERCECLOCALE", "0"), ("PYTHONUTF8", "0")):
        monkeypatch.setenv(name, value)
    printed(launch("sim", "out:=café", "config:=short.yaml"))
    assert "Ride report: café" in Path("café/report.html").read_text(encoding="utf-8")


PARENT = """
from launch import LaunchDescription
from launch.actions import *
from launch_ros.actions import *

def generate_launch_description():
    return LaunchDescription([{action}, IncludeLaunchDescription("{file}")])
"""


@pytest.fixture
def include(begin):
    def include_one(action, *arguments, name="hardware", **options):
        file = Path(__file__).parents[4] / "launch" / f"{name}.launch.py"
        Path("lab.launch.py").write_text(PARENT.format(action=action, file=file))
        Path("short.yaml").write_text("ride: {revolutions: 1}")
        words = ["lab.launch.py", "out:=ride", *(arguments or ["config:=rider.yaml,short.yaml"])]
        return begin(whole_command=["ros2", "launch", *words], **options)

    return include_one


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


def test_a_parents_namespace_parameters_and_shutdown(include):
    """The parent shuts down once its own process has seen the file `enough`."""
    waiting = "until [ -e enough ]; do sleep .1; done"
    watcher = f'ExecuteProcess(cmd=["{waiting}"], shell=True, on_exit=Shutdown())'
    own = 'SetParameter("subject_id", "P07"), SetParameter("use_sim_time", True)'
    action = f'PushRosNamespace("bike1"), {own}, {watcher}'
    ride = include(action, "subject:=P07", name="sim", namespace="/bike1")
    ride.wait_for("running", elapsed_s=1)
    assert ride.call(topics.SET_CADENCE, cadence_rpm=40.0).success
    Path("enough").touch()
    assert "Warning" not in printed(ride)
    assert "name: /bike1/crank/state" in (ride.folder / "bag/metadata.yaml").read_text()
    assert read_recording(ride.folder).tables[topics.STATUS]["cause"][-1] == "program_closed"
    assert (ride.folder / "report.html").exists()


def test_a_parents_own_config_is_explained(include):
    Path("cameras.yaml").write_text("camera: {ros__parameters: {rate_hz: 30}}")
    ride = include('DeclareLaunchArgument("config")', "config:=cameras.yaml", name="sim")
    assert "Put the include in a GroupAction" in printed(ride, status=1)


@pytest.mark.parametrize("ending", ["its length", "a fault"])
def test_the_labs_nodes_outlive_the_ride_with_shutdown_false(include, ending):
    words = ["shutdown:=false", *["config:=short.yaml"] * (ending == "its length")]
    ride = include('ExecuteProcess(cmd=["sleep", "600"])', *words, name="sim")
    ride.wait_for("running")
    if ending == "a fault":
        ride.signal("supervisor", signal.SIGKILL)
    ride.wait_until(lambda: len(ride.processes()) == 2)
    ride.wait_until(lambda: "Report:" in Path("ride.json").read_text())
    with pytest.raises(subprocess.TimeoutExpired):
        ride.process.wait(2)
    os.killpg(ride.process.pid, signal.SIGINT)
    assert ("killed by SIGKILL" in printed(ride)) == (ending == "a fault")


def test_the_manuals_include_runs_two_rides_beside_a_config_of_its_own(monkeypatch, begin):
    monkeypatch.setenv("AMENT_PREFIX_PATH", sys.prefix, prepend=":")
    printed(begin(whole_command=["ros2", "launch", example("lab.launch.py"), "config:=theirs"]))
    for name in ("bike1", "bike2"):
        assert f"name: /{name}/crank/state" in Path(name, "bag/metadata.yaml").read_text()
        assert "Completed 3 revolutions" in Path(name, "report.html").read_text()
