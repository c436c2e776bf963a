"""A ride on the real drivers, real ports and a fake clock."""

import atexit
import functools
import os
import select
import tempfile
import termios
from pathlib import Path

from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from trials.serial_devices import SerialDevices

MS = 1_000_000


class Rehearsal(FastRide):
    """A ride on the real drivers, which the test operates."""

    def __init__(self, stimulator="rehastim1", encoder="lines", values=None, plugged_in=None):
        """`plugged_in` has the values in which the devices differ from what the ride is told."""
        kinds = {"stimulator.kind": stimulator, "encoder.kind": encoder}
        config = with_values(Config(), kinds | (values or {}))
        self.signals, self.pushed_ns = [], 0
        self._folder = tempfile.TemporaryDirectory()
        super().__init__(
            config,
            lambda _, signal: self.signals.append(signal),
            first_ns=1000 * MS,
            true_rider=with_values(config, plugged_in or {}),
            devices=functools.partial(SerialDevices, Path(self._folder.name)),
            operator=lambda _: None,
        )
        self.frozen, self.pulses = self.devices.frozen, self.devices.pulses
        self.plant = self.devices.plant
        self.device = self.devices.emulated.terminals["stimulator"].device
        atexit.register(self.close)

    def close(self):
        atexit.unregister(self.close)
        self.devices.close()
        self._folder.cleanup()

    def take_new_ports(self):
        """In a forked process, whose ports are still those of the original."""
        for role, terminal in self.devices.emulated.terminals.items():
            (port,) = getattr(self.devices, role).connection.filenos()
            (old_ours, old_hosts), (ours, hosts) = terminal._ends, os.openpty()
            termios.tcsetattr(hosts, termios.TCSANOW, termios.tcgetattr(port))
            for reader, writers in ((old_ours, (port, hosts)), (port, (old_ours, ours))):
                unread = os.read(reader, 4096) if select.select([reader], [], [], 0)[0] else b""
                for writer in writers:
                    os.write(writer, unread)
            terminal.link.unlink(missing_ok=True)
            terminal.link.symlink_to(os.ttyname(hosts))
            for new, places in ((ours, [old_ours]), (hosts, [old_hosts, port])):
                os.set_blocking(new, False)
                for place in places:
                    os.dup2(new, place)
                os.close(new)

    def step(self):
        super().step()
        if self.plant.drivetrain and self.plant.drivetrain.shaft_nm:
            self.pushed_ns = self.now_ns

    def _run_trajectory(self, crank):
        heard = self.desired
        super()._run_trajectory(crank)
        if "trajectory to controller" in self.frozen:
            self.desired = heard

    def run_for(self, span_ms, until=lambda: False, resting_step_ms=1):
        until_ns = self.now_ns + span_ms * MS
        while self.now_ns < until_ns:
            self.devices.step_ns = MS * (1 if self.status.state == "running" else resting_step_ms)
            self.step()
            if until():
                return True
        return False

    def wait(self, span_ms, until=lambda: False):
        """As `run_for`, but in longer steps while the ride is not running."""
        return self.run_for(span_ms, until, resting_step_ms=5)

    def start(self):
        def try_to():
            self.devices.prepare_crank(self.status)
            return self.supervisor.start(self.now_ns).success

        assert self.wait(12_000, try_to), self.status

    def reach_a_burst(self, after_ms=0):
        """Faults are hardest to outrun at the start of a burst."""
        self.run_for(after_ms)
        if self.pulses:
            assert self.run_for(2000, lambda: self.now_ns - self.pulses[-1].time_ns > 150 * MS)
        count = len(self.pulses)
        assert self.run_for(3000, lambda: len(self.pulses) > count), self.status

    def inject(self, fault):
        assert self.devices.emulated.inject(fault, self.now_ns).success

    def stops_within(self, limit_ms, cause, naming="", undo=lambda: None):
        """Then it stays stopped, even once the cause is gone, until a reset and a start."""
        began_ns = self.now_ns
        self.wait(700)
        self.inject("mend")
        undo()
        self.wait(1200)
        assert (self.status.state, self.status.cause) == ("fault", cause), self.status
        assert naming in self.status.reason, self.status
        assert not self.supervisor.start(self.now_ns).success
        self.supervisor.machine.reset()
        self.wait(400)
        last_ms = (self.pulses[-1].time_ns - began_ns) / MS
        assert last_ms <= limit_ms, last_ms
        self.start()
        self.reach_a_burst()


def send_status_at_once(ride):
    """As the supervisor's node does after a request."""
    # A gate would drop a status with the stamp of the last.
    ride.devices.now_ns += 1
    ride._run_supervisor()


def at_a_burst(stimulator, after_ms=0, encoder="lines"):
    ride = Rehearsal(stimulator, encoder)
    ride.start()
    ride.reach_a_burst(after_ms)
    return ride
