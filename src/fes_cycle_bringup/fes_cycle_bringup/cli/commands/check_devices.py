"""Tries each device before a ride. None is asked for a pulse."""

import pkgutil
import time
from collections.abc import Iterable

from fes_cycle_core.devices import Device
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.transport.connection import Findings, SerialDriver

# Long enough to measure an encoder's rate and its clock, and to time a stimulator's answers.
_TRIAL_S = 2.0
_POLL_S = 0.0005


def try_devices(config: Config, devices: Iterable[Device]) -> dict[str, Findings]:
    """By role."""
    return {device.role: _try(config, device) for device in devices}


def _try(config: Config, device: Device) -> Findings:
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
            time.sleep(_POLL_S)
        return driver.findings()
    finally:
        connection.send_stop()
        time.sleep(0.1)
        connection.close()
