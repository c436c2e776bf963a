"""The ODrive's driver alone, against an emulator that is as strict as the firmware."""

import math

import pytest

from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.motors.odrive import ODrive
from fes_cycle_drivers.motors.odrive_lines import line
from fes_cycle_drivers.transport.protocol import DeviceError
from fes_cycle_sim.emulators.motors.odrive import ODriveEmulator
from fes_cycle_sim.plant.drivetrain import Drivetrain

MS = 1_000_000
RPM = math.tau / 60
BOTH_FIRMWARES = pytest.mark.parametrize("minor", [5, 6], ids=["0.5", "0.6"])


class Bench:
    """A drive whose crank is turned at `rpm`, whatever its torque."""

    def __init__(self, minor, *faults, built=None, properties=None, **motor):
        config = Config(motor={"kind": "odrive", **motor}, sim={"drive": {"noise_nm": 0}})
        self.drivetrain = Drivetrain(with_values(config, built or {}))
        self.device = ODriveEmulator(self.drivetrain, lambda it: it / 1e9, minor)
        self.settings, self.now_ns, self.rpm = config.motor, 0, 0
        for fault in faults:
            self.device.inject(fault, 0)
        self.device.exchange(b"", 0)
        self.device.properties.update(properties or {})
        self.driver, self.writes = ODrive(config.motor), []

    @property
    def true_nm(self):
        return 20 * self.drivetrain.shaft_nm

    def tick(self, sent=b""):
        self.now_ns += MS
        self.drivetrain.advance(self.now_ns / 1e9)
        self.drivetrain.follow(self.rpm * RPM / 1000, self.rpm * RPM)
        return self.device.exchange(sent, self.now_ns)

    def run(self, span_ms, torque_nm=None, target_rpm=35):
        """Gives the driver's complaint, if it has one."""
        driver = self.driver
        try:
            for _ in range(span_ms):
                self.writes.append(bytes(driver.outgoing))
                driver.outgoing.clear()
                driver.receive(self.tick(self.writes[-1]), self.now_ns)
                if driver.ready and not self.now_ns % (10 * MS):
                    driver.command(torque_nm, target_rpm * RPM, self.now_ns)
        except DeviceError as error:
            self.tick(driver.stop_bytes())
            return error.reason
        return None

    def reconnect(self):
        self.tick()
        self.driver = ODrive(self.settings)

    def say(self, *lines):
        """As another host would. Gives the answers, without their checksums."""
        heard = self.tick(b"".join(map(line, lines))) + b"".join(self.tick() for _ in range(20))
        return [it.partition("*")[0] for it in heard.decode().splitlines()]

    def force(self, shaft_nm):
        self.say("w axis0.controller.config.vel_limit 99", "c 0 0", "w axis0.requested_state 8")
        self.say(f"c 0 {shaft_nm}")


@BOTH_FIRMWARES
@pytest.mark.parametrize("torque_nm", [12, -12])
def test_a_fit_drive_gives_and_measures_its_whole_limit(minor, torque_nm):
    bench = Bench(minor, mode="power", torque_constant_nm_a=0.2)
    assert bench.run(400, torque_nm) is None
    assert bench.true_nm == pytest.approx(torque_nm, rel=1e-3)
    assert bench.driver.measurements[-1].torque_nm == pytest.approx(torque_nm, rel=1e-3)
    assert bench.device.violations == []


@BOTH_FIRMWARES
def test_at_its_factory_torque_constant_it_gives_27_nm_for_12(minor):
    bench = Bench(minor, "factory_torque_constant")
    bench.force(0.6)
    assert bench.true_nm == pytest.approx(27.3)
    name = {5: "axis0.motor.current_control.Iq_measured", 6: "axis0.motor.torque_estimate"}[minor]
    assert float(*bench.say(f"r {name}")) == pytest.approx({5: -15, 6: 0.6}[minor])


def test_at_its_factory_current_limit_too_it_gives_8_nm():
    bench = Bench(5, "factory_current_limit", torque_constant_nm_a=0.04)
    bench.force(0.6)
    assert bench.true_nm == pytest.approx(8)


@BOTH_FIRMWARES
@pytest.mark.parametrize(
    ("fault", "motor", "words"),
    [
        ("factory_torque_constant", {}, "is 0.04, but motor.torque_constant_nm_a is 0.091"),
        ("factory_current_limit", {"torque_constant_nm_a": 0.04}, "10 A gives 8.0 N·m"),
        ("no_brake_resistor", {"mode": "power"}, "brake resistor"),
        ("uncalibrated", {}, "motor is not calibrated"),
        ("no_watchdog", {}, "enable_watchdog"),
        ("error", {}, "too hot"),
        ("emergency_stop", {}, "emergency stop"),
    ],
)
@pytest.mark.parametrize("since", ["connecting", "the last start"])
def test_a_drive_that_is_not_fit_is_never_switched_on(minor, fault, motor, words, since):
    bench = Bench(minor, **motor)
    if since == "the last start":
        assert bench.run(100) is None and bench.driver.ready
        bench.device.inject("reset", bench.now_ns + MS)
    bench.device.inject(fault, bench.now_ns + MS)
    assert words in bench.run(600, 5).text
    assert bench.driver.ready == (since == "the last start")
    assert not any(b"requested_state 8" in it for it in bench.writes)


@pytest.mark.parametrize(
    ("minor", "properties", "words"),
    [
        *((5, {"fw_version_revision": it}, "too old, and it needs 0.5.4") for it in (2, 3)),
        (5, {"fw_version_minor": 7}, "firmware 0.7.6"),
        (5, {"fw_version_minor": 6}, "its firmware has no"),
        (5, {"axis.encoder.is_ready": 0}, "encoder is not calibrated"),
        (5, {"axis.encoder.config.direction": 0}, "direction is not calibrated"),
        (5, {"axis.motor.config.motor_type": 2}, "motor_type"),
        (6, {"axis.config.motor.phase_inductance_valid": 0}, "motor is not calibrated"),
        (6, {"axis.commutation_mapper.status": 9}, "encoder is not calibrated"),
        (6, {"axis.config.motor.torque_constant": 0.095}, "torque_constant is 0.095"),
        (6, {"axis.config.motor.torque_constant": 0.087}, "torque_constant is 0.087"),
    ],
)
def test_what_is_wrong_with_it_is_named_on_connecting(minor, properties, words):
    bench = Bench(minor, properties=properties)
    reason = bench.run(600)
    assert reason.cause == "motor_not_set_up" and words in reason.text
    assert not bench.driver.ready


def test_a_torque_constant_that_was_rounded_is_forgiven():
    bench = Bench(6, built={"motor.torque_constant_nm_a": 8.27 / 90})
    assert bench.run(400, 5) is None and bench.true_nm == pytest.approx(5, rel=0.02)


def test_a_motor_on_axis_1_is_driven_there_and_only_there():
    bench = Bench(5, axis=1)
    assert bench.run(400, 5) is None and bench.true_nm == pytest.approx(5)
    sent = b"".join(bench.writes) + bench.driver.stop_bytes()
    assert not any(it in sent for it in (b"axis0", b"c 0", b"f 0"))
    assert "on axis 0, its motor is not" in Bench(5, built={"motor.axis": 1}).run(100).text
    assert "motor.axis is 1, and it has no such axis" in Bench(6, axis=1).run(100).text


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["w axis0.config.watchdog_timeout 1"] * 7, "overran"),
        (["r vbus_voltage"] * 6, "answers were waiting"),
    ],
)
def test_a_long_write_or_many_questions_leave_it_mute_until_it_restarts(lines, words):
    bench = Bench(5)
    assert bench.say(*lines) == bench.say("r fw_version_minor") == []
    assert words in bench.device.violations[0]
    bench.device.inject("reset", bench.now_ns)
    assert bench.say("r fw_version_minor") == ["5"]


@BOTH_FIRMWARES
def test_every_write_is_short_and_the_measurements_never_break_off(minor):
    bench = Bench(minor, mode="power")
    for torque_nm, target_rpm in ((None, 35), (5, 35), (-5, 50), (None, 50), (0, 20)):
        assert bench.run(300, torque_nm, target_rpm) is None
    assert all(len(it) < 200 and len(it) % 64 for it in bench.writes if it)
    assert max(sum(it[:1] in b"rf" for it in each.splitlines()) for each in bench.writes) == 4
    stamps_ns = [it.stamp_ns for it in bench.driver.measurements]
    assert max(map(int.__sub__, stamps_ns[1:], stamps_ns)) == 10 * MS
    assert bench.device.violations == []


def test_a_brisk_turn_by_hand_is_no_fault_though_the_idle_drive_calls_it_one():
    bench = Bench(5)
    assert bench.run(300, 0) is bench.run(100) is None
    bench.rpm = 70
    assert bench.run(100) is None
    bench.tick(), bench.tick()
    assert bench.say("r axis0.error") == [str(0x200)]
    bench.rpm = 0
    bench.reconnect()
    assert bench.run(400, 5) is None and bench.true_nm == pytest.approx(5)


@pytest.mark.parametrize(("minor", "revision"), [(5, 4), (5, 6), (6, 11)])
@pytest.mark.parametrize(
    ("trouble", "words"),
    [(61, "too high a speed"), (-61, "too high a speed"), ("error", "the motor is too hot")],
)
def test_each_firmware_has_its_error_named(minor, revision, trouble, words):
    bench = Bench(minor, properties={"fw_version_revision": revision})
    assert bench.run(400, 5) is None
    if trouble == "error":
        bench.device.inject(trouble, bench.now_ns)
    else:
        bench.rpm = trouble
    reason = bench.run(30, 5)
    assert reason.cause == "motor_error" and words in reason.engineer
    assert not bench.driver.measurements[-1].driving


@BOTH_FIRMWARES
def test_a_switch_that_is_still_pressed_forbids_a_start_though_its_error_is_cleared(minor):
    bench = Bench(minor)
    assert bench.run(400, 5) is None
    bench.device.inject("emergency_stop", bench.now_ns)
    for _ in range(2):
        assert "emergency stop" in bench.run(400, 5).text
        bench.reconnect()
    assert bench.say("r axis0.error" if minor == 5 else "r axis0.active_errors") == ["0"]
    assert bench.true_nm == 0
    bench.device.mend(bench.now_ns)
    assert bench.run(400, 5) is None and bench.true_nm == pytest.approx(5)


@BOTH_FIRMWARES
def test_with_no_brake_resistor_it_may_assist_but_lets_go_when_it_resists(minor):
    bench = Bench(minor, "no_brake_resistor")
    bench.rpm = 35
    assert bench.run(400, 5) is None
    assert "current back into its supply" in bench.run(50, -5).text


@pytest.mark.parametrize(("back_a", "fit"), [(-4.6, False), (-4.8, True), (-math.inf, True)])
def test_a_battery_may_take_the_place_of_a_brake_resistor(back_a, fit):
    """12 N·m at 90 rpm are 113 W, or 4.7 A at 24 V. A drive that has no resistor lacks its name."""
    bench = Bench(6, mode="power", properties={"config.dc_max_negative_current": back_a})
    del bench.device.properties["config.brake_resistor0.enable"]
    bench.rpm = 35
    reason = bench.run(400, -12)
    assert (reason and "brake resistor" in reason.text) is (None if fit else True)
    assert bench.true_nm == pytest.approx(-12 * fit, abs=0.1)


@BOTH_FIRMWARES
def test_a_drive_that_lowers_its_current_as_it_heats_is_noticed(minor):
    bench = Bench(minor)
    assert bench.run(400, 5) is None
    bench.device.inject("derated", bench.now_ns)
    assert "can now give only 4.0 N·m" in bench.run(1020, 5).text


@BOTH_FIRMWARES
def test_one_bad_sample_of_its_current_is_filtered_out(minor):
    bench = Bench(minor)
    assert bench.run(400, 5) is None
    bench.device.inject("current_spike", bench.now_ns)
    assert bench.run(50, 5) is None
    assert 6 < max(it.torque_nm for it in bench.driver.measurements) < 8


def test_a_drive_that_stays_on_is_a_fault_and_gives_no_torque_meanwhile():
    bench = Bench(6, "stays_on")
    assert bench.run(400, 5) is bench.run(30) is None and bench.true_nm == 0
    assert "did not take the stop" in bench.run(600).text
