"""A stimulator that answers too slowly for its frequency: real drivers, on a fake clock."""

import pytest

from fes_cycle_core.devices import STIMULATOR_MODELS
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config
from fes_cycle_drivers.stimulators.trial import StimulatorTrial
from fes_cycle_sim.emulators.pseudo_terminal import PseudoTerminal
from fes_cycle_sim.emulators.registry import STIMULATORS
from trials.cases import in_turn
from trials.rehearsal import at_a_burst
from trials.sharing import Shared

MS = 1_000_000


def warns_and_then_faults_within_3_s(ride):
    assert ride.run_for(3000, lambda: ride.status.state != "running")
    assert (ride.status.state, ride.status.cause) == ("fault", "pulses_skipped")
    assert "The stimulator" in ride.status.reason
    assert any("being skipped" in getattr(signal, "warning", "") for signal in ride.signals)
    ride.stops_within(
        25, "pulses_skipped", undo=lambda: vars(ride.device).update(fixed_answer_ns=0)
    )
    assert not ride.devices.emulated.violations


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "frequency_hz"), in_turn(STIMULATOR_MODELS, [30, 50], first=1))
def test_on_every_device_skips_bring_a_warning_and_then_a_fault(rehearse, kind, frequency_hz):
    ride = rehearse(kind, values={"stimulation.frequency_hz": frequency_hz})
    ride.reach_a_burst(2000)
    ride.inject("stimulator.slow_acks")
    warns_and_then_faults_within_3_s(ride)


@pytest.mark.parametrize("inertia_kg_m2", [0.3, 5])
@pytest.mark.slow
def test_answers_within_the_vendors_average_and_a_default_ftdi_timer(rehearse, inertia_kg_m2):
    """On the light flywheel the missing pulses look like a spasm or a stall first."""
    ride = rehearse("rehastim2", values={"cycle.inertia_kg_m2": inertia_kg_m2})
    ride.reach_a_burst(11_000)
    ride.device.fixed_answer_ns = 19 * MS
    ride.inject("stimulator.slow_usb")
    warns_and_then_faults_within_3_s(ride)


@pytest.mark.parametrize("ride", [Shared(at_a_burst, "p24", 2000)])
def test_they_are_counted_in_what_was_applied(ride):
    ride.inject("stimulator.slow_acks")
    ride.signals.clear()
    count = len(ride.pulses)
    ride.run_for(250)
    skipped = sum(getattr(signal, "skipped", 0) for signal in ride.signals)
    assert (skipped, len(ride.pulses) - count) == (5, 5)


@pytest.mark.slow
@pytest.mark.parametrize("frequency_hz", [20, 40])
def test_one_answer_of_the_vendors_100_ms_brings_no_warning(rehearse, frequency_hz):
    ride = rehearse("rehastim2", values={"stimulation.frequency_hz": frequency_hz})
    ride.device.fixed_answer_ns = 12 * MS
    ride.reach_a_burst(2000)
    ride.device.fixed_answer_ns = 100 * MS
    ride.run_for(60)
    ride.device.fixed_answer_ns = 12 * MS
    ride.run_for(3000)
    assert any(getattr(signal, "skipped", 0) for signal in ride.signals)
    assert not any("skipped" in getattr(signal, "warning", "") for signal in ride.signals)
    assert ride.status.state == "running"


@pytest.mark.parametrize(
    ("kind", "answer_ms", "fault", "sustained_hz", "level"),
    [
        ("rehastim1", None, None, 60, "ok"),
        ("rehamove3", None, None, 60, "ok"),
        ("p24", None, None, 60, "ok"),
        # Its vendor's limit.
        ("rehastim2", 12, None, 50, "ok"),
        # A millisecond is left to spare.
        ("rehastim2", 23, None, 41, "ok"),
        # A period must outlast the 19 ms and nearly all of the timer's 16.
        ("rehastim2", 19, "slow_usb", 28, "error"),
        ("p24", None, "slow_acks", 24, "error"),
        ("rehastim2", 60, None, None, "error"),
    ],
)
def test_the_check_says_which_frequency_a_device_sustains(
    tmp_path, kind, answer_ms, fault, sustained_hz, level
):
    device, port = STIMULATORS[kind](), tmp_path / "port"
    device.fixed_answer_ns = answer_ms and answer_ms * MS
    if fault:
        device.inject(fault, 0)
    terminal = PseudoTerminal(port, device)
    config = with_values(Config(), {"stimulator.kind": kind, "stimulator.port": str(port)})
    trial = StimulatorTrial(config, "check")
    for now_ns in range(0, 2500 * MS, MS // 4):
        terminal.serve(now_ns)
        trial.exercise(lambda: now_ns)  # noqa: B023
    health, figures, _ = trial.findings()
    trial.connection.close()
    terminal.close()
    assert figures["sustained_hz"] == (sustained_hz and pytest.approx(sustained_hz, abs=1))
    assert health.level == level
    assert (f"to {figures['sustained_hz']}." in health.message) == bool(fault)
    assert not (device.pulses or device.violations or getattr(device, "high_voltage", False))
