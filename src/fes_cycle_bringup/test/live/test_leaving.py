"""Fast DDS can deadlock its own threads. A command must still give its result, and exit."""

import contextlib
import ctypes
import os
import signal
from pathlib import Path

import pytest

from fixtures.command import COMMAND

PTRACE_SEIZE, PTRACE_INTERRUPT, ANY_THREAD = 0x4206, 0x4207, 0x40000000


def timer_thread_of(process):
    for thread in Path(f"/proc/{process.pid}/task").iterdir():
        with contextlib.suppress(OSError):
            if (thread / "comm").read_text().startswith("dds.ev"):
                return int(thread.name)
    return None


def exits_with_dds_stuck(ride, end):
    """Halts the command's DDS timer thread, as the deadlock does, and then calls `end`."""
    thread = ride.wait_until(lambda: timer_thread_of(ride.process))
    ptrace = ctypes.CDLL(None).ptrace
    if ptrace(PTRACE_SEIZE, thread, None, None):
        pytest.skip("Needs ptrace, to halt one thread.")
    ptrace(PTRACE_INTERRUPT, thread, None, None)
    os.waitpid(thread, ANY_THREAD)
    try:
        end()
        ride.wait_until(lambda: os.waitpid(thread, ANY_THREAD | os.WNOHANG)[0])
    except BaseException:
        # The process cannot be waited for until its halted thread has been.
        os.kill(ride.process.pid, signal.SIGKILL)
        os.waitpid(thread, ANY_THREAD)
        raise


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
