"""Checks the settings for each kind of ride, and gives its graph and configuration."""

import secrets
import tempfile
from pathlib import Path

from fes_cycle_bringup.launching.graphs import Graph, emulated_graph, hardware_graph, sim_graph
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.network.hosts import parse_hosts
from fes_cycle_description.config.required import DOSE_KEYS, require_given
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Setting, Settings, parse_pairs
from fes_cycle_drivers.transport.serial_port import port_objection
from fes_cycle_sim.plant.plant import start_angle_rad

WARNING = (
    "This is research software, not a medical device, and it has been tried only on emulators. "
    "Keep the stimulator's own switch within reach."
)


def prepare_sim(settings: Settings, emulate: bool = False) -> tuple[Graph, Config]:
    graph = sim_graph()
    if emulate:
        ports = Path(tempfile.gettempdir(), f"fes-cycle-{secrets.token_hex(8)}")
        graph = emulated_graph(str(ports))
        # The driver takes no default dose, and a further muscle may have none of its own.
        settings = settings | {
            f"muscles.{name}.{key}": Setting(getattr(muscle, key), "the defaults")
            for name, muscle in checked_config(settings).stimulated.items()
            for key in DOSE_KEYS
        }
        # A rider's file names real devices, and a simulation must never open them.
        settings = settings | parse_pairs(
            [
                f"stimulator.port={ports / 'stimulator'}",
                f"encoder.port={ports / 'encoder'}",
                "encoder.topic=emulator/crank",
                "encoder.baud=",
            ]
        )
    config = checked_config(settings)
    # Nobody is there to turn a simulated crank, so this is said before any node starts.
    if objection := StartWindows(config).objection(start_angle_rad(config), 0.0):
        raise RefusedError(f"{objection} In a simulation, set sim.start_angle_deg.")
    return graph, config


def prepare_hardware(settings: Settings) -> tuple[Graph, Config]:
    config = checked_config(settings)
    require_given(settings)
    graph = hardware_graph(parse_hosts(config.network.hosts))
    ports = local_ports(graph, config)
    if len({Path(port).resolve() for port in ports.values()}) < len(ports):
        raise InputError("encoder.port and stimulator.port are the same port. Correct one.")
    if objections := list(filter(None, map(port_objection, ports, ports.values()))):
        raise RefusedError("\n".join(objections))
    return graph, config


def local_ports(graph: Graph, config: Config) -> dict[str, str]:
    """The serial port of each device that this computer drives."""
    ports = {"stimulator": config.stimulator.port}
    if config.encoder.kind != "topic":
        ports["encoder"] = config.encoder.port
    return {member.name: ports[member.name] for member in graph.local if member.name in ports}
