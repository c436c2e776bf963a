"""A ride on the real drivers, real ports and a fake clock."""

import functools

import pytest

from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_sim.fast_ride import FastRide
from trials.serial_devices import SerialDevices

MS = 1_000_000


class Rehearsal(FastRide):
    """A ride on the real drivers, which the test operates."""

    def __init__(self, folder, stimulator, encoder, plugged_in, values):
        kinds = {"stimulator.kind": stimulator, "encoder.kind": encoder}
        config = with_values(Config(), kinds | values)
        self.signals = []
        super().__init__(
            config,
            lambda _, signal: self.signals.append(signal),
            first_ns=1000 * MS,
            true_rider=with_values(config, {"stimulator.kind": plugged_in}),
            devices=functools.partial(SerialDevices, folder),
            operator=lambda _: None,
        )
        self.frozen, self.pulses = self.devices.frozen, self.devices.pulses
        self.device = self.devices.emulated.terminals["stimulator"].device

    def _run_trajectory(self, crank):
        heard = self.desired
        super()._run_trajectory(crank)
        if "trajectory to controller" in self.frozen:
            self.desired = heard

    def run_for(self, span_ms, until=lambda: False):
        for _ in range(span_ms):
            self.step()
            if until():
                return True
        return False

    def start(self):
        def try_to():
            self.devices.prepare_crank(self.status)
            return self.supervisor.start(self.now_ns).success

        assert self.run_for(12_000, try_to), self.status

    def reach_a_burst(self, after_ms=0):
        """Faults are hardest to outrun at the start of a burst."""
        self.run_for(after_ms)
        if self.pulses:
            assert self.run_for(2000, lambda: self.now_ns - self.pulses[-1].time_ns > 150 * MS)
        count = len(self.pulses)
        assert self.run_for(3000, lambda: len(self.pulses) > count), self.status

    def inject(self, fault):
        assert self.devices.emulated.inject(fault, self.now_ns).success

    def stops_within(self, limit_ms, causes, naming="", undo=lambda: None):
        """Then it stays stopped, even once the cause is gone, until a reset and a start."""
        began_ns = self.now_ns
        self.run_for(700)
        self.inject("mend")
        undo()
        self.run_for(1200)
        assert self.status.state == "fault"
        assert self.status.cause in causes.split()
        assert naming in self.status.reason
        assert not self.supervisor.start(self.now_ns).success
        self.supervisor.machine.reset()
        self.run_for(400)
        assert self.pulses[-1].time_ns - began_ns <= limit_ms * MS
        self.start()
        self.reach_a_burst()


@pytest.fixture
def rehearse(tmp_path):
    made = []

    def begin(stimulator="rehastim1", encoder="lines", start=True, plugged_in=None, values=None):
        ride = Rehearsal(tmp_path, stimulator, encoder, plugged_in or stimulator, values or {})
        made.append(ride)
        if start:
            ride.start()
        return ride

    yield begin
    for ride in made:
        ride.devices.close()
