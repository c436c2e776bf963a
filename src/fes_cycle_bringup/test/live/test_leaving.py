"""Fast DDS can deadlock its own threads. A command must still give its result, and a node exit."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from fes_cycle_core.ros.pubsub import QUIETLY
from fixtures.command import COMMAND
from fixtures.stuck_dds import exits_with_dds_stuck


def fill_in(page, texts):
    for field, text in zip(page.locator("#fields input").all(), texts, strict=True):
        field.fill(text)
    page.press("Continue")


def test_a_ride_gives_its_report_and_result(begin):
    ride = begin("sim")
    ride.wait_for("running", elapsed_s=0.5)
    ride.wait_until(lambda: "Running" in ride.terminal)
    exits_with_dds_stuck(ride, ride.process.terminate)
    assert ride.result()["cause"] == "program_closed"
    assert (ride.folder / "report.html").exists()


def test_an_operators_command_gives_its_answer(begin):
    command = begin(whole_command=[*COMMAND, "stop", "--json"])
    command.wait_until(lambda: f"operator_{command.process.pid}" in command.node.get_node_names())
    exits_with_dds_stuck(command, lambda: None)
    assert "No ride answers" in command.result(status=1)["error"]


def test_a_calibration_is_kept_though_its_supervisor_never_exits_either(begin, open_page):
    ride = begin("calibrate", "--emulate")
    page = open_page(ride.address)
    page.says("Measure the rider")
    fill_in(page, ["45.6", "55", "17", "76.3", "13.5"])
    page.says("Channels and current")
    fill_in(page, ["1", "100", "150", "2", "100", "150"])
    page.says("Zero the crank")
    ride.signal("supervisor", signal.SIGSTOP)
    exits_with_dds_stuck(ride, ride.process.terminate)
    assert Path(ride.result(status=1)["unfinished"]).exists()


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
