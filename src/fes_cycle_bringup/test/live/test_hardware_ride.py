"""What comes before a ride, whole rides on each emulated device, and the network."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.replay.check import check_replay
from fes_cycle_core import topics
from fes_cycle_core.ros.pubsub import QUIETLY
from fes_cycle_core.units import RPM
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.driver import TopicEncoder
from fes_cycle_safety.guard import Guard
from fes_cycle_safety.observer import Observer
from fixtures.command import RIDER_FILES
from fixtures.plugged_devices import RIDER
from fixtures.public_surface import assert_json_is_pinned

MAIN, OTHER = "10.77.0.1", "10.77.0.2"


def test_what_was_learned_is_carried_to_a_ride_on_a_p24_with_an_imu(fes_cycle, run):
    learning = ("--config=six_muscles", "--set=cycle.load_nm=3", "--set=controller.law=learning")
    run("sim", "--fast", *learning, "--set=ride.revolutions=8", "--out=first")
    Path("rider.yaml").write_text("rider: {mass_kg: 70}")
    refusal = run("export", "first", "--learned", "rider.yaml", status=2)
    assert "not an earlier export" in refusal["error"]
    run("export", "first", "--learned", "learned.yaml")

    second = (*learning, "--config=learned.yaml", "--set=ride.revolutions=3")
    encoder = (f"--set=encoder.{pair}" for pair in ("kind=topic", "message=imu", "axis=z"))
    devices = ("--set=stimulator.kind=p24", "--set=stimulator.port=never_opened", *encoder)
    result = fes_cycle("sim", "--emulate", *second, *devices, "--out=second", "--json")
    assert result["end_reason"] == "revolutions"
    assert [charge_mc > 0 for charge_mc in result["muscle_charge_mc"].values()] == [True] * 6
    assert "left hamstrings" in Path("second/report.html").read_text()
    recording = read_recording(Path("second"))
    matched, unchecked, difference = check_replay(recording, recording.config)
    assert (matched > 400, unchecked, difference) == (True, 0, None)
    run("replay", "second", "--check", "--set", "controller.learned=", status=1)
    assert "too few" in run("export", "second", "--learned", "learned.yaml", status=1)["error"]


def test_a_further_muscle_needs_a_dose_of_its_own(run):
    Path("rider.yaml").write_text(RIDER)
    message = run("ride", "--config", "rider.yaml", "--config", "six_muscles", status=2)["error"]
    assert "left_gluteals.current_ma" in message


def test_a_hardware_ride_has_no_defaults(run):
    message = run("ride", "--set", "rider.thigh_length_m=0.46", status=2)["error"]
    assert "thigh_length_m" not in message
    for key in ("shank_length_m", "seat_y_m", "left_quadriceps.current_ma", "stimulator.port"):
        assert key in message
    Path("rider.yaml").write_text(RIDER)
    assert "There is no port ports/" in run("ride", "--config", "rider.yaml", status=1)["error"]
    assert not Path("rides").exists()


def test_the_check_tries_the_devices_without_a_pulse(plug_in, fes_cycle):
    devices = plug_in({"stimulator.kind": "p24"})
    check = ("check", "--hardware", *devices.options)
    said = fes_cycle(*check)
    for words in ("The stimulator answers.", "sustains up to 60 Hz", "The encoder answers."):
        assert words in said
    assert_json_is_pinned("check --hardware", {"devices": fes_cycle(*check, "--json")["devices"]})
    wrong = fes_cycle(*check, "--set", "stimulator.kind=rehamove3", status=1)
    assert "is not a RehaMove3." in wrong and "correct stimulator.kind" in wrong
    assert "same port" in fes_cycle(*check, "--set", "encoder.port=ports/stimulator", status=2)
    assert devices.pulse_times_ns() == []


def test_it_waits_for_zero_turn_check_and_start_and_stays_on_loopback(plug_in, begin, fes_cycle):
    devices = plug_in(zeroes=False)
    Path("stored.yaml").write_text("safety: {require_turn_check: false}")
    as_stored = "--config=stored.yaml"
    ride = begin("ride", *devices.options, "--set", "ride.revolutions=1", as_stored)
    ride.wait_for("idle", "not_zeroed")
    assert ride.bound_addresses() == {"127.0.0.1"}
    assert "not zeroed" in fes_cycle("start", status=1)
    fes_cycle("zero", "--angle-deg", 0)
    assert "fes-cycle check-turn" in fes_cycle("start", status=1)
    assert "has not turned" in fes_cycle("check-turn", status=1)
    ride.move_crank("hand.turn")
    fes_cycle("check-turn")
    assert "Turn it 82° forward" in fes_cycle("start", status=1)
    fes_cycle("zero", "--angle-deg", 262)
    assert devices.pulse_times_ns() == []
    fes_cycle("start")
    result = ride.result()
    assert (result["end_reason"], result["warnings"]) == ("revolutions", [])
    applied = read_recording(ride.folder).tables[topics.APPLIED]["pulse_width_us"]
    on_the_wire = [event["pulse"][:2] for event in devices.events("pulse")]
    assert on_the_wire == [[1 + row.argmax(), row.max()] for row in applied if row.any()]


@pytest.fixture
def two_hosts():
    """The command prefix that enters each of two network namespaces, joined by one cable."""
    if not all(map(shutil.which, ("ip", "nsenter"))):
        pytest.skip("Needs iproute2 and util-linux.")
    # In a user namespace the nodes get no real-time priority, and a busy machine starves them.
    if subprocess.run(["unshare", "-nm", "true"], check=False).returncode == 0:
        first, as_user = "-nm", ""
    elif subprocess.run(["unshare", "-rnm", "true"], check=False).returncode == 0:
        first, as_user = "-rnm", "-U --preserve-credentials"
    else:
        pytest.skip("Needs network namespaces, as root or in a user namespace.")
    holders, prefixes = [], []
    for enter in (["unshare", first], ["unshare", "-nm"]):
        # Fast DDS takes two hosts with one machine id for the same host.
        Path(identity := f"machine-id-{len(holders)}").write_text(f"{len(holders) + 1:032}\n")
        script = f"mount --bind {identity} /etc/machine-id; echo; exec cat"
        command = [*(prefixes[0] if prefixes else []), *enter, "sh", "-c", script]
        holders.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        holders[-1].stdout.readline()
        prefixes.append(f"nsenter {as_user} -n -m -w -t{holders[-1].pid}".split())
    cable = f"ip link add wire type veth peer name wire netns {holders[1].pid}"
    subprocess.run([*prefixes[0], *cable.split()], check=True)
    for prefix, address in zip(prefixes, (MAIN, OTHER), strict=True):
        script = f"ip link set lo up; ip address add {address}/24 dev wire; ip link set wire up"
        subprocess.run([*prefix, "sh", "-ec", script], check=True)
    for prefix in prefixes:
        while b"state UP" not in subprocess.check_output([*prefix, "ip", "link", "show", "wire"]):
            time.sleep(0.1)
    yield prefixes
    for holder in holders:
        holder.communicate()


@pytest.mark.heavy
def test_one_setting_spreads_a_ride_over_hosts_whose_clocks_differ(
    two_hosts, false_clock, plug_in, begin
):
    here, there = two_hosts
    fes_cycle = [sys.executable, "-m", "fes_cycle_bringup"]
    devices = plug_in(prefix=here)
    hosts = f"network.hosts={MAIN}, stimulator@{OTHER}, trajectory@{OTHER}"
    words = ["ride", *devices.options, "--set", hosts]
    ride = begin(*words, command=[*here, *fes_cycle])
    Path("clock").write_text("-1h")
    behind = [*there, *false_clock, *fes_cycle]

    def operate(*asked):
        done = subprocess.run([*here, *fes_cycle, *asked, "--json"], capture_output=True)
        return json.loads(done.stdout)

    differing = [*behind, *words, "--set", "controller.k1=11"]
    refusal = subprocess.run(differing, capture_output=True, text=True, timeout=30)
    assert "another configuration" in refusal.stderr
    with subprocess.Popen([*behind, *words], start_new_session=True) as joiner:
        try:
            ride.wait_until(lambda: operate("start").get("success"))
            ride.wait_until(lambda: len(devices.pulse_times_ns()) > 100)
            assert ride.bound_addresses() == {"127.0.0.1", MAIN}
            ride.signal("controller", signal.SIGSTOP)
            ride.wait_until(lambda: operate("status").get("state") == "fault")
            ride.signal("controller", signal.SIGCONT)
            ride.wait_until(lambda: operate("reset").get("success"))
            ride.wait_until(lambda: operate("start").get("success"))

            # With the cable cut, nothing but the gate's own clock can stop the pulses.
            since_ns = time.monotonic_ns()
            burst_ns = ride.wait_until(lambda: devices.in_a_young_burst(since_ns))
            subprocess.run([*here, "ip", "link", "set", "wire", "down"], check=True)
            ride.wait_until(lambda: time.monotonic_ns() - devices.pulse_times_ns()[-1] > 1e9)
            pulses_ns = devices.pulse_times_ns()
            assert sum(time_ns >= burst_ns for time_ns in pulses_ns) < 40
            subprocess.run([*here, "ip", "link", "set", "wire", "up"], check=True)
            operate("reset")
            ride.wait_until(lambda: operate("status").get("cause") == "ready")
            assert devices.pulse_times_ns() == pulses_ns
            operate("stop")
            assert joiner.wait(40) == 0
        finally:
            if joiner.poll() is None:
                os.killpg(joiner.pid, signal.SIGKILL)
    result = ride.result()
    assert len(result["faults"]) == 2
    applied = read_recording(ride.folder).tables[topics.APPLIED]
    assert abs(applied["stamp_ns"] - applied["log_ns"]).min() < 1e9


def test_a_real_wireless_imu_is_no_clonus_and_its_ride_no_fault(real_recordings):
    config = Config(encoder={"kind": "topic", "message": "imu", "axis": "y"})
    encoder, cranks = TopicEncoder(config, "ride"), []
    with AnyReader([real_recordings / "RecordedWithSpeed.bag"]) as reader:
        for connection, log_ns, data in reader.messages():
            cranks += encoder.hear(reader.deserialize(data, connection.msgtype), log_ns)
            assert encoder.health() == ("ok", "", "")
    guard, motions = Guard(config, Observer(config), cranks[10]), []
    guard.target_rad_s = 47.5 * RPM
    for crank in cranks[11:]:
        guard.hear_crank(crank)
        motions.append(guard.motion)
        assert guard.fault is None
        assert guard.observer.shaking.rms_nm == 0 or guard.track.time_s < 1
    # Nothing was stimulated, so all that drove this crank is the legs' own. For four seconds, its
    # cadence swings between 24 and 55 rpm, which may yield.
    assert {"carried", "guided"} <= set(motions) and motions.count("braked") < len(motions) / 3
    turns = (cranks[-1].angle_rad - cranks[0].angle_rad) / math.tau
    assert 60e9 * turns / (cranks[-1].stamp_ns - cranks[0].stamp_ns) == pytest.approx(47.5, abs=0.5)


def test_a_released_calibration_rides_and_a_node_with_another_dose_cannot(
    plug_in, begin, start_by_hand
):
    lengths = {"thigh_length_m": 0.45, "shank_length_m": 0.54}
    true_rider = {f"rider.{key}": value for key, value in lengths.items()}
    devices = plug_in(true_rider | {"cycle.seat_x_m": 0.74, "stimulator.kind": "rehastim2"})
    ride = begin("ride", "--config", RIDER_FILES / "first_calibration.yaml", "--no-dashboard")
    ride.wait_until(lambda: ride.status and ride.call(topics.START).success)
    ride.wait_until(lambda: len(devices.pulse_times_ns()) > 5)
    assert ride.call(topics.PAUSE).success

    ride.signal("stimulator", signal.SIGTERM)
    ride.wait_until(lambda: not any("nodes.stimulator" in it for it in ride.processes().values()))
    words = [*QUIETLY, "--params-file", str(ride.folder / "config.yaml")]
    stronger = (
        "muscles.right_quadriceps.current_ma:=80.0",
        f"graph.ride_id:='{ride.status.ride_id}'",
    )
    start_by_hand("fes_cycle_drivers.nodes.stimulator", *stronger, words=words)
    ride.wait_for("fault")
    assert ride.call(topics.RESET).success
    ride.wait_for("idle", "other_configuration")
    assert "The stimulator node has another configuration" in ride.call(topics.START).message
    assert {event["pulse"][2] for event in devices.events("pulse")} == {40}
