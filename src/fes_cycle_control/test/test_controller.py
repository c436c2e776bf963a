"""The default right region is 220.62° to 349.05°, and the left is half a turn on."""

import math

import pytest

from fes_cycle_control.controller import Controller
from fes_cycle_core.signals import CrankState, DesiredCrank, RideStatus
from fes_cycle_description.config.schema import Config

RUNNING = RideStatus(0, "ride", "running", start_count=1)
# With e₁ = 1 and no cadence error, e₂ = 7 and ‖z‖² = 50.
PUSH_US = 70 + 0.1 + 0.1 * math.sqrt(50) + 5


def signals(angle_deg=270, lag_rad=1.0, cadence_rad_s=3.0):
    crank = CrankState(0, "ride", math.radians(angle_deg), cadence_rad_s, True)
    return crank, DesiredCrank(0, "ride", 1, crank.angle_rad + lag_rad, cadence_rad_s, 0.0)


def answer(crank, desired, status=RUNNING, **sections):
    return Controller(Config(**sections)).answer(crank, desired, status)


def test_a_lagging_crank_is_pushed_with_minus_v():
    command, state = answer(*signals())
    assert command.muscles == ("right_quadriceps", "left_quadriceps")
    assert command.pulse_width_us == pytest.approx((PUSH_US, 0))
    assert command.current_ma == (100, 0)
    assert (state.e1_rad, state.e2_rad_s, state.v_us) == pytest.approx((1, 7, -PUSH_US))
    assert (state.active, state.region, state.ending) == (True, "right_quadriceps", "")


def test_a_leading_crank_is_left_alone():
    command, state = answer(*signals(lag_rad=-1))
    assert state.v_us == pytest.approx(PUSH_US)
    assert command.pulse_width_us == command.current_ma == (0, 0)


@pytest.mark.parametrize("turns", [-1, 0, 90])
@pytest.mark.parametrize(
    ("angles_deg", "widths_us"),
    [
        ((220.7, 349.0), (PUSH_US, 0)),
        ((40.7, 169.0), (0, PUSH_US)),
        ((349.1, 10, 40.5, 169.1, 190, 220.5), (0, 0)),
    ],
)
def test_each_leg_has_its_own_region(turns, angles_deg, widths_us):
    for angle_deg in angles_deg:
        command, _ = answer(*signals(angle_deg + 360 * turns))
        assert command.pulse_width_us == pytest.approx(widths_us)


@pytest.mark.parametrize(
    ("angle_deg", "cadence_deg_s", "pushed"),
    [
        (200.5, 200, False),
        (200.7, 200, True),
        (329.0, 200, True),
        (329.1, 200, False),
        (220.5, 0, False),
        (355, -200, False),
    ],
)
def test_lead_time_moves_both_ends_of_a_region_earlier(angle_deg, cadence_deg_s, pushed):
    given = signals(angle_deg, cadence_rad_s=math.radians(cadence_deg_s))
    command, _ = answer(*given, stimulation={"lead_time_s": 0.1})
    assert command.pulse_width_us == pytest.approx((PUSH_US * pushed, 0))


@pytest.mark.parametrize(
    ("angle_deg", "widths_us", "currents_ma", "ending"),
    [(90, (0, 70), (0, 40), "saturation"), (270, (PUSH_US, 0), (100, 0), "")],
)
def test_each_muscle_has_its_own_ceiling_and_current(angle_deg, widths_us, currents_ma, ending):
    muscles = {"left_quadriceps": {"max_pulse_width_us": 70, "current_ma": 40}}
    command, state = answer(*signals(angle_deg), muscles=muscles)
    assert command.pulse_width_us == pytest.approx(widths_us)
    assert (command.current_ma, state.ending) == (currents_ma, ending)


def test_a_large_input_in_the_dead_zone_is_not_saturation():
    _, state = answer(*signals(10, lag_rad=10))
    assert state.v_us < -400
    assert state.ending == ""


def test_the_desired_angle_is_carried_forward_to_the_sample():
    crank, desired = signals()
    _, state = answer(crank._replace(stamp_ns=20_000_000), desired._replace(acceleration_rad_s2=2))
    assert state.e1_rad == pytest.approx(1 + 0.06 + 0.0004)
    assert state.e2_rad_s == pytest.approx(0.04 + 7 * 1.0604)


CRANK, DESIRED = signals()
UNTRUSTED = {
    "no_trajectory": (CRANK, None, RUNNING),
    "not_zeroed": (CRANK._replace(zeroed=False), DESIRED, RUNNING),
    "old_trajectory": (CRANK._replace(stamp_ns=76_000_000), DESIRED, RUNNING),
    "old_sample": (CRANK, DESIRED._replace(stamp_ns=76_000_000), RUNNING),
    "earlier_start": (CRANK, DESIRED, RUNNING._replace(start_count=2)),
    "nan_angle": (CRANK._replace(angle_rad=math.nan), DESIRED, RUNNING),
    "infinite_cadence": (CRANK._replace(cadence_rad_s=-math.inf), DESIRED, RUNNING),
    "infinite_goal": (CRANK, DESIRED._replace(angle_rad=math.inf), RUNNING),
    **{
        state: (CRANK, DESIRED, RUNNING._replace(state=state))
        for state in ("idle", "paused", "fault", "finished")
    },
}


@pytest.mark.parametrize("case", UNTRUSTED)
def test_nothing_is_stimulated_on_inputs_that_cannot_be_trusted(case):
    command, state = answer(*UNTRUSTED[case])
    assert command.pulse_width_us == command.current_ma == (0, 0)
    assert not state.active
