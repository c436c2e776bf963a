"""A copy of a ride goes on exactly as the ride itself does, so tests may share one."""

import pytest

from fes_cycle_description.config.schema import Config
from trials.sharing import on_a_copy
from trials.watched_ride import WatchedRide


def test_copies_of_a_learning_ride_and_then_the_original_ride_alike():
    def go_on(ride):
        ride.suffer("hand 30 rpm for 1 s", 1)
        return ride.pulses, ride.motion, ride.fast.status

    ride = WatchedRide(Config(controller={"law": "learning"}), Config())
    ride.ride(3)
    before = len(ride.pulses)
    assert on_a_copy(ride, go_on) == on_a_copy(ride, go_on) == go_on(ride)
    assert len(ride.pulses) > before


@pytest.mark.parametrize("motor", ["odrive", "motomed"])
def test_copies_on_real_ports_have_the_bytes_that_were_on_their_way(rehearse, motor):
    def go_on(ride):
        ride.run_for(60)
        ride.inject("encoder.unplug")
        ride.run_for(30)
        return ride.signals, ride.pushed_ns, ride.status.cause

    ride = rehearse("rehastim2", values={"motor.kind": motor})
    # The motor's period has just written its command.
    ride.run_for(300 - ride.now_ns // 1_000_000 % 10)
    assert on_a_copy(ride, go_on) == on_a_copy(ride, go_on) == go_on(ride)
    assert ride.status.cause == "unplugged"


def test_what_fails_in_a_copy_fails_the_test():
    with pytest.raises(AssertionError, match="only in the copy"):
        on_a_copy(None, lambda _: pytest.fail("only in the copy"))
