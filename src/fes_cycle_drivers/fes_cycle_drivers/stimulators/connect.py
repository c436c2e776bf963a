"""The connection to whichever stimulator a configuration names."""

import pkgutil

from fes_cycle_core.devices import STIMULATOR
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.stimulators.protocol import StimulatorProtocol
from fes_cycle_drivers.transport.connection import Connection


def connection_for(config: Config) -> Connection[StimulatorProtocol]:
    name = f"{__package__}.{config.stimulator.model.protocol}"
    if config.motor_is_behind_stimulator and config.motor.model:
        name = f"fes_cycle_drivers.motors.{config.motor.model.shared_protocol}"
    protocol: type[StimulatorProtocol] = pkgutil.resolve_name(name)
    muscles = {muscle.channel: name for name, muscle in config.stimulated.items()}
    return Connection(
        STIMULATOR.role, config.stimulator.port, protocol.serial_settings, lambda: protocol(muscles)
    )
