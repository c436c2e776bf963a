"""A law from a lab's own package, and what a ride says of the software that made it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fes_cycle_analysis.history import stored_entry
from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import __version__, topics
from fixtures.command import STORED, STORED_IN_A_LAB, STORED_PLUG_IN
from fixtures.operated_ride import record
from fixtures.report_words import summary_of, words_of

REPOSITORY = Path(__file__).parents[4]
MANUAL = REPOSITORY / "docs/developer/extending.md"
KEYS = ("version", "commit", "modified", "law", "law_package", "law_version")
STORED_COMMIT = "14d1f08ff77c8605e89a86ec26a861d0cb3555e3"


@pytest.fixture
def install(monkeypatch):
    """Leaves what pip would, for the package in the manual. Gives the law's name."""
    blocks = dict(re.findall(r"```(python|toml)\n(.*?)```", MANUAL.read_text(), re.DOTALL))
    group, manuals_name, target = re.findall(r'"(.*)"\]\n(\w+) = "(.*)"', blocks["toml"])[0]

    def install_law(more="", name=manuals_name):
        Path("my_lab-2.dist-info").mkdir()
        Path("my_lab-2.dist-info/METADATA").write_text("Name: my-lab\nVersion: 2\n")
        Path("my_lab-2.dist-info/entry_points.txt").write_text(f"[{group}]\n{name} = {target}\n")
        Path("my_lab.py").write_text(blocks["python"] + more)
        monkeypatch.syspath_prepend(Path.cwd())
        return name

    yield install_law
    sys.modules.pop("my_lab", None)


@pytest.mark.slow
def test_the_manuals_law_rides_and_replays_and_the_ride_names_its_package(run, install):
    law = f"--set=controller.law={install()}"
    result = run("sim", "--fast", law, "--set=ride.duration_s=30", "--out=ride")
    assert result["end_reason"] == "duration"
    assert abs(result["cadence_error_mean_rpm"]) < 1
    assert [result[key] for key in KEYS[3:]] == ["integral", "my-lab", "2"]
    assert run("replay", "ride", "--check")["identical"]


@pytest.mark.parametrize(
    ("answer", "cause", "named"),
    [
        ("1 / 0", "law_failed", "ZeroDivisionError"),
        ("{'left_biceps': 50}", "law_failed", "left_biceps"),
        (
            "dict.fromkeys(sample.ceilings_us, 100)",
            "command_refused",
            "and the left quadriceps at once",
        ),
    ],
)
@pytest.mark.slow
def test_a_broken_law_is_a_fault_and_fires_nothing(run, install, answer, cause, named):
    name = install(f"\n    def widths_us(self, sample):\n        return {answer}\n")
    result = run("sim", "--fast", f"--set=controller.law={name}", status=1)
    assert result["cause"] == cause
    assert named in result["reason"]
    assert result["charge_mc"] == 0


def test_a_package_gets_no_credit_for_a_law_of_ours_whose_name_it_takes(install):
    summary = summary_of(
        record("ride", {"controller.law": install(name="pi"), "ride.duration_s": 1})
    )
    assert [summary[key] for key in KEYS[3:]] == ["pi", None, None]


def test_a_ride_holds_this_version_and_commit():
    if not ((REPOSITORY / ".git").exists() and shutil.which("git")):
        pytest.skip("It needs a clone.")
    head = subprocess.check_output(["git", "-C", REPOSITORY, "rev-parse", "HEAD"], text=True)
    summary = summary_of(record("ride", {"ride.duration_s": 1}))
    assert (summary["version"], summary["commit"]) == (__version__, head.strip())


@pytest.mark.parametrize(
    ("ride", "made_by"),
    [
        (STORED_PLUG_IN, ["0.2.0", STORED_COMMIT, False, "integral", "my-lab", "1.2"]),
        (STORED, ["0.1.0", None, None, "sliding_mode", None, None]),
        # Today's default with a motor is another law.
        (STORED.with_name("format_1_last"), ["0.1.0", None, None, "sliding_mode", None, None]),
        (STORED_IN_A_LAB, ["0.1.0", None, None, None, None, None]),
    ],
    ids=["plug-in", "first", "motor", "a lab's controller"],
)
def test_a_stored_ride_says_what_made_it_and_not_what_is_installed(install, ride, made_by):
    install()
    summary = summary_of(ride)
    assert [summary[key] for key in KEYS] == made_by


def test_no_law_runs_in_a_calibration_whatever_is_configured():
    recording = read_recording(STORED_PLUG_IN)
    recording.kind = "hardware"
    recording.tables[topics.CONTROLLER]["desired_angle_rad"][:] = 0
    summary = summarise(Timeline(recording))
    assert summary["calibration"]
    assert [summary[key] for key in KEYS] == ["0.2.0", STORED_COMMIT, False, None, None, None]


@pytest.mark.slow
def test_the_report_shows_what_made_the_ride(report_of):
    words = (
        "Recorded by fes-cycle 0.2.0, commit 14d1f08ff77c Law integral, from the package my-lab 1.2"
    )
    assert words in words_of(report_of(STORED_PLUG_IN)["report"])
    older = words_of(report_of(STORED)["report"])
    assert "Recorded by fes-cycle 0.1.0 Law sliding_mode Ended" in older
    assert f"This report was written by fes-cycle {__version__}," in older


def test_a_stored_summary_of_this_version_is_used():
    assert stored_entry(STORED_PLUG_IN).summary["law_version"] == "1.2"
