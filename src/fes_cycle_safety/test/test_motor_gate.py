"""Each limit of the motor's gate at its edge, on a fake clock."""

import math
import random

import pytest

from fes_cycle_core.causes import Cause
from fes_cycle_core.signals import MotorCommand, MotorState, RideStatus, Stimulation
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.motor_gate import MotorGate

MS = 1_000_000
RPM = math.tau / 60
NOTHING = (0, 0)
SOURCES = ("supervisor", "controller", "stimulator")
RIVAL = Cause.SECOND_PUBLISHER.reason(topic="motor/command", nodes="/a and /b")
BOTH_WAYS = pytest.mark.parametrize("sign", [1, -1])


def fresh(text):
    """Equal but not identical, as a string is when it comes off the wire."""
    return text.encode().decode()


class Driven:
    """A gate with a limit of 10 N·m and a target of 40 rpm, whose three sources are alive."""

    def __init__(self, state="running", mode="assist", **motor):
        motor = {"kind": "odrive", "max_torque_nm": 10, "mode": mode, **motor}
        self.gate = MotorGate(Config(motor=motor, stimulator={"kind": "rehastim2"}), "mine")
        self.now_ns, self.silent, self.relaxed_nm = 7000 * MS, "", 0.0
        self.state, self.start_count, self.motion, self.target_rpm = state, 1000, "passive", 40
        self.period(0)

    def period(self, torque_nm, rpm=30, after_ms=10, measured_nm=0.0, asked_rpm=0, **changes):
        self.now_ns += round(after_ms * MS)
        gate, now_ns, mine = self.gate, self.now_ns, fresh("mine")
        status = RideStatus(now_ns, mine, fresh(self.state), start_count=int(str(self.start_count)))
        if self.silent != "supervisor":
            target = {"motion": self.motion, "target_cadence_rpm": self.target_rpm}
            target["relaxed_nm"] = self.relaxed_nm
            gate.hear_status(status._replace(**target), now_ns)
        if self.silent != "stimulator":
            gate.hear_pulses(Stimulation(now_ns, mine, (), (), ()), now_ns)
        if self.silent != "controller":
            command = MotorCommand(now_ns, mine, torque_nm, asked_rpm * RPM)
            gate.hear_commands([command._replace(**changes)], None, now_ns)
        if measured_nm is not None:
            gate.hear_drive(MotorState(now_ns, mine, measured_nm, 0.0, rpm * RPM, True))
        return gate.release(now_ns)

    def hold(self, torque_nm, periods=30, **options):
        return [self.period(torque_nm, **options) for _ in range(periods)][-1]


def warmed(**options):
    """Past its soft start."""
    driven = Driven(**options)
    driven.hold(0, periods=500)
    return driven


@pytest.fixture
def warm():
    return warmed()


def test_a_new_gate_is_shut():
    gate = MotorGate(Config(motor={"kind": "odrive"}), "mine")
    assert gate.release(0) == NOTHING
    assert gate.idle and gate.at_rest and not gate.running
    assert gate.objection(0).cause == "gate_input_stale"


@pytest.mark.parametrize("state", ["idle", "paused", "fault", "finished", "unheard of"])
def test_only_a_running_ride_gets_a_torque_or_a_speed(warm, state):
    assert warm.hold(5, asked_rpm=3) == (5, 3 * RPM)
    assert not warm.gate.at_rest
    warm.state = state
    assert warm.period(5, asked_rpm=3) == NOTHING
    assert warm.gate.at_rest == (state in ("idle", "paused"))
    assert not warm.gate.fault


@pytest.mark.parametrize("silent", SOURCES)
def test_it_objects_to_a_start_while_a_source_is_unheard(silent):
    driven = Driven("idle")
    driven.silent = silent
    driven.hold(0, periods=36)
    assert silent in driven.gate.objection(driven.now_ns).text
    driven.silent = ""
    driven.period(0)
    assert driven.gate.objection(driven.now_ns) is None


def test_a_calibration_runs_without_the_motor(warm):
    warm.motion = ""
    assert warm.hold(5, periods=100) == NOTHING
    assert warm.gate.at_rest and warm.gate.objection(warm.now_ns) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_the_limit_rises_over_two_seconds_after_every_start(sign):
    driven = Driven(mode="power")
    for _ in range(2):
        assert driven.hold(10 * sign, 50, rpm=40).torque_nm == pytest.approx(2.5 * sign)
        assert driven.hold(10 * sign, 149, rpm=40).torque_nm == pytest.approx(9.95 * sign)
        assert driven.hold(10 * sign, 300, rpm=40).torque_nm == 10 * sign
        # Whichever way the count changes.
        driven.start_count += sign
        assert driven.period(10 * sign, rpm=40).torque_nm == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_a_torque_rises_by_80_nm_a_second_and_falls_at_once(sign):
    warm = warmed(mode="power")
    torques_nm = [warm.period(9 * sign, 40, after_ms).torque_nm for after_ms in (10, 10, 25)]
    assert torques_nm == pytest.approx([0.8 * sign, 1.6 * sign, 3.6 * sign])
    assert warm.period(0.5 * sign, 40).torque_nm == 0.5 * sign
    warm.hold(9 * sign, rpm=40)
    assert warm.period(-9 * sign, 40).torque_nm == pytest.approx(-0.8 * sign)


@pytest.mark.parametrize(
    ("rpm", "most_nm"), [(-5, 10), (40, 10), (40.5, 7.5), (41, 5), (42, 0), (90, 0)]
)
def test_it_does_not_drive_above_the_target(warm, rpm, most_nm):
    for asked_nm in (10, 0.01):
        allowed_nm = warm.hold(asked_nm, rpm=rpm).torque_nm
        assert allowed_nm == pytest.approx(min(asked_nm, most_nm), abs=1e-9)


@pytest.mark.parametrize(
    ("rpm", "most_nm"), [(-5, 0), (0, 0), (36, 0), (36.5, 2.5), (37, 5), (38, 10), (60, 10)]
)
def test_it_resists_only_near_or_above_the_target_and_so_never_drives_backward(rpm, most_nm):
    assert warmed(mode="power").hold(-10, rpm=rpm).torque_nm == pytest.approx(-most_nm, abs=1e-9)


@pytest.mark.parametrize("motor", [{}, {"kind": "motomed", "mode": "power"}])
@pytest.mark.parametrize("asked_nm", [-10, -0.5])
def test_it_resists_only_in_the_mode_power(motor, asked_nm):
    assert warmed(**motor).hold(asked_nm, rpm=60).torque_nm == 0


def test_a_speed_changes_by_20_rpm_a_second_and_stays_under_the_target(warm):
    assert warm.hold(0, 50, asked_rpm=90).cadence_rad_s == pytest.approx(10 * RPM)
    assert warm.hold(0, 200, asked_rpm=90).cadence_rad_s == 40 * RPM
    warm.target_rpm = 20
    assert warm.hold(0, 25, asked_rpm=90).cadence_rad_s == pytest.approx(35 * RPM)
    assert warm.hold(0, 200, asked_rpm=12).cadence_rad_s == 12 * RPM


@pytest.mark.parametrize("rpm", [math.nan, math.inf, -math.inf])
def test_a_cadence_that_is_no_number_allows_nothing(warm, rpm):
    warm.hold(5, asked_rpm=3)
    assert warm.period(5, rpm, asked_rpm=3) == NOTHING
    assert warm.period(5).torque_nm == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        *(({"torque_nm": it}, "N·m is outside") for it in (10.01, -10.01, math.nan, math.inf)),
        ({"cadence_rad_s": -RPM / 2}, "cannot hold -0.5 rpm"),
        *(({"cadence_rad_s": it}, "cannot hold") for it in (math.nan, float("inf"))),
        *(({"ride_id": it}, "another ride") for it in ("aaa", "zzz")),
        ({"stamp_ns": 10**15}, "future"),
    ],
)
def test_a_bad_command_stops_the_motor_until_a_reset(warm, changes, words):
    warm.hold(5)
    changes = dict(changes)
    assert warm.period(changes.pop("torque_nm", 5), **changes) == NOTHING
    assert warm.hold(5) == NOTHING
    assert warm.gate.fault.cause == "command_refused" and words in warm.gate.fault.text
    assert warm.gate.objection(warm.now_ns) == warm.gate.fault and not warm.gate.at_rest
    for warm.state in ("paused", "fault", "running"):
        assert warm.hold(5) == NOTHING
    for warm.state in ("idle", "running"):
        allowed = warm.hold(5)
    assert allowed.torque_nm == 5


def test_an_old_command_does_not_replace_a_newer_one(warm):
    warm.hold(3)
    assert warm.period(9, stamp_ns=warm.now_ns).torque_nm == 3


@BOTH_WAYS
@pytest.mark.parametrize(("measured_nm", "samples"), [(12.75, 42), (13.5, 11), (22.8, 2), (23, 1)])
def test_a_drive_that_gives_a_quarter_more_than_its_limit_is_stopped(sign, measured_nm, samples):
    """The excess over 12.5 N·m may add up to 10.4."""
    warm, asked_nm = warmed(mode="power"), 10 * sign
    warm.hold(asked_nm, rpm=40)
    assert warm.hold(asked_nm, 1000, rpm=40, measured_nm=12.5 * sign).torque_nm == asked_nm
    for _ in range(samples - 1):
        assert warm.period(asked_nm, 40, measured_nm=measured_nm * sign).torque_nm == asked_nm
    assert warm.period(asked_nm, 40, measured_nm=measured_nm * sign) == NOTHING
    assert warm.gate.fault.cause == "motor_overload"


@BOTH_WAYS
@pytest.mark.parametrize(("measured_nm", "samples"), [(9, 11), (13, 3), (18.1, 1), (30, 1)])
def test_a_drive_that_is_stuck_within_its_limit_is_stopped(sign, measured_nm, samples):
    """The excess over 6 N·m more than it was asked for may add up to 10."""
    warm, asked_nm = warmed(mode="power", max_torque_nm=30), 2 * sign
    warm.hold(asked_nm, rpm=40)
    assert warm.hold(asked_nm, 100, rpm=40, measured_nm=8 * sign).torque_nm == asked_nm
    for _ in range(samples - 1):
        assert warm.period(asked_nm, 40, measured_nm=measured_nm * sign).torque_nm == asked_nm
    assert warm.period(asked_nm, 40, measured_nm=measured_nm * sign) == NOTHING
    assert f"{measured_nm * sign:+.1f} N·m, which it was not asked for" in warm.gate.fault.text


@BOTH_WAYS
def test_a_drive_may_be_200_ms_late_to_let_go_and_may_give_nothing(sign):
    warm = warmed(mode="power", max_torque_nm=20)
    assert warm.hold(20 * sign, 100, rpm=40).torque_nm == 20 * sign
    warm.hold(0, 22, rpm=40, measured_nm=20 * sign)
    assert warm.gate.running
    warm.period(0, 40, measured_nm=20 * sign)
    assert warm.gate.fault.cause == "motor_error"


@BOTH_WAYS
@pytest.mark.parametrize("kind", ["odrive", "motomed"])
def test_a_stuck_drive_is_stopped_at_its_first_sample_and_takes_the_blame(kind, sign):
    warm = warmed(kind=kind, max_torque_nm=12)
    warm.hold(5, 200, asked_rpm=30)
    assert warm.period(5, measured_nm=24 * sign, asked_rpm=30) == NOTHING
    fault = warm.gate.fault
    assert fault.cause == "motor_overload" and "spasm" not in fault.text
    assert "gave 24.0 N·m, which is more than its limit of 12 N·m" in fault.text
    # What it has summed is gone by the reset.
    for warm.state, measured_nm in (("idle", 0), ("idle", 0), ("running", 15.5 * sign)):
        warm.period(5, measured_nm=measured_nm)
    assert not warm.gate.fault


@BOTH_WAYS
@pytest.mark.parametrize(
    ("kind", "forced_rpm", "cause"),
    [
        ("motomed", 2.01, "motor_at_limit"),
        ("motomed", 1.99, "motor_overload"),
        ("motomed", -5, "motor_overload"),
        ("odrive", 5, "motor_overload"),
    ],
)
def test_only_a_motomed_that_fights_the_legs_is_not_to_blame(kind, forced_rpm, cause, sign):
    warm = warmed(kind=kind)
    warm.hold(0, 200, asked_rpm=30)
    warm.period(0, 30 - sign * forced_rpm, measured_nm=24 * sign, asked_rpm=30)
    assert warm.gate.fault.cause == cause


def test_a_sample_counts_once_however_late_the_next_is(warm):
    warm.hold(10)
    warm.period(10, measured_nm=20)
    assert warm.hold(5, 10, measured_nm=None).torque_nm == 5


@pytest.mark.slow
@pytest.mark.parametrize("limit_nm", [1, 30])
def test_noise_of_2_nm_is_no_overload_in_20_minutes_at_nine_tenths_of_the_limit(limit_nm):
    warm, noise = warmed(mode="power", max_torque_nm=limit_nm), random.Random(limit_nm)
    for true_nm in (0.9 * limit_nm, -0.9 * limit_nm):
        warm.hold(true_nm, 60, rpm=40)
        for step in range(60_000):
            warm.gate.hear_drive(MotorState(step, "mine", noise.gauss(true_nm, 2), 0.0, 0.0, True))
    assert warm.gate.running


@pytest.mark.parametrize("silent", SOURCES)
def test_stale_data_gives_no_torque_and_lasting_staleness_latches(warm, silent):
    warm.hold(5)
    warm.silent = silent
    assert warm.period(5, after_ms=75).torque_nm == 5
    assert warm.period(5, after_ms=0.001).torque_nm == 0
    warm.period(5, after_ms=274.999)
    assert not warm.gate.fault
    stale = Cause.GATE_INPUT_STALE.reason(role="motor", node=silent)
    assert warm.gate.objection(warm.now_ns + 1) == stale
    warm.period(5, after_ms=0.001)
    warm.silent = ""
    assert warm.hold(5) == NOTHING
    assert warm.gate.fault == stale


@pytest.mark.parametrize("other", ["aaa", "zzz"])
def test_another_rides_pulses_do_not_keep_it_alive(warm, other):
    warm.silent = "stimulator"
    for _ in range(10):
        warm.gate.hear_pulses(Stimulation(warm.now_ns + 1, other, (), (), ()), warm.now_ns)
        allowed = warm.period(5)
    assert allowed == NOTHING


def test_a_freeze_of_its_own_process_latches_though_fresh_messages_follow(warm):
    assert warm.period(5, after_ms=350).torque_nm == 5
    assert warm.period(5, after_ms=350.001) == NOTHING
    assert warm.gate.fault == Cause.NODE_FROZEN.reason(node="motor")


@pytest.mark.parametrize("state", ["idle", "running"])
def test_a_second_publisher_is_objected_to_and_stops_a_ride(warm, state):
    warm.state = state
    warm.hold(5)
    warm.gate.hear_commands([], RIVAL, warm.now_ns)
    assert warm.gate.objection(warm.now_ns) == RIVAL
    assert warm.hold(5) == NOTHING
    assert warm.gate.fault == (RIVAL if state == "running" else None)


@pytest.mark.parametrize("motion", ["braked", "carried"])
@pytest.mark.parametrize(
    ("asked_nm", "relaxed_nm", "given_nm"),
    [(9, 3.5, 3.5), (2, 3.5, 2), (-5, 3.5, 0), (9, 0.5, 0.5), (9, -1, 0), (9, math.nan, 0)],
)
def test_in_a_yield_it_gives_no_more_than_relaxed_legs_take_and_never_resists(
    motion, asked_nm, relaxed_nm, given_nm
):
    driven = warmed(mode="power")
    assert driven.hold(asked_nm, rpm=39).torque_nm == asked_nm
    driven.motion, driven.relaxed_nm = motion, relaxed_nm
    assert driven.period(asked_nm, rpm=39).torque_nm == given_nm
    driven.motion = "guided"
    assert driven.hold(asked_nm, rpm=39).torque_nm == asked_nm
