"""What the devices do before a start and after it: real drivers, on a fake clock."""

import pytest

from trials.rehearsal import at_a_burst
from trials.sharing import Shared

SUPPLIED = ("rehamove3", "p24")
# The vendor's 40 ms for a switch, after one status and one period.
SWITCHED_MS = 20 + 25 + 40


@pytest.mark.parametrize("kind", SUPPLIED)
def test_the_high_voltage_is_off_until_a_start_which_loses_no_pulse_by_that(rehearse, kind):
    ride = rehearse(kind, start=False)
    assert not ride.wait(1500, lambda: ride.device.high_voltage)
    assert ride.devices.stimulator.connection.ready
    ride.start()
    assert ride.run_for(SWITCHED_MS, lambda: ride.device.high_voltage)
    ride.reach_a_burst()
    assert not any(getattr(signal, "skipped", 0) for signal in ride.signals)
    assert not ride.devices.emulated.violations


LEAVINGS = {
    "pause": (lambda ride: ride.supervisor.machine.pause(), SWITCHED_MS),
    "stop": (lambda ride: ride.supervisor.stop(), SWITCHED_MS),
    "electrode": (lambda ride: ride.inject("stimulator.electrode"), SWITCHED_MS),
    "encoder": (lambda ride: ride.inject("encoder.unplug"), SWITCHED_MS),
    "frozen supervisor": (lambda ride: ride.frozen.add("supervisor"), 350 + SWITCHED_MS),
}


@pytest.mark.parametrize("ride", [Shared(at_a_burst, it) for it in SUPPLIED])
@pytest.mark.parametrize("how", LEAVINGS)
def test_the_high_voltage_goes_off_however_the_ride_stops_running(ride, how):
    leave, limit_ms = LEAVINGS[how]
    assert ride.device.high_voltage
    leave(ride)
    assert ride.run_for(limit_ms, lambda: not ride.device.high_voltage)
    ride.inject("mend")
    ride.supervisor.machine.reset()
    assert not ride.wait(1500, lambda: ride.device.high_voltage)
    assert not ride.devices.emulated.violations


@pytest.mark.parametrize("ride", [Shared(at_a_burst, it, 2000) for it in SUPPLIED])
@pytest.mark.parametrize("paused_ms", [21, 45, 70])
def test_a_start_may_follow_a_pause_at_once(ride, paused_ms):
    ride.supervisor.machine.pause()
    ride.run_for(paused_ms)
    ride.start()
    ride.reach_a_burst()
    assert not ride.devices.emulated.violations


def test_an_arduinos_restart_as_its_port_opens_is_no_fault(rehearse):
    ride = rehearse(start=False)
    ride.frozen.add("encoder")
    ride.inject("encoder.bootloader")
    ride.run_for(100)
    ride.frozen.clear()
    connection = ride.devices.encoder.connection
    assert not ride.wait(2000, lambda: connection.ready)
    assert ride.run_for(500, lambda: connection.ready)
    ride.start()
    ride.reach_a_burst()
    assert connection.failures == 0


def test_channels_on_both_of_a_rehastim2s_modules_ride(rehearse):
    ride = rehearse("rehastim2", values={"muscles.left_quadriceps.channel": 5})
    ride.run_for(3000)
    assert {pulse.channel for pulse in ride.pulses} == {1, 5}
    assert not ride.devices.emulated.violations


@pytest.mark.parametrize("kind", SUPPLIED)
def test_a_loose_electrode_is_named_by_its_muscle(rehearse, kind):
    ride = rehearse(kind, values={"muscles.left_quadriceps.channel": 4})
    ride.inject("loose left_quadriceps for 10 s")
    assert ride.run_for(4000, lambda: ride.status.state == "fault")
    assert "left quadriceps (channel 4)" in ride.status.reason
