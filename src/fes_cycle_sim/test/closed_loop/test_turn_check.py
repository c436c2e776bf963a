"""No ride on a device starts before one turn by hand has proved its encoder."""

import functools
import math

import pytest

from fes_cycle_core.signals import WELL, Health
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from trials.serial_devices import SerialDevices

ODRIVE = {"encoder.kind": "motor", "motor.kind": "odrive"}
MOTOMED = {"encoder.kind": "motor", "motor.kind": "motomed", "stimulator.kind": "rehastim2"}
COUNTS = "encoder.counts_per_revolution"


class Checked(FastRide):
    """A ride on the real encoder driver, whose settings may be wrong for what is plugged in."""

    def __init__(self, folder, told, plugged_in):
        super().__init__(
            with_values(Config(), told),
            true_rider=with_values(Config(), plugged_in),
            devices=functools.partial(SerialDevices, folder),
            operator=lambda _: None,
        )
        self.encoder, self.plant = self.devices.encoder, self.devices.plant
        self.wait_for("not_zeroed")
        self.zero()

    def wait_for(self, cause):
        until_ns = self.now_ns + 10**10
        while self.status.cause != cause:
            assert self.now_ns < until_ns, self.status
            self.step()

    def zero(self):
        assert self.encoder.zero(math.degrees(self.plant.angle_rad) % 360, running=False).success
        self.rest()

    def rest(self, span_ms=200):
        while not self.plant.is_held_still:
            self.step()
        for _ in range(span_ms):
            self.step()

    def turn_and_check(self, off_by_deg=0):
        self.plant.turn_by(math.tau)
        self.rest()
        self.plant.place(self.plant.angle_rad + math.radians(off_by_deg))
        self.rest()
        reply = self.encoder.check_turn()
        self.rest()
        return reply

    def starts(self):
        return self.supervisor.start(self.now_ns).success


@pytest.fixture
def zeroed(tmp_path):
    made = []

    def begin(told=None, plugged_in=None):
        told = told or {}
        made.append(Checked(tmp_path, told, told if plugged_in is None else plugged_in))
        return made[-1]

    yield begin
    made[-1].devices.close()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("told", "plugged_in", "advice"),
    [
        ({}, {"encoder.reversed": True}, "set encoder.reversed to true"),
        ({"encoder.reversed": True}, {}, "set encoder.reversed to false"),
        ({}, {COUNTS: 8000}, "about 8000"),
        ({}, {COUNTS: 2048}, "about 2048"),
        ({COUNTS: 2048}, {}, "about 8192"),
        (ODRIVE, ODRIVE | {"motor.reversed": True}, "set motor.reversed to true"),
        (ODRIVE, ODRIVE | {"motor.gear_ratio": 25}, "about 25"),
    ],
)
def test_a_wrong_encoder_is_caught_before_any_pulse(zeroed, told, plugged_in, advice):
    ride = zeroed(told, plugged_in)
    assert (ride.starts(), ride.status.cause) == (False, "turn_not_checked")
    reply = ride.turn_and_check()
    assert (reply.success, advice in reply.message) == (False, True), reply
    ride.zero()
    assert (ride.starts(), ride.status.cause) == (False, "turn_check_failed")
    assert ride.devices.pulses == []


@pytest.mark.parametrize(("off_by_deg", "passes"), [(-3.5, True), (3.5, True), (5, False)])
def test_the_check_must_pass_before_a_start(zeroed, off_by_deg, passes):
    ride = zeroed()
    assert "has not turned" in ride.encoder.check_turn().message
    assert ride.turn_and_check(off_by_deg).success == passes
    assert ride.starts() == passes


def test_no_start_comes_before_it(zeroed):
    ride = zeroed()
    assert (ride.starts(), ride.status.cause) == (False, "turn_not_checked")
    assert ride.status.warning == ""


def test_a_check_that_failed_can_be_made_again_and_outlasts_a_new_zero(zeroed):
    ride = zeroed()
    assert not ride.turn_and_check(off_by_deg=8).success
    ride.zero()
    assert ride.turn_and_check().success
    ride.zero()
    assert (ride.status.cause, ride.status.warning) == ("ready", "")
    ride.encoder.note_riding()
    assert "Zero the crank first" in ride.turn_and_check().message
    assert ride.starts()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "fault"),
    [
        *(({}, f"encoder.{it}") for it in ("unplug", "reset", "silent", "jump")),
        ({"encoder.kind": "qsb"}, "encoder.unplug"),
        (ODRIVE, "motor.unplug"),
        (MOTOMED, "stimulator.unplug"),
    ],
)
def test_whatever_loses_the_zero_loses_the_check(zeroed, values, fault):
    ride = zeroed(values)
    assert ride.turn_and_check().success
    assert ride.devices.emulated.inject(fault, ride.now_ns).success
    ride.rest(700)
    ride.devices.emulated.inject("mend", ride.now_ns)
    ride.wait_for("not_zeroed")
    ride.zero()
    assert (ride.starts(), ride.status.cause) == (False, "turn_not_checked")
    assert ride.turn_and_check().success
    assert ride.starts()


@pytest.mark.parametrize(
    ("nodes", "starts"), [(["gate"], True), (["gate", "stimulator"], False), ([], False)]
)
def test_only_a_labs_simulator_with_no_device_needs_none(nodes, starts):
    ride = FastRide(Config(), operator=lambda _: None)
    for _ in range(10):
        ride.step()
    for node in nodes:
        ride.supervisor.watchdog.hear_health(Health(ride.now_ns, "fast", node, *WELL), ride.now_ns)
    unchecked = ride.crank._replace(stamp_ns=ride.crank.stamp_ns + 1, turn_check="")
    ride.supervisor.hear("encoder", unchecked, ride.now_ns)
    assert ride.supervisor.start(ride.now_ns).success == starts
