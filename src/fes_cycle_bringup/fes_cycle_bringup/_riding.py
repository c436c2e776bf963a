"""The commands that ride."""

import threading
from argparse import Namespace
from pathlib import Path

from fes_cycle_description._config import Config
from fes_cycle_description._config_files import resolve
from fes_cycle_description._errors import RefusedError
from fes_cycle_description._node import now_ns
from fes_cycle_description._signals import RideStatus
from fes_cycle_description._start import StartWindows
from fes_cycle_sim._plant import start_angle_rad

from ._configuring import given_settings
from ._fast_bag import record_fast_ride
from ._graphs import sim_graph
from ._launcher import launch, on_interruption
from ._outcome import Outcome
from ._plan import Plan, make_ride_folder, new_ride_id
from ._reporting import conclude
from ._status_line import StatusLine


def sim(arguments: Namespace) -> Outcome:
    config = resolve(given_settings(arguments.config, arguments.set))
    refuse_bad_start(config)
    if arguments.fast:
        return _ride_fast(config, arguments.out)
    plan = Plan(sim_graph(), config, arguments.out, arguments.namespace)
    return conclude(plan.folder, launch(plan))


def refuse_bad_start(config: Config) -> None:
    """Nobody is there to turn a simulated crank, so this is said before any node starts."""
    if objection := StartWindows(config).objection(start_angle_rad(config), 0.0):
        raise RefusedError(f"{objection} In a simulation, set sim.start_angle_deg.")


def _ride_fast(config: Config, out: Path | None) -> Outcome:
    folder = make_ride_folder(out, config)
    line, interrupted = StatusLine(config.ride), threading.Event()

    def carry_on(status: RideStatus) -> bool:
        if status.state != "idle":
            line.show(status)
        return not interrupted.is_set()

    with on_interruption(interrupted.set):
        status = record_fast_ride(config, folder / "bag", new_ride_id(), now_ns(), carry_on)
    return conclude(folder, status)
