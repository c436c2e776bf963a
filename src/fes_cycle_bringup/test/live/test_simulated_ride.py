"""Simulated rides through the real nodes."""

import math
import subprocess
import sys

import numpy as np
import pytest

from fes_cycle_analysis import load_ride
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fixtures.public_surface import assert_json_is_pinned

# From point positions and numerical derivatives, for the default rider.
REGIONS_DEG = {"right_quadriceps": (220.62, 349.05), "left_quadriceps": (40.62, 169.05)}

READ_WITHOUT_US = """
import sys
from collections import Counter
from pathlib import Path
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

bag, by_rosbags = Path(sys.argv[1]), Counter()
with AnyReader([bag]) as reader:
    for connection, _, data in reader.messages():
        message = reader.deserialize(data, connection.msgtype)
        by_rosbags[connection.topic] += 1
        if connection.topic == "/ride/status":
            state = message.state
with open(next(bag.glob("*.mcap")), "rb") as file:
    messages = make_reader(file, validate_crcs=True).iter_messages()
    assert Counter(channel.topic for _, channel, _ in messages) == by_rosbags
assert not any(name.startswith(("fes_cycle", "rclpy")) for name in sys.modules)
print(state, *sorted(by_rosbags))
"""


def topics_read_without_us(bag):
    command = [sys.executable, "-c", READ_WITHOUT_US, bag]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()


def test_the_nodes_ride_as_the_fast_loop_does(fes_cycle, run, tmp_path):
    length = ("--set", "ride.revolutions=10")
    live = fes_cycle("sim", "--out", "live", *length, "--json")
    fast = run("sim", "--fast", "--out", "fast", *length)

    assert live.keys() == fast.keys()
    assert live["end_reason"] == fast["end_reason"] == "revolutions"
    assert live["revolutions"] == pytest.approx(10, abs=0.1)
    for key in ("cadence_error_rms_rpm", "charge_mc", "duration_s"):
        assert live[key] == pytest.approx(fast[key], rel=0.1)

    recording = read_recording(tmp_path / "live")
    crank, commands = recording.tables[topics.CRANK], recording.tables[topics.COMMAND]
    angles_deg = np.degrees(np.interp(commands["stamp_ns"], crank["stamp_ns"], crank["angle_rad"]))
    for index, muscle in enumerate(recording.muscles):
        stimulated_deg = angles_deg[commands["pulse_width_us"][:, index] > 0] % 360
        on_deg, off_deg = REGIONS_DEG[muscle]
        assert on_deg - 0.01 < stimulated_deg.min() < on_deg + 2
        assert off_deg - 2 < stimulated_deg.max() < off_deg + 0.01
    for topic in (topics.COMMAND, topics.APPLIED):
        assert not (recording.tables[topic]["pulse_width_us"] > 0).all(axis=1).any()

    for ride in ("live", "fast"):
        assert run("replay", ride, "--check")["matched"] > 2000
    # No Python node takes a sample and answers it in 20 µs.
    assert 0.02 < live["loop_latency_median_ms"] <= live["loop_latency_max_ms"]
    assert fast["loop_latency_median_ms"] is None

    # Nobody marked a note.
    every_topic = sorted(f"/{it.name}" for it in topics.OF_EVERY_RIDE if it != topics.NOTES)
    for ride in ("live", "fast"):
        assert topics_read_without_us(tmp_path / ride / "bag") == ["finished", *every_topic]
        names = {path.name for path in (tmp_path / ride).iterdir()}
        assert names == {"bag", "config.yaml", "report.html"}


def test_commands_operate_a_ride_in_a_namespace(begin, fes_cycle):
    here = ("--namespace", "lab/one")
    ride = begin("sim", *here, "--set", 'rider.note=Zoë\'s "1e3": <b>', namespace="/lab/one")
    ride.wait_for("running", elapsed_s=3)
    status = fes_cycle("status", "--json", *here)
    assert_json_is_pinned("status", status)
    assert (status["state"], status["cause"]) == ("running", "riding")
    assert "already up" in fes_cycle("sim", *here, status=1)
    assert "from 10 to 90" in fes_cycle("cadence", 500, *here, status=1)
    assert_json_is_pinned("request", fes_cycle("cadence", 45, "--json", *here))
    assert "must be one of" in fes_cycle("intensity", 90, "--muscle=knee", *here, status=1)
    assert "up to 360 µs" in fes_cycle("intensity", 90, "--muscle=left_quadriceps", *here)
    assert "500 characters" in fes_cycle("note", "x" * 501, *here, status=1)
    fes_cycle("note", "Zoë's\nknee", *here)
    fes_cycle("pause", *here)
    ride.wait_for("paused", "paused")
    assert ride.status.target_cadence_rpm == 45
    ride.wait_until(lambda: ride.call(topics.START).success)
    ride.wait_for("running", elapsed_s=ride.status.elapsed_s + 1)
    fes_cycle("stop", *here)

    result = ride.result()
    assert (result["end_reason"], result["last_limit_us"]["left_quadriceps"]) == ("stop", 360)
    assert [note["text"] for note in result["marked_notes"]] == ["Zoë's knee"]
    recording = read_recording(ride.folder)
    assert recording.config.rider.note == 'Zoë\'s "1e3": <b>'
    states = recording.tables[topics.CONTROLLER]
    restart = np.argmax(states["active"] & (states["start_count"] == 2))
    assert abs(states["e1_rad"][restart]) < math.radians(3)


def test_no_ride_is_up(fes_cycle):
    assert "No ride answers" in fes_cycle("status", "--json", status=1)["error"]


def test_a_real_crank_recording_goes_through_the_controller_node(fes_cycle, real_recordings):
    csv = real_recordings / "RecordedWithSpeed.csv"
    result = fes_cycle("replay", csv, "--fast", "--json", "--out", "replayed")
    assert result["cadence_mean_rpm"] == pytest.approx(47.5, abs=0.5)
    assert result["charge_mc"] is None
    assert result["commanded_charge_mc"] > 0


def test_the_rider_misbehaves_as_configured_and_as_injected(begin, fes_cycle):
    events = ("--set", "sim.events=hand 33 rpm at 3 s", "--set", "ride.stop_on_saturation=false")
    ride = begin("sim", *events, "--no-dashboard")
    ride.wait_for("running", elapsed_s=5)
    assert "spasm 15 Nm for 2 s" in ride.call(topics.INJECT, fault="cramp").message
    fes_cycle("inject", "spasm 80 Nm for 3 s")
    assert ride.result(status=1)["cause"] in ("spasm", "stalled")
    track = load_ride(ride.folder)
    guided = (track["time_s"] > 3.5) & (track["time_s"] < 4.9)
    assert np.percentile(track["cadence_rpm"][guided], [10, 90]) == pytest.approx(33, abs=1.5)
