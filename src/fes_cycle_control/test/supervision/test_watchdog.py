from fes_cycle_control.supervision.watchdog import Watchdog
from fes_cycle_core.signals import Health

SECOND_NS = 1_000_000_000


def test_a_node_that_was_started_again_is_not_taken_to_be_as_well_as_before():
    watchdog = Watchdog("ride", ["stimulator"], require_recording=False)
    watchdog.hear_health(Health(0, "ride", "stimulator", "ok", ""), 0)
    watchdog.hear("stimulator", "ride", SECOND_NS // 4, SECOND_NS // 4)
    assert watchdog.absentee() == ""
    watchdog.hear("stimulator", "ride", SECOND_NS, SECOND_NS)
    assert watchdog.absentee() == "stimulator"
    watchdog.hear_health(Health(SECOND_NS, "ride", "stimulator", "error", "No port."), SECOND_NS)
    watchdog.hear("stimulator", "ride", 3 * SECOND_NS, 3 * SECOND_NS)
    assert (watchdog.absentee(), watchdog.trouble(3 * SECOND_NS)) == ("", "No port.")
