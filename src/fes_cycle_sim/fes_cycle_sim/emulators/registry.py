"""The emulator of each kind of device in fes_cycle_core/devices.py."""

import pkgutil
from typing import Any

from fes_cycle_sim.emulators.encoders.base import EncoderEmulator
from fes_cycle_sim.emulators.stimulators.base import StimulatorEmulator


def _load(name: str) -> Any:
    return pkgutil.resolve_name(f"fes_cycle_sim.emulators.{name}")


STIMULATORS: dict[str, type[StimulatorEmulator]] = {
    "rehastim1": _load("stimulators.rehastim1:RehaStim1Emulator"),
    "rehastim2": _load("stimulators.rehastim2:RehaStim2Emulator"),
    "rehamove3": _load("stimulators.rehamove3_p24:RehaMove3Emulator"),
    "p24": _load("stimulators.rehamove3_p24:P24Emulator"),
}
ENCODERS: dict[str, type[EncoderEmulator]] = {
    "lines": _load("encoders.lines:LinesEmulator"),
    "qsb": _load("encoders.qsb:QsbEmulator"),
}
