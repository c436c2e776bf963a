"""An emulator for each kind of serial encoder."""

from fes_cycle_sim.emulators.encoders.base import EncoderEmulator
from fes_cycle_sim.emulators.encoders.lines import LinesEmulator
from fes_cycle_sim.emulators.encoders.qsb import QsbEmulator

ENCODERS: dict[str, type[EncoderEmulator]] = {"lines": LinesEmulator, "qsb": QsbEmulator}
