"""Each fault of a ride with a motor, on the real drivers, real ports and a fake clock."""

import math

import pytest

from trials.rehearsal import Rehearsal, send_status_at_once
from trials.sharing import Shared

pytestmark = pytest.mark.slow
MS = 1_000_000
ODRIVE = {"motor.kind": "odrive"}
OLD_ODRIVE = {**ODRIVE, "sim.drive.odrive_firmware": 0.5, "motor.reversed": True}
MOTOMED = {"motor.kind": "motomed"}
# The motor then pushes at every angle, so no fault can hide in a gap. And it can push through.
BASE = {
    "controller.law": "sliding_mode",
    "cycle.load_nm": 3,
    "motor.max_torque_nm": 25,
    "programme.passive_warm_up_s": 0,
    "stimulation.region_fraction": 0.1,
}
DRIVES = {"odrive": ODRIVE, "old_odrive": OLD_ODRIVE, "motomed": MOTOMED}
BOTH_FIRMWARES = pytest.mark.parametrize("drive", ["odrive", "old_odrive"])
BOTH_DRIVES = ("odrive", "motomed")


class MotorRehearsal(Rehearsal):
    def __init__(self, drive, encoder="lines", **values):
        super().__init__("rehastim2", encoder, BASE | DRIVES[drive] | values)
        self.drive = drive

    def reach_a_push(self, after_ms=2500):
        self.start()
        self.run_for(after_ms)
        assert self.status.state == "running", self.status
        assert self.plant.drivetrain.shaft_nm

    def ends_within(self, limit_ms, undo=lambda: None, watch_ms=700):
        """And nothing comes back, once the cause has gone."""
        began_ns = self.now_ns
        self.run_for(200)
        self.wait(watch_ms - 200)
        self.inject("mend")
        undo()
        self.wait(1200)
        last_ns = max([self.pushed_ns, *(it.time_ns for it in self.pulses[-1:])])
        assert last_ns - began_ns <= limit_ms * MS

    def recovers_from(self, cause, naming=""):
        assert (self.status.state, self.status.cause) == ("fault", cause)
        assert naming in self.status.reason
        assert not self.supervisor.start(self.now_ns).success
        self.supervisor.machine.reset()
        self.wait(100)
        # For longer than any input takes to go stale.
        self.reach_a_push(800)
        assert self.devices.emulated.violations == []


def pushing(drive):
    ride = MotorRehearsal(drive, **{"motor.max_torque_nm": 12, "cycle.load_nm": 1})
    ride.reach_a_push()
    return ride


def stimulating(drive):
    ride = MotorRehearsal(drive)
    ride.start()
    assert ride.run_for(20_000, lambda: len(ride.pulses) > 20), ride.status
    assert ride.run_for(2000, lambda: ride.now_ns - ride.pulses[-1].time_ns < 2 * MS)
    assert ride.plant.drivetrain.shaft_nm
    return ride


def on(make, *drives):
    return pytest.mark.parametrize("ride", [Shared(make, it) for it in drives])


@pytest.fixture
def trial():
    made = []

    def begin(*arguments, **values):
        made.append(MotorRehearsal(*arguments, **values))
        return made[-1]

    yield begin
    made[-1].close()


@pytest.mark.parametrize("request_", ["pause", "stop"])
@on(stimulating, *BOTH_DRIVES)
def test_stop_and_pause(ride, request_):
    supervisor = ride.supervisor
    supervisor.stop() if request_ == "stop" else supervisor.machine.pause()
    send_status_at_once(ride)
    ride.ends_within(50)
    assert ride.devices.emulated.violations == []
    if request_ == "pause":
        count = len(ride.pulses)
        ride.reach_a_push()
        assert len(ride.pulses) == count


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ("supervisor", "node_frozen"),
        ("encoder", "no_crank_angle"),
        *((it, "node_silent") for it in ("trajectory", "controller", "stimulator", "motor")),
        ("supervisor trajectory controller encoder stimulator motor", "node_frozen"),
    ],
)
@on(stimulating, "odrive")
def test_a_frozen_node_or_computer(ride, nodes, cause):
    ride.frozen.update(nodes.split())
    ride.ends_within(150, undo=ride.frozen.clear)
    ride.recovers_from(cause, naming=nodes.split()[0])


@pytest.mark.parametrize(
    ("ride", "fault", "cause", "naming"),
    [
        (Shared(stimulating, "odrive"), "motor.unplug", "unplugged", "motor"),
        (Shared(stimulating, "odrive"), "encoder.unplug", "unplugged", "encoder"),
        (Shared(stimulating, "odrive"), "stimulator.unplug", "unplugged", "stimulator"),
        (Shared(stimulating, "odrive"), "stimulator.emergency_switch", "emergency_switch", ""),
        (Shared(stimulating, "odrive"), "motor.error", "motor_error", "too hot"),
        (Shared(stimulating, "old_odrive"), "motor.error", "motor_error", "too hot"),
        (Shared(stimulating, "odrive"), "motor.emergency_stop", "motor_error", "emergency stop"),
        (
            Shared(stimulating, "old_odrive"),
            "motor.emergency_stop",
            "motor_error",
            "emergency stop",
        ),
        (Shared(stimulating, "odrive"), "motor.silent", "motor_silent", ""),
        (Shared(stimulating, "old_odrive"), "motor.reset", "motor_stopped", ""),
        (Shared(stimulating, "odrive"), "motor.corrupt_answer", "motor_garbled", ""),
        (Shared(stimulating, "motomed"), "stimulator.motomed_unplugged", "motor_silent", "FES3"),
        (Shared(stimulating, "motomed"), "stimulator.emergency_switch", "emergency_switch", ""),
    ],
)
def test_a_pulled_cable_or_a_devices_error(ride, fault, cause, naming):
    if fault == "motor.reset":
        # Between two periods. A restart that loses an answer shows as silence.
        assert ride.run_for(10, lambda: ride.now_ns // MS % 10 == 5)
    ride.inject(fault)
    ride.ends_within(150)
    ride.recovers_from(cause, naming)


JAM_OR_SPASM = pytest.mark.parametrize("fault", ["rider.jam", "spasm 7 Nm for 5 s"])


@on(stimulating, "odrive")
@JAM_OR_SPASM
def test_an_odrive_gives_way_to_a_jam_or_a_spasm_and_then_stops(ride, fault):
    began_ns, torques_nm = ride.now_ns, []
    ride.inject(fault)
    ride.run_for(400)
    assert ride.run_for(
        2600,
        lambda: torques_nm.append(ride.plant.drivetrain.crank_nm()) or ride.status.state == "fault",
    )
    assert ride.pulses[-1].time_ns - began_ns <= 400 * MS
    # The brake's 3 N·m, the drive's friction and the legs' weight. Its limit is 25.
    assert max(torques_nm) < 9
    ride.ends_within(50)
    ride.recovers_from("spasm")


@on(stimulating, "motomed")
@JAM_OR_SPASM
def test_a_motomed_cannot_give_way_so_it_stops_at_once(ride, fault):
    ride.inject(fault)
    ride.ends_within(500)
    ride.recovers_from("spasm")


@pytest.mark.parametrize(
    ("drive", "fault", "cause"),
    [
        ("odrive", "motor.reversed", "motor_reversed"),
        ("odrive", "motor.wrong_ratio", "motor_uncoupled"),
        ("motomed", "motor.reversed", "motor_reversed"),
        ("motomed", "motor.slipping_chain", "motor_uncoupled"),
    ],
)
def test_a_wrong_coupling_is_found_in_a_quarter_turn_and_before_any_pulse(
    trial, drive, fault, cause
):
    ride = trial(drive)
    ride.inject(fault)
    ride.start()
    first_rad = ride.plant.angle_rad
    assert ride.run_for(5000, lambda: ride.status.state == "fault")
    assert ride.status.cause == cause
    assert abs(ride.plant.angle_rad - first_rad) < math.tau / 4
    assert not ride.pulses


@BOTH_FIRMWARES
def test_the_limits_are_set_in_an_odrive_itself(trial, drive):
    ride = trial(drive, **{"motor.gear_ratio": 10})
    ride.reach_a_push()
    settings = ride.devices.emulated.terminals["motor"].device.properties
    torques_nm = [
        abs(it) for name, it in settings.items() if "torque_lim" in name or "torque_soft" in name
    ]
    assert set(torques_nm) == {2.5}
    assert settings["axis.config.enable_watchdog"] == 1
    assert 0.1 < settings["axis.config.watchdog_timeout"] < 0.14
    # 35 rpm and 25 more, in turns of the motor in a second. It follows a higher target.
    assert settings["axis.controller.config.vel_limit"] == pytest.approx(10)
    ride.supervisor.set_cadence(47)
    ride.run_for(100)
    assert settings["axis.controller.config.vel_limit"] == pytest.approx(12)
    assert ride.status.state == "running"
    # And a lower one, once the flywheel has slowed.
    ride.supervisor.set_cadence(11)
    assert ride.run_for(6000, lambda: settings["axis.controller.config.vel_limit"] < 7)
    assert settings["axis.controller.config.vel_limit"] == pytest.approx(6)
    assert ride.status.state == "running"
    assert ride.devices.emulated.violations == []


@BOTH_FIRMWARES
def test_an_odrive_that_is_too_hot_is_never_switched_on(trial, drive):
    ride = trial(drive, encoder="motor")
    ride.inject("motor.error")
    ride.run_for(700)
    reply = ride.supervisor.start(ride.now_ns)
    assert not reply.success and "too hot" in reply.message
    assert not ride.pushed_ns


@on(pushing, *BOTH_DRIVES)
@pytest.mark.parametrize("way", ["forward", "backward"])
def test_a_stuck_drive_is_stopped_at_once_and_no_spasm_is_blamed(ride, way):
    began_rad = ride.plant.angle_rad
    ride.inject(f"motor.stuck_{way}")
    ride.run_for(300)
    assert ride.pushed_ns - (ride.now_ns - 300 * MS) <= (50 if ride.drive == "odrive" else 100) * MS
    assert ride.plant.angle_rad > began_rad
    status = ride.status
    assert status.cause == "motor_overload" and "spasm" not in status.reason


@pytest.mark.parametrize(
    ("drive", "fault"),
    [("odrive", "motor.left_running"), ("motomed", "stimulator.motomed_left_running")],
)
def test_a_motor_that_was_left_running_is_stopped_on_connecting(trial, drive, fault):
    ride, began_ns = trial(drive), 1000 * MS
    ride.inject(fault)
    ride.run_for(1000)
    assert 0 < ride.pushed_ns - began_ns < 200 * MS
    ride.reach_a_push()


@pytest.mark.parametrize(
    ("frozen", "least_ms", "most_ms"), [("controller", 0, 400), ("stimulator", 1100, 1250)]
)
@on(pushing, "motomed")
def test_a_motomed_turns_on_for_as_long_as_the_manual_says(ride, frozen, least_ms, most_ms):
    began_ns = ride.now_ns
    ride.frozen.add(frozen)
    ride.ends_within(most_ms, undo=ride.frozen.clear, watch_ms=1500)
    assert ride.pushed_ns - began_ns >= least_ms * MS
    assert frozen in ride.status.reason


@on(pushing, "motomed")
def test_a_motomed_that_stops_by_itself_is_not_started_again(ride):
    ride.inject("stimulator.motomed_stopped")
    ride.ends_within(5)
    ride.recovers_from("motor_stopped")


@pytest.mark.parametrize(("encoder", "cause"), [("lines", "paused"), ("motor", "no_crank_angle")])
def test_a_motomed_that_is_quiet_at_rest_can_be_started_again_after_a_pause(trial, encoder, cause):
    """As it stops, its own angle breaks off, so the operator must reset the ride."""
    ride = trial("motomed", encoder)
    ride.inject("stimulator.motomed_quiet_at_rest")
    ride.reach_a_push()
    ride.supervisor.machine.pause()
    ride.wait(2000)
    assert ride.status.cause == cause
    ride.supervisor.machine.reset()
    ride.reach_a_push()
    assert ride.devices.emulated.violations == []


@pytest.mark.parametrize("drive", BOTH_DRIVES)
def test_the_angle_from_the_motor_is_the_cranks_and_its_zero_is_lost_with_the_drive(trial, drive):
    ride = trial(drive, "motor")
    ride.reach_a_push()
    assert ride.crank.angle_rad == pytest.approx(ride.plant.angle_rad, abs=math.radians(3))
    ride.inject("motor.unplug" if drive == "odrive" else "stimulator.unplug")
    ride.wait(1500)
    ride.supervisor.machine.reset()
    ride.run_for(100)
    assert ride.status.cause in ("unplugged", "port_missing")
    ride.inject("mend")
    assert ride.wait(4000, lambda: ride.status.cause == "not_zeroed")
