"""A stimulator that holds CTS low, so that commands wait in its USB adapter."""

import itertools

import pytest
import serial

from trials.rehearsal import at_a_burst
from trials.sharing import Shared

MS = 1_000_000
# Those whose vendors ask for RTS/CTS.
with_flow_control = pytest.mark.parametrize(
    "ride", [Shared(at_a_burst, it, 2000) for it in ("rehastim1", "rehamove3", "p24")]
)


@pytest.fixture
def show_cts(monkeypatch):
    """A pseudo-terminal has no CTS line, so this wires the emulator's to pyserial."""

    def wire(ride):
        line = property(lambda _: ride.device.clear_to_send)
        monkeypatch.setattr(serial.Serial, "cts", line)

    return wire


def hold_cts_low(ride, span_ms):
    """Gives the pulses that the device fired meanwhile, and those of the next 50 ms."""
    ride.run_for(10)
    ride.inject("stimulator.cts_low")
    count = len(ride.pulses)
    ride.wait(span_ms)
    meanwhile = ride.pulses[count:]
    ride.inject("mend")
    ride.run_for(50)
    return meanwhile, ride.pulses[count + len(meanwhile) :]


@with_flow_control
@pytest.mark.parametrize("span_ms", [40, 71, 100])
def test_nothing_is_written_while_cts_is_low(ride, show_cts, span_ms):
    show_cts(ride)
    meanwhile, after = hold_cts_low(ride, span_ms)
    assert not meanwhile
    # One that had waited in the adapter would fire as CTS came back.
    assert [it.time_ns > ride.now_ns - 25 * MS for it in after] == [True]
    ride.reach_a_burst()
    assert ride.status.state == "running"


@with_flow_control
def test_unseen_it_holds_back_one_period_and_no_more(ride):
    """A P24 would take ten, and fire them as fast as it can."""
    _, after = hold_cts_low(ride, 100)
    gaps_ms = [(two.time_ns - one.time_ns) / MS for one, two in itertools.pairwise(after)]
    assert len(after) == 3 and min(gaps_ms) > 10
    assert not ride.devices.emulated.violations


@pytest.mark.slow
@with_flow_control
@pytest.mark.parametrize("seen", [True, False])
def test_cts_that_returns_long_after_the_fault_fires_nothing(ride, show_cts, seen):
    if seen:
        show_cts(ride)
    began_ns = ride.now_ns + 10 * MS
    meanwhile, after = hold_cts_low(ride, 3000)
    assert (ride.status.state, ride.status.cause) == ("fault", "stimulator_silent")
    # Unseen, the one period in the adapter leaves at the fault, and at worst the device takes it.
    assert (len(meanwhile), after) == (0 if seen else 1, [])
    assert all(it.time_ns - began_ns <= 155 * MS for it in meanwhile)
    assert not getattr(ride.device, "high_voltage", False)
    ride.stops_within(0, "stimulator_silent")
    assert not ride.devices.emulated.violations


@with_flow_control
def test_a_device_that_holds_cts_low_is_not_ready(ride, show_cts):
    show_cts(ride)
    ride.supervisor.machine.pause()
    ride.run_for(300)
    ride.inject("stimulator.cts_low")
    ride.run_for(500)
    assert ride.status.cause == "stimulator_silent"
