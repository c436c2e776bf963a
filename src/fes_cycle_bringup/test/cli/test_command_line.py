"""The commands that start no node."""

import itertools
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from fes_cycle_bringup.cli.arguments import parsed
from fes_cycle_bringup.cli.main import carry_out
from fes_cycle_bringup.launching.preflight import prepare_sim
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_sim.fast_ride import FastRide
from fixtures.command import COMMAND, STORED
from fixtures.public_surface import PINNED


@pytest.mark.slow
def test_check_gives_the_papers_geometry_and_says_that_it_is_not_certified(run):
    result = run("check", "--config", "paper")
    assert result["epsilon"] == pytest.approx(0.27391, abs=1e-5)
    assert result["dead_points_deg"] == pytest.approx([10.002, 190.002], abs=1e-3)
    right = result["regions"]["right_quadriceps"]
    assert [right["on_deg"], right["off_deg"]] == pytest.approx([220.62, 349.05], abs=0.01)
    paper = result["certificate"]
    assert (paper["certified"], paper["ultimate_bound"]) == (False, None)
    failing = [condition["name"] for condition in paper["conditions"] if not condition["holds"]]
    assert failing == ["k1", "k2", "k3", "k4", "dead zone"]


@pytest.mark.slow
def test_the_idealised_rider_is_certified_with_pulses_that_no_device_gives(run):
    ideal = run("check", "--config", "certified")["certificate"]
    assert ideal["certified"]
    assert ideal["ultimate_bound"] ** 2 * ideal["lambda1"] == pytest.approx(ideal["d_upper"])
    assert ideal["asked_width_us"] > ideal["ceiling_us"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rider", "pair"),
    [
        ("certified", "cycle.load_nm=50"),
        ("certified", "controller.k1=0"),
        # An ideal muscle does not tire.
        ("paper", "sim.muscles.left_quadriceps.fatigue_floor=0"),
    ],
)
def test_a_hopeless_value_gets_a_verdict_and_no_certificate(run, rider, pair):
    assert run("check", "--config", rider, "--set", pair)["certificate"]["certified"] is False


def test_later_files_win_and_set_wins_over_all(run):
    """The error shows the value that won."""
    Path("one.yaml").write_text("rider: {mass_kg: 1}")
    Path("two.yaml").write_text("rider: {mass_kg: 2}")
    files, pair = ("--config", "one.yaml", "--config", "two.yaml"), ("--set", "rider.mass_kg=3")
    assert "two.yaml, line 1: rider.mass_kg is 2," in run("check", *files, status=2)["error"]
    assert "--set: rider.mass_kg is 3," in run("check", *pair, *files, status=2)["error"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["check", "--set", "cycle.seat_x_m=1.0"], "cannot reach the pedal"),
        (["check", "--set", "rider.mas_kg=70"], "Did you mean rider.mass_kg"),
        (["check", "--config", "absent.yaml"], "absent.yaml"),
        (["check", "--set", "controller.law=pid"], "--set: controller.law is pid"),
        (["report", "absent"], "absent"),
        (["cadence", "fast"], "not a number"),
        (["sim", "--namespace", "two words"], "namespace"),
        (["pedal"], "invalid choice"),
    ],
)
def test_bad_input_names_its_cause(run, words, cause):
    assert cause in run(*words, status=2)["error"]
    assert not list(Path().iterdir())


def test_a_start_in_the_dead_zone_is_refused_with_the_turn_to_make(run):
    error = run("sim", "--set", "sim.start_angle_deg=200", status=1)["error"]
    assert "Turn it 62° forward" in error


@pytest.mark.slow
def test_an_earlier_ride_is_never_overwritten(run):
    shutil.copytree(STORED.with_name("format_1_last"), "ride")
    Path("ride/report.html").write_text("The ride's own report")
    files = {path: path.read_bytes() for path in Path("ride").rglob("*.*")}
    assert "already holds a ride" in run("sim", "--fast", "--out", "ride", status=2)["error"]
    assert Path(run("report", "ride")["report"]).is_file()
    assert {path: path.read_bytes() for path in Path("ride").rglob("*.*")} == files


@pytest.mark.slow
def test_the_manuals_rider_can_be_rehearsed_as_it_says():
    manual = (Path(__file__).parents[4] / "docs/engineer/devices.md").read_text(encoding="utf-8")
    Path("rider.yaml").write_text(manual.split("```yaml")[1].split("```")[0])
    options = manual.split("fes-cycle sim --emulate")[1].split("#")[0].split()
    given = parsed(["sim", *options, "--set=ride.revolutions=20"])
    _, config = prepare_sim(given_settings(given.config, given.set))
    assert FastRide(config).run().end_reason == "revolutions"


@pytest.mark.slow
def test_a_ride_that_ends_on_saturation_has_not_failed(run):
    narrow = "--set=muscles.left_quadriceps.max_pulse_width_us=80"
    assert run("sim", "--fast", narrow, status=0)["end_reason"] == "saturation"


def help_of(capsys, *words):
    with pytest.raises(SystemExit) as exit_:
        carry_out([*words, "--help"])
    assert exit_.value.code == 0
    return capsys.readouterr().out


@pytest.mark.slow
def test_the_help_groups_every_command_and_each_example_is_valid(capsys):
    overview = help_of(capsys)
    assert len(re.findall(r"(?m)^[A-Z].*:$", overview)) == 4
    commands = re.findall(r"(?m)^  ([a-z][a-z-]+) ", overview)
    assert sorted(commands) == sorted(PINNED["commands"])
    for text in (overview, *(help_of(capsys, command) for command in commands)):
        words = shlex.split(re.search("Example: fes-cycle (.*)", text)[1])
        assert parsed(words).command == words[0]


def into_a_closed_pipe(words, unbuffered, errors_too=False):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as pipe:
        return subprocess.run(
            [*COMMAND, *words],
            stdout=pipe,
            stderr=pipe if errors_too else subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
            text=True,
            timeout=60,
        )


# The quickest command with a result, in a new process.
EXPORT = ["export", STORED.with_name("format_1_last"), "--csv=out.csv"]


@pytest.mark.parametrize(
    ("words", "unbuffered"),
    [
        pytest.param([*EXPORT, "--json"], "", marks=pytest.mark.slow),
        *itertools.product([["report", "--help"], ["--version"]], ["", "1"]),
    ],
)
def test_a_reader_that_has_left_causes_no_traceback(words, unbuffered):
    done = into_a_closed_pipe(words, unbuffered)
    assert done.stderr == "fes-cycle: The result could not be written: Broken pipe.\n"
    assert done.returncode == 1


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize(("words", "status"), [(["--help"], 1), (["pedal"], 2)])
def test_the_exit_status_holds_though_nobody_reads_the_errors_either(words, status, unbuffered):
    assert into_a_closed_pipe(words, unbuffered, errors_too=True).returncode == status


def test_a_command_needs_no_output_at_all():
    done = subprocess.run(["sh", "-c", '"$@" >&-', "sh", *COMMAND, "pedal"], capture_output=True)
    assert (done.returncode, b"invalid choice" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("words", "status"), [pytest.param(EXPORT, 1, marks=pytest.mark.slow), (["pedal", "--json"], 2)]
)
def test_a_result_that_a_full_disk_cannot_take_is_an_error(words, status):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, *words], stdout=full, stderr=subprocess.PIPE, text=True, timeout=60
        )
    assert done.returncode == status
    assert done.stderr.endswith("The result could not be written: No space left on device.\n")
    assert "Traceback" not in done.stderr
