"""Rides with a motor, through the real nodes and emulated devices.

Every fault of each drive, and its exact limit in time, is tested on a fake clock in fes_cycle_sim.
"""

import os
import signal
import time
from pathlib import Path

import pytest

from fes_cycle_analysis.readers.any_recording import read_recording
from fes_cycle_core import topics
from fixtures.examples import example
from fixtures.fault_trial import FaultTrial
from fixtures.public_surface import PINNED

ODRIVE = {"motor.kind": "odrive", "motor.gear_ratio": 20, "motor.max_torque_nm": 20}
MOTOMED = {"motor.kind": "motomed", "motor.max_torque_nm": 20, "stimulator.kind": "rehastim2"}
# The shortest warm-up, and a load against which the motor pushes at every angle.
BRIEF = {"programme.passive_warm_up_s": 0, "programme.passive_cool_down_s": 1, "cycle.load_nm": 3}
MOTOR_LOOP = """
import rclpy
from fes_cycle_interfaces.msg import DesiredCrank, CrankState, MotorCommand
from rclpy.qos import qos_profile_sensor_data

rclpy.init()
node = rclpy.create_node("my_motor_loop")
publisher = node.create_publisher(MotorCommand, "motor/command", 10)
command = MotorCommand()

def hear_desired(desired):
    command.cadence_rad_s = max(0.0, desired.cadence_rad_s)

def answer(crank):
    command.header, command.ride_id = crank.header, crank.ride_id
    command.torque_nm = min(max(2 + 12 * (command.cadence_rad_s - crank.cadence_rad_s), 0.0), 10.0)
    publisher.publish(command)

node.create_subscription(DesiredCrank, "crank/desired", hear_desired, qos_profile_sensor_data)
node.create_subscription(CrankState, "crank/state", answer, qos_profile_sensor_data)
rclpy.spin(node)
"""


class MotorTrial(FaultTrial):
    def acts_ns(self):
        """When each pulse came, and each torque ended."""
        changes = self.devices.events("shaft_nm")
        pushing = [time.monotonic_ns()] if changes and changes[-1]["shaft_nm"] else []
        times_ns = [it["monotonic_ns"] for it in changes]
        return sorted([*self.devices.pulse_times_ns(), *times_ns, *pushing])

    def pedal(self, for_s=0.0):
        """Into the passive warm-up."""
        self.start(for_s or 0.8)
        self.began_ns = time.monotonic_ns()


def test_each_kind_of_fault_stops_an_odrive(plug_in, begin, open_page, run, record_property):
    devices = plug_in(ODRIVE | BRIEF)
    words = [*devices.options, "--set=motor.port=ports/motor"]
    checked = run("check", "--hardware", *words)
    assert checked["devices"]["motor"]["level"] == "ok"
    assert not devices.events("shaft_nm")

    ride = begin("ride", *words)
    it, page = MotorTrial(ride, devices, record_property), open_page(ride.address)
    page.says("Step 3 of 3")
    page.says("Its limit is 20 N·m")
    page.look("motor_ready")
    last_dose = page.locator(".dose").last.bounding_box()
    assert last_dose["y"] + last_dose["height"] < page.locator("#stop").bounding_box()["y"]
    it.pedal()
    page.says("The motor is ON, and stimulation is off")
    page.says("Passive warm-up")
    page.look("motor_warm_up")
    page.says("Motor and stimulation are ON")
    page.until("element('muscle-power').innerText > 1")
    page.look("motor_riding")
    assert list(page.evaluate("lastView.work")) == PINNED["json"]["work"]
    ride.wait_until(lambda: devices.in_a_young_burst(0))
    it.began_ns = it.inject("spasm 7 Nm for 9 s")
    it.stays_stopped("motor: spasm of 7 N·m", 3000, undo=lambda: it.inject("mend"))
    assert devices.pulse_times_ns()[-1] - it.began_ns < 1e9
    it.explained("spasm")
    page.says("Motor and stimulation have stopped")
    page.look("motor_fault")
    page.close()
    it.reset()

    it.survives("motor.error", 150, "motor_error", naming="too hot")
    it.survives("motor.unplug", 150, "unplugged", naming="motor")
    it.provoke(lambda: ride.call(topics.PAUSE))
    it.stays_stopped("motor: pause", 50)

    it.pedal()
    pids = [pid for pid in ride.processes() if pid != ride.process.pid]
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    it.began_ns = time.monotonic_ns()
    it.stays_stopped(
        "motor: every node frozen", 150, lambda: os.killpg(ride.process.pid, signal.SIGCONT)
    )
    it.explained("node_frozen motor_error")
    it.reset()

    it.provoke(lambda: ride.signal("motor", signal.SIGKILL))
    it.stays_stopped("SIGKILL to motor", 150)
    it.explained("node_silent", naming="motor")
    assert it.finish(status=1)["muscle_work_j"] > 0


@pytest.mark.heavy
def test_a_motomed_is_checked_rides_is_stopped_and_replays_exactly(
    plug_in, begin, run, record_property
):
    devices = plug_in(MOTOMED | BRIEF | {"encoder.kind": "motor"})
    checked = run("check", "--hardware", *devices.options)
    assert checked["devices"]["motor"]["level"] == "ok"
    assert any("1.2 s" in warning for warning in checked["warnings"])
    it = MotorTrial(begin("ride", "--no-dashboard", *devices.options), devices, record_property)
    it.start(0)
    it.ride.wait_until(lambda: len(devices.pulse_times_ns()) > 30)
    it.ride.call(topics.STOP)
    it.began_ns = time.monotonic_ns()
    it.stays_stopped("MOTOmed: stop", None)
    # Its watchdog would take 1.2 s.
    assert it.acts_ns()[-1] - it.began_ns < 1e9
    result = it.finish()
    assert (result["end_reason"], result["faults"]) == ("stop", [])
    assert result["motor_work_j"] > 0 and result["charge_mc"] > 0
    assert run("replay", it.ride.folder, "--check")["matched"] > 400
    assert set(topics.OF_A_MOTOR) <= set(read_recording(it.ride.folder).tables)


@pytest.mark.heavy
def test_a_labs_controller_is_waited_for_until_it_commands_the_motor(begin, start_lab_node):
    start_lab_node(example("my_controller.py"))
    words = ("--external=controller", "--set=ride.duration_s=2", "--no-dashboard")
    ride = begin("sim", "--emulate", "--config=motor", *words)
    ride.wait_for("idle", "waiting_for_external")
    ride.wait_until(lambda: "controller to publish motor/command" in ride.status.reason)
    start_lab_node("-c", MOTOR_LOOP)
    result = ride.result()
    assert result["cause"] == "duration_completed"
    # The example asks for pulses in the warm-up too.
    assert result["revolutions"] > 0.02 and result["charge_mc"] == 0


@pytest.mark.heavy
def test_the_simulator_has_the_motor_and_its_faults_and_the_ride_replays(begin, fes_cycle):
    ride = begin("sim", "--no-dashboard", "--config=motor", "--set=sim.start_angle_deg=10")
    ride.wait_for("running", elapsed_s=1.5)
    assert ride.call(topics.INJECT, fault="motor.wrong_ratio").success
    assert ride.result(status=1)["cause"] == "motor_uncoupled"
    fes_cycle("replay", ride.folder, "--fast", "--out=again")
    first, again = (
        read_recording(it).tables[topics.MOTOR_COMMAND] for it in (ride.folder, Path("again"))
    )
    assert again["torque_nm"].max() == pytest.approx(first["torque_nm"].max(), rel=0.05)
