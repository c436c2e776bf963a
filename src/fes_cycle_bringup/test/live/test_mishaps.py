"""One of each mishap, through `fes-cycle ride`, the real nodes and emulated devices.

The flywheel is not the configured one. The limits in time are asserted in fes_cycle_sim.
"""

import time

import pytest

from fes_cycle_core import topics

MUSCLES = ("right_quadriceps", "left_quadriceps")


class Clinic:
    def __init__(self, plug_in, begin, told, true=None):
        self.devices = plug_in({"cycle.inertia_kg_m2": 3} | (true or {}))
        options = (f"--set={key}={value}" for key, value in told.items())
        self.ride = begin("ride", "--no-dashboard", "--config=rider.yaml", *options)

    def start(self):
        ride = self.ride
        ride.wait_until(lambda: ride.status and ride.call(topics.START).success)
        ride.wait_for("running")

    def inject(self, fault):
        assert self.ride.call(topics.INJECT, fault=fault).success

    def limit(self, intensity):
        assert self.ride.call(topics.SET_INTENSITY, intensity=intensity).success

    def pedal(self, turns):
        """Gives each channel's widest pulse in them."""
        ride, since_ns = self.ride, time.monotonic_ns()
        until = ride.status.revolutions + turns
        ride.wait_until(lambda: ride.status.revolutions > until or ride.status.state != "running")
        assert ride.status.state == "running", ride.status
        return self.widest_us(since_ns)

    def widest_us(self, since_ns):
        pulses = [
            it["pulse"] for it in self.devices.events("pulse") if it["monotonic_ns"] > since_ns
        ]
        return [max([us for on, us, _ in pulses if on == channel], default=0) for channel in (1, 2)]

    def stayed_gentle(self, since_ns, usual_us):
        widths = zip(self.widest_us(since_ns), usual_us, strict=True)
        return all(width_us <= 1.5 * usual for width_us, usual in widths)


def test_a_ride_goes_on_through_a_low_limit_and_a_helper_and_stops_at_a_spasm(plug_in, begin, run):
    clinic = Clinic(plug_in, begin, {"controller.law": "learning"})
    ride = clinic.ride
    clinic.start()
    clinic.pedal(2)
    usual_us, since_ns = clinic.pedal(5), time.monotonic_ns()
    clinic.limit(0.2)
    ride.wait_until(lambda: "limit is too low" in ride.status.warning)
    clinic.limit(1.0)
    clinic.pedal(2)
    for hand_rpm in (30, 45):
        clinic.inject(f"hand {hand_rpm} rpm for 3 s")
        clinic.pedal(3)
    clinic.pedal(4)
    clinic.inject("spasm 15 Nm")
    ride.wait_for("fault", "spasm")
    assert clinic.stayed_gentle(since_ns, usual_us)
    ride.call(topics.STOP)
    assert any("limit is too low" in text for text in ride.result(1)["warnings"])
    assert "Warning: The intensity limit is too low" in ride.terminal
    run("replay", ride.folder, "--check")


def test_a_held_crank_low_ceilings_and_a_limit_left_too_low(plug_in, begin):
    doses = {"threshold_us": 70, "max_pulse_width_us": 170}
    told = {f"muscles.{name}.{key}": it for name in MUSCLES for key, it in doses.items()}
    clinic = Clinic(plug_in, begin, told)
    ride = clinic.ride
    ride.wait_for("idle", "ready")
    clinic.inject("hand 0 rpm")
    clinic.start()
    ride.wait_for("paused", "did_not_move")
    assert 0 < max(clinic.widest_us(0)) < (70 + 170) / 2
    clinic.inject("mend")
    clinic.start()
    assert clinic.pedal(4) == [170, 170]
    clinic.limit(0.1)
    ride.wait_for("paused", "limit_too_low")


@pytest.mark.thorough
def test_a_lead_that_touches_again_and_a_weak_spasm(plug_in, begin):
    clinic = Clinic(plug_in, begin, {}, {"cycle.inertia_kg_m2": 1.5})
    ride = clinic.ride
    clinic.start()
    clinic.pedal(3)
    usual_us, since_ns = clinic.pedal(5), time.monotonic_ns()
    clinic.inject("loose left_quadriceps for 1.5 s")
    until_s = ride.status.elapsed_s + 4
    ride.wait_until(lambda: ride.status.state == "fault" or ride.status.elapsed_s > until_s)
    clinic.inject("spasm 8 Nm")
    ride.wait_for("fault", "spasm stalled")
    assert "electrodes" in ride.status.reason
    assert clinic.stayed_gentle(since_ns, usual_us)


@pytest.mark.thorough
def test_a_wrong_zero_is_named_as_a_suspect(plug_in, begin):
    clinic = Clinic(plug_in, begin, {})
    ride = clinic.ride
    ride.wait_for("idle", "ready")
    clinic.inject("hand.352")
    ride.wait_for("idle", "misplaced")
    ride.wait_until(
        lambda: "352°" in ride.status.reason and ride.call(topics.ZERO, angle_deg=262.0).success
    )
    clinic.start()
    ride.wait_until(lambda: ride.status.state != "running")
    assert "the zero and encoder.counts_per_revolution" in ride.status.reason


@pytest.mark.thorough
def test_a_reversed_encoder_fails_the_turn_check_and_no_pulse_comes(plug_in, begin, fes_cycle):
    devices = plug_in({"encoder.reversed": True}, zeroes=False)
    ride = begin("ride", "--no-dashboard", "--config=rider.yaml")
    ride.wait_for("idle", "not_zeroed")
    fes_cycle("zero", "--angle-deg", 262)
    assert "fes-cycle check-turn" in fes_cycle("start", status=1)
    ride.call(topics.INJECT, fault="hand.turn")
    ride.wait_until(lambda: "360° backward" in ride.call(topics.CHECK_TURN).message)
    assert "set encoder.reversed to true" in fes_cycle("check-turn", status=1)
    assert "turn check failed" in fes_cycle("start", status=1)
    assert devices.pulse_times_ns() == []
