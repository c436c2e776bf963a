"""A ride on a computer that a lab has set up its own way."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from fes_cycle_core.files.package_share import share_folder
from fes_cycle_core.network.domain import search_time_s
from fixtures.command import COMMAND, STORED
from fixtures.plugged_devices import RIDER
from fixtures.public_surface import PINNED

SHORT = ("--set", "ride.duration_s=1")
OPEN_PROFILE = """<?xml version="1.0"?>
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="lab" is_default_profile="true">
    <rtps><name>lab</name></rtps>
  </participant>
</profiles>
"""


def take_places(domain, count):
    """RTPS puts participant i of domain d on port 7410 + 250 d + 2 i."""
    taken = [socket.socket(type=socket.SOCK_DGRAM) for _ in range(count)]
    for index, place in enumerate(taken):
        place.bind(("127.0.0.1", 7410 + 250 * domain + 2 * index))
    return taken


def test_a_ride_is_sought_for_longer_on_a_crowded_domain(own_domain):
    assert search_time_s() == 5
    _taken = take_places(own_domain, 100)
    assert search_time_s() == pytest.approx(25)


def test_a_full_domain_is_refused_with_its_limit(own_domain, fes_cycle):
    _taken = take_places(own_domain, 115)
    said = fes_cycle("sim", status=2)
    assert f"ROS domain {own_domain} has room for 120 programs on this computer. It has 115" in said
    assert not Path("rides").exists()


def test_a_ride_behind_100_others_takes_no_profile_from_its_folder_and_ends_at_ctrl_c(
    own_domain, begin
):
    _taken = take_places(own_domain, 100)
    for name in ("DEFAULT_FASTDDS_PROFILES.xml", "DEFAULT_FASTRTPS_PROFILES.xml"):
        Path(name).write_text(OPEN_PROFILE)
    ride = begin("sim", "--no-dashboard")
    ride.wait_for("running")
    assert ride.bound_addresses() == {"127.0.0.1"}
    ride.wait_for("running", elapsed_s=2.5)
    os.killpg(ride.process.pid, signal.SIGINT)
    result = ride.result()
    assert (result["end_reason"], result["warnings"]) == ("stop", [])
    assert result["duration_s"] >= 2
    assert "<svg" in (ride.folder / "report.html").read_text()


@pytest.fixture(params=["C", "de_DE.ISO-8859-1"])
def other_locale(request, tmp_path):
    """Its environment, and an accented name in the encoding that a shell there would pass."""
    strict = {"LC_ALL": request.param, "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    if request.param == "C":
        return os.environ | strict, "café".encode()
    words = ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / request.param]
    if not shutil.which("localedef") or subprocess.run(words, capture_output=True).returncode:
        pytest.skip("Needs the locales package, to make a Latin-1 locale.")
    return os.environ | strict | {"LOCPATH": str(tmp_path)}, "café".encode("latin-1")


def test_an_accented_path_rides_and_replays_in_any_locale(other_locale):
    environment, name = other_locale
    (folder := Path(os.fsdecode(name)).resolve()).mkdir()
    (folder / "rider.yaml").write_text("rider: {note: Zoë}", encoding="utf-8")

    def fes_cycle(*words):
        environment["TMPDIR"] = str(folder)
        done = subprocess.run([*COMMAND, *words], env=environment, capture_output=True, timeout=90)
        assert done.returncode == 0, done.stderr

    ride, given = (
        folder / folder.name,
        ("--config", folder / "rider.yaml", "--set", b"rider.id=" + name),
    )
    fes_cycle("sim", "--emulate", "--out", ride, *given, *SHORT)
    page = (ride / "report.html").read_text(encoding="utf-8")
    assert "Zoë" in page
    assert "<title>Ride report: café<" in page
    assert 'id: "café"' in (ride / "config.yaml").read_text(encoding="utf-8")
    fes_cycle("replay", ride, "--fast", "--no-dashboard", "--out", folder / "again")
    assert (folder / "again/bag/metadata.yaml").exists()


@pytest.mark.parametrize("moment", ["config.yaml", "bag/bag_0.mcap"])
def test_ctrl_c_during_start_up_is_quiet_and_frees_the_folder(begin, moment):
    # The wait for the external node keeps the ride from starting, however fast the computer.
    ride = begin("sim", "--external", "controller")
    ride.wait_until((ride.folder / moment).exists)
    os.killpg(ride.process.pid, signal.SIGINT)
    assert ride.result(status=130) == {"error": "Interrupted."}
    assert not ride.folder.exists()


INTERRUPTED_AT_ITS_FIRST_FILE = """
import runpy, signal, sys

def press(event, arguments):
    if event == "open" and str(arguments[0]).endswith("config.yaml") and "x" in str(arguments[1]):
        signal.raise_signal(signal.SIGINT)

sys.addaudithook(press)
runpy.run_module("fes_cycle_bringup")
"""


@pytest.mark.parametrize("words", [["sim", "--external", "controller"], ["replay", STORED]])
def test_ctrl_c_while_the_folder_is_being_made_frees_it_too(begin, words):
    ride = begin(*words, command=[sys.executable, "-c", INTERRUPTED_AT_ITS_FIRST_FILE])
    assert ride.result(status=130) == {"error": "Interrupted."}
    assert not ride.folder.exists()


@pytest.mark.parametrize(
    ("variable", "words", "cause"),
    [
        ("ROS_DISTRO=humble", ["sim"], "ROS 2 Humble is too old"),
        ("ROS_DISTRO=humble", ["stop"], "ROS 2 Humble is too old"),
        ("RMW_IMPLEMENTATION=rmw_cyclonedds_cpp", ["ride"], "Hardware needs RMW_IMPLEMENTATION"),
        ("RMW_IMPLEMENTATION=rmw_absent", ["sim"], "rmw_absent, which is not installed"),
        ("RMW_IMPLEMENTATION=rmw_zenoh_cpp", ["check", "--hardware"], "Under rmw_zenoh_cpp"),
    ],
)
def test_another_ros_is_refused_in_words(monkeypatch, run, variable, words, cause):
    Path("rider.yaml").write_text(RIDER)
    monkeypatch.setenv(*variable.split("="))
    assert cause in run(*words, "--config", "rider.yaml", status=2)["error"]
    assert not Path("rides").exists()


def test_a_recording_is_still_read_under_an_old_ros(monkeypatch, run):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    assert run("export", STORED, "--csv", "out.csv")


def test_each_executable_is_where_ros2_run_looks_for_it(monkeypatch):
    """It asks the ament index for the package's prefix, and searches lib/PACKAGE there."""
    from ament_index_python import get_package_prefix

    if "AMENT_PREFIX_PATH" not in os.environ:
        monkeypatch.setenv("AMENT_PREFIX_PATH", sys.prefix)
    for name, package in PINNED["executables"].items():
        assert os.access(Path(get_package_prefix(package), "lib", package, name), os.X_OK)
        assert (share_folder(package) / "package.xml").exists()
    controller = Path(get_package_prefix("fes_cycle_control"), "lib/fes_cycle_control/controller")
    words = [controller, "--ros-args", "-p", "controller.alfa:=5"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=60)
    assert (done.returncode, "Did you mean controller.alpha?" in done.stderr) == (2, True)
