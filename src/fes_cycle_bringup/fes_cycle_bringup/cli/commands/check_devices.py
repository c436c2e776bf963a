"""Tries each device before a ride. No gate is ever told to run, so no pulse can fire."""

import time

from fes_cycle_core.signals import Level
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.encoders.driver import SerialEncoder
from fes_cycle_drivers.stimulators.driver import StimulatorDriver

# Long enough to measure an encoder's rate and its clock.
_TRIAL_S = 1.2


def try_devices(config: Config, roles: list[str]) -> dict[str, tuple[Level, str]]:
    return {role: _try(config, role) for role in roles}


def _try(config: Config, role: str) -> tuple[Level, str]:
    device = (
        StimulatorDriver(config, "check")
        if role == "stimulator"
        else SerialEncoder(config, "check")
    )
    connection, since_s = device.connection, time.monotonic()
    try:
        while not connection.failures and not (
            connection.ready and time.monotonic() - since_s > _TRIAL_S
        ):
            if not connection.ready:
                since_s = time.monotonic()
            if isinstance(device, StimulatorDriver):
                device.period(time.monotonic_ns())
            else:
                device.poll(connection.read(), time.monotonic_ns())
            time.sleep(0.01)
        return connection.health()
    finally:
        connection.send_stop()
        time.sleep(0.1)
        connection.close()
