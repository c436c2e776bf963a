"""Calibration on simulated riders, through the gate, against a bisection on the plant itself."""

import math

import pytest

from fes_cycle_control import calibration_probes as probes
from fes_cycle_core import topics
from fes_cycle_core.signals import RideStatus, Stimulation
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.ideal_devices import IdealDevices
from trials.true_calibration import least_moving_width_us

KEYS = ("peak_torque_nm", "threshold_us", "delay_s", "activation_time_s")
RIDERS = {
    "default": ("right_quadriceps", (60, 60, 0.06, 0.065), {}),
    "injured": ("left_quadriceps", (25, 110, 0.1, 0.065), {"cycle.load_nm": 2}),
    "strong and quick": ("right_quadriceps", (100, 30, 0.025, 0.04), {"cycle.inertia_kg_m2": 0.3}),
    "slow": ("left_quadriceps", (45, 150, 0.15, 0.12), {}),
    "heavy flywheel": ("right_quadriceps", (60, 80, 0.08, 0.09), {"cycle.inertia_kg_m2": 5}),
    "gluteals": (
        "left_gluteals",
        (30, 70, 0.05, 0.065),
        {"muscles.left_gluteals.channel": 3, "cycle.load_nm": 2.5},
    ),
    "hamstrings": (
        "right_hamstrings",
        (32, 90, 0.12, 0.05),
        {"muscles.right_hamstrings.channel": 3},
    ),
}


def placed(muscle, physiology, more):
    values = {f"sim.muscles.{muscle}.{key}": it for key, it in zip(KEYS, physiology, strict=True)}
    config = with_values(Config(), values | more)
    angle_deg = math.degrees(probes.place_for(config, muscle).angle_at_rad(0.5))
    return with_values(config, {"sim.start_angle_deg": angle_deg})


def follow(config, muscle, probe, devices=None):
    """`devices` are those of an earlier probe, whose muscle is still tired from it."""

    def settled():
        yield from probes.wait_still(1.1)
        return (yield from probe)

    devices, steps, sent = devices or IdealDevices(config, config, "ride", 0), settled(), []
    plant = devices.plant
    plant.place(math.radians(config.sim.start_angle_deg))
    while not plant.is_held_still or any(it.activation > 1e-3 for it in plant.muscles.values()):
        devices.hear_status(RideStatus(devices.now_ns, "ride", "paused"), devices.now_ns)
        devices.step(lambda *_: None)
    width_us, now_ns = next(steps), devices.now_ns
    while True:
        devices.hear_status(RideStatus(now_ns, "ride", "running", start_count=1), now_ns)
        devices.gate.hear_command(
            Stimulation(now_ns, "ride", (muscle,), (width_us,), (100,)), now_ns
        )
        sent.clear()
        crank = devices.step(lambda topic, signal: topic is topics.APPLIED and sent.append(signal))
        now_ns, pulses = (
            crank.stamp_ns,
            [(it.stamp_ns / 1e9, max(it.pulse_width_us)) for it in sent],
        )
        assert not devices.gate.fault
        try:
            width_us = steps.send(probes.ProbeReading(now_ns / 1e9, crank.angle_rad, pulses))
        except StopIteration as finished:
            return finished.value


def search(highest_us):
    """As an operator who goes on each time that they are asked."""
    tried_us = 0
    while widths_us := probes.widths_to_try_us(tried_us, highest_us):
        if found_us := (yield from probes.find_threshold_us(widths_us)):
            return found_us
        tried_us = widths_us[-1]
    return None


TIRED_BY_THE_SEARCH = pytest.mark.xfail(strict=True, reason="Tired, it is 23 µs and 23 ms off.")


@pytest.mark.parametrize(
    ("rider", "times"),
    [
        *((it, 1) for it in RIDERS if it != "gluteals"),
        pytest.param("gluteals", 1, marks=TIRED_BY_THE_SEARCH),
        # The manual allows a weak muscle twice as much.
        ("gluteals", 2),
    ],
)
@pytest.mark.slow
def test_the_threshold_is_within_15_us_and_the_delay_within_20_ms(rider, times):
    muscle, physiology, _ = RIDERS[rider]
    config = placed(*RIDERS[rider])
    devices = IdealDevices(config, config, "ride", 0)
    threshold_us = follow(config, muscle, search(400), devices)
    assert threshold_us == pytest.approx(least_moving_width_us(config, muscle), abs=15 * times)
    tries = (
        probes.measure_delay_s(threshold_us, min(400, threshold_us + it))
        for it in probes.DELAY_STEPS_US
    )
    delay_s = next(filter(None, (follow(config, muscle, it, devices) for it in tries)))
    assert delay_s == pytest.approx(physiology[2], abs=0.02 * times)


@pytest.mark.parametrize(
    ("stimulated", "values", "cause"),
    [
        ("left_quadriceps", {}, "probe_moved_backward"),
        ("right_quadriceps", {"sim.start_angle_deg": 335}, "probe_moved_unasked"),
    ],
)
def test_trouble_is_named(stimulated, values, cause):
    config = with_values(placed(*RIDERS["default"]), values)
    with pytest.raises(probes.ProbeError) as failure:
        follow(config, stimulated, search(150))
    assert failure.value.reason.cause == cause


def test_against_a_locked_brake_the_search_stops_by_itself_after_four_bursts():
    config = with_values(placed(*RIDERS["default"]), {"cycle.load_nm": 50})
    assert list(widths_us := probes.widths_to_try_us(0, 400)) == [20, 30, 40, 50]
    assert follow(config, "right_quadriceps", probes.find_threshold_us(widths_us)) is None
    assert list(probes.widths_to_try_us(50, 75)) == [60, 70]
    assert not probes.widths_to_try_us(70, 75)
