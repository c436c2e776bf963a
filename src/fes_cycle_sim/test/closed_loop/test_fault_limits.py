"""How soon the last pulse comes after each fault: real drivers, real ports, and a fake clock."""

import itertools

import pytest

from fes_cycle_core.causes import Cause
from fes_cycle_core.devices import STIMULATOR_MODELS
from trials.rehearsal import at_a_burst
from trials.sharing import Shared

MS = 1_000_000
STIMULATORS = list(STIMULATOR_MODELS)
# Its pulses come the latest after their commands.
ON_A_REHASTIM2 = pytest.mark.parametrize("ride", [Shared(at_a_burst, "rehastim2")])


@pytest.mark.parametrize("request_name", ["pause", "stop"])
@pytest.mark.parametrize("phase_ms", [0, 11, 22, 33])
@ON_A_REHASTIM2
def test_pause_and_stop(ride, request_name, phase_ms):
    ride.run_for(phase_ms)
    ride.supervisor.stop() if request_name == "stop" else ride.supervisor.machine.pause()
    began_ns = ride.now_ns
    ride.wait(500)
    assert ride.pulses[-1].time_ns - began_ns <= 50 * MS


LINES, QSB = Shared(at_a_burst, "rehastim2"), Shared(at_a_burst, "rehastim2", 0, "qsb")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ride", "fault", "cause"),
    [
        *((it, "silent", "no_crank_angle") for it in (LINES, QSB)),
        *((it, "unplug", "unplugged") for it in (LINES, QSB)),
        *((it, "jump", "angle_jumped") for it in (LINES, QSB)),
        (LINES, "reset", "encoder_clock_wrong"),
        (QSB, "reset", "encoder_restarted"),
    ],
)
def test_encoder_faults(ride, fault, cause):
    ride.run_for(5)
    ride.inject(f"encoder.{fault}")
    zeroes = []
    ride.stops_within(
        100, cause, undo=lambda: ride.wait(1500, lambda: zeroes.append(ride.crank.zeroed))
    )
    assert zeroes[-1] is False
    assert not ride.devices.emulated.violations


@pytest.mark.slow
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
@pytest.mark.parametrize("phase_ms", [0, 18])
@ON_A_REHASTIM2
def test_frozen_nodes(ride, node, limit_ms, cause, named, phase_ms):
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
@pytest.mark.parametrize("ride", [Shared(at_a_burst, "rehastim2", 2500)])
def test_a_hiccup_of_the_whole_computer_costs_pulses_but_not_the_ride(ride, phase_ms):
    ride.run_for(phase_ms)
    ride.devices.now_ns += 280 * MS
    ride.frozen |= {"encoder", "controller", "trajectory", "emulator"}
    ride.run_for(5)
    ride.frozen.clear()
    ride.reach_a_burst()
    assert ride.status.state == "running"


FRAMED = [kind for kind in STIMULATORS if kind != "rehastim1"]
STIMULATOR_FAULTS = [
    *((kind, "unplug", "unplugged") for kind in STIMULATORS),
    *((kind, "missing_acks", "stimulator_silent") for kind in STIMULATORS),
    # A RehaStim 1 has no frames. The others' damaged frames are dropped, so no answer comes.
    ("rehastim1", "corrupt_ack", "stimulator_garbled"),
    *((kind, "corrupt_ack", "stimulator_silent") for kind in FRAMED),
    *((kind, "error_acks", "stimulator_refused") for kind in STIMULATORS),
    *((kind, "electrode", "electrode") for kind in FRAMED),
    ("rehastim1", "reset", "stimulator_silent"),
    *((kind, "reset", "stimulator_restarted") for kind in FRAMED),
    ("p24", "low_current", "current_not_reached"),
    ("rehastim1", "emergency_switch", "stimulator_silent"),
    ("rehastim2", "emergency_switch", "emergency_switch"),
]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ride", "kind", "fault", "cause"),
    [(Shared(at_a_burst, it[0]), *it) for it in STIMULATOR_FAULTS],
)
def test_stimulator_faults(ride, kind, fault, cause):
    ride.run_for(15)
    ride.inject(f"stimulator.{fault}")
    ride.stops_within(150, cause)
    # Only the RehaStims have these.
    said = " ".join(getattr(signal, "reason", "") for signal in ride.signals)
    assert kind.startswith("rehastim") or not ("screen" in said or "emergency" in said)
    assert not ride.devices.emulated.violations


IN_THE_FIRST_TURN, LATER = (Shared(at_a_burst, "rehastim1", it) for it in (1500, 5000))
HALTS = ("rider.jam", "encoder.frozen_count", "rider.spasm", "rider.back_pedal")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ride", "fault", "cause"),
    [
        # With no whole turn to compare, a halt cannot be told from a push that was too weak.
        *((IN_THE_FIRST_TURN, it, "did_not_get_going") for it in HALTS),
        *((LATER, it, "spasm") for it in HALTS),
        *((it, "rider.overspeed", "overspeed") for it in (IN_THE_FIRST_TURN, LATER)),
    ],
)
def test_motion_faults(ride, fault, cause):
    ride.inject(fault)
    began_ns = ride.now_ns
    ride.wait(1500)
    assert (ride.status.state, ride.status.cause) == ("fault", cause)
    assert ("spasm" in ride.status.reason) == (cause in ("spasm", "did_not_get_going"))
    assert ride.pulses[-1].time_ns - began_ns <= 500 * MS


@pytest.mark.parametrize("kind", STIMULATORS)
def test_connecting_stops_what_an_earlier_host_left_running(rehearse, kind):
    ride = rehearse(kind, start=False)
    ride.inject("stimulator.left_running")
    ride.frozen.add("stimulator")
    ride.run_for(200)
    ride.frozen.clear()
    began_ns = ride.now_ns
    ride.run_for(200)
    ride.wait(2300)
    assert 0 <= ride.pulses[-1].time_ns - began_ns + 25 * MS <= 100 * MS
    assert ride.devices.stimulator.connection.ready


@pytest.mark.slow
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
    ride = rehearse(driver, start=False, plugged_in={"stimulator.kind": device})
    connection = ride.devices.stimulator.connection
    ride.wait(2500, lambda: connection.ready or connection.failures)
    assert ("stimulator.kind" in connection.health().message) == (driver != device)
    assert not ride.pulses
