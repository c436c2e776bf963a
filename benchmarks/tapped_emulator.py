"""The emulator node, with wire_tap.py between the stimulator's port and its emulated device."""

import socket
import subprocess
import sys
from pathlib import Path

from fes_cycle_sim.nodes.emulator import EmulatorNode


class TappedEmulator(EmulatorNode):
    """Hands the stimulator's wire to the tap as it starts."""

    def __init__(self):
        super().__init__()
        terminal = self._devices.terminals["stimulator"]
        wire, drivers_end = terminal._ends
        # A second pseudo-terminal would add a wait for a kernel thread to every answer.
        ours, taps = socket.socketpair()
        ours.setblocking(False)
        terminal._ends = ours.detach(), drivers_end
        files = wire, taps.fileno()
        tap = Path(__file__).with_name("wire_tap.py")
        subprocess.Popen([sys.executable, tap, *map(str, files)], pass_fds=files)


if __name__ == "__main__":
    raise SystemExit(TappedEmulator.main())
