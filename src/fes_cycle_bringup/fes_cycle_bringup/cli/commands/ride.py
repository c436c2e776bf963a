"""The commands that ride."""

import sys
import threading
from argparse import Namespace
from pathlib import Path

from fes_cycle_bringup.cli.arguments import refuse_unused
from fes_cycle_bringup.launching.graphs import Graph
from fes_cycle_bringup.launching.hardware_warnings import hardware_warnings
from fes_cycle_bringup.launching.local_host import launched, on_interruption
from fes_cycle_bringup.launching.preflight import WARNING, prepare_hardware, prepare_sim
from fes_cycle_bringup.launching.ride_folder import make_ride_folder
from fes_cycle_bringup.launching.ride_plan import RidePlan, new_ride_id
from fes_cycle_bringup.launching.secondary_host import join
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.briefing import show_dose, show_warnings
from fes_cycle_bringup.terminal.status_line import StatusLine
from fes_cycle_core.network.middleware import network_warning
from fes_cycle_core.ros.node import now_ns
from fes_cycle_core.signals import RideStatus
from fes_cycle_description.config.schema import Config

OF_NODES = ("external", "extra_topics", "namespace", "no_dashboard")


def sim(arguments: Namespace) -> Outcome:
    if arguments.fast:
        refuse_unused(arguments, "--fast starts no nodes", *OF_NODES)
    settings = given_settings(arguments.config, arguments.set)
    graph, config = prepare_sim(settings, arguments.emulate, arguments.external)
    if arguments.fast:
        return _ride_fast(config, arguments.out)
    show_dose(config)
    return _ride_live(graph, config, arguments)


def ride(arguments: Namespace) -> Outcome:
    settings = given_settings(arguments.config, arguments.set)
    show_warnings(hardware_warnings(settings))
    graph, config = prepare_hardware(settings, arguments.external)
    print(WARNING, file=sys.stderr)
    show_dose(config)
    if not graph.leads_here:
        return join(graph, config, arguments.namespace)
    return _ride_live(graph, config, arguments)


def plan_of(graph: Graph, config: Config, arguments: Namespace) -> RidePlan:
    show_warnings(list(filter(None, [network_warning()])))
    return RidePlan(
        graph,
        config,
        arguments.out,
        arguments.namespace,
        page=not arguments.no_dashboard,
        extra_topics=arguments.extra_topics,
    )


def _ride_live(graph: Graph, config: Config, arguments: Namespace) -> Outcome:
    with launched(lambda: plan_of(graph, config, arguments)) as (folder, status):
        return _report(folder, status)


def _ride_fast(config: Config, out: Path | None) -> Outcome:
    # Imported only now, so that a live ride's nodes do not wait for it.
    from fes_cycle_bringup.launching.fast_recording import record_fast_ride

    line, interrupted = StatusLine(config), threading.Event()

    def carry_on(status: RideStatus) -> bool:
        if status.state != "idle":
            line.show(status)
        return not interrupted.is_set()

    with on_interruption(interrupted.set):
        folder = make_ride_folder(out, config)
        status = record_fast_ride(config, folder / "bag", new_ride_id(config), now_ns(), carry_on)
    return _report(folder, status)


def _report(folder: Path, last: RideStatus) -> Outcome:
    # Imported only now, so that a ride's start does not wait for the bag's readers.
    from fes_cycle_bringup.reporting import conclude

    return conclude(folder, last)
