"""Times each command on its way to an emulated RehaStim 1, which gets one every period.

A bare sleep-and-write loop, at the driver's priority, feeds a second wire that is timed alike.
"""

import contextlib
import itertools
import os
import select
import signal
import sys
import time
import tty

from fes_cycle_drivers.nodes.stimulator import StimulatorNode

PERIOD_NS = 25_000_000


def go_first(priority):
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))


def bare_loop(wire, parent):
    go_first(StimulatorNode.priority)
    for due_ns in itertools.count(time.monotonic_ns(), PERIOD_NS):
        if os.getppid() != parent:
            return
        # Like the driver, it never makes up for a period that it missed.
        if (early_ns := due_ns - time.monotonic_ns()) > 0:
            time.sleep(early_ns / 1e9)
            os.write(wire, b"\xe0\0\0\0")


def tap(driver, device, bare):
    go_first(StimulatorNode.priority + 1)
    logs = {
        wire: os.open(f"{name}.times", os.O_WRONLY | os.O_CREAT)
        for name, wire in (("driver", driver), ("bare", bare))
    }
    while True:
        ready = select.select([device, *logs], [], [])[0]
        seen_ns = time.monotonic_ns()
        for wire in ready:
            if not (data := os.read(wire, 4096)):
                return
            if wire != bare:
                os.write(device if wire == driver else driver, data)
            # Only a command's first byte has its top bit set.
            if wire in logs:
                os.write(logs[wire], seen_ns.to_bytes(8, "little") * sum(it > 127 for it in data))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    (bare, bare_end), parent = os.openpty(), os.getpid()
    tty.setraw(bare_end)
    # The emulator's exit closes the wires.
    with contextlib.suppress(OSError):
        tap(*map(int, sys.argv[1:]), bare) if os.fork() else bare_loop(bare_end, parent)
