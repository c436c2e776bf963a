"""Calibration while the motor turns the legs, on true riders who differ from the configured one."""

import functools

import pytest

from fes_cycle_description.config.events import Event, EventKind
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from trials.moving_calibration import MovingCalibration, true_threshold_us
from trials.serial_devices import SerialDevices

pytestmark = pytest.mark.slow
RIGHT = "right_quadriceps"
KEYS = ("peak_torque_nm", "threshold_us", "delay_s", "activation_time_s", "best_angle_shift_deg")
MOTOMED = {"motor.kind": "motomed", "stimulator.kind": "rehastim2", "encoder.kind": "motor"}
USUAL = (60, 60, 0.06, 0.065, 0)
# The muscle, its true values, and what the software is told.
RIDERS = {
    "slow, and too weak to turn the crank": (
        "left_quadriceps",
        (12, 90, 0.15, 0.12, -15),
        {"encoder.kind": "motor"},
    ),
    "strong and quick": (RIGHT, (100, 30, 0.025, 0.04, -30), {}),
    "gluteals at a low current": (
        "left_gluteals",
        (30, 40, 0.05, 0.065, 0),
        {"muscles.left_gluteals.channel": 3, "muscles.left_gluteals.current_ma": 40},
    ),
    "hamstrings": (
        "right_hamstrings",
        (32, 90, 0.12, 0.05, 0),
        {"muscles.right_hamstrings.channel": 3},
    ),
    "motomed": (RIGHT, (40, 60, 0.06, 0.065, 0), MOTOMED),
}


def riders(muscle, physiology, told):
    config = with_values(Config(), {"motor.kind": "odrive"} | told)
    true = {f"sim.muscles.{muscle}.{key}": it for key, it in zip(KEYS, physiology, strict=True)}
    body = {"rider.mass_kg": 90, "cycle.inertia_kg_m2": 2, "cycle.load_nm": 2}
    return config, with_values(config, true | body)


@pytest.mark.parametrize("name", RIDERS)
def test_the_threshold_is_within_15_us_and_the_delay_within_25_ms(name):
    muscle, physiology, _ = RIDERS[name]
    config, rider = riders(*RIDERS[name])
    trial = MovingCalibration(config, rider)
    assert trial.rise_to(muscle, 300) == ""
    assert trial.widest_us == dict.fromkeys(config.stimulated, 0) | {muscle: 300}
    fit = trial.probe.fits[muscle]
    assert fit.threshold_us() == pytest.approx(true_threshold_us(rider, muscle), abs=15)
    assert fit.delay_s() == (None if name == "motomed" else pytest.approx(physiology[2], abs=0.025))


def test_no_pulse_comes_unasked_and_none_is_measured_under_the_threshold():
    trial = MovingCalibration(*riders(RIGHT, USUAL, {"ride.revolutions": 5}))
    while trial.status.elapsed_s < 20:
        trial.step()
    assert not any(trial.widest_us.values())
    assert trial.rise_to(RIGHT, 50) == ""
    # Far past the turns at which a ride would end.
    until_s = trial.status.elapsed_s + 10
    while trial.now_ns / 1e9 < until_s:
        trial.step()
    assert trial.status.revolutions > 15
    assert (trial.widest_us[RIGHT], trial.status.state) == (50, "running")
    assert (trial.probe.fits[RIGHT].threshold_us(), trial.probe.fits[RIGHT].delay_s()) == (
        None,
        None,
    )
    assert trial.rise_to(RIGHT, 70) == "" and trial.widest_us[RIGHT] == 70


def test_a_spasm_ends_it():
    trial = MovingCalibration(*riders(RIGHT, USUAL, {}))
    assert trial.rise_to(RIGHT, 80) == ""
    trial.devices.plant.suffer(Event(EventKind.SPASM, size=7))
    assert trial.rise_to(RIGHT, 200) == "spasm" and trial.widest_us[RIGHT] <= 90


def test_trouble_with_the_real_drivers_ends_a_rise_early(tmp_path):
    config, rider = riders(RIGHT, USUAL, {"stimulator.kind": "rehastim1"})
    trial = MovingCalibration(config, rider, functools.partial(SerialDevices, tmp_path))
    while trial.status.state == "idle":
        trial.devices.prepare_crank(trial.status)
        trial.step()
    for fault, cause in [
        ("rider.swapped_leads", "probe_pushed_backward"),
        ("stimulator.slow_acks", "probe_pulses_skipped"),
    ]:
        assert trial.devices.emulated.inject(fault, trial.now_ns).success
        assert trial.rise_to(RIGHT, 300) == cause
        assert trial.widest_us[RIGHT] < 120 and trial.probe.fits[RIGHT].threshold_us() is None
        trial.devices.emulated.inject("mend", trial.now_ns)
    trial.devices.close()
