"""Tries each device before a ride. No gate is ever told to run, so no pulse can fire."""

import time

from fes_cycle_description._config import Config
from fes_cycle_description._signals import Level
from fes_cycle_drivers._encoder import SerialEncoder
from fes_cycle_drivers._stimulator import Stimulator

# Long enough to measure an encoder's rate and its clock.
_TRIAL_S = 1.2


def try_devices(config: Config, roles: list[str]) -> dict[str, tuple[Level, str]]:
    return {role: _try(config, role) for role in roles}


def _try(config: Config, role: str) -> tuple[Level, str]:
    device = Stimulator(config, "check") if role == "stimulator" else SerialEncoder(config, "check")
    link, since_s = device.link, time.monotonic()
    try:
        while not link.failures and not (link.ready and time.monotonic() - since_s > _TRIAL_S):
            if not link.ready:
                since_s = time.monotonic()
            if isinstance(device, Stimulator):
                device.period(time.monotonic_ns())
            else:
                device.poll(link.read(), time.monotonic_ns())
            time.sleep(0.01)
        return link.health()
    finally:
        link.say_farewell()
        time.sleep(0.1)
        link.close()
