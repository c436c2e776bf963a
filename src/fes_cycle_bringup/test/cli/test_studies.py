"""sweep, tune, a lab's own law, and carrying what was learned to the next ride."""

import csv
import json
import os
import re
from pathlib import Path

import pytest
import yaml

from fixtures.command import LEARNED, STORED_LEARNING
from fixtures.public_surface import assert_json_is_pinned

SHORT = ("--set", "ride.duration_s=8")
MANUAL = Path(__file__).parents[4] / "docs/developer/extending.md"


@pytest.mark.slow
def test_a_grid_shows_that_longer_regions_cost_more_charge(fes_cycle):
    grid = ("--grid", "stimulation.region_fraction=0.2,0.7", "--grid", "cycle.load_nm=1,40")
    points = fes_cycle("sweep", *grid, *SHORT, "--out", "study", "--json")["points"]
    assert [it["completed"] for it in points.values()] == [1, 0, 1, 0]
    assert points["0.2, 1"]["charge_mc"] > points["0.7, 1"]["charge_mc"]
    alone = fes_cycle("sim", "--fast", "--set=stimulation.region_fraction=0.2", *SHORT, "--json")
    assert points["0.2, 1"]["charge_mc"] == pytest.approx(alone["charge_mc"])
    assert "none completed" in Path("study/sweep.svg").read_text()
    assert "already holds" in fes_cycle("sweep", *grid, "--out", "study", status=2)


@pytest.mark.slow
def test_riders_come_from_their_seeds_and_keep_what_was_given(fes_cycle):
    tables = []
    for seed in (3, 4):
        fixed = ("--set", "cycle.inertia_kg_m2=2", "--grid", "rider.note==1+1")
        fes_cycle("sweep", "--riders", 2, "--seed", seed, *fixed, *SHORT, "--out", seed)
        tables.append(list(csv.DictReader(Path(f"{seed}/sweep.csv").read_text().splitlines())))
    assert tables[0][1] == tables[1][0]
    assert tables[0][0]["charge_mc"] != tables[0][1]["charge_mc"]
    assert {(row["inertia_kg_m2"], row["rider.note"]) for row in tables[0]} == {("2.0", "'=1+1")}


@pytest.mark.slow
def test_a_sweep_of_injured_riders_accounts_for_every_one(fes_cycle):
    words = ("sweep", "--riders", 12, "--population", "sci", "--set", "ride.duration_s=20")
    point = fes_cycle(*words, "--out", "json", "--json")["points"]["All riders"]
    rows = list(csv.DictReader(Path("json/sweep.csv").read_text().splitlines()))
    lasted = sum(row["end_reason"] == "duration" for row in rows)
    assert 0 < point["completed"] == lasted < 12
    assert sum(point["endings"].values()) == 12 - lasted
    assert all(0.5 <= float(row["inertia_kg_m2"]) <= 4 for row in rows)
    text = fes_cycle(*words, "--set", "cycle.inertia_kg_m2=1", "--out", "text")
    assert re.search(r"All riders +\d+ of 12 \(\d+ %\)", text)
    assert re.search(r"\d+ did not get up to speed", text)
    assert "not drawn: cycle.inertia_kg_m2." in text


@pytest.mark.parametrize("name", ["version_1", "version_1_six_muscles", "version_2_six_muscles"])
@pytest.mark.slow
def test_every_version_of_a_learned_file_rides(run, name):
    muscles = ["--config", "six_muscles"] if "six" in name else []
    learned = ("--config", LEARNED / f"{name}.yaml")
    result = run("sim", "--fast", *muscles, *learned, "--set", "ride.duration_s=20")
    assert result["cause"] == "duration_completed"
    assert result["cadence_error_rms_rpm"] < 0.6


def test_an_earlier_laws_ride_is_learned_from_the_pulses_that_it_gave(run):
    """Its simulated quadriceps had a threshold of 60 µs, a delay of 60 ms and a lag of 65 ms."""
    run("export", STORED_LEARNING, "--learned", "learned.yaml")
    written = yaml.safe_load(Path("learned.yaml").read_text())["/**"]["ros__parameters"]
    for muscle in json.loads(written["controller"]["learned"])["muscles"].values():
        assert muscle["threshold_us"] == pytest.approx(60, abs=6)
        # A command waits 12.5 ms for its pulse, on average.
        assert muscle["delay_s"] == pytest.approx(0.0725, abs=0.006)
        assert muscle["lag_s"] == pytest.approx(0.065, abs=0.008)


def test_an_earlier_laws_ride_opens_and_its_check_points_to_the_release(fes_cycle, run):
    assert run("report", STORED_LEARNING)["end_reason"] == "revolutions"
    assert "this release?" in fes_cycle("replay", STORED_LEARNING, "--check", status=1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["sweep"], "--riders"),
        (["sweep", "--population", "sci", "--grid", "controller.k1=5"], "Give --riders"),
        (["sweep", "--riders", "2", "--population", "tired"], "sci"),
        (["sim", "--fast", "--set", "sim.events=spasm 15"], "spasm 15 Nm for 2 s"),
        (["sweep", "--riders", "-1"], "whole number"),
        (["sweep", "--riders", "999999"], "fewer"),
        (["sweep", "--grid", "controller.k1"], "KEY=A,B,C"),
        (["sweep", "--grid", "controler.k1=1,2"], "Did you mean controller.k1"),
        (["sweep", "--grid", "controller.law=pi,lerning"], "sliding_mode, learning, pi"),
        (["tune", "--set", "controller.law=learning"], "no gains to tune"),
        (["tune", "--spread", "2"], "--spread"),
        (["export", "ride"], "--csv"),
        (["sim", "--set", "muscles.left_gluteals.current_ma=30"], "no channel"),
    ],
)
def test_bad_input_is_refused_before_any_ride(run, words, cause):
    assert cause in run(*words, status=2)["error"]
    assert not list(Path().iterdir())


@pytest.mark.slow
def test_tuned_values_make_a_smoother_ride_and_hold_no_length_or_dose(fes_cycle, run):
    length = ("--set", "ride.duration_s=12")
    result = fes_cycle("tune", "--riders", 1, *length, "--out", "study", "--json")
    assert_json_is_pinned("tune", result)
    written = yaml.safe_load(Path(result["file"]).read_text())["/**"]["ros__parameters"]
    assert written.keys() == {"format_version", "controller", "stimulation"}
    before, after = (
        run("sim", "--fast", *length, *more) for more in ([], ["--config", result["file"]])
    )
    assert after["cadence_error_rms_rpm"] < 0.9 * before["cadence_error_rms_rpm"]


def test_check_says_what_six_muscles_leave_uncontrolled_and_unproven(run):
    two, six = run("check"), run("check", "--config", "six_muscles")
    assert two["uncontrolled_fraction"] == pytest.approx(1 - 128.43 / 180, abs=1e-3)
    assert six["uncontrolled_fraction"] < two["uncontrolled_fraction"]
    assert "quadriceps alone" in six["certificate"]["assumptions"]


@pytest.fixture
def install(monkeypatch):
    """Leaves what pip would, for the package in the manual."""
    blocks = dict(re.findall(r"```(python|toml)\n(.*?)```", MANUAL.read_text(), re.DOTALL))
    group, name, target = re.findall(r'"(.*)"\]\n(\w+) = "(.*)"', blocks["toml"])[0]
    Path("my_lab-1.dist-info").mkdir()
    Path("my_lab-1.dist-info/METADATA").write_text("Name: my-lab\nVersion: 1\n")
    Path("my_lab-1.dist-info/entry_points.txt").write_text(f"[{group}]\n{name} = {target}\n")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()), prepend=os.pathsep)

    def install_law(more=""):
        Path("my_lab.py").write_text(blocks["python"] + more)
        return "--set", f"controller.law={name}"

    return install_law


@pytest.mark.slow
def test_the_manuals_law_rides_and_replays(fes_cycle, install):
    result = fes_cycle(
        "sim", "--fast", *install(), "--set=ride.duration_s=30", "--out=ride", "--json"
    )
    assert result["end_reason"] == "duration"
    assert abs(result["cadence_error_mean_rpm"]) < 1
    fes_cycle("replay", "ride", "--check")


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
def test_a_broken_law_is_a_fault_and_fires_nothing(fes_cycle, install, answer, cause, named):
    law = install(f"\n    def widths_us(self, sample):\n        return {answer}\n")
    result = fes_cycle("sim", "--fast", *law, "--json", status=1)
    assert result["cause"] == cause
    assert named in result["reason"]
    assert result["charge_mc"] == 0
