"""What the commands that start no node make of a motor."""

import csv
from pathlib import Path

import numpy as np
import pytest

from fes_cycle_analysis import load_ride
from fes_cycle_analysis.legs import tone
from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_analysis.timeline import Timeline
from fixtures.command import STORED, STORED_WITH_MOTOR
from fixtures.public_surface import PINNED

WORK_KEYS = ("muscle_work_j", "muscle_power_mean_w", "left_work_fraction", "motor_work_j")
MOTOMED = ("motor.kind=motomed", "stimulator.kind=rehastim2")
OWN = """
rider: {thigh_length_m: 0.45, shank_length_m: 0.54}
cycle: {crank_length_m: 0.17, seat_x_m: 0.74, seat_y_m: 0.13}
muscles:
  right_quadriceps: {current_ma: 40, max_pulse_width_us: 250}
  left_quadriceps: {current_ma: 40, max_pulse_width_us: 250}
encoder: {kind: motor}
stimulator: {kind: rehastim2, port: missing}
"""


def options(*given):
    return [f"--set={it}" if "=" in it else f"--config={it}" for it in given]


@pytest.mark.slow
def test_a_stored_ride_with_a_motor_opens_and_replays(run, report_of):
    summary = report_of(STORED_WITH_MOTOR)
    assert list(summary["motor"]) == PINNED["json"]["motor"]
    assert summary["muscle_work_j"] > 5 and summary["motor_work_j"] > 5
    assert 0 < summary["left_work_fraction"] < 0.4
    page = Path(summary["report"]).read_text(encoding="utf-8")
    assert "Who does the work" in page and "uncontrolled" not in page
    # Its motor's loop had an estimator of its own, so the first torque already differs.
    checked = run("replay", STORED_WITH_MOTOR, "--check", status=1)
    assert checked["difference"]["field"] == "motor torque_nm"
    assert run("replay", STORED.with_name("format_2_motor"), "--check")["identical"]


@pytest.mark.slow
def test_without_a_motor_the_work_is_unknown(report_of):
    summary = report_of(STORED)
    assert [summary[key] for key in ("motor", *WORK_KEYS)] == [None] * 5
    assert "Dose, left against right" in Path(summary["report"]).read_text(encoding="utf-8")


def test_a_replay_notices_another_torque(run):
    stored = STORED.with_name("format_2_motor")
    result = run("replay", stored, "--check", "--set=motor.max_torque_nm=2", status=1)
    assert result["difference"]["field"] == "motor torque_nm"


def test_the_export_holds_the_work_and_the_torque_that_it_comes_from(run):
    run("export", STORED_WITH_MOTOR, "--csv", "out.csv")
    rows = list(csv.DictReader(Path("out.csv").read_text(encoding="utf-8").splitlines()))
    assert set(rows[0]) >= {"motor_torque_nm", *PINNED["json"]["work"]}
    ride = load_ride(STORED_WITH_MOTOR)
    stimulated = np.isin(ride["phase"], ["fade_in", "exercise"])[1:]
    # Less the drive's own friction, at its default.
    steps_j = (ride["motor_torque_nm"][1:] - 0.3) * np.radians(np.diff(ride["crank_angle_deg"]))
    assert float(rows[-1]["motor_work_j"]) == pytest.approx(steps_j[stimulated].sum(), rel=0.03)


@pytest.mark.slow
def test_what_check_says_that_the_legs_take_is_what_a_ride_needs(run):
    exact = options("motor", "certificate.uncertainty=0")
    bound = run("check", *exact)["motor_bound"]
    assert list(bound) == PINNED["json"]["motor_bound"] and bound["holds"]
    ride = load_ride(run("sim", "--fast", *exact, "--set=ride.duration_s=16")["folder"])
    most_nm = ride["motor_torque_nm"][ride["time_s"] > 12].max()
    assert most_nm == pytest.approx(bound["needed_nm"], rel=0.12)


@pytest.mark.slow
def test_check_proves_nothing_of_a_weak_motor_or_a_motomed(run):
    assert not run("check", *options("motor", "motor.max_torque_nm=4"))["motor_bound"]["holds"]
    assert run("check", *options(*MOTOMED))["motor_bound"] is None


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (["encoder.kind=motor"], "no motor.kind"),
        (["motor.kind=motomed", "stimulator.kind=p24"], "stimulator.kind: rehastim2"),
        ([*MOTOMED, "trajectory.cadence_rpm=61"], "trajectory.cadence_rpm"),
        ([*MOTOMED, "programme.stages=1 min at 30, 1 min at 70"], "programme.stages"),
        (["motor", "encoder.counts_per_revolution=360"], "encoder.counts_per_revolution"),
        (["motor", "network.hosts=10.0.0.1, encoder@10.0.0.2"], "on one computer"),
        (["motor", "motor.max_torque_nm=120"], "motor.max_torque_nm"),
        (["motor", "motor.axis=2"], "motor.axis"),
        (["motor", "motor.friction_nm=5.1"], "motor.friction_nm"),
        (["motor.kind=odrve"], "odrive"),
    ],
)
def test_what_a_motor_cannot_work_with_is_refused(run, given, words):
    assert words in run("check", *options(*given), status=2)["error"]


@pytest.mark.parametrize(
    ("given", "keys"),
    [
        (["motor.kind=odrive"], ["motor.port", "motor.gear_ratio", "motor.max_torque_nm"]),
        (
            ["motor.kind=odrive", "motor.port=m", "motor.gear_ratio=20", "motor.max_torque_nm=9"],
            ["motor.torque_constant_nm_a"],
        ),
        (["motor.kind=motomed"], ["motor.max_torque_nm"]),
        (
            ["motor", "motor.port=missing"],
            ["motor.yaml", "motor.gear_ratio", "motor.max_torque_nm"],
        ),
        (["motor", "marked.yaml", "motor.port=m"], ["marked.yaml", "motor.torque_constant_nm_a"]),
    ],
)
def test_a_person_gets_no_default_or_example_for_a_torque(run, given, keys):
    Path("own.yaml").write_text(OWN)
    Path("marked.yaml").write_text("{not_for_hardware: example, motor: {torque_constant_nm_a: 1}}")
    error = run("ride", *options("own.yaml", *given), status=2)["error"]
    assert [key for key in keys if key not in error] == []


def test_a_labs_simulator_cannot_have_a_motor(run):
    assert "motor.kind" in run("sim", "--config=motor", "--external=simulator", status=2)["error"]


@pytest.mark.slow
def test_a_sweep_gives_each_riders_work(said):
    brief = ("programme.passive_warm_up_s=0", "programme.passive_cool_down_s=0")
    words = options("motor", "ride.duration_s=20", *brief)
    text = said("sweep", "--riders=2", "--population=sci", *words, "--out=study")
    assert "2 of 2" in text and "Muscles (J)" in text
    for row in csv.DictReader(Path("study/sweep.csv").read_text().splitlines()):
        assert float(row["muscle_work_j"]) > 0 and float(row["motor_work_j"]) > 0


@pytest.mark.slow
def test_a_report_counts_a_spasm_that_passed_and_leaves_its_time_out_of_the_work(report_of):
    """That ride had a spasm of 0.3 s."""
    summary = report_of(STORED.with_name("format_2_motor"))
    assert [summary[it] for it in ("yields", "passing_spasms", "spasms")] == [1, 1, 0]
    assert 0.3 < summary["yielded_s"] <= summary["work_unknown_s"] + 0.05 < 2
    assert "Spasms that passed: 1" in Path(summary["report"]).read_text(encoding="utf-8")
    assert report_of(STORED_WITH_MOTOR)["yields"] is None


@pytest.mark.slow
def test_a_report_plots_tone_against_the_first_minute(run):
    brake = "sim.events=brake 1.5 Nm at 61 s"
    passive = ["--set=programme.passive_warm_up_s=75", "--set=ride.duration_s=75"]
    made = run(
        "sim", "--fast", "--config=motor", "--set", brake, *passive, "--set=sim.sample_rate_hz=64"
    )
    assert "against the first minute" in Path(made["report"]).read_text(encoding="utf-8")
    time_s, change_nm = tone(Timeline(read_recording(Path(made["folder"]))))
    assert change_nm[time_s < 60] == pytest.approx(0, abs=0.35)
    assert change_nm[-1] == pytest.approx(1.5, abs=0.35)
