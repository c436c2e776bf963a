"""Stored, damaged and replayed rides."""

import csv
import random
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from fes_cycle_analysis import load_ride
from fes_cycle_analysis.metrics import summarise
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.replay.check import check_replay
from fes_cycle_analysis.replay.steps import replay_steps
from fes_cycle_analysis.timeline import Timeline
from fes_cycle_core import topics
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import read_settings, resolve
from fes_cycle_description.config.schema import Config
from fixtures.command import (
    STORED,
    STORED_HELD,
    STORED_IN_A_LAB,
    STORED_WITH_INTENSITY,
    STORED_WITH_MOTOR,
    STORED_WITH_RIDER,
    STORED_WITH_SLIP,
)
from fixtures.operated_ride import record
from fixtures.report_words import summary_of


@pytest.mark.parametrize("ride", sorted(STORED.parent.glob("format_*")), ids=lambda it: it.name)
@pytest.mark.slow
def test_every_stored_ride_has_a_report_with_its_plots(report_of, ride):
    summary = report_of(ride)
    assert summary["end_reason"] in ("duration", "revolutions", "stop")
    assert {"Tracking", "Pulse widths"} <= set(Page(summary["report"]).texts)


@pytest.mark.slow
def test_a_ride_stored_by_the_first_release_opens_and_replays(run, report_of):
    summary = report_of(STORED)
    assert (summary["end_reason"], summary["warnings"]) == ("duration", [])
    assert (summary["reason"], summary["cause"]) == ("Completed 6 s.", None)
    assert summary["duration_s"] == pytest.approx(6, abs=0.05)
    assert "mathdefault" not in Path(summary["report"]).read_text()
    assert summary["charge_mc"] == pytest.approx(2.3852)
    assert run("replay", STORED, "--check")["matched"] == 988
    assert run("check", "--config", STORED / "config.yaml")["epsilon"] == pytest.approx(
        0.27391, 1e-4
    )


@pytest.mark.slow
def test_a_ride_stored_before_statuses_had_a_cause_opens_and_replays(run, report_of):
    summary = report_of(STORED_WITH_INTENSITY)
    assert (summary["end_reason"], summary["cause"], summary["warnings"]) == ("duration", None, [])
    assert run("replay", STORED_WITH_INTENSITY, "--check")["identical"]


@pytest.mark.slow
def test_a_ride_stored_with_a_riders_code_and_a_mark_opens_and_replays(run, report_of):
    summary = report_of(STORED_WITH_RIDER)
    assert (summary["rider_id"], summary["skipped_pulses"]) == ("P07", 0)
    assert summary["doses"]["left_quadriceps"] == {
        "channel": 2,
        "current_ma": 40,
        "max_pulse_width_us": 245,
    }
    assert run("replay", STORED_WITH_RIDER, "--check")["identical"]


@pytest.mark.slow
def test_a_ride_stored_in_the_second_format_opens_with_its_hold(report_of):
    summary = report_of(STORED_HELD)
    assert (summary["cause"], summary["duration_s"]) == (
        "duration_completed",
        pytest.approx(14, 0.01),
    )
    assert "No other muscle gets more" in summary["warnings"][0]
    assert resolve(read_settings(STORED_HELD / "config.yaml")).controller.law == "learning"


@pytest.mark.slow
def test_a_ride_whose_trajectory_slipped_replays_and_shows_its_whole_error(run):
    table = load_ride(STORED_WITH_SLIP)
    held = (table["time_s"] > 5) & (table["time_s"] < 6)
    assert table["desired_cadence_rpm"][held] == pytest.approx(35, abs=0.3)
    # A hand holds it 10 rpm back, which would add 1 rad in this second.
    assert np.ptp(table["e1_rad"][held]) < 0.5
    assert run("replay", STORED_WITH_SLIP, "--check")["identical"]


@pytest.mark.parametrize(
    ("ride", "last_cause"),
    [(STORED, ""), (STORED_WITH_INTENSITY, ""), (None, "duration_completed")],
)
@pytest.mark.slow
def test_a_bag_that_stores_no_definitions_opens_whole(ride, last_cause):
    """As `ros2 bag record` writes one in Humble. The messages have gained fields over time."""
    ride = ride or record("ride", {"ride.duration_s": 1})
    with (ride / "bag/bag_0.mcap").open("rb") as whole, Path("bare.mcap").open("wb") as bare:
        writer, channels = Writer(bare), {}
        writer.start("ros2")
        for schema, channel, message in make_reader(whole).iter_messages():
            if channel.id not in channels:
                undefined = writer.register_schema(schema.name, "", b"")
                channels[channel.id] = writer.register_channel(channel.topic, "cdr", undefined)
            writer.add_message(channels[channel.id], message.log_time, message.data, 0)
        writer.finish()
    original, copy = (read_recording(it) for it in (ride, Path("bare.mcap")))
    assert copy.warnings == []
    for topic in (topics.STATUS, topics.CONTROLLER):
        for name, column in original.tables[topic].items():
            np.testing.assert_array_equal(copy.tables[topic][name], column, strict=True)
    assert copy.tables[topics.STATUS]["cause"][-1] == last_cause


def test_a_changed_gain_fails_the_check_at_the_first_command_it_touches(run):
    result = run("replay", STORED, "--check", "--set", "controller.k4=0.1000001", status=1)
    assert result["difference"]["field"] == "right_quadriceps pulse_width_us"
    assert 0 <= result["difference"]["time_s"] < 0.1


@pytest.mark.slow
def test_a_bag_cut_anywhere_gives_what_is_left_or_says_that_nothing_is(run):
    whole, pick = (STORED / "bag/bag_0.mcap").read_bytes(), random.Random(4)
    offsets = sorted([0, 5, 3000, *(pick.randrange(len(whole)) for _ in range(100))])
    counts, matches = [], {}
    for index, offset in enumerate(offsets):
        # A power cut may leave zeros where the last writes should be.
        Path("cut.mcap").write_bytes(whole[:offset] + bytes(4096 * (index % 2)))
        try:
            recording = read_recording(Path("cut.mcap"))
        except InputError as error:
            assert "Nothing is left" in str(error)
            counts.append(0)
            continue
        assert "cut short" in " ".join(recording.warnings)
        # Many cuts fall in one chunk, and so leave the same messages.
        if (left := sum(len(it["stamp_ns"]) for it in recording.tables.values())) not in matches:
            assert "cut short" in " ".join(summarise(Timeline(recording))["warnings"])
            matches[left], _, difference = check_replay(recording, recording.config)
            assert difference is None
            if len(matches) in (1, 4):
                assert run("report", "cut.mcap")["warnings"]
        counts.append(matches[left])
    assert counts == sorted(counts)
    assert counts.count(0) < 20 and len(matches) > 4


def test_a_damaged_middle_is_skipped_and_a_later_format_is_refused(run):
    shutil.copytree(STORED, "ride")
    whole = (bag := Path("ride/bag/bag_0.mcap")).read_bytes()
    place = whole.index(b"zstd", len(whole) // 2) + 200
    bag.write_bytes(whole[:place] + bytes(50) + whole[place + 50 :])
    summary = summary_of("ride")
    assert summary["end_reason"] == "duration"
    assert "damaged" in summary["warnings"][0] and "gap" in summary["warnings"][1]
    bag.write_bytes(whole.replace(b"format_version\1\0\0\0001", b"format_version\1\0\0\0002"))
    assert "Upgrade" in run("report", "ride", status=2)["error"]


@pytest.mark.slow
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


@pytest.mark.slow
def test_a_note_or_a_name_stays_text_in_the_page_and_the_export(run):
    note, name = '=HYPERLINK("x"),<script>alert(1)</script>\n{{ 7*7 }}', "<img src=x> $a^b$"
    run("sim", "--fast", "--out", name, "--set", f"rider.note={note}", "--set=ride.duration_s=1")
    compared = run("report", name, STORED, "--figures", "pdf", "--figures", "svg")
    for page in map(Page, (f"{name}/report.html", compared["report"])):
        assert not {"script", "img"} & page.tags
        assert any(note in text for text in page.texts)
        assert all(link.startswith("#") for link in page.links)
    assert [each["duration_s"] for each in compared["recordings"]] == pytest.approx(
        [1, 6], abs=0.05
    )
    assert {"Ride: duration", "1 s"} <= set(page.texts)
    assert Path("comparison-report/figures/comparison.pdf").read_bytes().startswith(b"%PDF")
    run("export", name, "--csv", "out.csv")
    with Path("out.csv").open(newline="") as file:
        assert next(csv.DictReader(file))["rider_note"] == f"'{note}"


@pytest.mark.slow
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


@pytest.mark.parametrize(
    "ride", [STORED, STORED_WITH_SLIP, STORED_WITH_MOTOR], ids=lambda it: it.name
)
@pytest.mark.slow
def test_an_export_reports_as_its_ride_does(run, ride):
    run("export", ride, "--csv", "once.csv")
    run("export", "once.csv", "--csv", "twice.csv")
    original = summary_of(ride)
    keys = [key for key in original if key.startswith(("duration", "revolutions", "cadence"))]
    for name in ("once.csv", "twice.csv"):
        summary = summary_of(name)
        assert [summary[key] for key in keys] == pytest.approx([original[key] for key in keys])
        assert summary["warnings"] == []


@pytest.mark.slow
def test_an_export_keeps_its_pauses_through_a_spreadsheet_or_says_that_it_does_not(run):
    run("export", STORED, "--csv", "out.csv")
    text = Path("out.csv").read_text().replace("time_s", "Time (s)").replace("running", "Running")
    Path("edited.csv").write_text(text)
    assert read_recording(Path("edited.csv")).warnings == []
    assert Timeline(read_recording(Path("edited.csv"))).duration_s == pytest.approx(6, abs=0.05)
    Path("edited.csv").write_text(text.replace(",cadence_rpm", ",mine"))
    assert "its pauses count" in read_recording(Path("edited.csv")).warnings[0]


@pytest.mark.slow
def test_a_replay_pauses_where_a_log_has_a_gap_and_so_does_its_export(run):
    rows = (f"{it / 20 + 60 * (it > 99)},{12 * it % 360}" for it in range(200))
    Path("log.csv").write_text("\n".join(["time_s,angle_deg", *rows]))
    steps = replay_steps(read_recording(Path("log.csv")), Config(), "ride")
    states = [(it.status.state, it.status.start_count) for it in steps]
    assert states == [("running", 1)] * 100 + [("paused", 1)] + [("running", 2)] * 99
    run("export", "log.csv", "--csv", "out.csv")
    summary = run("report", "out.csv")
    assert (summary["duration_s"], summary["cadence_mean_rpm"]) == pytest.approx((9.9, 40))


@pytest.mark.slow
def test_latency_is_between_the_times_of_sending_and_unknown_without_them(report_of):
    sent_ns = {"/bike1/crank/state": {}, "/bike1/stimulation/command": {}}
    with (STORED_IN_A_LAB / "bag/bag_0.mcap").open("rb") as file:
        for _, channel, message in make_reader(file).iter_messages(list(sent_ns)):
            # By the header's stamp, which follows four bytes of preamble.
            sent_ns[channel.topic][message.data[4:12]] = message.publish_time
    cranks, commands = sent_ns.values()
    delays_ms = [(commands[it] - cranks[it]) / 1e6 for it in cranks.keys() & commands.keys()]
    summary = report_of(STORED_IN_A_LAB)
    assert min(delays_ms) > 0.05
    assert summary["loop_latency_median_ms"] == pytest.approx(np.median(delays_ms), rel=0.25)
    assert summary["notes"] == ["A lab's own node took the controller's place."]
    assert summary["warnings"] == []
    assert summary["controlled_time_s"] is None
    older = report_of(STORED)
    assert (older["loop_latency_median_ms"], older["pulse_jitter_median_ms"] > 0) == (None, True)
