"""The simulated rider behind emulated devices, on pseudo-terminals that the real drivers open."""

import math
import re
from collections.abc import Callable
from pathlib import Path

from fes_cycle_core.causes import Cause
from fes_cycle_core.devices import ENCODER, MOTOR, STIMULATOR
from fes_cycle_core.signals import Reply, RideStatus
from fes_cycle_core.units import SECOND_NS, TURN_RAD
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.emulators.device import DeviceEmulator
from fes_cycle_sim.emulators.motors.motomed import MotomedEmulator
from fes_cycle_sim.emulators.motors.odrive import ODriveEmulator
from fes_cycle_sim.emulators.pseudo_terminal import PseudoTerminal
from fes_cycle_sim.emulators.registry import ENCODERS, STIMULATORS
from fes_cycle_sim.emulators.stimulators.base import DeliveredPulse
from fes_cycle_sim.plant.plant import Plant
from fes_cycle_sim.rider_faults import MEND, inject_into_rider

_TURN_ONCE = "hand.turn"


class EmulatedDevices:
    """Connects the emulators to the plant, and injects faults into either."""

    def __init__(self, config: Config, folder: Path, first_ns: int) -> None:
        """Each port is a link in `folder`, named after its device's role."""
        self.plant = Plant(config)
        self._config = config
        self._first_ns = first_ns
        self._zeroed_at_rad: float | None = None
        self._muscles = {muscle.channel: name for name, muscle in config.stimulated.items()}
        self._stimulator = STIMULATORS[config.stimulator.resolved_kind]()
        emulators: dict[str, DeviceEmulator] = {}
        if (drivetrain := self.plant.drivetrain) and config.motor_is_behind_stimulator:
            self._stimulator = MotomedEmulator(drivetrain)
        elif drivetrain:
            minor = round(10 * config.sim.drive.odrive_firmware)
            emulators[MOTOR.role] = ODriveEmulator(drivetrain, self._seconds, minor)
        if encoder := ENCODERS.get(config.encoder.kind):
            emulators[ENCODER.role] = encoder(self._count)
        # Last, so that once its port is there, all are.
        emulators[STIMULATOR.role] = self._stimulator
        self.terminals = {
            role: PseudoTerminal(folder / role, emulator) for role, emulator in emulators.items()
        }

    @property
    def shaft_rad(self) -> float:
        encoder = self._config.encoder
        return self.plant.encoder_rad * encoder.gear_ratio * (-1 if encoder.reversed else 1)

    @property
    def violations(self) -> list[str]:
        """Whatever a device saw that no correct driver does."""
        return [text for each in self.terminals.values() for text in each.device.violations]

    def filenos(self) -> list[int]:
        numbers = (terminal.fileno() for terminal in self.terminals.values())
        return [number for number in numbers if number is not None]

    def due_ns(self) -> list[int]:
        times_ns = (terminal.device.due_ns() for terminal in self.terminals.values())
        return [time_ns for time_ns in times_ns if time_ns is not None]

    def hear_status(self, status: RideStatus) -> None:
        self.plant.hear_status(status, status.state == "running")

    def prepare_crank(
        self, status: RideStatus, zero: Callable[[float], object], check_turn: Callable[[], object]
    ) -> None:
        """Takes the operator's next step towards a start. `zero` is given degrees."""
        plant = self.plant
        if status.state != "idle" or not plant.is_held_still:
            return
        if status.cause == Cause.NOT_ZEROED:
            self._zeroed_at_rad = plant.angle_rad
            zero(math.degrees(plant.angle_rad) % 360)
        elif status.cause == Cause.TURN_NOT_CHECKED and plant.angle_rad == self._zeroed_at_rad:
            plant.turn_by(TURN_RAD)
        elif status.cause == Cause.TURN_NOT_CHECKED:
            check_turn()

    def serve(self, now_ns: int) -> list[DeliveredPulse]:
        """Moves everything on, and returns the pulses that reached the skin."""
        self.plant.advance(self._seconds(now_ns))
        mishaps = self.plant.mishaps
        self._stimulator.loose_channels = {
            channel
            for channel, muscle in self._muscles.items()
            if mishaps.lead_to(muscle) in mishaps.loose_muscles
        }
        for terminal in self.terminals.values():
            terminal.serve(now_ns)
        pulses = list(self._stimulator.pulses)
        self._stimulator.pulses.clear()
        for time_ns, channel, width_us, current_ma in pulses:
            if channel in self._muscles:
                self.plant.pulse(
                    self._muscles[channel], self._seconds(time_ns), width_us, current_ma
                )
        return pulses

    def inject(self, fault: str, now_ns: int) -> Reply:
        if hand := re.fullmatch(r"hand\.([0-9]{1,3})", fault):
            self.plant.place(math.radians(int(hand[1])))
            return Reply(True, f"A hand is turning the crank to {hand[1]}°.")
        if hand := re.fullmatch(r"hand\.([+-][0-9]{1,3})", fault):
            self.plant.turn_by(math.radians(int(hand[1])))
            return Reply(True, f"A hand is turning the crank by {hand[1]}°.")
        if fault == _TURN_ONCE:
            self.plant.turn_by(TURN_RAD)
            return Reply(True, "A hand is turning the crank forward once.")
        device_faults = [
            f"{role}.{name}"
            for role, terminal in self.terminals.items()
            for name in ("unplug", *terminal.device.faults)
        ]
        if fault == MEND:
            self._mend_devices(now_ns)
        role, _, name = fault.partition(".")
        if fault not in device_faults:
            others = [*device_faults, "hand.DEGREES", "hand.+DEGREES", _TURN_ONCE]
            return inject_into_rider(self.plant, fault, others)
        if name == "unplug":
            self.terminals[role].close()
        else:
            self.terminals[role].device.inject(name, now_ns)
        return Reply(True, f"Injected {fault}.")

    def close(self) -> None:
        for terminal in self.terminals.values():
            terminal.close()

    def _mend_devices(self, now_ns: int) -> None:
        for terminal in self.terminals.values():
            terminal.plug()
            terminal.device.mend(now_ns)

    def _seconds(self, time_ns: int) -> float:
        return (time_ns - self._first_ns) / SECOND_NS

    def _count(self) -> int:
        return math.floor(self.shaft_rad / TURN_RAD * self._config.encoder.counts_per_revolution)
