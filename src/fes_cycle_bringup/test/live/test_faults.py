"""Each kind of fault, through `fes-cycle ride`, the real nodes and emulated devices.

These assert that stimulation stops, stays stopped and is explained. Every fault of every device,
and the exact limits in time, are tested on a fake clock in fes_cycle_sim.
"""

import os
import resource
import signal
import socket
import time
from pathlib import Path

import pytest
from mcap.reader import make_reader

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.ros.pubsub import Outlet
from fixtures.command import COMMAND
from fixtures.examples import example
from fixtures.fault_trial import FaultTrial
from fixtures.stuck_dds import exits_with_dds_stuck

# Never the controller's, which always asks for the full 100 mA.
MARKED_MA = 14.0
LAUNCHER = "\0".join([*COMMAND, "ride"])


@pytest.fixture
def trial(plug_in, begin, record_property):
    def begin_trial(*words, settings=None, **options):
        devices = plug_in(settings)
        ride = begin("ride", "--no-dashboard", *devices.options, *words, **options)
        return FaultTrial(ride, devices, record_property)

    return begin_trial


def test_a_pause_faults_of_each_device_a_spasm_and_a_stop(trial):
    encoder = {"encoder.kind": "qsb", "encoder.reversed": True, "encoder.gear_ratio": 2.5}
    # A push against a spasm can reach the ceiling before a guard trips, and so end the ride.
    # A RehaStim 2 skips pulses at random, and would now and then be blamed for the spasm.
    it = trial(
        "--set=ride.stop_on_saturation=false", settings=encoder | {"stimulator.kind": "rehamove3"}
    )
    it.provoke(lambda: it.ride.call(topics.PAUSE))
    it.stays_stopped("pause", 50)
    it.survives("encoder.silent", 100, "no_crank_angle")
    it.survives("encoder.unplug", 100, "unplugged", naming="encoder")
    it.survives("stimulator.electrode", 150, "electrode")
    it.survives("stimulator.unplug", 150, "unplugged", naming="stimulator")
    # The manual's limit is for a steady ride, which has five turns to compare.
    it.survives("rider.spasm", 500, "spasm", after_s=14)
    it.provoke(lambda: it.ride.call(topics.STOP))
    it.stays_stopped("stop", 50)
    assert it.finish()["end_reason"] == "stop"


def test_frozen_nodes_and_a_killed_supervisor(trial):
    it = trial()
    for node in ("controller", "supervisor", "trajectory", "encoder", "stimulator"):
        it.provoke(lambda node=node: it.ride.signal(node, signal.SIGSTOP))
        limit_ms = 25 if node == "stimulator" else 100
        it.stays_stopped(
            f"{node} frozen", limit_ms, lambda node=node: it.ride.signal(node, signal.SIGCONT)
        )
        it.explained("node_silent node_frozen no_crank_angle gate_input_stale", naming=node)
        it.reset()
    it.provoke(lambda: it.ride.signal("supervisor", signal.SIGKILL))
    it.stays_stopped("SIGKILL to supervisor", 100)
    result = it.ride.result(status=1)
    assert result["cause"] == "node_killed" and "supervisor node" in result["reason"]
    it.reasons.append(result["reason"])
    it.finish(status=1)


def test_nodes_end(trial, start_by_hand):
    """Each is started again by hand, which spares a ride for every case."""
    it, pids = trial(), {}
    for node, number, limit_ms in (
        ("controller", signal.SIGKILL, 100),
        ("encoder", signal.SIGKILL, 100),
        ("stimulator", signal.SIGKILL, 25),
        ("trajectory", signal.SIGINT, 50),
        ("stimulator", signal.SIGTERM, 50),
        ("recorder", signal.SIGTERM, 50),
    ):
        it.pedal()
        pid = pids.get(node) or it.ride.pid(node)
        words = Path(f"/proc/{pid}/cmdline").read_text().split("\0")[2:-1]
        os.kill(pid, number)
        it.began_ns = time.monotonic_ns()

        def restart(node=node, words=words):
            if node != "recorder":
                pids[node] = start_by_hand(words[0], words=words[1:]).pid

        it.stays_stopped(f"{number.name} to {node}", limit_ms, undo=restart)
        killed = number == signal.SIGKILL
        it.explained("node_silent no_crank_angle" if killed else "node_shut_down", naming=node)
        it.reset()
    assert "recorder node has shut down" in it.ride.call(topics.START).message
    it.finish()


def ends_with_the_launcher(it, number):
    it.in_a_burst()
    # Not the ride's first process, which may be faketime.
    (launcher,) = (pid for pid, line in it.ride.processes().items() if line.startswith(LAUNCHER))
    os.kill(launcher, number)
    it.began_ns = time.monotonic_ns()
    it.stays_stopped(f"{number.name} to launcher", 50)
    result = it.ride.result()
    assert result["cause"] == "program_closed"
    it.reasons.append(result["reason"])
    return it.finish()


def test_the_nodes_leave_when_the_launcher_is_killed(trial, run):
    it = trial()
    it.pedal()

    def kill():
        it.ride.process.kill()
        it.began_ns = time.monotonic_ns()
        it.stays_stopped("SIGKILL to launcher", 100)

    exits_with_dds_stuck(it.ride, kill, ["supervisor", "stimulator", "recorder"])
    it.ride.wait_until(lambda: not it.ride.processes())
    summary = run("report", it.ride.folder)
    assert (summary["cause"], summary["warnings"]) == ("program_closed", [])


# The manual's controller, which sends what the file `flaw` says, while there is one.
FLAWED = f"""
    with contextlib.suppress(OSError, ValueError):
        width_us, ride_id = pathlib.Path("flaw").read_text().split(",")
        command.pulse_width_us[1], command.current_ma[1] = float(width_us), {MARKED_MA}
        command.ride_id = ride_id or crank.ride_id
    commands.publish(command)
"""


def test_an_external_controllers_bad_commands_never_fire(trial, start_lab_node):
    text = Path(example("my_controller.py")).read_text()
    flawed = text.replace("\n    commands.publish(command)\n", FLAWED)
    start_lab_node("-c", f"import contextlib, pathlib\n{flawed}")
    it = trial("--external", "controller")
    for bad, flaw in (("nan,", "nan"), ("401,", "401"), ("99,x", "another")):
        it.pedal()
        Path("flaw").write_text(bad)
        it.stays_stopped(f"command: {flaw}", None, undo=Path("flaw").unlink)
        it.explained("command_refused", naming=flaw)
        it.reset()
    assert {event["pulse"][2] for event in it.devices.events("pulse")} == {100}
    it.start(0)
    ends_with_the_launcher(it, signal.SIGINT)


def test_a_second_publisher_faults_the_ride_and_refuses_a_start_though_it_says_nothing(
    trial, start_lab_node
):
    it = trial()
    for topic, ours in (
        (topics.COMMAND, "/controller"),
        (topics.CRANK, "/encoder"),
        (topics.DESIRED, "/trajectory"),
    ):
        it.pedal()
        rival = Outlet(it.ride.node, topic).publisher
        it.began_ns = time.monotonic_ns()
        it.stays_stopped(f"second publisher of {topic.name}", 100)
        nodes = " and ".join(sorted([ours, "/test"]))
        it.ride.wait_until(lambda nodes=nodes: nodes in it.ride.status.reason)
        it.explained("second_publisher", naming=f"{topic.name}: {nodes}.")
        it.reset()
        assert nodes in it.ride.call(topics.START).message
        it.ride.node.destroy_publisher(rival)
    it.pedal()
    start_lab_node(example("my_controller.py"))
    it.ride.wait_until(lambda: "/controller and /my_controller" in it.ride.status.reason)
    it.explained("second_publisher")
    it.stays_stopped("second controller", None)
    it.finish(status=1)


def test_an_old_bag_or_a_second_ride_never_fires(trial, run, start_by_hand):
    marked = [
        f"--set=muscles.{side}_quadriceps.current_ma={MARKED_MA}" for side in ("left", "right")
    ]
    run("sim", "--fast", "--out", "old", "--set", "ride.duration_s=1", *marked)
    with Path("old/bag/bag_0.mcap").open("rb") as file:
        old = [
            (f"{it.topic[1:]}", message.data)
            for _, it, message in make_reader(file).iter_messages()
        ]
    it = trial()
    it.ride.wait_for("idle")
    for second in (["sim"], ["ride", *it.devices.options], ["replay", "old"]):
        assert "already up" in run(*second, status=1)["error"]

    it.pedal()
    theirs = [
        start_by_hand(f"fes_cycle_{module}", "graph.ride_id:=theirs")
        for module in ("sim.nodes.simulator", "control.nodes.controller")
    ]
    it.ride.wait_for("fault", "other_ride other_rides_status second_publisher")
    it.stays_stopped("second simulation", None)
    for process in theirs:
        process.terminate()
    it.reset()

    def play():
        for name, data in old[len(old) // 2 :]:
            publishers[name].publish(data)
            time.sleep(0.001)

    it.pedal()
    publishers = {
        topic.name: Outlet(it.ride.node, topic).publisher for topic in topics.OF_EVERY_RIDE
    }
    it.ride.wait_until(lambda: play() or it.ride.status.cause == "other_ride")
    it.stays_stopped("old bag", None)
    it.explained("other_ride second_publisher", naming="/test")
    it.reset()
    play()
    assert "another ride" in it.ride.call(topics.START).message
    assert {event["pulse"][2] for event in it.devices.events("pulse")} == {100}
    assert "from another ride are left out" in it.finish()["warnings"][0]


def test_a_ride_goes_on_through_a_stuck_recorder_and_steps_of_the_system_clock(trial, false_clock):
    step = Path("clock")
    # A port that is in use matters only to a ride with a page.
    taken = socket.create_server(("127.0.0.1", 0))
    port = f"--set=dashboard.port={taken.getsockname()[1]}"
    it = trial(port, command=[*false_clock, *COMMAND])
    it.provoke(lambda: it.ride.signal("recorder", signal.SIGSTOP))
    count = len(it.devices.pulse_times_ns())
    it.ride.wait_until(lambda: len(it.devices.pulse_times_ns()) > count + 20)
    it.ride.signal("recorder", signal.SIGCONT)
    for offset in ("+1h", "-1h"):
        step.with_suffix(".new").write_text(offset)
        step.with_suffix(".new").replace(step)
        until_s = it.ride.status.elapsed_s + 3
        it.ride.wait_until(
            lambda until_s=until_s: (
                it.ride.status.state != "running" or it.ride.status.elapsed_s > until_s
            )
        )
    assert it.ride.status.state == "running"
    result = ends_with_the_launcher(it, signal.SIGTERM)
    assert result["duration_s"] == pytest.approx(it.ride.status.elapsed_s, abs=0.1)
    assert (result["warnings"], result["faults"]) == ([], [])
    applied = read_recording(it.ride.folder).tables[topics.APPLIED]["pulse_width_us"]
    assert (applied > 0).sum() == len(it.devices.pulse_times_ns())


def fill_the_disk(it):
    it.pedal(for_s=1)
    resource.prlimit(it.ride.pid("recorder"), resource.RLIMIT_FSIZE, (1, 1))
    sentence = Cause.RECORDING_FAILED.reason(error="File too large").sentence
    it.ride.wait_until(lambda: sentence in it.ride.terminal)


def test_a_full_disk_stops_the_ride(trial):
    it = trial("--set=safety.require_recording=true")
    fill_the_disk(it)
    it.explained("recording_failed")
    it.stays_stopped("full disk", None)
    assert "bag_0.mcap is cut short" in " ".join(it.finish(status=1, recorded=False)["warnings"])


def test_a_ride_that_needs_no_recording_outlasts_a_full_disk_and_a_dead_recorder(trial):
    it = trial("--set=safety.require_recording=false")
    fill_the_disk(it)
    it.ride.signal("recorder", signal.SIGKILL)
    it.ride.wait_until(lambda: Cause.RECORDER_SILENT.reason().sentence in it.ride.terminal)
    it.ride.wait_for("running", elapsed_s=it.ride.status.elapsed_s + 0.5)
    assert "bag_0.mcap is cut short" in " ".join(it.finish(recorded=False)["warnings"])
