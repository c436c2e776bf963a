"""Every test in this folder may start nodes.

Each runs in a process of its own, which exits without leaving DDS. Fast DDS can deadlock when it
hears a ride's nodes leave, and a test's own node could then never be destroyed.
"""

import contextlib
import functools
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import rclpy

from fes_cycle_core.network.dds_profile import SOUGHT_ALWAYS_S
from fes_cycle_core.ros.pubsub import QUIETLY, make_node, start_ros
from fixtures.background_ride import BackgroundRide
from fixtures.operator_page import open_in
from fixtures.own_process import run_in_own_process
from fixtures.plugged_devices import PluggedDevices


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.path.is_relative_to(Path(__file__).parent):
            item.add_marker(pytest.mark.live)
            # Otherwise the timeout would interrupt the parent, and leave the test running.
            item.add_marker(pytest.mark.timeout(func_only=True))
            if "open_page" in item.fixturenames:
                item.add_marker(pytest.mark.heavy)
            if item.get_closest_marker("heavy") and config.pluginmanager.hasplugin("xdist"):
                item.add_marker(pytest.mark.xdist_group("one at a time"))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    if not item.get_closest_marker("live"):
        return None
    run_in_own_process(item, nextitem)
    return True


@pytest.fixture
def begin(own_domain):
    with contextlib.ExitStack() as stack:

        def kill(ride):
            with contextlib.suppress(ProcessLookupError):
                os.killpg(ride.process.pid, signal.SIGKILL)
            ride.process.wait()

        def begin_ride(*words, namespace="/", **options):
            if not rclpy.ok():
                start_ros(QUIETLY, sought_s=SOUGHT_ALWAYS_S)
            ride = BackgroundRide(words, make_node("test", namespace=namespace), **options)
            stack.callback(kill, ride)
            return ride

        yield begin_ride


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


@pytest.fixture
def start_lab_node(own_domain):
    """Starts a Python script as a lab would, with none of our settings for DDS."""
    started, environment = [], dict(os.environ)

    def start(*words):
        started.append(subprocess.Popen([sys.executable, *words], env=environment))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def plug_in(start_by_hand):
    return functools.partial(PluggedDevices, start_by_hand)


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
def open_page():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Needs Chromium, to open the operator's page.")
    errors = []
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield lambda address: open_in(browser, address, errors)
    assert errors == []
