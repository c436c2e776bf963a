"""Fast DDS can deadlock its own threads. A command must still give its result, and a node exit."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from fes_cycle_core.ros.pubsub import QUIETLY
from fixtures.command import COMMAND
from fixtures.plugged_devices import ODRIVE
from fixtures.stuck_dds import exits_with_dds_stuck


def test_a_simulation_that_is_stopped_from_its_page_gives_its_report_and_result(begin, open_page):
    programme = ("--set", "programme.stages=5 min at 35", "--set", "programme.warm_up_s=60")
    ride = begin("sim", "--config", "six_muscles", *programme)
    page = open_page(ride.address)
    page.says("Warm-up: 1 min at 25 rpm")
    page.says("nobody is stimulated")
    page.locator(".muscle.on").first.wait_for()
    page.look("9_six_muscles")
    ride.wait_until(lambda: "Running" in ride.terminal)
    exits_with_dds_stuck(ride, lambda: page.keyboard.press("Escape"))
    assert ride.result()["end_reason"] == "stop"
    assert (ride.folder / "report.html").exists()


def test_an_operators_command_gives_its_answer(begin):
    command = begin(whole_command=[*COMMAND, "stop", "--json"])
    command.wait_until(lambda: f"operator_{command.process.pid}" in command.node.get_node_names())
    exits_with_dds_stuck(command, lambda: None)
    assert "No ride answers" in command.result(status=1)["error"]


@pytest.mark.heavy
def test_a_calibration_with_a_motor_is_kept_though_its_supervisor_never_exits_either(
    plug_in, begin, open_page
):
    devices = plug_in({"motor.kind": "odrive", "motor.gear_ratio": 20.0})
    Path("motor.yaml").write_text(ODRIVE)
    ride = begin("calibrate", "--config=rider.yaml", "--config=motor.yaml")
    page = open_page(ride.address)
    page.press("Continue")
    page.says("Channels and current")
    page.press("Continue")
    page.says("Confirm the comfort levels")
    ride.wait_for("idle", "ready")
    priorities = [os.sched_getparam(it)[0] for it in (ride.pid("supervisor"), ride.process.pid)]
    # The manual's, or none where the system allows none.
    assert priorities in ([12, 10], [0, 0])
    page.press("Confirm")
    page.press("Try up to 50 µs")
    ride.wait_until(devices.pulse_times_ns)
    assert any(it["shaft_nm"] for it in devices.events("shaft_nm"))
    ride.signal("supervisor", signal.SIGSTOP)
    exits_with_dds_stuck(ride, ride.process.terminate)
    assert Path(ride.result(status=1)["unfinished"]).exists()
    assert devices.events("shaft_nm")[-1]["shaft_nm"] == 0


# It locks a mutex twice and keeps the GIL, in the method that is named.
DEADLOCKING = """
import ctypes, sys
from fes_cycle_core.ros.node import RideNode

def step(name):
    print(name, flush=True)
    mutex = ctypes.create_string_buffer(64)
    while name == sys.argv[1]:
        ctypes.PyDLL(None).pthread_mutex_lock(mutex)

class Node(RideNode):
    name = "deadlocking"

    def tick(self):
        step("tick")
        self.status = self.status._replace(state="finished")

    def make_safe(self):
        step("make_safe")

    def close(self):
        step("close")

Node.main()
"""
LAUNCHER = 'FES_CYCLE_LAUNCHER_PID=$$ "$@" & wait'


def test_a_node_that_hangs_with_the_gil_is_gone_in_ten_seconds():
    def start(hangs_in, *prefix):
        command = [*prefix, sys.executable, "-c", DEADLOCKING, hangs_in, *QUIETLY]
        return subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0, start_new_session=True)

    nodes = [start("tick"), start("tick", "sh", "-c", LAUNCHER, "sh"), start("close")]
    signalled, orphaned, _ = nodes
    try:
        assert [it.stdout.readline() for it in nodes] == [b"tick\n"] * 3
        signalled.terminate()
        orphaned.kill()
        # The output ends only once the node has gone.
        deadline_s = time.monotonic() + 10 + 5
        said = [it.communicate(timeout=deadline_s - time.monotonic())[0] for it in nodes]
        assert said == [b"", b"", b"make_safe\nclose\n"]
    finally:
        for node in nodes:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(node.pid, signal.SIGKILL)
