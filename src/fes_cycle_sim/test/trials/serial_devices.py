"""The real drivers on emulated devices, for a FastRide. Only the clock is made up."""

import functools
from pathlib import Path

from fes_cycle_core import topics
from fes_cycle_core.devices import ENCODER, MOTOR, STIMULATOR
from fes_cycle_core.signals import Diagnosis, MotorState, RideStatus
from fes_cycle_core.timing import MOTOR_HZ, Metronome
from fes_cycle_core.units import MILLISECOND_NS
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.driver import MotorEncoder, SerialEncoder
from fes_cycle_drivers.motors.driver import SerialMotor
from fes_cycle_drivers.motors.motomed_driver import MotomedDriver
from fes_cycle_drivers.stimulators.driver import StimulatorDriver
from fes_cycle_sim.emulated_devices import EmulatedDevices
from fes_cycle_sim.emulators.stimulators.base import DeliveredPulse
from fes_cycle_sim.ideal_devices import Emit


class SerialDevices:
    """Does what the devices' nodes and the emulator do. A step is a millisecond, unless changed."""

    def __init__(
        self, folder: Path, config: Config, true_rider: Config, ride_id: str, first_ns: int
    ) -> None:
        """`true_rider` also says which devices are plugged in. Their ports go in `folder`."""
        ports = {f"{device.role}.port": str(folder / device.role) for device in config.devices}
        config = with_values(config, ports)
        self.now_ns, self.step_ns = first_ns, MILLISECOND_NS
        self.emulated = EmulatedDevices(true_rider, folder, first_ns)
        self.motor = SerialMotor(config, ride_id) if MOTOR in config.device_nodes else None
        motomed = MotomedDriver(config, ride_id) if config.motor_is_behind_stimulator else None
        self.stimulator = motomed or StimulatorDriver(config, ride_id)
        encoder = MotorEncoder if config.encoder.kind == "motor" else SerialEncoder
        self.encoder = encoder(config, ride_id)
        self.plant, self.gate = self.emulated.plant, self.stimulator.gate
        self.motor_gate = self.motor.gate if self.motor else motomed.motor_gate if motomed else None
        self.pulses: list[DeliveredPulse] = []
        # Any of "encoder", "stimulator", "motor" and "emulator" in here takes no turns.
        self.frozen: set[str] = set()
        self._measuring, self._motors_node = self.motor or motomed, config.node_of(MOTOR)
        self._period = Metronome(config.stimulation.frequency_hz, first_ns)
        self._motor_period = Metronome(MOTOR_HZ, first_ns)

    def step(self, emit: Emit) -> None:
        self.now_ns += self.step_ns
        if "emulator" not in self.frozen:
            self.pulses += self.emulated.serve(self.now_ns)
        states = []
        if (driver := self._measuring) and self._motors_node not in self.frozen:
            states = driver.listen(driver.connection.read(), self.now_ns)
        for state in states:
            emit(topics.MOTOR_STATE, state)
        if ENCODER.role not in self.frozen:
            self._run_encoder(states, emit)
        if STIMULATOR.role not in self.frozen and self._period.beat(self.now_ns):
            emit(topics.APPLIED, applied := self.stimulator.period(self.now_ns))
            if self.motor:
                self.motor.gate.hear_pulses(applied, self.now_ns)
        if self.motor and MOTOR.role not in self.frozen and self._motor_period.beat(self.now_ns):
            self.motor.period(self.now_ns)

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self.gate.hear_status(status, now_ns)
        if self.motor_gate:
            self.motor_gate.hear_status(status, now_ns)
        self.emulated.hear_status(status)

    def prepare_crank(self, status: RideStatus) -> None:
        """Call at each step, to have the crank zeroed and checked as the emulator's node does."""
        zero = functools.partial(self.encoder.zero, running=False)
        self.emulated.prepare_crank(status, zero, self.encoder.check_turn)

    def healths(self, now_ns: int) -> dict[str, Diagnosis]:
        healths = {
            ENCODER.role: self.encoder.health(),
            STIMULATOR.role: self.stimulator.health(now_ns),
        }
        if self.motor:
            healths[MOTOR.role] = self.motor.health(now_ns)
        return {role: health for role, health in healths.items() if role not in self.frozen}

    def close(self) -> None:
        for driver in (self.stimulator, self.encoder, self.motor):
            if driver and not isinstance(driver, MotorEncoder):
                driver.connection.close()
        self.emulated.close()

    def _run_encoder(self, states: list[MotorState], emit: Emit) -> None:
        encoder, now_ns = self.encoder, self.now_ns
        if isinstance(encoder, SerialEncoder):
            cranks = encoder.poll(encoder.connection.read(), now_ns)
        else:
            cranks = [it for state in [*states, None] for it in encoder.hear(state, now_ns)]
        for crank in cranks:
            emit(topics.CRANK, crank)
