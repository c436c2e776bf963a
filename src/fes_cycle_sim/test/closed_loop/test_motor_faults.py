"""Each fault of a ride with a motor, on the real drivers, real ports and a fake clock."""

import math

import pytest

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
BOTH_FIRMWARES = pytest.mark.parametrize("drive", [ODRIVE, OLD_ODRIVE], ids=["0.6", "0.5"])
BOTH_DRIVES = pytest.mark.parametrize("drive", [ODRIVE, MOTOMED], ids=["odrive", "motomed"])


class MotorTrial:
    """A rehearsal that also knows when the motor last pushed."""

    def __init__(self, ride):
        self.ride, self.plant, self.pushed_ns = ride, ride.devices.plant, 0
        step = ride.step

        def watched_step():
            step()
            if self.plant.drivetrain.shaft_nm:
                self.pushed_ns = ride.now_ns

        ride.step = watched_step

    def reach_pulses(self):
        ride = self.ride
        ride.start()
        assert ride.run_for(20_000, lambda: len(ride.pulses) > 20), ride.status
        assert ride.run_for(2000, lambda: ride.now_ns - ride.pulses[-1].time_ns < 2 * MS)
        assert self.plant.drivetrain.shaft_nm

    def reach_a_push(self):
        self.ride.start()
        self.ride.run_for(2500)
        assert self.ride.status.state == "running", self.ride.status
        assert self.plant.drivetrain.shaft_nm

    def ends_within(self, limit_ms, undo=lambda: None, watch_ms=700):
        """And nothing comes back, once the cause has gone."""
        ride, began_ns = self.ride, self.ride.now_ns
        ride.run_for(watch_ms)
        ride.inject("mend")
        undo()
        ride.run_for(1200)
        last_ns = max([self.pushed_ns, *(it.time_ns for it in ride.pulses[-1:])])
        assert last_ns - began_ns <= limit_ms * MS

    def recovers_from(self, causes, naming=""):
        ride = self.ride
        assert ride.status.state == "fault"
        assert ride.status.cause in causes.split() and naming in ride.status.reason
        assert not ride.supervisor.start(ride.now_ns).success
        ride.supervisor.machine.reset()
        ride.run_for(100)
        self.reach_a_push()
        assert ride.devices.emulated.violations == []


@pytest.fixture
def trial(rehearse):
    def begin(drive=ODRIVE, encoder="lines", **values):
        return MotorTrial(rehearse("rehastim2", encoder, False, values=BASE | drive | values))

    return begin


@pytest.mark.slow
@pytest.mark.parametrize("request_", ["pause", "stop"])
@pytest.mark.parametrize("drive", [ODRIVE, MOTOMED], ids=["odrive", "motomed"])
def test_stop_and_pause(trial, drive, request_):
    it = trial(drive)
    it.reach_pulses()
    supervisor = it.ride.supervisor
    supervisor.stop() if request_ == "stop" else supervisor.machine.pause()
    # The node publishes the status at once.
    it.ride._run_supervisor()
    it.ends_within(50)
    assert it.ride.devices.emulated.violations == []
    if request_ == "pause":
        count = len(it.ride.pulses)
        it.reach_a_push()
        assert len(it.ride.pulses) == count


@pytest.mark.slow
@pytest.mark.parametrize(
    "nodes",
    [
        *([it] for it in ("supervisor", "trajectory", "controller")),
        *([it] for it in ("encoder", "stimulator", "motor")),
        ["supervisor", "trajectory", "controller", "encoder", "stimulator", "motor"],
    ],
    ids=lambda nodes: "computer" if len(nodes) > 1 else nodes[0],
)
def test_a_frozen_node_or_computer(trial, nodes):
    it = trial()
    it.reach_pulses()
    it.ride.frozen.update(nodes)
    it.ends_within(150, undo=it.ride.frozen.clear)
    it.recovers_from("node_silent node_frozen no_crank_angle gate_input_stale", naming=nodes[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("drive", "fault", "cause", "naming"),
    [
        (ODRIVE, "motor.unplug", "unplugged", "motor"),
        (ODRIVE, "encoder.unplug", "unplugged", "encoder"),
        (ODRIVE, "stimulator.unplug", "unplugged", "stimulator"),
        (ODRIVE, "stimulator.emergency_switch", "emergency_switch", ""),
        (ODRIVE, "motor.error", "motor_error", "too hot"),
        (OLD_ODRIVE, "motor.error", "motor_error", "too hot"),
        (ODRIVE, "motor.emergency_stop", "motor_error", "emergency stop"),
        (OLD_ODRIVE, "motor.emergency_stop", "motor_error", "emergency stop"),
        (ODRIVE, "motor.silent", "motor_silent", ""),
        (OLD_ODRIVE, "motor.reset", "motor_stopped", ""),
        (ODRIVE, "motor.corrupt_answer", "motor_garbled", ""),
        (MOTOMED, "stimulator.motomed_unplugged", "motor_silent", "FES3"),
        (MOTOMED, "stimulator.emergency_switch", "emergency_switch", ""),
    ],
    ids=lambda it: it if isinstance(it, str) else it["motor.kind"],
)
def test_a_pulled_cable_or_a_devices_error(trial, drive, fault, cause, naming):
    it = trial(drive)
    it.reach_pulses()
    if fault == "motor.reset":
        # Between two periods. A restart that loses an answer shows as silence.
        assert it.ride.run_for(10, lambda: it.ride.now_ns // MS % 10 == 5)
    it.ride.inject(fault)
    it.ends_within(150)
    it.recovers_from(cause, naming)


@pytest.mark.slow
@BOTH_DRIVES
@pytest.mark.parametrize("fault", ["rider.jam", "spasm 7 Nm for 5 s"])
def test_a_jam_or_a_spasm(trial, drive, fault):
    it = trial(drive)
    it.reach_pulses()
    it.ride.inject(fault)
    it.ends_within(500)
    it.recovers_from("spasm")


@BOTH_DRIVES
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("motor.reversed", "motor_reversed"),
        ("motor.wrong_ratio", "motor_uncoupled"),
        ("motor.slipping_chain", "motor_uncoupled"),
    ],
)
def test_a_wrong_coupling_is_found_in_a_quarter_turn_and_before_any_pulse(
    trial, drive, fault, cause
):
    it = trial(drive)
    it.ride.inject(fault)
    it.ride.start()
    first_rad = it.plant.angle_rad
    assert it.ride.run_for(5000, lambda: it.ride.status.state == "fault")
    assert it.ride.status.cause == cause
    assert abs(it.plant.angle_rad - first_rad) < math.tau / 4
    assert not it.ride.pulses


@BOTH_FIRMWARES
def test_the_limits_are_set_in_an_odrive_itself(trial, drive):
    it = trial(drive, **{"motor.gear_ratio": 10})
    it.reach_a_push()
    settings = it.ride.devices.emulated.terminals["motor"].device.properties
    torques_nm = [
        abs(it) for name, it in settings.items() if "torque_lim" in name or "torque_soft" in name
    ]
    assert set(torques_nm) == {2.5}
    assert settings["axis.config.enable_watchdog"] == 1
    assert 0.1 < settings["axis.config.watchdog_timeout"] < 0.14
    # 35 rpm and 25 more, in turns of the motor in a second. It follows a higher target.
    assert settings["axis.controller.config.vel_limit"] == pytest.approx(10)
    it.ride.supervisor.set_cadence(47)
    it.ride.run_for(100)
    assert settings["axis.controller.config.vel_limit"] == pytest.approx(12)
    assert it.ride.status.state == "running"
    # And a lower one, once the flywheel has slowed.
    it.ride.supervisor.set_cadence(11)
    assert it.ride.run_for(6000, lambda: settings["axis.controller.config.vel_limit"] < 7)
    assert settings["axis.controller.config.vel_limit"] == pytest.approx(6)
    assert it.ride.status.state == "running"
    assert it.ride.devices.emulated.violations == []


@BOTH_FIRMWARES
def test_an_odrive_that_is_too_hot_is_never_switched_on(trial, drive):
    it = trial(drive, encoder="motor")
    it.ride.inject("motor.error")
    it.ride.run_for(700)
    reply = it.ride.supervisor.start(it.ride.now_ns)
    assert not reply.success and "too hot" in reply.message
    assert not it.pushed_ns


@BOTH_DRIVES
@pytest.mark.parametrize("way", ["forward", "backward"])
def test_a_stuck_drive_is_stopped_at_once_and_no_spasm_is_blamed(trial, drive, way):
    it = trial(drive, **{"motor.max_torque_nm": 12, "cycle.load_nm": 1})
    it.reach_a_push()
    began_rad = it.plant.angle_rad
    it.ride.inject(f"motor.stuck_{way}")
    it.ride.run_for(300)
    assert it.pushed_ns - (it.ride.now_ns - 300 * MS) <= (50 if drive is ODRIVE else 100) * MS
    assert it.plant.angle_rad > began_rad
    status = it.ride.status
    assert status.cause == "motor_overload" and "spasm" not in status.reason


@pytest.mark.parametrize(
    ("drive", "fault"),
    [(ODRIVE, "motor.left_running"), (MOTOMED, "stimulator.motomed_left_running")],
    ids=["odrive", "motomed"],
)
def test_a_motor_that_was_left_running_is_stopped_on_connecting(trial, drive, fault):
    it, began_ns = trial(drive), 1000 * MS
    it.ride.inject(fault)
    it.ride.run_for(1000)
    assert 0 < it.pushed_ns - began_ns < 200 * MS
    it.reach_a_push()


@pytest.mark.parametrize(
    ("frozen", "least_ms", "most_ms"), [("controller", 0, 400), ("stimulator", 1100, 1250)]
)
def test_a_motomed_turns_on_for_as_long_as_the_manual_says(trial, frozen, least_ms, most_ms):
    it = trial(MOTOMED)
    it.reach_a_push()
    began_ns = it.ride.now_ns
    it.ride.frozen.add(frozen)
    it.ends_within(most_ms, undo=it.ride.frozen.clear, watch_ms=1500)
    assert it.pushed_ns - began_ns >= least_ms * MS
    assert frozen in it.ride.status.reason


def test_a_motomed_that_stops_by_itself_is_not_started_again(trial):
    it = trial(MOTOMED)
    it.reach_a_push()
    it.ride.inject("stimulator.motomed_stopped")
    it.ends_within(5)
    it.recovers_from("motor_stopped")


@pytest.mark.parametrize(("encoder", "cause"), [("lines", "paused"), ("motor", "no_crank_angle")])
def test_a_motomed_that_is_quiet_at_rest_can_be_started_again_after_a_pause(trial, encoder, cause):
    """As it stops, its own angle breaks off, so the operator must reset the ride."""
    it = trial(MOTOMED, encoder)
    it.ride.inject("stimulator.motomed_quiet_at_rest")
    it.reach_a_push()
    it.ride.supervisor.machine.pause()
    it.ride.run_for(2000)
    assert it.ride.status.cause == cause
    it.ride.supervisor.machine.reset()
    it.reach_a_push()
    assert it.ride.devices.emulated.violations == []


@BOTH_DRIVES
def test_the_angle_from_the_motor_is_the_cranks_and_its_zero_is_lost_with_the_drive(trial, drive):
    it = trial(drive, "motor")
    it.reach_a_push()
    assert it.ride.crank.angle_rad == pytest.approx(it.plant.angle_rad, abs=math.radians(3))
    it.ride.inject("motor.unplug" if drive is ODRIVE else "stimulator.unplug")
    it.ride.run_for(1500)
    it.ride.supervisor.machine.reset()
    it.ride.run_for(100)
    assert it.ride.status.cause in ("unplugged", "port_missing")
    it.ride.inject("mend")
    assert it.ride.run_for(4000, lambda: it.ride.status.cause == "not_zeroed")
