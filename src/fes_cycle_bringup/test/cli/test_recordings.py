"""Stored, damaged and replayed rides."""

import csv
import os
import random
import shutil
import signal
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from fes_cycle_analysis import load_ride
from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.replay.check import check_replay
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_core.ros.pubsub import Inbox

# Recorded through the nodes by 0.1.0, with a pause. Never record it again: add another beside it.
STORED = Path(__file__).parents[1] / "rides" / "format_1"


def test_a_ride_stored_by_the_first_release_opens_and_replays(run):
    summary = run("report", STORED)
    assert (summary["end_reason"], summary["warnings"]) == ("duration", [])
    assert summary["duration_s"] == pytest.approx(6, abs=0.05)
    assert "mathdefault" not in Path(summary["report"]).read_text()
    assert summary["charge_mc"] == pytest.approx(2.3852)
    assert run("replay", STORED, "--check")["matched"] == 988
    assert run("check", "--config", STORED / "config.yaml")["epsilon"] == pytest.approx(
        0.27391, 1e-4
    )


def test_a_changed_gain_fails_the_check_at_the_first_command_it_touches(run):
    result = run("replay", STORED, "--check", "--set", "controller.k4=0.1000001", status=1)
    assert result["difference"]["field"] == "right_quadriceps pulse_width_us"
    assert 0 <= result["difference"]["time_s"] < 0.1


def test_the_controller_node_gives_the_recorded_commands_again_and_publishes_the_clock(begin):
    ride = begin("replay", STORED)
    clock, heard_ns = Inbox(ride.node, topics.CLOCK), []
    ride.wait_until(
        lambda: heard_ns.extend(it.clock.sec for it, _ in clock.take()) or len(heard_ns) > 200
    )
    assert not any("fes_cycle_drivers" in line for line in ride.processes().values())
    result = ride.result()
    original, replayed = (read_recording(it).tables[topics.COMMAND] for it in (STORED, ride.folder))
    assert set(heard_ns) <= set(original["stamp_ns"] // 10**9)
    again = np.isin(replayed["stamp_ns"], original["stamp_ns"])
    assert np.array_equal(replayed["pulse_width_us"][again], original["pulse_width_us"])
    assert (result["end_reason"], result["notes"]) == ("replayed", [])


def test_other_gains_are_replayed_open_loop(fes_cycle, run):
    doubled = [f"--set=controller.{gain}" for gain in ("k1=20", "k2=0.2", "k3=0.2", "k4=0.2")]
    result = fes_cycle("replay", STORED, "--fast", "--json", *doubled)
    assert "open loop" in result["notes"][0]
    assert result["charge_mc"] is None
    recorded_mc = run("report", STORED)["commanded_charge_mc"]
    assert result["commanded_charge_mc"] == pytest.approx(2 * recorded_mc, rel=0.01)


def test_a_ride_killed_at_a_random_moment_loses_under_a_second(begin, run, fes_cycle):
    ride = begin("sim")
    ride.wait_for("running", elapsed_s=random.Random().uniform(1.5, 3))
    os.killpg(ride.process.pid, signal.SIGKILL)
    ride.wait_until(lambda: not ride.processes())
    before = {path: path.read_bytes() for path in ride.folder.rglob("*.*")}
    summary = run("report", ride.folder)
    assert summary["duration_s"] > ride.status.elapsed_s - 1
    assert "metadata.yaml is missing" in summary["warnings"][0]
    assert "cut short" in summary["warnings"][1]
    assert run("replay", ride.folder, "--check")["matched"] > 60
    replayed = fes_cycle("replay", ride.folder, "--fast", "--json")
    assert replayed["revolutions"] == pytest.approx(summary["revolutions"], abs=0.03)
    assert {path: path.read_bytes() for path in ride.folder.rglob("*.*")} == before


def test_a_bag_cut_anywhere_gives_what_is_left_or_says_that_nothing_is(run):
    whole, pick = (STORED / "bag/bag_0.mcap").read_bytes(), random.Random(4)
    offsets = sorted([0, 5, 3000, *(pick.randrange(len(whole)) for _ in range(100))])
    counts = []
    for index, offset in enumerate(offsets):
        # A power cut may leave zeros where the last writes should be.
        Path("cut.mcap").write_bytes(whole[:offset] + bytes(4096 * (index % 2)))
        try:
            recording = read_recording(Path("cut.mcap"))
        except InputError as error:
            assert "Nothing is left" in str(error)
            counts.append(0)
            continue
        assert "cut short" in " ".join(summarise(Timeline(recording))["warnings"])
        matched, _, difference = check_replay(recording, recording.config)
        assert difference is None
        counts.append(matched)
        if index % 25 == 0 or counts[-2] == 0:
            assert run("report", "cut.mcap")["warnings"]
    assert counts == sorted(counts)
    assert counts.count(0) < 20


def test_a_damaged_middle_is_skipped_and_a_later_format_is_refused(run):
    shutil.copytree(STORED, "ride")
    whole = (bag := Path("ride/bag/bag_0.mcap")).read_bytes()
    place = whole.index(b"zstd", len(whole) // 2) + 200
    bag.write_bytes(whole[:place] + bytes(50) + whole[place + 50 :])
    summary = run("report", "ride")
    assert summary["end_reason"] == "duration"
    assert "damaged" in summary["warnings"][0] and "gap" in summary["warnings"][1]
    bag.write_bytes(whole.replace(b"format_version\1\0\0\0001", b"format_version\1\0\0\0002"))
    assert "Upgrade" in run("report", "ride", status=2)["error"]


def test_a_real_ros_1_bag_needs_no_options(run, real_recordings):
    summary = run("report", real_recordings / "RecordedWithSpeed.bag")
    assert summary["cadence_mean_rpm"] == pytest.approx(47.5, abs=1)
    assert "/ema/imu/pedal" in summary["notes"][0]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.texts.append(data)


def test_a_note_or_a_name_stays_text_in_the_page_and_the_export(run):
    note, name = '=HYPERLINK("x"),<script>alert(1)</script>\n{{ 7*7 }}', "<img src=x> $a^b$"
    run("sim", "--fast", "--out", name, "--set", f"rider.note={note}", "--set=ride.duration_s=4")
    compared = run("report", name, STORED, "--figures", "pdf", "--figures", "svg")
    for page in map(Page, (f"{name}/report.html", compared["report"])):
        assert not {"script", "img"} & page.tags
        assert any(note in text for text in page.texts)
        assert all(link.startswith("#") for link in page.links)
    assert [each["duration_s"] for each in compared["recordings"]] == pytest.approx(
        [4, 6], abs=0.05
    )
    assert "ride.duration_s" in page.texts
    assert Path("comparison-report/figures/comparison.pdf").read_bytes().startswith(b"%PDF")
    run("export", name, "--csv", "out.csv")
    with Path("out.csv").open(newline="") as file:
        assert next(csv.DictReader(file))["rider_note"] == f"'{note}"


def test_the_export_holds_the_arrays_and_reads_back(run):
    run("export", STORED, "--csv", "out.csv")
    with Path("out.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    ride = load_ride(STORED)
    for name, values in ride.items():
        cells = [row[name] for row in rows]
        if values.dtype == object:
            assert cells == list(values)
        else:
            assert [float(it or "nan") for it in cells] == pytest.approx(
                values, abs=1e-9, nan_ok=True
            )
    events = [row["event"].partition(":")[0] for row in rows if row["event"]]
    assert events == ["start", "cadence", "pause", "start", "end"]
    lag_deg = ride["desired_angle_deg"] - ride["crank_angle_deg"]
    assert np.radians(lag_deg) == pytest.approx(ride["e1_rad"], nan_ok=True)
    assert load_ride("out.csv")["crank_angle_deg"] == pytest.approx(ride["crank_angle_deg"])
    Path("mine.csv").write_text("precious")
    assert "not an earlier export" in run("export", STORED, "--csv", "mine.csv", status=2)["error"]
    run("export", "out.csv", "--csv", "out.csv", status=2)
