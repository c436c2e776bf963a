"""A hardware ride takes only the dose that was chosen for its rider, and says what that is."""

from pathlib import Path

import pytest
import yaml

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_bringup.calibration.measurements import earlier_measurements
from fes_cycle_bringup.calibration.rider_file import without_earlier_results
from fes_cycle_bringup.cli.main import carry_out
from fes_cycle_bringup.launching.inherited_parameters import inherit
from fes_cycle_bringup.launching.preflight import prepare_sim
from fes_cycle_bringup.learned_file import learned_file_text
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core.devices import MOTOR_MODELS
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.marks import unfit_for_hardware
from fes_cycle_description.config.resolve import resolve
from fixtures.command import LEARNED, RIDER_FILES, STORED, STORED_LEARNING
from fixtures.public_surface import PINNED
from fixtures.report_words import words_of

OWN = """
rider: {id: P07, thigh_length_m: 0.45, shank_length_m: 0.54}
cycle: {crank_length_m: 0.17, seat_x_m: 0.74, seat_y_m: 0.13}
muscles:
  right_quadriceps: {channel: 3, current_ma: 40, max_pulse_width_us: 250}
  left_quadriceps: {channel: 4, current_ma: 44, max_pulse_width_us: 260}
"""
PORTS = ("--set", "encoder.port=absent", "--set", "stimulator.port=missing")
CURRENT, CEILING = (
    f"muscles.left_quadriceps.{key}" for key in ("current_ma", "max_pulse_width_us")
)
FREQUENCY, MODEL = "stimulation.frequency_hz", "controller.learned"
CALIBRATION = RIDER_FILES / "calibration.yaml"
SHOWN = ["P07", "channel 3, 40 mA, up to 250 µs, 30 Hz", "channel 4, 44 mA, up to 260 µs, 30 Hz"]


@pytest.fixture(autouse=True)
def own_file(own_domain):
    Path("own.yaml").write_text(OWN)


def options(*given):
    return [f"--set={it}" if "=" in str(it) else f"--config={it}" for it in given]


def as_if_from_hardware():
    text = (LEARNED / "version_3.yaml").read_text()
    Path("version_3.yaml").write_text(text.replace('    not_for_hardware: "simulation"\n', ""))
    return "version_3.yaml"


@pytest.fixture
def refusal(run):
    def refused(*given, command=("ride",)):
        error = run(*command, *options(*given), *PORTS, status=2)["error"]
        assert "no port" not in error and not Path("rides").exists()
        return error

    return refused


@pytest.fixture
def warnings_of_a_ride(capsys):
    """For settings that are accepted, so that the ride goes on to look for its ports."""

    def accepted(*given):
        assert carry_out(["ride", *options(*given), *PORTS]) == 1
        warnings, _, error = capsys.readouterr().err.partition("fes-cycle: ")
        assert "There is no port missing" in error
        return warnings

    return accepted


@pytest.mark.parametrize("command", [("ride",), ("check", "--hardware")])
@pytest.mark.parametrize(
    ("file", "keys"),
    [
        ("paper", [CURRENT, CEILING, "rider.thigh_length_m", "cycle.seat_y_m"]),
        ("certified", ["controller.k2"]),
        (STORED / "config.yaml", [CURRENT, CEILING, "cycle.seat_x_m"]),
        (STORED_LEARNING / "config.yaml", [CURRENT, CEILING]),
        (RIDER_FILES / "rehearsal.yaml", [CURRENT, CEILING, "threshold_us"]),
        (RIDER_FILES / "first_rehearsal.yaml", [CURRENT, CEILING, "threshold_us"]),
    ],
)
def test_a_file_for_nobody_is_refused_by_key_and_name(refusal, command, file, keys):
    error = refusal("own.yaml", file, command=command)
    assert [words for words in (*keys, f"{Path(file).stem}.yaml") if words not in error] == []


@pytest.mark.parametrize("name", PINNED["bundled"])
def test_no_bundled_file_can_give_a_length_or_a_dose(name):
    settings = given_settings([name])
    personal = {
        key
        for key in settings
        if key.endswith("_m") or (key.startswith("muscles.") and "channel" not in key)
    }
    assert settings and personal <= unfit_for_hardware(settings).keys()


def test_only_what_is_left_of_such_a_file_counts(refusal, warnings_of_a_ride):
    warnings_of_a_ride("paper", "own.yaml", "sci")
    warnings_of_a_ride(STORED / "config.yaml", "own.yaml")
    Path("own.yaml").write_text(OWN.replace(", max_pulse_width_us: 260", ""))
    error = refusal("paper", "own.yaml", "not_for_hardware=")
    assert [line.strip() for line in error.splitlines()[1:-1]] == [f"{CEILING}: 400.0"]


def with_a_port_written_in(saved):
    tree = yaml.safe_load(Path(saved).read_text())
    tree["/**"]["ros__parameters"]["stimulator"]["port"] = "missing"
    Path("copy.yaml").write_text(yaml.safe_dump(tree))
    return "copy.yaml"


@pytest.mark.slow
def test_what_a_sweep_saves_stays_marked_once_ports_are_written_in(run, refusal):
    run("sweep", "--riders=1", *options("own.yaml", "ride.duration_s=0.1"), "--out=a")
    assert "copy.yaml was saved by a simulation" in refusal(with_a_port_written_in("a/config.yaml"))


def test_an_emulated_ride_is_marked_too():
    assert prepare_sim(given_settings(["own.yaml"]), True)[1].not_for_hardware == "simulation"


@pytest.mark.parametrize("kind", MOTOR_MODELS)
def test_an_emulated_motor_needs_no_key_but_its_kind(kind):
    given = given_settings([], [f"motor.kind={kind}", "stimulator.kind=rehastim2"])
    motor = prepare_sim(given, emulate=True)[1].motor
    assert [key for key in motor.model.required_keys if not getattr(motor, key)] == []


def test_the_first_releases_files_with_a_users_own_doses_still_ride(warnings_of_a_ride):
    assert warnings_of_a_ride(RIDER_FILES / "first_hardware_ride.yaml") == ""
    first = RIDER_FILES / "first_calibration.yaml"
    assert "at which current and frequency" in warnings_of_a_ride(first, f"{CURRENT}=50")
    # What a hardware ride saved is the user's own, even if it is the paper's dose.
    saved = (RIDER_FILES / "first_hardware_ride.yaml").read_text()
    Path("strong.yaml").write_text(saved.replace("ma: 40.0", "ma: 100.0").replace("250.", "400."))
    warnings_of_a_ride("strong.yaml")
    # So is what a simulation saved, if it is no default.
    Path("simulated.yaml").write_text(saved.replace("ports/stimulator", ""))
    warnings_of_a_ride("simulated.yaml")


def test_the_first_releases_emulated_ride_saved_ports_but_is_found_out(refusal):
    saved = (STORED / "config.yaml").read_text().replace('port: ""', 'port: "emulated"')
    Path("emulated.yaml").write_text(saved.replace('topic: ""', 'topic: "emulator/crank"'))
    assert CURRENT in refusal("emulated.yaml")


@pytest.mark.parametrize("command", [("ride",), ("check",), ("sim", "--fast")])
@pytest.mark.parametrize(
    ("pair", "then"),
    [
        (f"{CURRENT}=42", "40 mA"),
        (f"{CURRENT}=38", "40 mA"),
        ("stimulation.frequency_hz=50", "40 Hz"),
    ],
)
def test_a_calibration_holds_only_at_its_current_and_frequency(refusal, command, pair, then):
    error = refusal(CALIBRATION, pair, command=command)
    assert pair.partition("=")[0] in error
    assert f"made at {then} ({CALIBRATION}" in error


@pytest.mark.parametrize(
    "pair",
    [
        "rider.id=P08",
        "rider.shank_length_m=0.541",
        "cycle.seat_x_m=0.73",
        f"{CURRENT}=42",
        f"{CEILING}=250",
        "stimulation.frequency_hz=30",
    ],
)
def test_a_learned_model_holds_only_for_its_rider_and_doses(refusal, pair):
    error = refusal(RIDER_FILES / "first_calibration.yaml", as_if_from_hardware(), pair)
    assert error.startswith(pair.partition("=")[0])
    assert "version_3.yaml" in error


def test_a_calibration_and_what_was_learned_on_it_ride_together(warnings_of_a_ride):
    assert warnings_of_a_ride(CALIBRATION) == ""
    further = [f"muscles.left_gluteals.{it}" for it in ("channel=5", "current_ma=30")]
    further.append("muscles.left_gluteals.max_pulse_width_us=200")
    assert warnings_of_a_ride(CALIBRATION, as_if_from_hardware(), *further) == ""


@pytest.mark.parametrize("command", [("ride",), ("check", "--hardware")])
@pytest.mark.parametrize("name", ["version_1", "version_2_six_muscles", "version_3"])
def test_what_a_simulation_may_have_learned_is_refused(refusal, command, name):
    error = refusal(CALIBRATION, file := LEARNED / f"{name}.yaml", command=command)
    assert f"{name}.yaml" in error and "simulation" in error and "controller.learned" in error
    assert prepare_sim(given_settings([str(CALIBRATION), str(file)]), True)[1].controller.learned


@pytest.mark.parametrize("mark", ["simulation", None], ids=["marked", "first release"])
def test_nor_does_it_come_in_through_a_simulations_saved_file(refusal, warnings_of_a_ride, mark):
    tree = yaml.safe_load((STORED_LEARNING / "config.yaml").read_text())
    saved = tree["/**"]["ros__parameters"]
    saved["controller"]["learned"] = given_settings([as_if_from_hardware()])[MODEL].value
    Path("saved.yaml").write_text(yaml.safe_dump(saved | {"not_for_hardware": mark}))
    assert MODEL in refusal("saved.yaml", CALIBRATION)
    warnings_of_a_ride("saved.yaml", CALIBRATION, f"{MODEL}=")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["hardware", "emulated", "replayed", None])
def test_only_what_was_learned_on_hardware_is_exported_for_it(kind):
    recording = read_recording(STORED_LEARNING)
    recording.kind = kind
    Path("learned.yaml").write_text(learned_file_text(recording))
    assert (MODEL in unfit_for_hardware(given_settings(["learned.yaml"]))) == (kind != "hardware")


def test_no_key_that_a_motor_needs_comes_from_a_marked_file_but_its_port():
    needed = {f"motor.{key}" for model in MOTOR_MODELS.values() for key in model.required_keys}
    Path("marked.yaml").write_text(
        yaml.safe_dump(dict.fromkeys(needed, 1) | {"not_for_hardware": "example"})
    )
    assert unfit_for_hardware(given_settings(["marked.yaml"])).keys() == needed - {"motor.port"}


def test_a_frequency_above_the_vendors_limit_is_refused(refusal, warnings_of_a_ride):
    """ScienceMode2 1.24 gives 1 to 50 Hz. The others' limits are above any that can be set."""
    rehastim2 = ("own.yaml", "stimulator.kind=rehastim2")
    assert "50 Hz at most" in refusal(*rehastim2, "stimulation.frequency_hz=50.5")
    warnings_of_a_ride(*rehastim2, "stimulation.frequency_hz=50")
    # A ride that was stored at 60 Hz must still open.
    assert (
        resolve(given_settings([], [rehastim2[1], f"{FREQUENCY}=60"])).stimulation.frequency_hz
        == 60
    )
    for kind in ("rehastim1", "rehamove3", "p24"):
        warnings_of_a_ride("own.yaml", f"stimulator.kind={kind}", "stimulation.frequency_hz=60")


def test_counts_that_were_not_given_are_left_to_the_turn_check(warnings_of_a_ride):
    assert warnings_of_a_ride("own.yaml") == ""


@pytest.mark.slow
def test_the_check_shows_whose_dose_it_is(capsys):
    assert carry_out(["check", *options("own.yaml", "stimulation.frequency_hz=30")]) == 0
    text = capsys.readouterr().out
    assert [words for words in SHOWN if words not in text] == []


@pytest.mark.slow
def test_a_simulation_reports_it_with_the_code_as_text_and_marks_what_it_saves(run, refusal):
    given = options("own.yaml", "stimulation.frequency_hz=30", "rider.id=<b>P07", "sensitive")
    assert (
        run("sim", "--fast", *given, "--set=ride.duration_s=1", "--out=a")["rider_id"] == "<b>P07"
    )
    front = words_of("a/report.html").partition("For the researcher")[0]
    shown = (
        "Rider &lt;b&gt;P07",
        "Right quadriceps 3 40 mA, 30 Hz 250 µs",
        "Left quadriceps 4 44 mA, 30 Hz 260 µs",
    )
    assert [words for words in shown if words not in front] == []
    assert "copy.yaml was saved by a simulation" in refusal(with_a_port_written_in("a/config.yaml"))


LAB_FILE = """
/camera:
  ros__parameters: {rider: {height_px: [1, 2]}}
/**:
  ros__parameters: {use_sim_time: false, muscles.left_quadriceps: {current_ma: 30}}
"""


def test_a_parent_launch_files_parameters_are_merged_in_their_order():
    Path("lab.yaml").write_text(LAB_FILE)
    settings, others, _ = inherit([(CURRENT, 80.0), ("rider.id", 7), "lab.yaml"], on_hardware=True)
    assert {key: it.value for key, it in settings.items()} == {CURRENT: "30", "rider.id": "7"}
    assert others == [("use_sim_time", "false")]


@pytest.mark.parametrize("nodes", ["stimulator", "/bike/stimulator", "/**/controller", "/bike/*"])
def test_a_dose_for_some_nodes_alone_is_refused(nodes):
    Path("lab.yaml").write_text(LAB_FILE.replace("/**:", f"{nodes}:"))
    with pytest.raises(InputError, match=f"lab.yaml gives {CURRENT} to"):
        inherit(["lab.yaml"], on_hardware=False)


def test_a_parent_launch_file_cannot_make_a_hardware_ride_start_unasked():
    with pytest.raises(InputError, match=r"graph\.unattended"):
        inherit([("graph.unattended", True)], on_hardware=True)


@pytest.mark.parametrize(
    ("pair", "kept"),
    [("rider.id=P07", [90, 100]), (f"{CURRENT}=50", [90, None]), (f"{FREQUENCY}=30", [None, None])],
)
def test_a_new_calibration_offers_only_what_still_holds(pair, kept):
    given = given_settings([str(CALIBRATION)], [pair])
    measured = earlier_measurements(given, without_earlier_results(given))
    assert [it.threshold_us for it in measured.values()] == kept
