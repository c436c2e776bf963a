"""What a therapist reads: the front page of a report, and the progress of a folder of rides."""

import csv
import re
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from fes_cycle_analysis.breakdowns import by_turn
from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import __version__, topics
from fixtures.command import STORED, STORED_CLINIC
from fixtures.operated_ride import record
from fixtures.public_surface import PINNED, assert_json_is_pinned
from fixtures.report_words import words_of

LEFT = "left_quadriceps"


@pytest.mark.slow
def test_the_front_page_says_who_when_how_long_what_dose_and_what_happened(run):
    values = {"rider.id": "P07", "ride.duration_s": 30, "sim.events": "spasm 15 Nm for 2 s at 12 s"}
    acts = [(25.5, "<b>knee"), (27, lambda it: it.set_intensity(0.3, LEFT))]
    summary = run("report", record("ride", values, acts))
    assert datetime.fromisoformat(summary["started_at"]).timestamp() == pytest.approx(
        1772445600, abs=2
    )
    assert (summary["spasms"], summary["marked_notes"][0]["text"]) == (1, "<b>knee")
    assert summary["last_limit_us"] == {"right_quadriceps": 400, LEFT: 120}
    front, _, rest = words_of(summary["report"]).partition("For the researcher")
    for words in (
        "Rider P07",
        "Ridden 30 s",
        "Completed 30 s.",
        "1, of which 1 for a spasm",
        "Left quadriceps 2 100 mA, 40 Hz 400 µs 120 µs",
        "Events, by the time ridden",
        "0:25 note &lt;b&gt;knee",
        "The limit of the left quadriceps became 120 µs.",
    ):
        assert words in front
    assert "Cadence error" in rest and "RMS" not in front
    # The time ridden is what the page showed. It stood still during the fault.
    assert summary["marked_notes"][0]["time_s"] > 26
    assert "Time ridden Since the first start" in rest and re.search(r"0:25 \S+s note", rest)
    assert "encoder" not in front and "For the engineer: If there was none" in rest
    assert run("replay", "ride", "--check")["identical"]
    timeline = Timeline(read_recording(Path("ride")))
    limits_us = timeline.limit_us(LEFT)
    assert set(limits_us[timeline.ridden_s < 26.9]) == {400}
    assert set(limits_us[timeline.ridden_s > 27.1]) == {120}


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


@pytest.mark.slow
def test_nothing_ordinary_reads_as_an_incident(said, report_of):
    text = words_of(report_of(STORED)["report"]) + said("check") + said("check", "--config=motor")
    assert "usual, and no fault" in text
    assert not re.search("(?i)uncontrolled|not certified|fail", text)


def has_a_trend(recording):
    """With too few settled turns it would have none, whatever else held."""
    timeline = Timeline(recording)
    assert by_turn(timeline).settled.sum() >= 10
    return summarise(timeline)["fatigue_us_min"] is not None


@pytest.fixture(scope="module")
def steady_ride(tmp_path_factory):
    """Its change of target is over before the statistics begin, which does no harm."""
    return record(tmp_path_factory.mktemp("ride"), {"programme.stages": "8 s at 30, 34 s at 35"})


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"target_cadence_rpm": 36},
        {"intensity": 0.9},
        {"limited_muscles": LEFT, "muscle_intensities": 0.9},
    ],
    ids=str,
)
@pytest.mark.slow
def test_a_trend_of_fatigue_needs_one_target_and_one_limit(steady_ride, change):
    recording = read_recording(steady_ride)
    status = recording.tables[topics.STATUS]
    count = len(status["stamp_ns"])
    status["limited_muscles"] = np.full((count, 1), "", object)
    status["muscle_intensities"] = np.full((count, 1), np.nan)
    for name, value in change.items():
        status[name][status["elapsed_s"] > 30] = value
    assert has_a_trend(recording) == (not change)


@pytest.mark.slow
def test_a_tiring_rider_whom_the_law_slows_has_no_trend_though_the_target_stays():
    values = {f"muscles.{it}_quadriceps.max_pulse_width_us": 130 for it in ("left", "right")}
    values |= {"controller.law": "learning", "sim.events": "effort -3 Nm at 40 s"}
    assert not has_a_trend(read_recording(record("ride", values | {"ride.duration_s": 60})))


@pytest.mark.slow
def test_a_folder_gives_each_riders_progress_oldest_first(run):
    short = {"ride.duration_s": 2}
    for name, code, day in (("a", "P07", 9), ("b", "P07", 2), ("deep/c", "=<P2>", 5)):
        record(f"rides/{name}", short | {"rider.id": code}, [(1, "@x")], f"2026-03-0{day}T12:00:00")
    record(
        "rides/d", {"rider.id": "P07", "ride.duration_s": 4}, kind="hardware", started="2026-03-01"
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
        "Progress: P07 1 ride, on 2026-03-01: 4 s",
        "Progress: P07, simulated 2 rides, from 2026-03-02 to 2026-03-09: 4 s",
        "Progress: =&lt;P2&gt;, simulated",
        "broken is left out",
    ):
        assert words in page
    rows = list(csv.DictReader(Path(result["csv"]).read_text().splitlines()))
    assert [it["rider_id"] for it in rows] == ["P07", "P07", "'=<P2>", "P07"]
    assert [round(float(it["duration_s"])) for it in rows] == [4, 2, 2, 2]
    assert {(it["version"], it["law"]) for it in rows} == {(__version__, "sliding_mode")}
    assert (rows[1]["marked_notes"], rows[1]["muscle_work_j"]) == ("'@x", "")


def test_a_folder_with_no_ride_is_refused(run):
    Path("empty/inner").mkdir(parents=True)
    assert "no ride and no bag" in run("report", "empty", status=2)["error"]


@pytest.mark.slow
def test_a_stored_clinics_ride_opens_with_its_older_summary_or_a_damaged_one(run):
    shutil.copytree(STORED_CLINIC, "clinic")
    (summary,) = run("report", "clinic")["recordings"]
    assert (summary["spasms"], summary["last_limit_us"][LEFT]) == (1, 90)
    assert [it["text"] for it in summary["marked_notes"]] == ["=left knee <b>out"]
    assert (summary["version"], summary["law"]) == ("0.1.0", "learning")
    next(Path("clinic").rglob("summary.json")).write_text('{"format_version": 2')
    assert run("report", "clinic")["recordings"] == [summary]
    report = run("report", next(Path("clinic").glob("*/rides/*")))["report"]
    front, _, rest = words_of(report).partition("For the researcher")
    assert "a muscle that did not pull." in front
    assert "Check the rider" in rest and "Check the rider" not in front


@pytest.mark.slow
def test_a_report_never_replaces_another(said):
    def report(step_deg):
        rows = (f"{it / 20},{step_deg * it}" for it in range(100))
        Path("log.csv").write_text("\n".join(["time_s,angle_deg", *rows]))
        told = said("report", "log.csv", "--out=filed", "--figures=svg")
        files = ("report.html", "figures/tracking.svg")
        return told, *(Path("filed", it).read_text() for it in files)

    _, first, _ = report(12)
    told, again, first_figure = report(12)
    assert again == first and "earlier" not in told
    told, second, second_figure = report(15)
    assert second != first and "filed/report-earlier.html" in told
    assert Path("filed/report-earlier.html").read_text() == first
    assert Path("filed/figures-earlier/tracking.svg").read_text() == first_figure != second_figure


@pytest.mark.slow
def test_rides_side_by_side_have_words_and_units_for_their_settings(run):
    rides = [record("a", {"ride.duration_s": 2}), record("b", {"ride.revolutions": 1})]
    page = words_of(run("report", *rides)["report"])
    assert "Ride: duration 2 s not set" in page
    assert "None" not in page and "duration_s" not in page
