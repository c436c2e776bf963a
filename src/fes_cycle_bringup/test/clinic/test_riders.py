"""A clinic's folders: what goes into them, and that no kill can spoil them."""

import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from fes_cycle_bringup.clinic import upkeep
from fes_cycle_bringup.clinic.activities import with_learned
from fes_cycle_bringup.clinic.plan import Plan, plan_of, require_time_to_exercise, with_plan
from fes_cycle_bringup.clinic.register import Register
from fes_cycle_bringup.clinic.rider_card import rider_history, why_not_rideable
from fes_cycle_bringup.clinic.rider_folder import RiderFolder
from fes_cycle_bringup.clinic.settings import clinic_settings
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_description.config.resolve import resolve
from fixtures.command import LEARNED, RIDER_FILES, STORED_CLINIC
from fixtures.operated_ride import record

DEVICES = ["encoder.port=e", "stimulator.port=s", "stimulator.kind=rehastim2"]
MOTOR = ["motor.kind=odrive", "motor.port=m", "motor.gear_ratio=20", "motor.max_torque_nm=10"]
MOTOR += ["motor.torque_constant_nm_a=0.091"]


def open_clinic(*pairs, emulate=False, files=(), folder="clinic"):
    clinic = clinic_settings(given_settings(files, [*DEVICES, *pairs]), emulate)
    return clinic, Register(Path(folder), clinic)


def stored(name, *pairs):
    return given_settings([str(RIDER_FILES / name)], pairs)


def test_a_new_rider_gets_the_learning_law_minutes_and_a_warm_up():
    clinic, register = open_clinic(*MOTOR)
    own = register.add("P07", {}).settings()
    config = resolve(clinic.of(own))
    assert config.controller.law == "learning"
    assert (config.ride.duration_s, config.ride.revolutions) == (600, None)
    assert config.programme.passive_warm_up_s == 60
    assert not any(key.startswith(("muscles.", "motor.", "stimulator.")) for key in own)
    assert "Calibrate" in why_not_rideable(own, clinic)
    with pytest.raises(InputError, match="take 1 min 30 s"):
        require_time_to_exercise(resolve(clinic.of(with_plan(own, Plan(1.5, 35, "")))))


def test_a_dose_in_the_clinics_own_file_reaches_no_rider():
    clinic, register = open_clinic(files=[str(RIDER_FILES / "calibration.yaml")])
    assert {"muscles.left_quadriceps.current_ma", "cycle.seat_x_m"} < set(clinic.left_out)
    settings = clinic.of(register.add("P08", {}).settings())
    assert [key for key in settings if "muscles." in key and "channel" not in key] == []
    assert resolve(settings).rider.id == "P08"


@pytest.mark.parametrize(
    ("files", "pairs", "cause"),
    [
        ([], [], "It lacks stimulator.port, encoder.port"),
        (["motor"], [*DEVICES, "motor.port=m"], "is an example"),
        ([], [*DEVICES, "network.hosts=10.0.0.1"], "one computer"),
    ],
)
def test_devices_that_cannot_ride_are_refused_at_once(files, pairs, cause):
    with pytest.raises(InputError, match=cause):
        clinic_settings(given_settings(files, pairs), emulate=False)


@pytest.mark.parametrize("code", ["../x", "/", ".", "1e3", "null", "a: b #c", '"', "Ä 七", "~"])
def test_a_code_stays_text_and_never_becomes_a_path(code):
    _, register = open_clinic()
    assert register.add(code, {}).path.name == "rider-001"
    assert [it["code"] for it in register.listing()] == [code]
    assert sorted(map(str, Path().rglob("*"))) == [
        "clinic",
        "clinic/rider-001",
        "clinic/rider-001/rider.yaml",
    ]
    with pytest.raises(InputError, match="no such rider"):
        register.find(code)


@pytest.mark.parametrize(
    ("code", "file", "cause"),
    [
        ("", None, "Give a study code"),
        ("x" * 41, None, "up to 40"),
        ("P\u202e1", None, "Give a study code"),
        ("p1", None, "in the list already"),
        ("P08", "calibration.yaml", "is for P07"),
        ("P07", "rehearsal.yaml", "chosen for nobody"),
        ("P07", "first_rehearsal.yaml", "chosen for nobody"),
    ],
)
def test_a_rider_is_refused_with_the_cause(code, file, cause):
    _, register = open_clinic()
    register.add("P1", {})
    with pytest.raises(InputError, match=cause):
        register.add(code, stored(file) if file else {})
    assert len(list(Path("clinic").iterdir())) == 1


@pytest.mark.parametrize(
    "file", ["calibration.yaml", "first_calibration.yaml", "first_hardware_ride.yaml"]
)
def test_a_stored_riders_file_is_taken_in_with_its_dose_and_without_its_devices(file):
    clinic, register = open_clinic()
    own = register.add("P07", stored(file)).settings()
    config, original = resolve(clinic.of(own)), resolve(stored(file))
    assert why_not_rideable(own, clinic) == ""
    assert (config.stimulated, config.linkage) == (original.stimulated, original.linkage)
    assert config.stimulator.port == "s"
    assert config.ride.duration_s and not config.ride.revolutions


@pytest.mark.parametrize(("theirs_nm", "limit_nm"), [(6, 6), (20, 10)])
def test_a_file_that_is_taken_in_can_only_lower_the_motors_limit(theirs_nm, limit_nm):
    clinic, register = open_clinic(*MOTOR)
    theirs = [f"motor.max_torque_nm={theirs_nm}", "motor.torque_constant_nm_a=1", "motor.axis=1"]
    rider = register.add("", stored("calibration.yaml", *theirs))
    motor = resolve(clinic.of(rider.settings())).motor
    assert (motor.limit_nm, motor.torque_constant_nm_a, motor.axis) == (limit_nm, 0.091, 0)


def test_people_and_rehearsals_never_meet_and_a_damaged_file_hides_nobody():
    shutil.copytree(STORED_CLINIC, "clinic")
    shutil.copytree(STORED_CLINIC, "other")
    clinic, rehearsal = open_clinic(emulate=True, folder="other")
    assert why_not_rideable(rehearsal.find("rider-002").settings(), clinic) == ""
    _, register = open_clinic()
    for code in ("P10", "P2", "P3"):
        rider = register.add(code, {})
    rider.file.write_text("rider: [")
    assert [(it["code"], bool(it["problem"])) for it in register.listing()] == [
        ("P2", False),
        ("P10", False),
        ("rider-004", True),
    ]
    with pytest.raises(InputError, match="no such rider"):
        register.find("rider-002")
    with pytest.raises(RefusedError, match="open on clinic already"):
        open_clinic()


def test_a_programme_and_a_length_replace_each_other():
    given = given_settings([], ["programme.stages=90 s at 30", "programme.warm_up_s=60"])
    assert plan_of(resolve(given)) == (2.5, 35, "1 min at 25, 90 s at 30")
    steady = with_plan(given, Plan(20, 40, ""))
    assert plan_of(resolve(steady)) == (20, 40, "")
    assert plan_of(resolve(with_plan(steady, Plan(20, 40, "30 min at 30")))).minutes == 30
    for plan, cause in (
        (Plan(0, 35, ""), "from 0.1 to 180 minutes"),
        (Plan(5, 350, ""), "from 10 to 90 rpm"),
        (Plan(5, 35, "5 at 35"), "not a stage"),
    ):
        with pytest.raises(InputError, match=cause):
            with_plan(steady, plan)


@pytest.mark.slow
def test_the_law_begins_from_the_newest_ride_of_this_rider_since_their_calibration():
    _, register = open_clinic()
    rider = register.add("P07", {})
    ridden = {"controller.law": "learning", "ride.duration_s": 15, "rider.id": "P07"}

    def ride(name, day, kind="hardware", **values):
        record(rider.rides / name, ridden | values, started=f"2026-03-{day:02}", kind=kind)
        upkeep.learn(rider)
        return rider.learned.exists() and rider.learned.read_text()

    first = ride("b", 2)
    assert "controller" in first
    assert ride("older", 1, **{"sim.seed": 1}) == first
    assert ride("another's", 3, **{"rider.id": "P08"}) == first
    assert ride("simulated", 4, "fast", **{"sim.seed": 2}) == first
    assert ride("short", 5, **{"ride.duration_s": 2}) == first
    assert ride("a", 6, **{"sim.seed": 3}) != first
    assert [it.read_text() for it in rider.path.glob("earlier/*")] == [first]
    found, _ = rider_history(rider)
    assert [folder.name for folder, _ in found.rides] == ["older", "b", "short", "a"]
    assert len(found.left_out) == 2
    upkeep.forget_learned(rider)
    assert not ride("before the calibration", 3)


def test_a_file_that_an_editor_saved_is_kept_byte_for_byte():
    rider, edited = RiderFolder(Path()), "rider: {id: Zoë}\r\n".encode("utf-16")
    rider.file.write_bytes(edited)
    rider.save(rider.file, "rider: {id: P07}")
    assert [it.read_bytes() for it in Path("earlier").iterdir()] == [edited]


def killed_at(count, act):
    """Whether a process that does this was killed, just before its `count`th call on a file."""
    if not (pid := os.fork()):

        def note(event, _):
            nonlocal count
            count -= event == "open" or event.startswith(("os.", "shutil.", "tempfile."))
            if not count:
                count = -1
                os.kill(os.getpid(), signal.SIGKILL)

        try:
            sys.addaudithook(note)
            act()
            os._exit(0)
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    assert status in (0, -signal.SIGKILL)
    return status != 0


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.slow
def test_killed_before_any_call_on_a_file_it_loses_no_rider_and_leaves_no_half_one():
    for count in range(1, 500):
        folder = f"clinic_{count}"
        shutil.copytree(STORED_CLINIC, folder, ignore=shutil.ignore_patterns("rides"))

        def work(folder=folder):
            clinic, register = open_clinic(emulate=True, folder=folder)
            rider = register.find("rider-002")
            own = with_plan(rider.settings(), Plan(20, 40, ""))
            rider.save(rider.file, clinic.rider_file_text(own))
            register.add("", stored("calibration.yaml"))

        was_killed = killed_at(count, work)
        clinic, register = open_clinic(emulate=True, folder=folder)
        assert [it["code"] for it in register.listing()] in (["../<i>P07"], ["../<i>P07", "P07"])
        for path in register.paths():
            assert why_not_rideable(register.find(path.name).settings(), clinic) == ""
        files = Path(folder, "rider-002").rglob("*rider.yaml")
        assert 6 in [resolve(given_settings([str(it)])).ride.duration_s for it in files]
        assert not list(Path(folder).glob(".*"))
        if not was_killed:
            break
    assert 20 < count < 499 and len(register.listing()) == 2


@pytest.mark.parametrize("emulate", [False, True])
@pytest.mark.parametrize("name", ["version_1.yaml", "version_3.yaml"])
def test_a_simulations_learned_file_in_a_folder_reaches_only_a_rehearsal(name, emulate, capsys):
    clinic, register = open_clinic(emulate=emulate)
    rider = register.add("P07", stored("calibration.yaml"))
    shutil.copy(LEARNED / name, rider.learned)
    settings = with_learned(rider, clinic.of(rider.settings()), emulate)
    assert bool(resolve(settings).controller.learned) == emulate
    assert ("It is not used" in capsys.readouterr().err) != emulate


@pytest.mark.parametrize(("devices", "law"), [(MOTOR, "learning"), ([], "sliding_mode")])
def test_the_law_that_an_old_ride_saved_is_not_taken_in_as_a_choice(devices, law):
    clinic, register = open_clinic(*devices)
    own = register.add("P07", stored("first_hardware_ride.yaml")).settings()
    assert resolve(clinic.of(own)).controller.law == law
