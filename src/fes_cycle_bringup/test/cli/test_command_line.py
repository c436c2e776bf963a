"""The commands that start no node."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from fes_cycle_bringup.cli.arguments import parser
from fes_cycle_bringup.cli.main import carry_out
from fixtures.command import COMMAND
from fixtures.public_surface import PINNED


def test_check_gives_the_papers_geometry(run):
    result = run("check", "--config", "paper")
    assert result["epsilon"] == pytest.approx(0.27391, abs=1e-5)
    assert result["dead_points_deg"] == pytest.approx([10.002, 190.002], abs=1e-3)
    right = result["regions"]["right_quadriceps"]
    assert [right["on_deg"], right["off_deg"]] == pytest.approx([220.62, 349.05], abs=0.01)


def test_not_certified_is_information(run):
    paper = run("check")["certificate"]
    assert (paper["certified"], paper["ultimate_bound"]) == (False, None)
    failing = [condition["name"] for condition in paper["conditions"] if not condition["holds"]]
    assert failing == ["k1", "k2", "k3", "k4", "dead zone"]
    ideal = run("check", "--config", "certified")["certificate"]
    assert ideal["certified"]
    assert ideal["ultimate_bound"] ** 2 * ideal["lambda1"] == pytest.approx(ideal["d_upper"])
    assert ideal["asked_width_us"] > ideal["ceiling_us"]


@pytest.mark.parametrize(
    "pair", ["sim.muscles.left_quadriceps.fatigue_floor=0", "cycle.load_nm=50", "controller.k1=0"]
)
def test_a_hopeless_rider_still_gets_a_verdict(run, pair):
    assert run("check", "--set", pair)["certificate"]["certified"] is False


def test_later_files_win_and_set_wins_over_all(run):
    Path("one.yaml").write_text("stimulation: {region_fraction: 0.2}")
    Path("two.yaml").write_text("stimulation: {region_fraction: 0.25}")
    files = ("--config", "one.yaml", "--config", "two.yaml")
    assert run("check", *files)["epsilon"] == pytest.approx(0.27391 / 2, abs=1e-5)
    pair = ("--set", "stimulation.region_fraction=0.75")
    assert run("check", *pair, *files)["epsilon"] == pytest.approx(0.27391 * 1.5, abs=2e-5)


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
    short = ("sim", "--fast", "--set", "ride.duration_s=3", "--out", "ride")
    first = run(*short)
    files = {path: path.read_bytes() for path in Path("ride").rglob("*.*")}
    assert files
    assert "already holds a ride" in run(*short, status=2)["error"]
    again = run("report", "ride")
    assert {path: path.read_bytes() for path in Path("ride").rglob("*.*")} == files
    assert again["charge_mc"] == first["charge_mc"] > 0


@pytest.mark.slow
def test_the_manuals_rider_can_be_rehearsed_as_it_says(run):
    manual = (Path(__file__).parents[4] / "docs/engineer/devices.md").read_text(encoding="utf-8")
    Path("rider.yaml").write_text(manual.split("```yaml")[1].split("```")[0])
    options = manual.split("fes-cycle sim --emulate")[1].split("#")[0].split()
    result = run("sim", "--fast", *options, "--set", "ride.revolutions=20")
    assert result["end_reason"] == "revolutions"


@pytest.mark.slow
def test_weak_muscles_end_the_ride_on_saturation(run):
    result = run("sim", "--fast", "--config", "sci", "--set", "cycle.damping_nm_s_rad=1")
    assert result["end_reason"] == "saturation"


def help_of(capsys, *words):
    with pytest.raises(SystemExit) as exit_:
        carry_out([*words, "--help"])
    assert exit_.value.code == 0
    return capsys.readouterr().out


def test_the_help_groups_every_command_and_each_example_is_valid(capsys):
    overview = help_of(capsys)
    assert len(re.findall(r"(?m)^[A-Z].*:$", overview)) == 4
    commands = re.findall(r"(?m)^  ([a-z][a-z-]+) ", overview)
    assert sorted(commands) == sorted(PINNED["commands"])
    for text in (overview, *(help_of(capsys, command) for command in commands)):
        words = shlex.split(re.search("Example: fes-cycle (.*)", text)[1])
        assert parser().parse_args(words).command == words[0]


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


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("words", [["check", "--json"], ["report", "--help"], ["--version"]])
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


@pytest.mark.parametrize(("words", "status"), [([], 1), (["--json", "--config=absent"], 2)])
def test_a_result_that_a_full_disk_cannot_take_is_an_error(words, status):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, "check", *words], stdout=full, stderr=subprocess.PIPE, text=True, timeout=60
        )
    assert done.returncode == status
    assert done.stderr.endswith("The result could not be written: No space left on device.\n")
    assert "Traceback" not in done.stderr
