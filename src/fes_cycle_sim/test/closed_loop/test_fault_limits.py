"""How soon the last pulse comes after each fault: real drivers, real ports, and a fake clock."""

import math

import pytest

from fes_cycle_control.controller import Controller
from fes_cycle_control.supervision.supervisor import Supervisor
from fes_cycle_control.trajectory import Trajectory
from fes_cycle_core.signals import Health, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.driver import SerialEncoder
from fes_cycle_drivers.stimulators.driver import StimulatorDriver
from fes_cycle_sim.emulated_devices import EmulatedDevices

MS = 1_000_000
STIMULATORS = ("rehastim1", "rehastim2", "rehamove3", "p24")


class Rehearsal:
    """The logic of every node, wired as the nodes wire it. A frozen one takes no turns."""

    def __init__(self, folder, stimulator, encoder, plugged_in):
        ports = {role: {"port": str(folder / role)} for role in ("stimulator", "encoder")}
        config = Config(
            stimulator={"kind": stimulator, **ports["stimulator"]},
            encoder={"kind": encoder, **ports["encoder"]},
        )
        self.now_ns = 1000 * MS
        self.bench = EmulatedDevices(
            Config(stimulator={"kind": plugged_in}, encoder={"kind": encoder}), folder, self.now_ns
        )
        self.stimulator, self.encoder = (
            StimulatorDriver(config, "ride"),
            SerialEncoder(config, "ride"),
        )
        self.supervisor = Supervisor(config, "ride", [], unattended=False)
        self.trajectory, self.controller = Trajectory(config), Controller(config)
        self.status, self.crank, self.desired = RideStatus(0, "ride", "idle"), None, None
        self.pulses, self.frozen = [], set()
        self._heartbeat, self._period = Metronome(50, 0), Metronome(40, 0)

    def step(self):
        self.now_ns = now_ns = self.now_ns + MS
        if "devices" not in self.frozen:
            self.pulses += self.bench.serve(now_ns)
        awake = {"encoder", "controller", "trajectory", "supervisor", "stimulator"} - self.frozen
        watchdog, gate = self.supervisor.watchdog, self.stimulator.gate
        if "encoder" in awake:
            for crank in self.encoder.poll(self.encoder.connection.read(), now_ns):
                self.crank = crank
                self.supervisor.hear_crank(self.crank, now_ns)
                if "controller" in awake:
                    command, state = self.controller.answer(self.crank, self.desired, self.status)
                    gate.hear_command(command, now_ns)
                    self.supervisor.hear_controller(state, now_ns)
                    health = Health(now_ns, "ride", "controller", *self.controller.health())
                    watchdog.hear_health(health, now_ns)
            watchdog.hear_health(Health(now_ns, "ride", "encoder", *self.encoder.health()), now_ns)
        if self._heartbeat.beat(now_ns):
            if "supervisor" in awake:
                self.status = self.supervisor.status(now_ns)
                gate.hear_status(self.status, now_ns)
                self.bench.hear_status(self.status)
            if "trajectory" in awake and self.crank:
                desired = self.trajectory.desired(self.crank, self.status)
                watchdog.hear("trajectory", "ride", desired.stamp_ns, now_ns)
                if "trajectory to controller" not in self.frozen:
                    self.desired = desired
        if "stimulator" in awake and self._period.beat(now_ns):
            watchdog.hear("stimulator", "ride", self.stimulator.period(now_ns).stamp_ns, now_ns)
            health = Health(now_ns, "ride", "stimulator", *self.stimulator.health(now_ns))
            watchdog.hear_health(health, now_ns)

    def run(self, span_ms, until=lambda: False):
        for _ in range(span_ms):
            self.step()
            if until():
                return True
        return False

    def start(self):
        def try_to():
            if self.bench.plant.is_held_still and "not zeroed" in self.status.reason:
                self.encoder.zero(math.degrees(self.bench.plant.angle_rad) % 360, running=False)
            return self.supervisor.start(self.now_ns).success

        assert self.run(8000, try_to), self.status

    def reach_a_burst(self, after_ms=0):
        """Faults are hardest to outrun at the start of a burst."""
        self.run(after_ms)
        if self.pulses:
            assert self.run(2000, lambda: self.now_ns - self.pulses[-1].time_ns > 150 * MS)
        count = len(self.pulses)
        assert self.run(3000, lambda: len(self.pulses) > count), self.status

    def inject(self, fault):
        assert self.bench.inject(fault, self.now_ns).success

    def stops_within(self, limit_ms, cause, undo=lambda: None):
        """Then it stays stopped, even once the cause is gone, until a reset and a start."""
        began_ns = self.now_ns
        self.run(700)
        self.inject("mend")
        undo()
        self.run(1200)
        assert self.status.state == "fault"
        assert cause in self.status.reason
        assert not self.supervisor.start(self.now_ns).success
        self.supervisor.machine.reset()
        self.run(400)
        assert self.pulses[-1].time_ns - began_ns <= limit_ms * MS
        self.start()
        self.reach_a_burst()


@pytest.fixture
def rehearse(tmp_path):
    made = []

    def begin(stimulator="rehastim1", encoder="lines", start=True, plugged_in=None):
        made.append(ride := Rehearsal(tmp_path, stimulator, encoder, plugged_in or stimulator))
        if start:
            ride.start()
        return ride

    yield begin
    for ride in made:
        ride.stimulator.connection.close()
        ride.encoder.connection.close()
        ride.bench.close()


@pytest.mark.parametrize("request_name", ["pause", "stop"])
@pytest.mark.parametrize("phase_ms", [0, 11, 22, 33])
def test_pause_and_stop(rehearse, request_name, phase_ms):
    ride = rehearse("rehastim2")
    ride.reach_a_burst()
    ride.run(phase_ms)
    ride.supervisor.stop() if request_name == "stop" else ride.supervisor.machine.pause()
    began_ns = ride.now_ns
    ride.run(500)
    assert ride.pulses[-1].time_ns - began_ns <= 50 * MS


@pytest.mark.parametrize("encoder", ["lines", "qsb"])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [("silent", "No crank"), ("unplug", "unplugged"), ("reset", "restarted"), ("jump", "jumped")],
)
def test_encoder_faults(rehearse, encoder, fault, cause):
    ride = rehearse("rehastim2", encoder)
    ride.reach_a_burst()
    ride.run(5)
    ride.inject(f"encoder.{fault}")
    zeroes = []
    ride.stops_within(
        100, cause, undo=lambda: ride.run(1500, lambda: zeroes.append(ride.crank.zeroed))
    )
    assert zeroes[-1] is False
    assert not ride.bench.violations


@pytest.mark.parametrize(
    ("node", "limit_ms", "cause"),
    [
        ("controller", 100, "controller"),
        ("supervisor", 100, "supervisor"),
        ("trajectory", 100, "trajectory"),
        ("trajectory to controller", 100, "does not hear the trajectory"),
        ("encoder", 100, "No crank"),
        ("stimulator", 25, "stimulator"),
    ],
)
@pytest.mark.parametrize("phase_ms", [0, 9, 18])
def test_frozen_nodes(rehearse, node, limit_ms, cause, phase_ms):
    ride = rehearse("rehastim2")
    ride.reach_a_burst()
    ride.run(phase_ms)
    ride.frozen.add(node)
    ride.stops_within(limit_ms, cause, undo=ride.frozen.clear)


def test_no_start_while_only_the_supervisor_hears_the_trajectory(rehearse):
    """DDS connects a restarted node to each of its listeners in its own time."""
    ride = rehearse()
    ride.supervisor.machine.pause()
    ride.frozen.add("trajectory to controller")
    ride.run(500)
    ride.supervisor.machine.reset()
    assert "does not hear the trajectory" in ride.supervisor.start(ride.now_ns).message
    ride.frozen.clear()
    ride.start()
    ride.reach_a_burst()


@pytest.mark.parametrize("phase_ms", [0, 9, 18, 22])
def test_a_hiccup_of_the_whole_computer_costs_pulses_but_not_the_ride(rehearse, phase_ms):
    ride = rehearse("rehastim2")
    ride.reach_a_burst(2500)
    ride.run(phase_ms)
    ride.now_ns += 280 * MS
    ride.frozen = {"encoder", "controller", "trajectory", "devices"}
    ride.run(5)
    ride.frozen.clear()
    ride.reach_a_burst()
    assert ride.status.state == "running"


STIMULATOR_FAULTS = [
    *((kind, "unplug", "unplugged") for kind in STIMULATORS),
    *((kind, "missing_acks", "stopped answering") for kind in STIMULATORS),
    *((kind, "corrupt_ack", "The stimulator") for kind in STIMULATORS),
    *((kind, "error_acks", "refused") for kind in STIMULATORS),
    *((kind, "electrode", "electrode") for kind in STIMULATORS[1:]),
    *((kind, "reset", "The stimulator") for kind in STIMULATORS),
    *((kind, "emergency_switch", "emergency switch") for kind in STIMULATORS[:2]),
]


@pytest.mark.parametrize(("kind", "fault", "cause"), STIMULATOR_FAULTS)
def test_stimulator_faults(rehearse, kind, fault, cause):
    ride = rehearse(kind)
    ride.reach_a_burst()
    ride.run(15)
    ride.inject(f"stimulator.{fault}")
    ride.stops_within(150, cause)
    assert not ride.bench.violations


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("rider.jam", "jam"),
        ("encoder.frozen_count", "encoder"),
        ("rider.spasm", "spasm"),
        ("rider.back_pedal", "spasm"),
        ("rider.overspeed", "too fast"),
    ],
)
@pytest.mark.parametrize("after_ms", [1500, 5000])
def test_motion_faults(rehearse, fault, cause, after_ms):
    ride = rehearse()
    ride.reach_a_burst(after_ms)
    ride.inject(fault)
    began_ns = ride.now_ns
    ride.run(1500)
    assert ride.status.state == "fault"
    assert cause in ride.status.reason
    assert ride.pulses[-1].time_ns - began_ns <= 500 * MS


@pytest.mark.parametrize("kind", STIMULATORS)
def test_connecting_stops_what_an_earlier_host_left_running(rehearse, kind):
    ride = rehearse(kind, start=False)
    ride.inject("stimulator.left_running")
    ride.frozen.add("stimulator")
    ride.run(200)
    ride.frozen.clear()
    began_ns = ride.now_ns
    ride.run(2500)
    assert 0 <= ride.pulses[-1].time_ns - began_ns + 25 * MS <= 100 * MS
    assert ride.stimulator.connection.ready


@pytest.mark.parametrize(
    ("kind", "encoder"), list(zip(STIMULATORS, ["lines", "qsb"] * 2, strict=True))
)
def test_a_rough_link_trips_nothing(rehearse, kind, encoder):
    ride = rehearse(kind, encoder)
    for fault in ("encoder.garbage", "encoder.split", "encoder.bursts"):
        ride.inject(fault)
        ride.run(1200)
    ride.reach_a_burst()
    ride.inject("stimulator.slow_acks")
    count = len(ride.pulses)
    ride.run(300)
    assert ride.status.state == "running"
    # A RehaStim takes one command at a time, so it loses every other period.
    assert len(ride.pulses) - count == pytest.approx(6 if "stim" in kind else 12, abs=1)
    assert not ride.bench.violations


@pytest.mark.parametrize("driver", STIMULATORS)
@pytest.mark.parametrize("device", STIMULATORS)
def test_the_wrong_device_is_named_and_never_fires(rehearse, driver, device):
    ride = rehearse(driver, start=False, plugged_in=device)
    link = ride.stimulator.connection
    ride.run(2500, lambda: link.ready or link.failures)
    assert ("stimulator.kind" in link.trouble) == (driver != device)
    assert not ride.pulses
