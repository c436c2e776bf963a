"""Every fault, through `fes-cycle ride`, the real nodes and emulated devices.

These assert that stimulation stops, stays stopped and is explained. How soon is noted for
benchmarks/fault_latency.py, and asserted on a fake clock in fes_cycle_sim.
"""

import functools
import os
import resource
import signal
import sys
import time
from pathlib import Path

import pytest
from mcap.reader import make_reader

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fes_cycle_core.causes import Cause
from fes_cycle_core.ros.pubsub import Outlet
from fixtures.examples import example
from fixtures.fault_trial import FaultTrial
from fixtures.stuck_dds import exits_with_dds_stuck

# Never the controller's, which always asks for the full 100 mA.
MARKED_MA = 14.0
ENCODER_RESET = "encoder_restarted encoder_clock_wrong encoder_samples_lost"
thorough = functools.partial(pytest.param, marks=pytest.mark.thorough)


@pytest.fixture
def trial(plug_in, begin, record_property):
    def begin_trial(stimulator="rehastim1", encoder="lines", *words, **options):
        devices = plug_in({"stimulator.kind": stimulator, "encoder.kind": encoder})
        return FaultTrial(
            begin("ride", "--no-dashboard", *devices.options, *words, **options),
            devices,
            record_property,
        )

    return begin_trial


def test_pause_and_stop(trial):
    it = trial("rehastim2")
    it.pedal(for_s=1)
    it.ride.call(topics.PAUSE)
    it.stays_stopped("pause", 50)
    it.pedal()
    it.ride.call(topics.STOP)
    it.stays_stopped("stop", 50)
    assert it.finish()["end_reason"] == "stop"


@pytest.mark.thorough
def test_a_stuck_recorder_delays_no_pulse_and_loses_nothing(trial):
    it = trial()
    it.pedal()
    it.ride.signal("recorder", signal.SIGSTOP)
    count = len(it.devices.pulse_times_ns())
    it.ride.wait_until(lambda: len(it.devices.pulse_times_ns()) > count + 20)
    it.ride.signal("recorder", signal.SIGCONT)
    it.ride.wait_for("running", elapsed_s=it.ride.status.elapsed_s + 1)
    it.finish()
    applied = read_recording(it.ride.folder).tables[topics.APPLIED]["pulse_width_us"]
    assert (applied > 0).sum() == len(it.devices.pulse_times_ns())


@pytest.mark.parametrize("encoder", ["lines", thorough("qsb")])
def test_encoder_faults(trial, encoder):
    it = trial("rehastim1", encoder)
    it.survives("encoder.silent", 100, "no_crank_angle")
    it.survives("encoder.unplug", 100, "unplugged", naming="encoder")
    it.survives("encoder.reset", 100, ENCODER_RESET)
    it.survives("encoder.jump", 100, "angle_jumped")
    it.finish()


@pytest.mark.parametrize(
    ("stimulator", "faults"),
    [
        (
            "rehastim1",
            {"emergency_switch": "stimulator_silent", "error_acks": "stimulator_refused"},
        ),
        (
            "rehastim2",
            {
                "emergency_switch": "emergency_switch",
                "electrode": "electrode",
                "unplug": "unplugged",
            },
        ),
        thorough("rehamove3", {"missing_acks": "stimulator_silent", "electrode": "electrode"}),
        thorough("p24", {"reset": "stimulator_restarted", "unplug": "unplugged"}),
    ],
)
def test_stimulator_faults(trial, stimulator, faults):
    it = trial(stimulator)
    for fault, cause in faults.items():
        it.survives(f"stimulator.{fault}", 150, cause)
    it.finish()


def test_motion_faults(trial):
    """After the first turn, in which a halt is taken for a failed start."""
    # A push against a spasm can reach the ceiling before a guard trips, and so end the ride.
    it = trial("rehastim1", "lines", "--set", "ride.stop_on_saturation=false")
    it.survives("rider.jam", 500, "spasm stalled", after_s=4)
    it.survives("encoder.frozen_count", 500, "spasm stalled", after_s=4)
    it.inject("encoder.reset")
    it.ride.wait_for("idle", ENCODER_RESET)
    it.survives("rider.spasm", 500, "spasm stalled turned_backward", after_s=4)
    it.survives("rider.back_pedal", 500, "spasm stalled turned_backward", after_s=4)
    it.survives("rider.overspeed", 500, "overspeed", after_s=4)
    it.finish()


def test_frozen_nodes(trial):
    it = trial()
    for node in ("controller", "supervisor", "trajectory", "encoder", "stimulator"):
        it.pedal()
        it.ride.signal(node, signal.SIGSTOP)
        it.began_ns = time.monotonic_ns()
        limit_ms = 25 if node == "stimulator" else 100
        it.stays_stopped(
            f"{node} frozen", limit_ms, lambda n=node: it.ride.signal(n, signal.SIGCONT)
        )
        it.explained("node_silent node_frozen no_crank_angle gate_input_stale", naming=node)
        it.reset()
    it.finish()


def test_nodes_end(trial, start_by_hand):
    """Each is started again by hand, which spares a ride for every case."""
    it, pids = trial(), {}
    for node, number, limit_ms in (
        ("controller", signal.SIGKILL, 100),
        ("trajectory", signal.SIGKILL, 100),
        ("encoder", signal.SIGKILL, 100),
        ("stimulator", signal.SIGKILL, 25),
        ("controller", signal.SIGINT, 50),
        ("trajectory", signal.SIGTERM, 50),
        ("encoder", signal.SIGINT, 50),
        ("stimulator", signal.SIGTERM, 50),
        ("description", signal.SIGINT, 50),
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


@pytest.mark.parametrize(
    ("target", "number", "limit_ms", "cause"),
    [
        ("supervisor", signal.SIGKILL, 100, "node_killed"),
        thorough("supervisor", signal.SIGTERM, 50, "program_closed"),
        thorough("launcher", signal.SIGINT, 50, "program_closed"),
        thorough("launcher", signal.SIGTERM, 50, "program_closed"),
    ],
)
def test_the_ride_ends_with_its_leader(trial, target, number, limit_ms, cause):
    it = trial()
    it.pedal()
    it.ride.process.send_signal(number) if target == "launcher" else it.ride.signal(target, number)
    it.began_ns = time.monotonic_ns()
    it.stays_stopped(f"{number.name} to {target}", limit_ms)
    result = it.ride.result(status=int(number == signal.SIGKILL))
    it.reasons.append(result["reason"])
    assert result["cause"] == cause
    assert ("supervisor node" in result["reason"]) == (cause == "node_killed")
    it.finish(status=int(number == signal.SIGKILL))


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
    it = trial("rehastim1", "lines", "--external", "controller")
    for bad, flaw in (("nan,", "nan"), ("401,", "401"), ("99,x", "another")):
        it.pedal()
        Path("flaw").write_text(bad)
        it.stays_stopped(f"command: {flaw}", None, undo=Path("flaw").unlink)
        it.explained("command_refused", naming=flaw)
        it.reset()
    assert {event["pulse"][2] for event in it.devices.events("pulse")} == {100}
    it.finish()


def test_a_second_publisher_faults_the_ride_and_refuses_a_start_though_it_says_nothing(trial):
    it = trial()
    for topic, ours in (
        (topics.COMMAND, "/controller"),
        (topics.CRANK, "/encoder"),
        (topics.DESIRED, "/trajectory"),
    ):
        it.pedal()
        rival = Outlet(it.ride.node, topic).publisher
        it.stays_stopped(f"second publisher of {topic.name}", 100)
        nodes = " and ".join(sorted([ours, "/test"]))
        it.ride.wait_until(lambda nodes=nodes: nodes in it.ride.status.reason)
        it.explained("second_publisher", naming=f"{topic.name}: {nodes}.")
        it.reset()
        assert nodes in it.ride.call(topics.START).message
        it.ride.node.destroy_publisher(rival)
    it.pedal()
    it.finish()


def test_a_labs_controller_beside_ours_is_named(trial, start_lab_node):
    it = trial()
    it.pedal()
    start_lab_node(example("my_controller.py"))
    it.ride.wait_until(lambda: "/controller and /my_controller" in it.ride.status.reason)
    it.explained("second_publisher")
    it.stays_stopped("second controller", None)
    it.finish(status=1)


def test_an_old_bag_or_a_second_ride_never_fires(trial, fes_cycle):
    marked = [
        f"--set=muscles.{side}_quadriceps.current_ma={MARKED_MA}" for side in ("left", "right")
    ]
    fes_cycle("sim", "--fast", "--out", "old", "--set", "ride.duration_s=1", *marked)
    with Path("old/bag/bag_0.mcap").open("rb") as file:
        old = [
            (f"{it.topic[1:]}", message.data)
            for _, it, message in make_reader(file).iter_messages()
        ]
    it = trial()
    it.ride.wait_for("idle")
    for second in (["sim"], ["ride", *it.devices.options], ["replay", "old"]):
        assert "already up" in fes_cycle(*second, status=1)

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


@pytest.mark.thorough
def test_a_simulation_started_by_hand_on_the_same_domain_never_fires(trial, start_by_hand):
    it = trial()
    it.pedal()
    for module in ("fes_cycle_sim.nodes.simulator", "fes_cycle_control.nodes.controller"):
        start_by_hand(module, "graph.ride_id:=theirs")
    it.ride.wait_for("fault", "other_ride other_rides_status second_publisher")
    it.stays_stopped("second simulation", None)
    it.finish(status=1)


def test_the_system_clock_steps(trial, false_clock):
    step = Path("clock")
    it = trial(command=[*false_clock, sys.executable, "-m", "fes_cycle_bringup"])
    it.pedal()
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
    it.ride.call(topics.STOP)
    it.stays_stopped("clock stepped", None)
    result = it.ride.result()
    assert result["duration_s"] == pytest.approx(it.ride.status.elapsed_s, abs=0.1)
    assert result["warnings"] == []


@pytest.mark.parametrize("required", [True, thorough(False)])
@pytest.mark.parametrize("failure", ["full disk", thorough("dead recorder")])
def test_recording_fails(trial, failure, required):
    it = trial("rehastim1", "lines", "--set", f"safety.require_recording={required}")
    it.pedal(for_s=1)
    if failure == "full disk":
        resource.prlimit(it.ride.pid("recorder"), resource.RLIMIT_FSIZE, (1, 1))
    else:
        it.ride.signal("recorder", signal.SIGKILL)
    cause = "recording_failed" if failure == "full disk" else "recorder_silent"
    sentence = Cause(cause).reason(error="File too large").sentence
    it.ride.wait_until(lambda: sentence in it.ride.terminal)
    if required:
        it.explained(cause)
        it.stays_stopped(failure, None)
    else:
        it.ride.wait_for("running", elapsed_s=it.ride.status.elapsed_s + 1)
    result = it.finish(status=int(required), recorded=False)
    assert "bag_0.mcap is cut short" in " ".join(result["warnings"])
