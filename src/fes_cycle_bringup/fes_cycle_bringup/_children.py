"""A ride's nodes as child processes."""

import os
import signal
import subprocess
import sys
import time

from fes_cycle_description._node import LAUNCHER_VARIABLE
from fes_cycle_description._ports import QUIETLY

from ._plan import Plan

_PATIENCE_S = {None: 3.0, signal.SIGTERM: 10.0, signal.SIGKILL: 5.0}


class Children:
    def __init__(self, plan: Plan) -> None:
        environment = {**os.environ, LAUNCHER_VARIABLE: str(os.getpid())}
        # NumPy's idle worker threads would spin on the cores that the pulses need.
        environment["OPENBLAS_NUM_THREADS"] = "1"
        self._processes = {
            member.name: subprocess.Popen(
                [sys.executable, *plan.arguments(member), *QUIETLY],
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=sys.stderr,
                # Until a node has its own handler, Ctrl-C would show as a traceback.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
            )
            for member in plan.graph.members
        }
        self.leader = self._processes[plan.graph.members[0].name]
        self._reported: set[str] = set()

    def newly_dead(self) -> dict[str, int]:
        """The exit status of each node that has failed since the last call."""
        dead = {
            name: process.returncode
            for name, process in self._processes.items()
            if process.poll() and name not in self._reported
        }
        self._reported |= dead.keys()
        return dead

    def end(self) -> None:
        """Nodes leave by themselves once the ride is finished. This sees to those that do not."""
        for number, patience_s in _PATIENCE_S.items():
            alive = [process for process in self._processes.values() if process.poll() is None]
            for process in alive:
                if number:
                    process.send_signal(number)
                    process.send_signal(signal.SIGCONT)
            deadline_s = time.monotonic() + patience_s
            while any(process.poll() is None for process in alive):
                if time.monotonic() > deadline_s:
                    break
                time.sleep(0.02)
