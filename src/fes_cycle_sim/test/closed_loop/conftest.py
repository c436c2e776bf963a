"""Rides on the real drivers, and rides that tests share."""

import gc

import pytest

from trials.rehearsal import Rehearsal
from trials.sharing import Shared


def shared_rides(item):
    given = item.callspec.params if hasattr(item, "callspec") else {}
    return [(name, it) for name, it in given.items() if isinstance(it, Shared)]


def pytest_itemcollected(item):
    for _, shared in shared_rides(item):
        item.add_marker(pytest.mark.xdist_group(shared.__name__))


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    test = pyfuncitem.obj
    for name, shared in shared_rides(pyfuncitem):
        pyfuncitem.obj = lambda name=name, shared=shared, **given: shared.on_a_copy(
            lambda ride: test(**given | {name: ride})
        )
    try:
        return (yield)
    finally:
        pyfuncitem.obj = test


@pytest.fixture(autouse=True)
def _no_collections_in_a_ride():
    """A ride keeps its signals, and the collector would go through them again and again."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture
def rehearse():
    made = []

    def begin(stimulator="rehastim1", encoder="lines", start=True, plugged_in=None, values=None):
        made.append(ride := Rehearsal(stimulator, encoder, values, plugged_in))
        if start:
            ride.start()
        return ride

    yield begin
    for ride in made:
        ride.close()
