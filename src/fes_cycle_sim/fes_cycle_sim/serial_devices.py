"""The real drivers on emulated devices, for a FastRide. Only the clock is made up."""

from pathlib import Path

from fes_cycle_core import topics
from fes_cycle_core.devices import ENCODER, STIMULATOR
from fes_cycle_core.signals import Diagnosis, RideStatus
from fes_cycle_core.timing import Metronome
from fes_cycle_core.units import MILLISECOND_NS
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.driver import SerialEncoder
from fes_cycle_drivers.stimulators.driver import StimulatorDriver
from fes_cycle_sim.emulated_devices import EmulatedDevices
from fes_cycle_sim.emulators.stimulators.base import DeliveredPulse
from fes_cycle_sim.ideal_devices import Emit


class SerialDevices:
    """Does what the encoder, stimulator and emulator nodes do, a millisecond at a step."""

    def __init__(
        self, folder: Path, config: Config, true_rider: Config, ride_id: str, first_ns: int
    ) -> None:
        """`true_rider` also says which devices are plugged in. Their ports go in `folder`."""
        ports = {f"{device.role}.port": str(folder / device.role) for device in config.devices}
        config = with_values(config, ports)
        self.now_ns = first_ns
        self.emulated = EmulatedDevices(true_rider, folder, first_ns)
        self.stimulator = StimulatorDriver(config, ride_id)
        self.encoder = SerialEncoder(config, ride_id)
        self.plant, self.gate = self.emulated.plant, self.stimulator.gate
        self.pulses: list[DeliveredPulse] = []
        # Any of "encoder", "stimulator" and "emulator" in here takes no turns.
        self.frozen: set[str] = set()
        self._period = Metronome(config.stimulation.frequency_hz, first_ns)

    def step(self, emit: Emit) -> None:
        self.now_ns += MILLISECOND_NS
        if "emulator" not in self.frozen:
            self.pulses += self.emulated.serve(self.now_ns)
        if ENCODER.role not in self.frozen:
            for crank in self.encoder.poll(self.encoder.connection.read(), self.now_ns):
                emit(topics.CRANK, crank)
        if STIMULATOR.role not in self.frozen and self._period.beat(self.now_ns):
            emit(topics.APPLIED, self.stimulator.period(self.now_ns))

    def hear_status(self, status: RideStatus, now_ns: int) -> None:
        self.gate.hear_status(status, now_ns)
        self.emulated.hear_status(status)

    def healths(self, now_ns: int) -> dict[str, Diagnosis]:
        healths = {
            ENCODER.role: self.encoder.health(),
            STIMULATOR.role: self.stimulator.health(now_ns),
        }
        return {role: health for role, health in healths.items() if role not in self.frozen}

    def close(self) -> None:
        self.stimulator.connection.close()
        self.encoder.connection.close()
        self.emulated.close()
