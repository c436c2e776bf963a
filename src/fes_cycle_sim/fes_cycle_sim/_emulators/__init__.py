"""Strict byte-level stand-ins for the devices. They share no code with the drivers."""

from ._device import Device
from ._encoder import Encoder
from ._lines import Lines
from ._qsb import Qsb
from ._rehamove import P24, RehaMove3
from ._rehastim1 import RehaStim1
from ._rehastim2 import RehaStim2
from ._stimulator import Pulse, Stimulator
from ._terminal import Terminal

__all__ = ["ENCODERS", "STIMULATORS", "Device", "Encoder", "Pulse", "Stimulator", "Terminal"]

STIMULATORS: dict[str, type[Stimulator]] = {
    "rehastim1": RehaStim1,
    "rehastim2": RehaStim2,
    "rehamove3": RehaMove3,
    "p24": P24,
}
ENCODERS: dict[str, type[Encoder]] = {"lines": Lines, "qsb": Qsb}
