"""Tries each device before a ride. None is asked for a pulse."""

import pkgutil
import time
from collections.abc import Iterable

from fes_cycle_core.devices import Device
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.transport.connection import Findings, SerialDriver

# Long enough to measure an encoder's rate and its clock, and to time a stimulator's answers.
_TRIAL_S = 2.0
_POLL_S, _STOP_TRAVEL_S = 0.0005, 0.1


def try_devices(config: Config, devices: Iterable[Device]) -> dict[str, Findings]:
    """By role."""
    drivers: dict[str, SerialDriver] = {
        device.role: pkgutil.resolve_name(f"fes_cycle_drivers.{device.serial_driver}")(
            config, "check"
        )
        for device in devices
    }
    try:
        _exercise(list(drivers.values()))
        return {role: driver.findings() for role, driver in drivers.items()}
    finally:
        for driver in drivers.values():
            driver.connection.send_stop()
        time.sleep(_STOP_TRAVEL_S)
        for driver in drivers.values():
            driver.connection.close()


def _exercise(drivers: list[SerialDriver]) -> None:
    """Until each has failed, or all have been ready for the length of a trial."""
    since_s = time.monotonic()
    while drivers and time.monotonic() - since_s < _TRIAL_S:
        for driver in drivers:
            driver.exercise(time.monotonic_ns)
        time.sleep(_POLL_S)
        drivers = [driver for driver in drivers if not driver.connection.failures]
        if not all(driver.connection.ready for driver in drivers):
            since_s = time.monotonic()
