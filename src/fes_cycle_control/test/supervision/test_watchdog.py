import pytest

from fes_cycle_control.supervision.watchdog import Watchdog
from fes_cycle_core.causes import Reason
from fes_cycle_core.signals import Health
from fes_cycle_description.config.resolve import fingerprint, with_values
from fes_cycle_description.config.schema import Config

SECOND_NS = 1_000_000_000


def test_a_node_that_was_started_again_is_not_taken_to_be_as_well_as_before():
    watchdog = Watchdog(Config(), "ride", ["stimulator"])
    watchdog.hear_health(Health(0, "ride", "stimulator", "ok", ""), 0)
    watchdog.hear("stimulator", "ride", SECOND_NS // 4, SECOND_NS // 4)
    assert watchdog.absentee() == ""
    watchdog.hear("stimulator", "ride", SECOND_NS, SECOND_NS)
    assert watchdog.absentee() == "stimulator"
    unwell = Health(SECOND_NS, "ride", "stimulator", "error", "No port.", "port_missing")
    watchdog.hear_health(unwell, SECOND_NS)
    watchdog.hear("stimulator", "ride", 3 * SECOND_NS, 3 * SECOND_NS)
    assert (watchdog.absentee(), watchdog.trouble(3 * SECOND_NS)) == (
        "",
        Reason("port_missing", "No port."),
    )


@pytest.mark.parametrize("message", ["The brake is hot.", ""])
def test_an_error_from_a_node_that_names_no_cause_still_has_one(message):
    watchdog = Watchdog(Config(), "ride", [])
    watchdog.hear_health(Health(0, "ride", "brake", "error", message), 0)
    trouble = watchdog.trouble(0, patient=True)
    assert trouble.cause == "node_error"
    assert "brake node" in trouble.text and message in trouble.text


@pytest.mark.parametrize(
    ("alive", "cause", "named"),
    [
        ([], "no_crank_angle", "encoder"),
        (["encoder"], "node_silent", "trajectory"),
        (["encoder", "trajectory"], "node_silent", "controller"),
        (["encoder", "trajectory", "controller"], "node_silent", "stimulator"),
    ],
)
def test_of_several_silent_nodes_the_nearest_to_the_crank_is_blamed(alive, cause, named):
    watchdog = Watchdog(Config(), "ride", [])
    for node in alive:
        watchdog.hear(node, "ride", SECOND_NS, SECOND_NS)
    trouble = watchdog.trouble(SECOND_NS)
    assert trouble.cause == cause
    assert named in trouble.text


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({}, None),
        ({"stimulator.port": "only_it_needs_this", "not_for_hardware": "simulation"}, None),
        ({"muscles.right_quadriceps.current_ma": 80}, "other_configuration"),
        ({"stimulation.frequency_hz": 40.000001}, "other_configuration"),
        ({"rider.id": "P08"}, "other_configuration"),
    ],
)
def test_a_node_with_another_configuration_is_named(values, cause):
    watchdog, held = Watchdog(Config(), "ride", []), fingerprint(with_values(Config(), values))
    watchdog.hear_health(Health(0, "ride", "stimulator", "ok", "", fingerprint=held), 0)
    trouble = watchdog.trouble(0, patient=True)
    assert (trouble and trouble.cause) == cause
    assert not trouble or "stimulator node" in trouble.text
