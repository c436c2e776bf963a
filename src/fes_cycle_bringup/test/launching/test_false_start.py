"""Only the folder of a ride that was never up is freed."""

from pathlib import Path

import pytest

from fes_cycle_analysis.bags.writer import BagWriter
from fes_cycle_analysis.recording import Origin
from fes_cycle_bringup.launching.false_start import discard_false_start
from fes_cycle_bringup.launching.graphs import hardware_graph
from fes_cycle_bringup.launching.ride_plan import RidePlan
from fes_cycle_core import topics
from fes_cycle_core.ros.messages import codec_of
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.schema import Config


def recorded(cause="connecting", start_count=0, lasted_s=2, closed=True, ride_id=""):
    plan = RidePlan(hardware_graph(Config()), Config(), Path("ride"), "")
    bag = BagWriter(plan.bag, Config(), Origin(ride_id or plan.ride_id, "hardware"))
    for time_ns in (1, lasted_s * 10**9):
        status = RideStatus(time_ns, plan.ride_id, "idle", start_count=start_count, cause=cause)
        bag.write(topics.STATUS, time_ns, codec_of(topics.STATUS).encode(status))
    bag.close() if closed else bag.flush()
    return plan


def test_a_start_up_is_discarded_but_not_the_users_folder_or_files():
    Path("ride").mkdir()
    Path("ride/notes.txt").touch()
    assert discard_false_start(recorded(), interrupted=True)
    assert [it.name for it in Path("ride").iterdir()] == ["notes.txt"]


@pytest.mark.parametrize(
    ("bag", "interrupted"),
    [
        ({}, False),
        ({"start_count": 1}, True),
        ({"cause": "not_zeroed"}, True),
        ({"cause": "ready"}, True),
        ({"lasted_s": 31}, True),
        ({"closed": False}, True),
        ({"ride_id": "another"}, True),
    ],
)
def test_anything_else_is_kept(bag, interrupted):
    assert not discard_false_start(recorded(**bag), interrupted)
    assert Path("ride/config.yaml").exists()
    assert Path("ride/bag/bag_0.mcap").exists()
