"""How a ride ends under `ros2 launch`, with real nodes but without launch itself."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_bringup.launching.launch_request import LaunchRequest
from fes_cycle_bringup.launching.launched_ride import LaunchedRide
from fes_cycle_core import topics
from fes_cycle_core.ros.pubsub import QUIETLY, Inbox, make_node, start_ros
from fixtures.command import PATIENCE_S


class Started:
    def __init__(self, name, **given):
        given |= {"out": name, "ros_namespace": f"/{name}", "dashboard": "false"}
        self.plan = LaunchRequest("sim", given, [], included=True).planned().plan
        self.ride, self.processes = LaunchedRide(self.plan, None), {}
        self.log = Path(f"{name}.log")
        for member in self.plan.graph.local:
            process = subprocess.Popen(
                self.ride.command(member),
                env=os.environ | self.plan.environment(),
                stderr=self.log.open("a"),
            )
            self.processes[member.name] = process
            self.ride.hear_start(member.name, process.pid)

    def signal_all(self):
        """The last to be started first, as launch does, and slowly, as a busy computer would."""
        for process in reversed(self.processes.values()):
            process.send_signal(signal.SIGINT)
            time.sleep(0.03)

    def until_over(self):
        deadline_s, alive = time.monotonic() + PATIENCE_S, dict(self.processes)
        while not self.ride.is_over:
            assert time.monotonic() < deadline_s, self.log.read_text()
            time.sleep(0.02)
            for name in [name for name, it in alive.items() if it.poll() is not None]:
                self.ride.hear_exit(name, alive.pop(name).returncode)
        assert "Traceback" not in self.log.read_text()


@pytest.fixture
def start(own_domain):
    rides = []
    yield lambda *words, **given: rides.append(Started(*words, **given)) or rides[-1]
    for process in (it for ride in rides for it in ride.processes.values()):
        process.kill()


@pytest.mark.heavy
def test_two_rides_run_side_by_side_and_a_shutdown_is_an_ordinary_stop_of_one(start):
    start_ros(QUIETLY)
    node = make_node("test")

    def wait_until_running(name):
        statuses = Inbox(node, topics.STATUS._replace(name=f"/{name}/ride/status"))
        deadline_s = time.monotonic() + PATIENCE_S
        while not any(it.state == "running" for it in statuses.signals()):
            assert time.monotonic() < deadline_s
            time.sleep(0.02)

    one, other = start("bike1"), start("bike2")
    wait_until_running("bike1")
    wait_until_running("bike2")
    one.ride.stop()
    one.signal_all()
    one.until_over()
    assert one.ride.failure == ""
    assert read_recording(one.plan.folder).tables[topics.STATUS]["cause"][-1] == "program_closed"
    assert "the program was closed" in (one.plan.folder / "report.html").read_text()

    wait_until_running("bike2")
    other.processes["supervisor"].kill()
    other.until_over()
    assert "supervisor node was killed by SIGKILL" in other.ride.failure
    # Its topics are free again, though the program that launched it goes on.
    LaunchRequest("sim", {"ros_namespace": "/bike2"}, [], included=True).planned()


@pytest.mark.parametrize("reaches_the_nodes", [True, False])
def test_ctrl_c_while_the_nodes_import_is_quiet_and_frees_the_folder(start, reaches_the_nodes):
    started = start("ride", external="controller")
    leader = Path(f"/proc/{started.processes['supervisor'].pid}/maps")
    while "pydantic" not in leader.read_text():
        time.sleep(0.01)
    if reaches_the_nodes:
        started.signal_all()
    started.ride.stop()
    started.until_over()
    assert {it.returncode for it in started.processes.values()} == {0}
    assert started.ride.failure == ""
    assert not Path("ride").exists()
