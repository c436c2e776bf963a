"""A ride's nodes as child processes."""

import os
import signal
import subprocess
import sys
import time

from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_core.ros.pubsub import QUIETLY

_PATIENCE_S = {None: 3.0, signal.SIGTERM: 10.0, signal.SIGKILL: 5.0}


class NodeProcesses:
    """Starts a process for each node on this computer, and ends them."""

    def __init__(self, plan: RidePlan) -> None:
        self._by_name = {
            member.name: subprocess.Popen(
                [sys.executable, *plan.arguments(member), *QUIETLY],
                env=os.environ | plan.environment(),
                stdin=subprocess.DEVNULL,
                stdout=sys.stderr,
                # Until a node has its own handler, Ctrl-C would show as a traceback.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
            )
            for member in plan.graph.local
        }
        self.leader = next(iter(self._by_name.values()))
        self._reported: set[str] = set()

    def any_alive(self) -> bool:
        return any(process.poll() is None for process in self._by_name.values())

    def terminate(self) -> None:
        for process in self._by_name.values():
            process.terminate()

    def new_exits(self) -> dict[str, int]:
        """The exit status of each node that has exited since the last call, the leader first."""
        exits = {
            name: process.returncode
            for name, process in self._by_name.items()
            if process.poll() is not None and name not in self._reported
        }
        self._reported |= exits.keys()
        return exits

    def end(self, sparing: str = "") -> None:
        """Nodes leave by themselves once the ride is finished. This sees to those that do not."""
        for number, patience_s in _PATIENCE_S.items():
            alive = [
                it for name, it in self._by_name.items() if it.poll() is None and name != sparing
            ]
            for process in alive:
                if number:
                    process.send_signal(number)
                    process.send_signal(signal.SIGCONT)
            deadline_s = time.monotonic() + patience_s
            while any(it.poll() is None for it in alive) and time.monotonic() < deadline_s:
                time.sleep(0.02)
