"""Tries each device before a ride. No gate is ever told to run, so no pulse can fire."""

import pkgutil
import time
from collections.abc import Iterable

from fes_cycle_core.devices import Device
from fes_cycle_core.signals import Diagnosis
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.transport.connection import SerialDriver

# Long enough to measure an encoder's rate and its clock.
_TRIAL_S = 1.2


def try_devices(config: Config, devices: Iterable[Device]) -> dict[str, Diagnosis]:
    """By role."""
    return {device.role: _try(config, device) for device in devices}


def _try(config: Config, device: Device) -> Diagnosis:
    driver_class = pkgutil.resolve_name(f"fes_cycle_drivers.{device.serial_driver}")
    driver: SerialDriver = driver_class(config, "check")
    connection, since_s = driver.connection, time.monotonic()
    try:
        while not connection.failures and not (
            connection.ready and time.monotonic() - since_s > _TRIAL_S
        ):
            if not connection.ready:
                since_s = time.monotonic()
            driver.exercise(time.monotonic_ns)
            time.sleep(0.01)
        return connection.health()
    finally:
        connection.send_stop()
        time.sleep(0.1)
        connection.close()
