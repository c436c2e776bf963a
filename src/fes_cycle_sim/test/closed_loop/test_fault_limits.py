"""How soon the last pulse comes after each fault: real drivers, real ports, and a fake clock."""

import itertools

import pytest

from fes_cycle_core.causes import Cause
from fes_cycle_core.devices import STIMULATOR_MODELS

MS = 1_000_000
STIMULATORS = list(STIMULATOR_MODELS)


@pytest.mark.parametrize("request_name", ["pause", "stop"])
@pytest.mark.parametrize("phase_ms", [0, 11, 22, 33])
def test_pause_and_stop(rehearse, request_name, phase_ms):
    ride = rehearse("rehastim2")
    ride.reach_a_burst()
    ride.run_for(phase_ms)
    ride.supervisor.stop() if request_name == "stop" else ride.supervisor.machine.pause()
    began_ns = ride.now_ns
    ride.run_for(500)
    assert ride.pulses[-1].time_ns - began_ns <= 50 * MS


@pytest.mark.parametrize("encoder", ["lines", "qsb"])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("silent", "no_crank_angle"),
        ("unplug", "unplugged"),
        ("reset", "encoder_restarted encoder_clock_wrong encoder_samples_lost"),
        ("jump", "angle_jumped"),
    ],
)
def test_encoder_faults(rehearse, encoder, fault, cause):
    ride = rehearse("rehastim2", encoder)
    ride.reach_a_burst()
    ride.run_for(5)
    ride.inject(f"encoder.{fault}")
    zeroes = []
    ride.stops_within(
        100, cause, undo=lambda: ride.run_for(1500, lambda: zeroes.append(ride.crank.zeroed))
    )
    assert zeroes[-1] is False
    assert not ride.devices.emulated.violations


@pytest.mark.parametrize(
    ("node", "limit_ms", "cause", "named"),
    [
        ("controller", 100, "node_silent", "controller"),
        ("supervisor", 100, "node_frozen", "supervisor"),
        ("trajectory", 100, "node_silent", "trajectory"),
        ("trajectory to controller", 100, "trajectory_unheard", "trajectory"),
        ("encoder", 100, "no_crank_angle", "encoder"),
        ("stimulator", 25, "node_silent", "stimulator"),
    ],
)
@pytest.mark.parametrize("phase_ms", [0, 9, 18])
def test_frozen_nodes(rehearse, node, limit_ms, cause, named, phase_ms):
    ride = rehearse("rehastim2")
    ride.reach_a_burst()
    ride.run_for(phase_ms)
    ride.frozen.add(node)
    ride.stops_within(limit_ms, cause, named, undo=ride.frozen.clear)


def test_no_start_while_only_the_supervisor_hears_the_trajectory(rehearse):
    """DDS connects a restarted node to each of its listeners in its own time."""
    ride = rehearse()
    ride.supervisor.machine.pause()
    ride.frozen.add("trajectory to controller")
    ride.run_for(500)
    ride.supervisor.machine.reset()
    assert ride.supervisor.start(ride.now_ns) == (False, Cause.TRAJECTORY_UNHEARD.reason().text)
    ride.frozen.clear()
    ride.start()
    ride.reach_a_burst()


@pytest.mark.parametrize("phase_ms", [0, 9, 18, 22])
def test_a_hiccup_of_the_whole_computer_costs_pulses_but_not_the_ride(rehearse, phase_ms):
    ride = rehearse("rehastim2")
    ride.reach_a_burst(2500)
    ride.run_for(phase_ms)
    ride.devices.now_ns += 280 * MS
    ride.frozen |= {"encoder", "controller", "trajectory", "emulator"}
    ride.run_for(5)
    ride.frozen.clear()
    ride.reach_a_burst()
    assert ride.status.state == "running"


STIMULATOR_FAULTS = [
    *((kind, "unplug", "unplugged") for kind in STIMULATORS),
    *((kind, "missing_acks", "stimulator_silent") for kind in STIMULATORS),
    *((kind, "corrupt_ack", "stimulator_silent stimulator_garbled") for kind in STIMULATORS),
    *((kind, "error_acks", "stimulator_refused") for kind in STIMULATORS),
    *((kind, "electrode", "electrode") for kind in ("rehastim2", "rehamove3", "p24")),
    *((kind, "reset", "stimulator_silent stimulator_restarted") for kind in STIMULATORS),
    ("p24", "low_current", "current_not_reached"),
    ("rehastim1", "emergency_switch", "stimulator_silent"),
    ("rehastim2", "emergency_switch", "emergency_switch"),
]


@pytest.mark.parametrize(("kind", "fault", "cause"), STIMULATOR_FAULTS)
def test_stimulator_faults(rehearse, kind, fault, cause):
    ride = rehearse(kind)
    ride.reach_a_burst()
    ride.run_for(15)
    ride.inject(f"stimulator.{fault}")
    ride.stops_within(150, cause)
    # Only the RehaStims have these.
    said = " ".join(getattr(signal, "reason", "") for signal in ride.signals)
    assert kind.startswith("rehastim") or not ("screen" in said or "emergency" in said)
    assert not ride.devices.emulated.violations


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("rider.jam", "spasm stalled"),
        ("encoder.frozen_count", "spasm stalled"),
        ("rider.spasm", "spasm stalled"),
        ("rider.back_pedal", "spasm turned_backward"),
        ("rider.overspeed", "overspeed"),
    ],
)
@pytest.mark.parametrize("after_ms", [1500, 5000])
def test_motion_faults(rehearse, fault, cause, after_ms):
    ride = rehearse()
    ride.reach_a_burst(after_ms)
    ride.inject(fault)
    began_ns = ride.now_ns
    ride.run_for(1500)
    assert ride.status.state == "fault"
    # With no whole turn to compare, a halt cannot be told from a push that was too weak.
    if ride.status.revolutions < 1:
        cause = cause.replace("spasm", "did_not_get_going")
        assert ride.status.cause != "did_not_get_going" or "spasm or a jam" in ride.status.reason
    assert ride.status.cause in cause.split()
    assert ride.pulses[-1].time_ns - began_ns <= 500 * MS


@pytest.mark.parametrize("kind", STIMULATORS)
def test_connecting_stops_what_an_earlier_host_left_running(rehearse, kind):
    ride = rehearse(kind, start=False)
    ride.inject("stimulator.left_running")
    ride.frozen.add("stimulator")
    ride.run_for(200)
    ride.frozen.clear()
    began_ns = ride.now_ns
    ride.run_for(2500)
    assert 0 <= ride.pulses[-1].time_ns - began_ns + 25 * MS <= 100 * MS
    assert ride.devices.stimulator.connection.ready


@pytest.mark.parametrize(
    ("kind", "encoder"), list(zip(STIMULATORS, itertools.cycle(["lines", "qsb"])))
)
def test_a_rough_link_trips_nothing(rehearse, kind, encoder):
    ride = rehearse(kind, encoder)
    for fault in ("encoder.garbage", "encoder.split", "encoder.bursts"):
        ride.inject(fault)
        ride.run_for(1200)
    ride.reach_a_burst()
    ride.inject("stimulator.slow_acks")
    count = len(ride.pulses)
    ride.run_for(300)
    assert ride.status.state == "running"
    # No period is sent until the last is answered, so every other one is lost.
    assert len(ride.pulses) - count == pytest.approx(6, abs=1)
    assert not ride.devices.emulated.violations


@pytest.mark.parametrize("driver", STIMULATORS)
@pytest.mark.parametrize("device", STIMULATORS)
def test_the_wrong_device_is_named_and_never_fires(rehearse, driver, device):
    ride = rehearse(driver, start=False, plugged_in=device)
    connection = ride.devices.stimulator.connection
    ride.run_for(2500, lambda: connection.ready or connection.failures)
    assert ("stimulator.kind" in connection.health().message) == (driver != device)
    assert not ride.pulses
