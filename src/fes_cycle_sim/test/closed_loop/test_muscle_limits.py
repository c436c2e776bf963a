"""One muscle's own limit, through the supervisor and the gate."""

import math

import pytest

from fes_cycle_core.signals import RideStatus, Stimulation
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.stimulators.gate import Gate
from fes_cycle_sim.fast_ride import FastRide

RIGHT, LEFT = "right_quadriceps", "left_quadriceps"
MS = 1_000_000


def widths_us(gate, muscle, from_ms, to_ms, **limits):
    """What a controller that ignores every limit gets, each 25 ms."""
    passed = []
    for now_ns in range(from_ms * MS, to_ms * MS, 25 * MS):
        gate.hear_status(RideStatus(now_ns, "ride", "running", start_count=1, **limits), now_ns)
        gate.hear_command(Stimulation(now_ns, "ride", (muscle,), (400,), (100,)), now_ns)
        pulses = gate.release(now_ns)
        passed.append(pulses.pulse_width_us[pulses.muscles.index(muscle)])
    return passed


@pytest.mark.parametrize(
    ("muscle", "intensity", "shares", "width_us"),
    [
        (LEFT, 1, (0.25,), 100),
        (RIGHT, 1, (0.25,), 400),
        (LEFT, 0.2, (0.25,), 80),
        (LEFT, 1, (7,), 400),
        (LEFT, 1, (0.01,), 0),
        (LEFT, 1, (math.nan,), 0),
        (LEFT, 1, (-1,), 0),
        (LEFT, 1, (), 0),
    ],
)
def test_the_gate_holds_a_muscle_to_the_lower_of_its_two_limits(
    muscle, intensity, shares, width_us
):
    limits = {"intensity": intensity, "limited_muscles": (LEFT,), "muscle_intensities": shares}
    assert max(widths_us(Gate(Config(), "ride"), muscle, 25, 1500, **limits)) == width_us


def test_a_lowered_limit_holds_at_once_and_a_raised_one_ramps():
    gate, limit = (
        Gate(Config(), "ride"),
        {"limited_muscles": (LEFT,), "muscle_intensities": (0.25,)},
    )
    assert widths_us(gate, LEFT, 25, 1200)[-1] == 400
    assert set(widths_us(gate, LEFT, 1200, 1500, **limit)) == {100}
    assert widths_us(gate, LEFT, 1500, 2300)[:31] == pytest.approx(range(100, 410, 10), abs=1)


def test_raising_the_limit_for_all_leaves_a_muscles_own():
    supervisor = FastRide(Config()).supervisor
    assert "up to 200 µs" in supervisor.set_intensity(0.5, LEFT).message
    assert "keeps its own limit of 50%" in supervisor.set_intensity(0.8).message
    for share, muscle in ((0.5, "left_gluteals"), (0, LEFT), (1.01, LEFT), (math.nan, LEFT)):
        assert not supervisor.set_intensity(share, muscle).success
    assert [supervisor.status(0).intensity_of(it) for it in (RIGHT, LEFT)] == [0.8, 0.5]
    supervisor.set_intensity(1, LEFT)
    assert supervisor.status(0).limited_muscles == ()


@pytest.mark.slow
@pytest.mark.parametrize("law", ["sliding_mode", "learning", "pi"])
@pytest.mark.parametrize("share", [0.01, 0.15, 0.25])
def test_a_limit_on_one_leg_is_never_blamed_on_the_rider(law, share):
    ride = FastRide(Config(controller={"law": law}, ride={"duration_s": 45}))
    while ride.status.elapsed_s < 20:
        ride.step()
    ride.supervisor.set_intensity(share, LEFT)
    while ride.status.state == "running":
        ride.step()
    assert ride.status.cause in ("duration_completed", "limit_too_low")
