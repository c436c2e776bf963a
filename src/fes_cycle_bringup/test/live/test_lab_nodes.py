"""A lab's own nodes in place of ours, and its topics in our bag."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fixtures.command import STORED
from fixtures.examples import example

SENSORS = """
import rclpy
from geometry_msgs.msg import WrenchStamped
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from std_msgs.msg import Float32MultiArray, String

rclpy.init()
node = rclpy.create_node("sensors")
emg = node.create_publisher(Float32MultiArray, "/emg/raw", qos_profile_sensor_data)
force = node.create_publisher(WrenchStamped, "/lab/a/b/force", 10)
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_publisher(String, "/protocol", latched).publish(String(data="B"))
wrench = WrenchStamped()

def send():
    emg.publish(Float32MultiArray(data=[0.5, -2.0]))
    wrench.wrench.force.x += 1
    force.publish(wrench)

node.create_timer(0.02, send)
rclpy.spin(node)
"""
TRAJECTORY = """
import rclpy
from fes_cycle_interfaces.msg import CrankState, DesiredCrank, RideStatus
from rclpy.qos import qos_profile_sensor_data

rclpy.init()
node = rclpy.create_node("my_trajectory")
publisher = node.create_publisher(DesiredCrank, "crank/desired", qos_profile_sensor_data)
desired = DesiredCrank(cadence_rad_s=3.0)

def hear_status(status):
    desired.start_count = status.start_count

def hear_crank(crank):
    desired.header, desired.ride_id = crank.header, crank.ride_id
    desired.angle_rad = crank.angle_rad + 0.2
    publisher.publish(desired)

node.create_subscription(RideStatus, "ride/status", hear_status, 1)
node.create_subscription(CrankState, "crank/state", hear_crank, 1)
rclpy.spin(node)
"""


def messages_by_topic(bag):
    """As a reader sees them that knows no type but by the bag's own definitions."""
    found = {}
    with AnyReader([bag]) as reader:
        for connection, _, data in reader.messages():
            if not connection.topic.endswith(topics.JOINTS.name):
                message = reader.deserialize(data, connection.msgtype)
                found.setdefault(connection.topic, []).append(message)
    return found


def test_the_manuals_controller_rides_behind_the_gate_with_a_labs_topics_recorded(
    begin, start_lab_node, run
):
    start_lab_node("-c", SENSORS)
    ride = begin(
        *("sim", "--emulate", "--external", "controller", "--namespace", "lab/a/b"),
        *("--extra-topics", "/emg/raw,force,/protocol", "--extra-topics", "/absent,crank/state"),
        *("--set", "ride.revolutions=2", "--set", "encoder.kind=topic", "--no-dashboard"),
        "--set=stimulator.kind=rehamove3",
        namespace="/lab/a/b",
    )
    ride.wait_for("idle", "waiting_for_external")
    assert "external controller to publish controller/state" in ride.status.reason
    assert not any("nodes.controller" in line for line in ride.processes().values())
    # Otherwise the ride could begin before DDS has found the sensors, and rightly warn of them.
    sensors = ("/emg/raw", "/lab/a/b/force", "/protocol")
    ride.wait_until(lambda: all(map(ride.node.count_subscribers, sensors)))
    start_lab_node(example("my_controller.py"), "--ros-args", "-r", "__ns:=/lab/a/b")
    result = ride.result()
    assert result["cause"] == "revolutions_completed"
    assert result["notes"] == ["A lab's own node took the controller's place."]
    assert result["warnings"] == ["Nothing was recorded of /absent."]
    assert ride.terminal.count("is not being recorded") == 1
    assert "/absent is not being recorded: no node publishes it" in ride.terminal
    assert result["cadence_error_rms_rpm"] > 0
    assert result["controlled_time_s"] / result["duration_s"] == pytest.approx(0.71, abs=0.1)
    assert "Lyapunov" not in (ride.folder / "report.html").read_text()
    assert "own controller" in run("replay", ride.folder, "--check", status=2)["error"]

    # The example asks for 100 µs from the first instant, and the gate's soft start allows less.
    tables = read_recording(ride.folder).tables
    commands, applied = tables[topics.COMMAND], tables[topics.APPLIED]
    first = np.argmax(applied["pulse_width_us"].any(axis=1))
    asked = np.searchsorted(commands["stamp_ns"], applied["stamp_ns"][first])
    assert commands["pulse_width_us"][asked].max() > 99 > applied["pulse_width_us"][first].max()

    found = messages_by_topic(ride.folder / "bag")
    assert {"/lab/a/b/crank/state", "/lab/a/b/emulator/crank"} <= found.keys()
    assert "/crank/state" not in found
    assert [it.data for it in found["/protocol"]] == ["B"]
    assert {tuple(it.data) for it in found["/emg/raw"]} == {(0.5, -2.0)}
    forces = [it.wrench.force.x for it in found["/lab/a/b/force"]]
    assert len(forces) > 100
    assert set(np.diff(forces)) == {1}
    with (ride.folder / "bag/bag_0.mcap").open("rb") as file:
        (about,) = make_reader(file).iter_metadata()
    assert about.metadata["namespace"] == "/lab/a/b"


def test_the_manuals_simulator_and_a_labs_trajectory_ride_until_one_dies(begin, start_lab_node):
    # The manual's table asks only for `zeroed`.
    text = Path(example("my_simulator.py")).read_text()
    simulator = start_lab_node("-c", text.replace(', turn_check="passed"', ""))
    start_lab_node("-c", TRAJECTORY)
    ride = begin("sim", "--external", "simulator,trajectory", "--no-dashboard")
    ride.wait_until(lambda: ride.status and ride.status.revolutions > 1.5)
    assert ride.pid("gate")
    os.kill(simulator.pid, signal.SIGKILL)
    result = ride.result(status=1)
    assert (result["end_reason"], result["cause"]) == ("fault", "node_silent")
    assert "The external simulator node is silent" in result["reason"]
    assert min(result["muscle_charge_mc"].values()) > 0
    tables = read_recording(ride.folder).tables
    assert set(tables[topics.DESIRED]["cadence_rad_s"]) == {3.0}
    assert not tables[topics.APPLIED]["pulse_width_us"][-1].any()


def test_a_recording_is_replayed_to_a_labs_controller(fes_cycle, start_lab_node):
    start_lab_node(example("my_controller.py"))
    words = ("--external", "controller", "--fast", "--no-dashboard", "--out", "again", "--json")
    result = fes_cycle("replay", STORED, *words)
    assert result["cause"] == "replay_completed"
    assert any("open loop" in note for note in result["notes"])
    tables = read_recording(Path("again")).tables
    assert topics.APPLIED not in tables
    assert tables[topics.COMMAND]["pulse_width_us"].any()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--external", "stimulator"], "Choose from simulator, trajectory, controller."),
        (["--emulate", "--external", "simulator"], "Choose from trajectory, controller."),
        (["--fast", "--external", "controller"], "--fast starts no nodes"),
        (["--extra-topics", "/emg/1st"], "/emg/1st is no topic's name"),
    ],
)
def test_what_cannot_be_replaced_or_recorded_is_refused(run, words, cause):
    assert cause in run("sim", *words, status=2)["error"]
    assert not Path("rides").exists()
