"""Runs the real command and the real nodes, each test on a ROS domain of its own."""

import contextlib
import functools
import ipaddress
import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import rclpy
from rclpy.node import Node

from fes_cycle_bringup.cli.main import main
from fes_cycle_core import topics
from fes_cycle_core.ros.messages import ros_type
from fes_cycle_core.ros.pubsub import QUIETLY, Inbox, ros_running

COMMAND = [sys.executable, "-m", "fes_cycle_bringup"]
PATIENCE_S = 40


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Two rides at once would starve each other, so tests that may start nodes share one worker."""
    for item in items:
        live = {"begin", "plug_in", "start_by_hand", "fes_cycle"} & set(item.fixturenames)
        if live and config.pluginmanager.hasplugin("xdist") and "no_nodes" not in item.keywords:
            item.add_marker(pytest.mark.xdist_group("nodes"))


@pytest.fixture(autouse=True)
def own_domain(monkeypatch, tmp_path):
    """Domains up to 101 stay clear of Linux's ephemeral ports."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    with socket.socket(socket.AF_UNIX) as lease:
        for domain in random.SystemRandom().sample(range(20, 102), 82):
            with contextlib.suppress(OSError):
                lease.bind(f"\0fes-cycle-test/{domain}")
                break
        monkeypatch.setenv("ROS_DOMAIN_ID", str(domain))
        yield domain


def _run(*words, status=0, typed=""):
    done = subprocess.run(
        [*COMMAND, *map(str, words)], input=typed, capture_output=True, text=True, timeout=100
    )
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads(done.stdout) if "--json" in words else done.stdout + done.stderr


@pytest.fixture(scope="session")
def fes_cycle():
    """Runs the command to its end, and gives its JSON, or else all that it printed."""
    return _run


@pytest.fixture(scope="session")
def real_recordings():
    folder = Path(__file__).parents[4] / "shared" / "data" / "ema"
    folder = Path(os.environ.get("FES_CYCLE_EMA_DATA", folder))
    if not folder.is_dir():
        pytest.skip(
            "Set FES_CYCLE_EMA_DATA to a folder with Project EMA's RecordedWithSpeed files."
        )
    return folder


class Ride:
    """A ride in the background, with a node of the test's own that watches and operates it."""

    def __init__(self, words, node, command=COMMAND, whole_command=None):
        self.node = node
        self.folder = Path("ride").resolve()
        self.status = None
        self._statuses = Inbox(node, topics.STATUS)
        self._clients = {
            service: node.create_client(ros_type(service.type_name), service.name)
            for service in topics.SERVICES
        }
        self._out, self._log = Path("ride.json").resolve(), Path("ride.log").resolve()
        with self._out.open("w") as out, self._log.open("w") as log:
            self.process = subprocess.Popen(
                whole_command or [*command, *map(str, words), "--json", "--out", self.folder],
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=log,
                start_new_session=True,
            )

    @property
    def terminal(self):
        return self._log.read_text()

    @property
    def address(self):
        return self.wait_until(lambda: re.search(r"http://\S+", self.terminal))[0]

    def wait_until(self, condition):
        deadline_s = time.monotonic() + PATIENCE_S
        while True:
            for status in self._statuses.signals():
                if self.status is None or status.ride_id == self.status.ride_id:
                    self.status = status
            if result := condition():
                return result
            assert time.monotonic() < deadline_s, f"{self.status}\n{self.terminal}"
            time.sleep(0.01)

    def wait_for(self, state, reason="", elapsed_s=0.0):
        self.wait_until(
            lambda: (
                self.status
                and self.status.state == state
                and reason in self.status.reason
                and self.status.elapsed_s >= elapsed_s
            )
        )

    def call(self, service, **fields):
        client = self._clients[service]
        self.wait_until(client.service_is_ready)
        future = client.call_async(client.srv_type.Request(**fields))
        rclpy.spin_until_future_complete(self.node, future, timeout_sec=PATIENCE_S)
        return future.result()

    def processes(self):
        """The command line of each live process of the ride, by its id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if os.getpgid(int(folder.name)) == self.process.pid:
                    found[int(folder.name)] = (folder / "cmdline").read_text()
        return {pid: line for pid, line in found.items() if line}

    def bound_addresses(self):
        links = [link for pid in self.processes() for link in Path(f"/proc/{pid}/fd").iterdir()]
        sockets = {os.path.realpath(link).rpartition("/")[2] for link in links}
        found = set()
        for table in ("udp", "tcp", "udp6", "tcp6", "raw"):
            if (path := Path(f"/proc/{self.process.pid}/net/{table}")).exists():
                for columns in map(str.split, path.read_text().splitlines()[1:]):
                    if f"socket:[{columns[9]}]" in sockets:
                        found.add(str(ipaddress.ip_address(bytes.fromhex(columns[1][:-5])[::-1])))
        return found

    def pid(self, node_name):
        (pid,) = (pid for pid, line in self.processes().items() if f".nodes.{node_name}\0" in line)
        return pid

    def signal(self, node_name, number):
        os.kill(self.pid(node_name), number)

    def result(self, status=0):
        assert self.process.wait(PATIENCE_S * 2) == status, self.terminal
        assert "Traceback" not in self.terminal
        assert not self.processes()
        return json.loads(self._out.read_text())


@pytest.fixture
def begin(own_domain):
    with contextlib.ExitStack() as stack:

        def kill(ride):
            with contextlib.suppress(ProcessLookupError):
                os.killpg(ride.process.pid, signal.SIGKILL)
            ride.process.wait()

        def begin_ride(*words, namespace="/", **options):
            stack.enter_context(ros_running(QUIETLY))
            node = Node("test", namespace=namespace)
            stack.callback(node.destroy_node)
            ride = Ride(words, node, **options)
            stack.callback(kill, ride)
            return ride

        yield begin_ride


RIDER = """
rider: {thigh_length_m: 0.456, shank_length_m: 0.55}
cycle: {crank_length_m: 0.17, seat_x_m: 0.7632, seat_y_m: 0.1346}
muscles:
  right_quadriceps: {channel: 1, current_ma: 100, max_pulse_width_us: 400}
  left_quadriceps: {channel: 2, current_ma: 100, max_pulse_width_us: 400}
encoder: {port: ports/encoder}
stimulator: {port: ports/stimulator}
"""


@pytest.fixture
def start_by_hand(own_domain):
    """Starts one node as `ros2 run` would."""
    started = []

    def start(module, *parameters, prefix=(), words=QUIETLY):
        options = [word for parameter in parameters for word in ("-p", parameter)]
        started.append(subprocess.Popen([*prefix, sys.executable, "-m", module, *words, *options]))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


class Devices:
    """Emulated devices that outlive any ride, and the log of what reached the skin."""

    def __init__(self, start, settings=None, zeroes=True, prefix=()):
        Path("rider.yaml").write_text(RIDER)
        settings = settings or {}
        self.options = ["--config=rider.yaml", *(f"--set={k}={v}" for k, v in settings.items())]
        self._log = Path("wire.log").resolve()
        graph = {"graph.ride_id": "bench", "graph.log": self._log, "graph.zeroes": zeroes}
        parameters = (f"{key}:={value}" for key, value in (settings | graph).items())
        self.process = start("fes_cycle_sim.nodes.emulator", *parameters, prefix=prefix)
        deadline_s = time.monotonic() + PATIENCE_S
        while not Path("ports/encoder").exists():
            assert time.monotonic() < deadline_s
            time.sleep(0.02)

    def events(self, kind):
        lines = self._log.read_text().split("\n")[:-1]
        return [event for event in map(json.loads, lines) if kind in event]

    def pulse_times_ns(self):
        return [event["monotonic_ns"] for event in self.events("pulse")]

    def in_a_young_burst(self, since_ns):
        """Gives when it began. Faults are hardest to outrun with most of a burst to come."""
        times_ns, now_ns = self.pulse_times_ns(), time.monotonic_ns()
        recent_ns = [time_ns for time_ns in times_ns if time_ns > now_ns - 300e6]
        is_young = recent_ns and recent_ns[0] > max(since_ns, now_ns - 120e6)
        return recent_ns[0] if is_young else None

    def violations(self):
        self.process.terminate()
        self.process.wait(PATIENCE_S)
        return self.events("violations")[0]["violations"]


@pytest.fixture
def plug_in(start_by_hand):
    return functools.partial(Devices, start_by_hand)


@pytest.fixture
def false_clock(own_domain):
    """The command prefix for a system clock that is off by what the file `clock` says."""
    if not shutil.which("faketime"):
        pytest.skip("Needs faketime, to move the clock.")
    Path("clock").write_text("+0")
    # libfaketime 0.9.10 fails the system call behind Python's sleep.
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(
        "import select, time\ntime.sleep = lambda span: select.select([], [], [], span)\n"
    )
    search = os.pathsep.join([str(Path("site").resolve()), os.environ.get("PYTHONPATH", "")])
    faketime = ["faketime", "-m", "--exclude-monotonic", "-f", "+0", "env", "-u", "FAKETIME"]
    clock = [f"FAKETIME_TIMESTAMP_FILE={Path('clock').resolve()}", "FAKETIME_CACHE_DURATION=1"]
    return [*faketime, *clock, f"PYTHONPATH={search}"]


@pytest.fixture
def run(capsys):
    """Runs a command that starts no node in this process, and gives its JSON."""

    def run_here(*words, status=0):
        assert main([*map(str, words), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run_here


@pytest.fixture
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Needs Chromium, to open the operator's page.")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_page(browser):
    """With FES_CYCLE_SCREENSHOTS set to a folder, each `look` is kept there at both sizes."""
    errors = []

    def open_one(address):
        page = browser.new_context().new_page()
        page.set_default_timeout(PATIENCE_S * 1000)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(address)

        def look(name):
            for size, (width, height) in {"tablet": (768, 1024), "laptop": (1280, 720)}.items():
                page.set_viewport_size({"width": width, "height": height})
                stop = page.locator("#stop").bounding_box()
                assert stop["height"] >= 80
                assert stop["y"] + stop["height"] <= height
                assert page.evaluate("document.documentElement.scrollWidth") <= width
                if folder := os.environ.get("FES_CYCLE_SCREENSHOTS"):
                    page.screenshot(path=Path(folder, f"{name}_{size}.png"))

        page.look = look
        page.says = lambda text: page.get_by_text(text).first.wait_for()
        page.press = lambda name: page.get_by_role("button", name=name).click()
        return page

    yield open_one
    assert errors == []
