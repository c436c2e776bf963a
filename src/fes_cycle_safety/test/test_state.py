"""Every request from every state."""

import typing

import pytest

from fes_cycle_core.causes import Reason
from fes_cycle_core.signals import State
from fes_cycle_safety.state import StateMachine

TURN = Reason("misplaced", "Turn the crank.")
FIRST, NEW = Reason("spasm", "The first fault."), Reason("stalled", "A new fault.")
STOPPED, DONE = Reason("stopped", "Stopped."), Reason("revolutions_completed", "Done.")
REQUESTS = {
    "start": lambda machine: machine.start(None),
    "objected start": lambda machine: machine.start(TURN),
    "pause": StateMachine.pause,
    "reset": StateMachine.reset,
    "fault": lambda machine: machine.fault(NEW),
    "finish": lambda machine: machine.finish("stop", STOPPED),
}
# For each request in that order: the next state, with "!" where it is refused.
EXPECTED = {
    "idle": ["running", "!idle", "idle", "idle", "idle", "finished"],
    "running": ["!running", "!running", "paused", "!running", "fault", "finished"],
    "paused": ["running", "!paused", "paused", "!paused", "fault", "finished"],
    "fault": ["!fault", "!fault", "fault", "idle", "fault", "finished"],
    "finished": ["!finished", "!finished", "finished", "!finished", "finished", "finished"],
}


def machine_in(state):
    machine = StateMachine()
    if state != "idle":
        machine.start(None)
    if state == "paused":
        machine.pause()
    if state == "fault":
        machine.fault(FIRST)
    if state == "finished":
        machine.finish("revolutions", DONE)
    assert machine.state == state
    return machine


@pytest.mark.parametrize("state", typing.get_args(State))
@pytest.mark.parametrize("request_name", REQUESTS)
def test_transitions(state, request_name):
    machine = machine_in(state)
    reason = machine.reason
    reply = REQUESTS[request_name](machine)
    refused = reply is not None and not reply.success
    outcome = f"!{machine.state}" if refused else machine.state
    assert outcome == EXPECTED[state][list(REQUESTS).index(request_name)]
    assert machine.reason == reason or machine.state != state
    started = machine.state == "running" and state != "running"
    assert machine.start_count == (state != "idle") + started


def test_every_start_is_counted():
    machine = machine_in("paused")
    for count in range(2, 6):
        machine.start(None)
        machine.pause()
        assert machine.start_count == count


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ("idle", "Turn the crank."),
        ("fault", "Reset the fault first. The first fault."),
        ("finished", "The ride is already finished."),
        ("running", "The ride is already running."),
    ],
)
def test_a_refused_start_says_why(state, message):
    assert machine_in(state).start(TURN).message == message


@pytest.mark.parametrize("state", typing.get_args(State))
def test_the_ending_that_is_remembered(state):
    machine = machine_in(state)
    machine.finish("stop", STOPPED)
    kept = {"fault": ("fault", FIRST), "finished": ("revolutions", DONE)}
    assert (machine.end_reason, machine.reason) == kept.get(state, ("stop", STOPPED))
