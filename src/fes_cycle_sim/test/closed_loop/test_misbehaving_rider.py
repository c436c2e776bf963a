"""The same events do the same to a ride, with ideal devices and through the emulated ones."""

import functools
import math

import numpy as np
import pytest

from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from trials.serial_devices import SerialDevices

pytestmark = pytest.mark.slow
RPM = math.tau / 60


@pytest.fixture
def ride_with(tmp_path):
    """The software is told nothing of the events. Gives the status and the track."""

    def ride(events, stimulator):
        sections = {
            "stimulator": {"kind": stimulator},
            "ride": {"duration_s": 9, "stop_on_saturation": False},
        }
        options = {"true_rider": Config(**sections, sim={"events": events})}
        if stimulator:
            options["devices"] = functools.partial(SerialDevices, tmp_path)
        fast, track = FastRide(Config(**sections), **options), []
        plant = fast.devices.plant
        while fast.status.state != "finished":
            if stimulator:
                fast.devices.prepare_crank(fast.status)
            fast.step()
            left = plant.muscles["left_quadriceps"].activation
            track.append((fast.status.elapsed_s, plant.cadence_rad_s / RPM, left))
        if stimulator:
            assert not fast.devices.emulated.violations
            fast.devices.close()
        return fast.status, np.transpose(track)

    return ride


DEVICES = pytest.mark.parametrize("stimulator", [None, "rehastim1"], ids=["ideal", "emulated"])


@DEVICES
def test_a_strong_spasm_is_a_fault(ride_with, stimulator):
    status, _ = ride_with("spasm 15 Nm for 2 s at 6 s", stimulator)
    assert status.cause == "spasm"
    assert 6 < status.elapsed_s < 8


@DEVICES
def test_a_hand_sets_the_cadence_until_it_lets_go(ride_with, stimulator):
    status, (time_s, cadence_rpm, _) = ride_with("hand 33 rpm for 2 s at 5 s", stimulator)
    assert status.cause == "duration_completed"
    assert cadence_rpm[(time_s > 5.5) & (time_s < 6.9)] == pytest.approx(33, abs=0.5)
    assert np.ptp(cadence_rpm[time_s > 7.2]) > 5


@DEVICES
def test_the_riders_own_effort_takes_the_place_of_the_pulses(ride_with, stimulator):
    _, (time_s, cadence_rpm, left) = ride_with("effort 4 Nm at 4 s", stimulator)
    assert left[time_s < 4].max() > 0.2
    assert left[time_s > 7].max() < 0.01
    assert cadence_rpm[time_s > 7].min() > 35


@DEVICES
def test_a_loose_electrode_leaves_its_muscle_slack_unnoticed(ride_with, stimulator):
    status, (time_s, _, left) = ride_with("loose left_quadriceps at 5 s", stimulator)
    assert left[time_s < 5].max() > 0.2
    assert left[time_s > 5.5].max() < 0.01
    assert status.cause == "duration_completed"


@pytest.mark.parametrize("stimulator", ["rehastim2", "rehamove3", "p24"])
def test_a_stimulator_that_can_tell_reports_a_loose_electrode(ride_with, stimulator):
    status, _ = ride_with("loose left_quadriceps for 2 s at 2 s", stimulator)
    assert status.cause == "electrode"
    assert 2 < status.elapsed_s < 4
