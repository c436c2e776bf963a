"""Fast DDS can hang a process that leaves it just as another does. That must cost no results."""

import signal
from pathlib import Path


def wait_until_it_leaves(ride, name):
    ride.wait_until(lambda: name not in ride.node.get_node_names())


def fill_in(page, texts):
    for field, text in zip(page.locator("input").all(), texts, strict=True):
        field.fill(text)
    page.press("Continue")


def test_the_launcher_leaves_last_and_after_its_report(begin):
    ride = begin("sim")
    ride.wait_for("running", elapsed_s=0.5)
    ride.wait_until(lambda: "launcher" in ride.node.get_node_names())
    ride.process.terminate()
    wait_until_it_leaves(ride, "launcher")
    assert (ride.folder / "report.html").exists()
    assert ride.processes().keys() <= {ride.process.pid}
    assert ride.result()["cause"] == "program_closed"


def test_a_calibration_outlasts_a_supervisor_that_never_exits(begin, open_page):
    ride = begin("calibrate", "--emulate")
    page = open_page(ride.address)
    page.says("Measure the rider")
    fill_in(page, ["45.6", "55", "17", "76.3", "13.5"])
    page.says("Channels and current")
    fill_in(page, ["1", "100", "150", "2", "100", "150"])
    page.says("Zero the crank")
    ride.wait_until(lambda: "calibrator" in ride.node.get_node_names())
    ride.signal("supervisor", signal.SIGSTOP)
    ride.process.terminate()
    wait_until_it_leaves(ride, "calibrator")
    assert ride.processes().keys() <= {ride.process.pid}
    assert Path(ride.result(status=1)["unfinished"]).exists()
