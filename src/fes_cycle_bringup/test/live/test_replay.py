"""Stored rides, replayed through the controller node."""

import os
import random
import signal

import numpy as np
import pytest

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fes_cycle_core.ros.pubsub import Inbox
from fixtures.command import STORED


def test_the_controller_node_gives_the_recorded_commands_again_and_publishes_the_clock(begin):
    ride = begin("replay", STORED)
    clock, heard_ns = Inbox(ride.node, topics.CLOCK), []
    ride.wait_until(
        lambda: heard_ns.extend(it.clock.sec for it, _ in clock.take()) or len(heard_ns) > 200
    )
    assert not any("fes_cycle_drivers" in line for line in ride.processes().values())
    result = ride.result()
    original, replayed = (read_recording(it).tables[topics.COMMAND] for it in (STORED, ride.folder))
    assert set(heard_ns) <= set(original["stamp_ns"] // 10**9)
    again = np.isin(replayed["stamp_ns"], original["stamp_ns"])
    assert np.array_equal(replayed["pulse_width_us"][again], original["pulse_width_us"])
    assert (result["end_reason"], result["notes"]) == ("replayed", [])


def test_other_gains_are_replayed_open_loop(fes_cycle, run):
    doubled = [f"--set=controller.{gain}" for gain in ("k1=20", "k2=0.2", "k3=0.2", "k4=0.2")]
    result = fes_cycle("replay", STORED, "--fast", "--json", *doubled)
    assert "open loop" in result["notes"][0]
    assert result["charge_mc"] is None
    recorded_mc = run("report", STORED)["commanded_charge_mc"]
    assert result["commanded_charge_mc"] == pytest.approx(2 * recorded_mc, rel=0.01)


def test_a_ride_killed_at_a_random_moment_loses_under_a_second(begin, run):
    ride = begin("sim")
    ride.wait_for("running", elapsed_s=random.Random().uniform(1.5, 3))
    os.killpg(ride.process.pid, signal.SIGKILL)
    ride.wait_until(lambda: not ride.processes())
    before = {path: path.read_bytes() for path in ride.folder.rglob("*.*")}
    assert before
    summary = run("report", ride.folder)
    assert summary["duration_s"] > ride.status.elapsed_s - 1
    assert "metadata.yaml is missing" in summary["warnings"][0]
    assert "cut short" in summary["warnings"][1]
    assert run("replay", ride.folder, "--check")["matched"] > 60
    assert {path: path.read_bytes() for path in ride.folder.rglob("*.*")} == before
