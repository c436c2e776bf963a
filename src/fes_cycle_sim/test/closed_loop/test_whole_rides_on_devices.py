"""Rides to their end on the real drivers and ports, with a fake clock."""

import functools

import pytest

from fes_cycle_core import topics
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from trials.serial_devices import SerialDevices

pytestmark = pytest.mark.slow
FURTHER = ["right_gluteals", "left_gluteals", "right_hamstrings", "left_hamstrings"]


def ride_on_devices(folder, values):
    config = with_values(Config(), values)
    ride = FastRide(config, first_ns=10**9, devices=functools.partial(SerialDevices, folder))
    while ride.status.state != "finished":
        ride.step()
        ride.devices.prepare_crank(ride.status)
    for _ in range(100):
        ride.step()
    ride.devices.close()
    assert not ride.devices.emulated.violations
    return ride


@pytest.mark.parametrize(
    ("kind", "count"), [("rehastim1", 2), ("rehastim2", 6), ("rehamove3", 4), ("p24", 6)]
)
def test_each_stimulator_gives_each_muscle_the_charge_that_an_ideal_one_does(tmp_path, kind, count):
    values = {f"muscles.{name}.channel": 3 + n for n, name in enumerate(FURTHER[: count - 2])}
    values |= {"stimulator.kind": kind, "ride.revolutions": 2}
    ride = ride_on_devices(tmp_path, values)
    assert ride.status.end_reason == "revolutions"
    assert {pulse.channel for pulse in ride.devices.pulses} == set(range(1, count + 1))
    ideal = []
    FastRide(with_values(Config(), values), lambda *sent: ideal.append(sent)).run()
    ideal_us = sum(sum(it.pulse_width_us) for topic, it in ideal if topic is topics.APPLIED)
    assert sum(it.width_us for it in ride.devices.pulses) == pytest.approx(ideal_us, rel=0.15)


@pytest.mark.parametrize(
    "values",
    [
        {"motor.kind": "odrive", "sim.drive.odrive_firmware": 0.5, "encoder.kind": "motor"},
        {"motor.kind": "motomed", "stimulator.kind": "rehastim2"},
    ],
    ids=["odrive", "motomed"],
)
def test_each_drive_completes_a_ride(tmp_path, values):
    brief = {"programme.passive_warm_up_s": 0, "programme.passive_cool_down_s": 1}
    drive = {"motor.gear_ratio": 20} if values["motor.kind"] == "odrive" else {}
    load = {"cycle.load_nm": 3, "motor.max_torque_nm": 20, "ride.duration_s": 19}
    ride = ride_on_devices(tmp_path, values | brief | drive | load)
    assert ride.status.cause == "duration_completed"
    assert {pulse.channel for pulse in ride.devices.pulses} == {1, 2}
    assert ride.devices.plant.drivetrain.shaft_nm == 0


def test_a_wrong_zero_is_named_as_a_suspect(rehearse):
    ride = rehearse()
    ride.supervisor.machine.pause()
    ride.run_for(3000, lambda: ride.devices.plant.is_held_still)
    ride.inject("hand.352")
    ride.run_for(3000)
    assert ride.devices.encoder.zero(262.0, running=False).success
    ride.start()
    ride.run_for(100)
    assert ride.run_for(10_000, lambda: ride.status.state != "running")
    assert "the zero and encoder.counts_per_revolution" in ride.status.reason
