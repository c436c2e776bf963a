"""What a therapist reads: the front page of a report, and the progress of a folder of rides."""

import csv
import re
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_bringup.cli.main import carry_out
from fes_cycle_core import topics
from fixtures.command import STORED, STORED_CLINIC, STORED_WITH_MOTOR
from fixtures.operated_ride import record
from fixtures.public_surface import PINNED, assert_json_is_pinned
from fixtures.report_words import words_of

pytestmark = pytest.mark.slow
LEFT = "left_quadriceps"


def test_the_front_page_says_who_when_how_long_what_dose_and_what_happened(run):
    values = {"rider.id": "P07", "ride.duration_s": 90, "sim.events": "spasm 15 Nm for 2 s at 20 s"}
    acts = [(40, "<b>knee"), (60, lambda it: it.set_intensity(0.3, LEFT))]
    summary = run("report", record("ride", values, acts))
    assert datetime.fromisoformat(summary["started_at"]).timestamp() == pytest.approx(
        1772445600, abs=2
    )
    assert (summary["spasms"], summary["marked_notes"][0]["text"]) == (1, "<b>knee")
    assert summary["last_limit_us"] == {"right_quadriceps": 400, LEFT: 120}
    front, _, rest = words_of(summary["report"]).partition("For the researcher")
    for words in (
        "Rider P07",
        "Ridden 1 min 30 s",
        "Completed 1 min 30 s.",
        "1, of which 1 for a spasm",
        "Left quadriceps 2 100 mA, 40 Hz 400 µs 120 µs",
        "note &lt;b&gt;knee",
        "The limit of the left quadriceps became 120 µs.",
    ):
        assert words in front
    assert "Cadence error" in rest and "RMS" not in front
    assert run("replay", "ride", "--check")["identical"]
    timeline = Timeline(read_recording(Path("ride")))
    limits_us = timeline.limit_us(LEFT)
    assert set(limits_us[timeline.ridden_s < 59]) == {400}
    assert set(limits_us[timeline.ridden_s > 61]) == {120}


def test_a_note_is_at_the_time_ridden_that_the_page_showed(run):
    values = {"ride.duration_s": 30, "sim.events": "spasm 15 Nm for 2 s at 12 s"}
    summary = run("report", record("ride", values, [(25.5, "knee")]))
    assert summary["marked_notes"][0]["time_s"] > 26
    front, _, rest = words_of(summary["report"]).partition("For the researcher")
    assert "Events, by the time ridden" in front and "0:25 note knee" in front
    assert "Time ridden Since the first start" in rest and re.search(r"0:25 \S+s note", rest)
    assert "encoder" not in front and "For the engineer: If there was none" in rest


@pytest.mark.parametrize(
    ("shown", "told"),
    [
        (lambda it: it["state"] == "idle", []),
        (lambda it: it["elapsed_s"] < 1.5, ["Until 0:01 ridden: Unchecked."]),
        (lambda it: it["state"] != "finished", ["Unchecked."]),
    ],
    ids=["cleared before the start", "cleared in the ride", "never cleared"],
)
def test_a_stored_warning_does_not_outlive_its_cause(shown, told):
    recording = read_recording(STORED)
    status = recording.tables[topics.STATUS]
    assert shown(status).any()
    status["warning"] = np.where(shown(status), "Unchecked.", "").astype(object)
    assert summarise(Timeline(recording))["warnings"] == told


def test_nothing_ordinary_reads_as_an_incident(run, capsys):
    said = words_of(run("report", STORED)["report"])
    for words in ([], ["--config=motor"]):
        carry_out(["check", *words])
        said += capsys.readouterr().out
    assert "usual, and no fault" in said
    assert not re.search("(?i)uncontrolled|not certified|fail", said)


@pytest.mark.parametrize(
    ("values", "act", "has_trend"),
    [
        ({}, None, True),
        ({"programme.stages": "40 s at 30, 15 s at 35, 15 s at 40"}, None, False),
        ({}, lambda it: it.set_cadence(36), False),
        ({}, lambda it: it.set_intensity(0.3), False),
        ({}, lambda it: it.set_intensity(0.25, LEFT), False),
        # A change of target that is over before the statistics begin does no harm.
        ({"programme.stages": "10 s at 30, 60 s at 35"}, None, True),
        # The target stays, but the law slows a tiring rider down.
        (
            {
                "controller.law": "learning",
                "sim.events": "effort -3 Nm at 45 s",
                "muscles.right_quadriceps.max_pulse_width_us": 130,
                "muscles.left_quadriceps.max_pulse_width_us": 130,
            },
            None,
            False,
        ),
    ],
)
def test_a_trend_of_fatigue_needs_one_cadence_and_one_limit(values, act, has_trend):
    ride = record("ride", {"ride.duration_s": 70} | values, [(50, act)] if act else [])
    summary = summarise(Timeline(read_recording(ride)))
    assert summary["duration_s"] == pytest.approx(70, abs=0.1)
    assert (summary["fatigue_us_min"] is not None) == has_trend


def test_a_folder_gives_each_riders_progress_oldest_first(run):
    short = {"ride.duration_s": 6}
    for name, code, day in (("a", "P07", 9), ("b", "P07", 2), ("deep/c", "=<P2>", 5)):
        record(f"rides/{name}", short | {"rider.id": code}, [(1, "@x")], f"2026-03-0{day}T12:00:00")
    record(
        "rides/d", {"rider.id": "P07", "ride.duration_s": 12}, kind="hardware", started="2026-03-01"
    )
    Path("rides/broken/bag").mkdir(parents=True)
    Path("rides/broken/bag/bag_0.mcap").write_text("no bag")
    before = sorted(Path("rides").rglob("*"))
    result = run("report", "rides")
    assert sorted(Path("rides").rglob("*")) == before
    assert list(result) == PINNED["json"]["report FOLDER"]
    assert_json_is_pinned("summary", result["recordings"])
    assert [it["recording"] for it in result["recordings"]] == ["d", "b", "c", "a"]
    page = words_of(result["report"])
    for words in (
        "Progress: P07 1 ride, on 2026-03-01: 12 s",
        "Progress: P07, simulated 2 rides, from 2026-03-02 to 2026-03-09: 12 s",
        "Progress: =&lt;P2&gt;, simulated",
        "broken is left out",
    ):
        assert words in page
    rows = list(csv.DictReader(Path(result["csv"]).read_text().splitlines()))
    assert [it["rider_id"] for it in rows] == ["P07", "P07", "'=<P2>", "P07"]
    assert [round(float(it["duration_s"])) for it in rows] == [12, 6, 6, 6]
    assert (rows[1]["marked_notes"], rows[1]["muscle_work_j"]) == ("'@x", "")


def test_a_folder_with_no_ride_is_refused(run):
    Path("empty/inner").mkdir(parents=True)
    assert "no ride and no bag" in run("report", "empty", status=2)["error"]


def test_a_stored_clinics_ride_opens_with_or_without_its_summary(run):
    shutil.copytree(STORED_CLINIC, "clinic")
    (stored,) = run("report", "clinic")["recordings"]
    next(Path("clinic").rglob("summary.json")).write_text('{"format_version": 1')
    (read,) = run("report", "clinic")["recordings"]
    for summary in (stored, read):
        assert (summary["spasms"], summary["last_limit_us"][LEFT]) == (1, 90)
        assert [it["text"] for it in summary["marked_notes"]] == ["=left knee <b>out"]
    assert stored.keys() == read.keys()
    report = run("report", next(Path("clinic").glob("*/rides/*")))["report"]
    front, _, rest = words_of(report).partition("For the researcher")
    assert "a muscle that did not pull." in front
    assert "Check the rider" in rest and "Check the rider" not in front


def test_a_report_never_replaces_another(capsys):
    def report(ride):
        assert carry_out(["report", str(ride), "--out=filed", "--figures=svg"]) == 0
        return Path("filed/report.html").read_text(), capsys.readouterr().err

    first, _ = report(STORED)
    assert report(STORED) == (first, "")
    second, said = report(STORED_WITH_MOTOR)
    assert second != first and "filed/report-earlier.html" in said
    assert Path("filed/report-earlier.html").read_text() == first
    assert Path("filed/figures/work.svg").exists()
    assert Path("filed/figures-earlier/tracking.svg").exists()


def test_rides_side_by_side_have_words_and_units_for_their_settings(run):
    rides = [record("a", {"ride.duration_s": 2}), record("b", {"ride.revolutions": 1})]
    page = words_of(run("report", *rides)["report"])
    assert "Ride: duration 2 s not set" in page
    assert "None" not in page and "duration_s" not in page
