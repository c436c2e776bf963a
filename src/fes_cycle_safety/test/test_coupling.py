import math

import pytest

from fes_cycle_core.signals import CrankState, MotorState
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_safety.coupling import Coupling

STEP_NS = 10_000_000


def first_trouble(rpm, ratio=1.0, late_s=lambda step: 0.0):
    """The cause and the degrees turned, in 20 s. A late sample is of a later angle than it says."""
    coupling, speed = Coupling(with_values(Config(), {"motor.kind": "odrive"})), rpm * math.tau / 60
    for step in range(2000):
        stamp_ns, angle_rad = step * STEP_NS, speed * step / 100
        motor_rad = ratio * (angle_rad + speed * late_s(step))
        motor = MotorState(stamp_ns, "ride", 1.0, motor_rad, ratio * speed, True)
        if reason := coupling.check(motor, CrankState(stamp_ns, "ride", angle_rad, speed, True)):
            return reason.cause, math.degrees(angle_rad)
    return None, None


@pytest.mark.parametrize("rpm", [10, 35, 80])
@pytest.mark.parametrize("error_s", [-0.055, 0.055])
def test_samples_that_are_held_up_are_no_fault(rpm, error_s):
    assert first_trouble(rpm, late_s=lambda step: error_s * (step % 50 > 46)) == (None, None)


@pytest.mark.parametrize("rpm", [10, 35, 80])
@pytest.mark.parametrize(
    ("ratio", "cause"),
    [(-1, "motor_reversed"), *((it, "motor_uncoupled") for it in (0.5, 0.88, 1.12, 2, 20))],
)
def test_a_ratio_that_is_an_eighth_off_is_found_in_a_quarter_turn(rpm, ratio, cause):
    found, turned_deg = first_trouble(rpm, ratio)
    assert found == cause and turned_deg < 90


def suspicions(motor_rad_s, crank_rad_s):
    """At each sample. The angles are still within a chain's slack."""
    coupling, found = Coupling(with_values(Config(), {"motor.kind": "odrive"})), []
    for step, (motor, crank) in enumerate(zip(motor_rad_s, crank_rad_s, strict=True)):
        coupling.check(
            MotorState(step * STEP_NS, "ride", 1.0, 0.0, motor, True),
            CrankState(step * STEP_NS, "ride", 0.0, crank, True),
        )
        found.append(coupling.suspicion and coupling.suspicion.cause)
    return found


@pytest.mark.parametrize("sign", [1, -1])
def test_a_reversed_motor_is_suspected_whichever_way_the_legs_move(sign):
    assert suspicions([0, 0.1 * sign], [0, -0.1 * sign]) == [None, "motor_reversed"]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_crank_that_turns_back_is_not_suspected_while_its_cadence_lags(sign):
    assert not any(suspicions([sign] * 2 + [-sign] * 6, [sign] * 5 + [-sign] * 3))


@pytest.mark.parametrize("ratio", [0.992, 1.008])
def test_a_rounded_ratio_is_forgiven(ratio):
    assert first_trouble(35, ratio) == (None, None)


@pytest.mark.parametrize(("apart_ns", "measured"), [(60_000_000, True), (0, False)])
def test_a_stale_or_guessed_angle_is_not_compared(apart_ns, measured):
    coupling = Coupling(with_values(Config(), {"motor.kind": "odrive"}))
    for step in range(100):
        motor = MotorState(step * STEP_NS, "ride", 1.0, -step / 10, -3.0, True, measured)
        crank = CrankState(step * STEP_NS + apart_ns, "ride", step / 10, 3.0, True)
        assert (coupling.check(motor, crank), coupling.suspicion) == (None, None)


@pytest.mark.parametrize("earlier_ms", [-45, 45])
def test_samples_of_different_moments_are_brought_to_one_and_compared(earlier_ms):
    def causes(ratio):
        coupling, speed = Coupling(with_values(Config(), {"motor.kind": "odrive"})), 8.0
        for step in range(100, 200):
            crank = CrankState(step * STEP_NS, "ride", speed * step / 100, speed, True)
            # In this time the crank turns by three times a chain's slack.
            stamp_ns = crank.stamp_ns - earlier_ms * 1_000_000 * (step > 150)
            turned = ratio * speed * stamp_ns / 1e9, ratio * speed
            if reason := coupling.check(MotorState(stamp_ns, "ride", 1.0, *turned, True), crank):
                yield step > 150, reason.cause

    assert not any(causes(1))
    assert (True, "motor_uncoupled") in causes(1.2)
