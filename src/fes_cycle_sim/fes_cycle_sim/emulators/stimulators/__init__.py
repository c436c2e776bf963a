"""An emulator for each kind of stimulator."""

from fes_cycle_sim.emulators.stimulators.base import StimulatorEmulator
from fes_cycle_sim.emulators.stimulators.rehamove3_p24 import P24Emulator, RehaMove3Emulator
from fes_cycle_sim.emulators.stimulators.rehastim1 import RehaStim1Emulator
from fes_cycle_sim.emulators.stimulators.rehastim2 import RehaStim2Emulator

STIMULATORS: dict[str, type[StimulatorEmulator]] = {
    "rehastim1": RehaStim1Emulator,
    "rehastim2": RehaStim2Emulator,
    "rehamove3": RehaMove3Emulator,
    "p24": P24Emulator,
}
