from fes_cycle_core import topics
from fes_cycle_core.ros.messages import from_message, to_message
from fes_cycle_core.signals import Health, RideStatus


def test_a_status_carries_its_cause():
    status = RideStatus(5, "ride", "fault", "It slowed.", cause="spasm")
    message = to_message(topics.STATUS, status)
    assert (message.reason, message.cause) == ("It slowed.", "spasm")
    assert from_message(topics.STATUS, message) == status


def test_a_line_of_diagnostics_carries_its_cause_as_a_value_and_may_have_none():
    health = Health(5, "ride", "encoder", "error", "It jumped.", "angle_jumped")
    message = to_message(topics.DIAGNOSTICS, health)
    assert [(it.key, it.value) for it in message.status[0].values] == [("cause", "angle_jumped")]
    assert from_message(topics.DIAGNOSTICS, message) == health
    message.status[0].values = []
    assert from_message(topics.DIAGNOSTICS, message) == health._replace(cause="")
