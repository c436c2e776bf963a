import pytest

from fes_cycle_control.supervision.watchdog import Watchdog
from fes_cycle_core.signals import Health
from fes_cycle_description.config.resolve import with_values
from fes_cycle_description.config.schema import Config

SECOND_NS = 1_000_000_000


@pytest.mark.parametrize("required", [True, False])
def test_it_stops_only_a_ride_that_must_be_recorded_and_a_slow_disk_stops_none(required):
    config = with_values(Config(), {"safety.require_recording": required})
    watchdog = Watchdog(config, "ride", ["recorder"])
    watchdog.hear_health(Health(0, "ride", "recorder", "ok", ""), 0)

    def causes_at(time_ns):
        said = watchdog.trouble(time_ns, patient=True), watchdog.warning(time_ns)
        return [reason and reason.cause for reason in said]

    assert causes_at(3 * SECOND_NS) == [None, None]
    assert causes_at(5 * SECOND_NS) == ["recorder_silent" if required else None, "recorder_silent"]
