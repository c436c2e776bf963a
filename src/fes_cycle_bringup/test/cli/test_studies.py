"""sweep, tune, and carrying what was learned to the next ride."""

import csv
import json
import re
from pathlib import Path

import pytest
import yaml

from fes_cycle_bringup.launching.preflight import prepare_sim
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_sim.studies.scored_ride import score
from fixtures.command import LEARNED, STORED_LEARNING
from fixtures.public_surface import assert_json_is_pinned

SHORT = ("--set", "ride.duration_s=8")


def score_of(*words):
    """Of the ride that `sim --fast` would make of these files and settings, with no report."""
    files, pairs = ([str(it) for it in words if ("=" in str(it)) == is_pair] for is_pair in (0, 1))
    return score(prepare_sim(given_settings(files, pairs))[1])


@pytest.mark.slow
def test_a_grid_shows_that_longer_regions_cost_more_charge(run, said):
    grid = ("--grid", "stimulation.region_fraction=0.2,0.7", "--grid", "cycle.load_nm=1,40")
    points = run("sweep", *grid, *SHORT, "--out", "study")["points"]
    assert [it["completed"] for it in points.values()] == [1, 0, 1, 0]
    assert points["0.2, 1"]["charge_mc"] > points["0.7, 1"]["charge_mc"]
    alone = run("sim", "--fast", "--set=stimulation.region_fraction=0.2", *SHORT)
    assert points["0.2, 1"]["charge_mc"] == pytest.approx(alone["charge_mc"])
    assert "none completed" in Path("study/sweep.svg").read_text()
    assert "already holds" in said("sweep", *grid, "--out", "study", status=2)


@pytest.mark.slow
def test_riders_come_from_their_seeds_and_keep_what_was_given(run):
    tables = []
    for seed in (3, 4):
        fixed = ("--set", "cycle.inertia_kg_m2=2", "--grid", "rider.note==1+1")
        run("sweep", "--riders=2", "--seed", seed, *fixed, "--set=ride.duration_s=3", "--out", seed)
        tables.append(list(csv.DictReader(Path(f"{seed}/sweep.csv").read_text().splitlines())))
    assert tables[0][1] == tables[1][0]
    assert tables[0][0]["charge_mc"] != tables[0][1]["charge_mc"]
    assert {(row["inertia_kg_m2"], row["rider.note"]) for row in tables[0]} == {("2.0", "'=1+1")}


@pytest.mark.slow
def test_a_sweep_of_injured_riders_accounts_for_every_one(run, said):
    words = ("sweep", "--riders=8", "--population=sci", "--set=ride.duration_s=12")
    point = run(*words, "--out=json")["points"]["All riders"]
    rows = list(csv.DictReader(Path("json/sweep.csv").read_text().splitlines()))
    lasted = sum(row["end_reason"] == "duration" for row in rows)
    assert 0 < point["completed"] == lasted < 8
    assert sum(point["endings"].values()) == 8 - lasted
    assert point["ended_falsely"] == sum(row["ended_falsely"] == "True" for row in rows)
    assert all(0.5 <= float(row["inertia_kg_m2"]) <= 4 for row in rows)
    text = said(*words, "--riders=4", "--set=cycle.inertia_kg_m2=4", "--out=text")
    (lasted,) = re.findall(r"All riders +(\d) of 4 \(\d+ %\)", text)
    (endings,) = re.findall(r"All riders: (.*?)\.", text)
    others = re.findall(r"(\d) (?!lasted)", endings)
    assert "did not get" in endings and sum(map(int, [lasted, *others])) == 4
    assert "not drawn: cycle.inertia_kg_m2." in text


@pytest.mark.parametrize("name", ["version_1", "version_1_six_muscles", "version_2_six_muscles"])
@pytest.mark.slow
def test_every_version_of_a_learned_file_rides(name):
    muscles = ["six_muscles"] if "six" in name else []
    result = score_of(*muscles, LEARNED / f"{name}.yaml", "ride.duration_s=20")
    assert result.cause == "duration_completed"
    assert result.cadence_error_rms_rpm < 0.6


@pytest.mark.slow
def test_an_earlier_laws_ride_is_learned_from_the_pulses_that_it_gave(run):
    """Its simulated quadriceps had a threshold of 60 µs, a delay of 60 ms and a lag of 65 ms."""
    run("export", STORED_LEARNING, "--learned", "learned.yaml")
    written = yaml.safe_load(Path("learned.yaml").read_text())["/**"]["ros__parameters"]
    for muscle in json.loads(written["controller"]["learned"])["muscles"].values():
        assert muscle["threshold_us"] == pytest.approx(60, abs=6)
        # A command waits 12.5 ms for its pulse, on average.
        assert muscle["delay_s"] == pytest.approx(0.0725, abs=0.006)
        assert muscle["lag_s"] == pytest.approx(0.065, abs=0.008)


@pytest.mark.slow
def test_the_check_of_an_earlier_laws_ride_points_to_the_release(said):
    assert "ridden with fes-cycle 0.1.0" in said("replay", STORED_LEARNING, "--check", status=1)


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
def test_tuned_values_make_a_smoother_ride_and_hold_no_length_or_dose(run):
    length = "ride.duration_s=6"
    result = run("tune", "--riders=1", "--set", length, "--out=study")
    assert_json_is_pinned("tune", result)
    written = yaml.safe_load(Path(result["file"]).read_text())["/**"]["ros__parameters"]
    assert written.keys() == {"format_version", "controller", "stimulation"}
    before, after = score_of(length), score_of(result["file"], length)
    assert after.cadence_error_rms_rpm < 0.9 * before.cadence_error_rms_rpm


@pytest.mark.slow
def test_check_says_what_six_muscles_leave_uncontrolled_and_unproven(run):
    two, six = run("check"), run("check", "--config", "six_muscles")
    assert two["uncontrolled_fraction"] == pytest.approx(1 - 128.43 / 180, abs=1e-3)
    assert six["uncontrolled_fraction"] < two["uncontrolled_fraction"]
    assert "quadriceps alone" in six["certificate"]["assumptions"]
