"""Checks the settings for each kind of ride, and gives its graph and configuration."""

import secrets
import tempfile
from collections.abc import Sequence
from pathlib import Path

from fes_cycle_bringup.launching.graphs import Graph, emulated_graph, hardware_graph, sim_graph
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_control.ride_conditions import require_conditions_met
from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_core.devices import DOSE_KEYS, Device
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.network.middleware import require_confinable
from fes_cycle_description.config.marks import refuse_marked
from fes_cycle_description.config.required import require_given
from fes_cycle_description.config.resolve import marked
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Setting, Settings, parse_pairs
from fes_cycle_drivers.transport.serial_port import port_objection
from fes_cycle_sim.plant.plant import start_angle_rad

WARNING = (
    "This is research software, not a medical device, and it has been tried only on emulators. "
    "Keep the stimulator's own switch within reach."
)


def prepare_sim(
    settings: Settings, emulate: bool = False, external: Sequence[str] = ()
) -> tuple[Graph, Config]:
    graph, config = sim_graph(), checked_config(settings)
    if emulate:
        ports = Path(tempfile.gettempdir(), f"fes-cycle-{secrets.token_hex(8)}")
        settings = settings | _for_emulated_devices(config, ports)
        config = checked_config(settings)
        graph = emulated_graph(config, ports)
    graph = graph.with_external(external)
    require_conditions_met(settings)
    if config.motor.kind and "simulator" in external:
        raise InputError("A lab's own simulator cannot have a motor. Leave motor.kind out.")
    # Nobody is there to turn a simulated crank, so this is said before any node starts.
    objection = StartWindows(config).objection(start_angle_rad(config), 0.0)
    if objection and "simulator" not in external and not config.motor.kind:
        raise RefusedError(f"{objection.text} In a simulation, set sim.start_angle_deg.")
    return graph, marked(config, "simulation")


def prepare_hardware(settings: Settings, external: Sequence[str] = ()) -> tuple[Graph, Config]:
    require_confinable()
    config = marked(checked_config(settings), None)
    refuse_marked(settings)
    require_given(settings)
    require_conditions_met(settings)
    graph = hardware_graph(config).with_external(external)
    require_ports(graph, config)
    return graph, config


def require_ports(graph: Graph, config: Config) -> None:
    ports = local_ports(graph, config)
    owners: dict[Path, Device] = {}
    for device, port in ports.items():
        if (owner := owners.setdefault(Path(port).resolve(), device)) != device:
            raise InputError(
                f"{device.role}.port and {owner.role}.port are the same port. Correct one."
            )
    objections = (port_objection(device.role, port) for device, port in ports.items())
    if texts := [objection.text for objection in objections if objection]:
        raise RefusedError("\n".join(texts))


def local_ports(graph: Graph, config: Config) -> dict[Device, str]:
    """The serial port of each device that this computer drives."""
    here = {member.name for member in graph.local}
    return {device: port for device, port in config.serial_ports.items() if device.role in here}


def _for_emulated_devices(config: Config, ports: Path) -> Settings:
    # The driver takes no default dose, and a further muscle may have none of its own.
    doses = {
        f"muscles.{name}.{key}": Setting(getattr(muscle, key), "the defaults")
        for name, muscle in config.stimulated.items()
        for key in DOSE_KEYS
    }
    if (motor := config.motor).kind:
        drive = {
            "motor.gear_ratio": abs(motor.turns_for_a_crank_turn),
            "motor.torque_constant_nm_a": motor.resolved_torque_constant_nm_a,
            "motor.max_torque_nm": motor.limit_nm,
        }
        doses |= {key: Setting(value, "the defaults") for key, value in drive.items()}
    # A rider's file names real devices, and a simulation must never open them.
    pairs = [f"{device.role}.port={ports / device.role}" for device in config.devices]
    return doses | parse_pairs([*pairs, "encoder.topic=emulator/crank", "encoder.baud="])
