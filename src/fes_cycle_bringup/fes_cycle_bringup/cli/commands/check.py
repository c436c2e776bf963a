"""The check command: what a configuration means for this rider."""

import math
from argparse import Namespace

import numpy as np

from fes_cycle_bringup.cli.commands.check_devices import try_devices
from fes_cycle_bringup.cli.commands.check_motor import check_motor
from fes_cycle_bringup.cli.commands.check_stability import check_certificate, check_evidence
from fes_cycle_bringup.launching.graphs import Graph
from fes_cycle_bringup.launching.hardware_warnings import hardware_warnings
from fes_cycle_bringup.launching.preflight import local_ports, prepare_hardware
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.text import labelled
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_control.ride_conditions import require_conditions_met
from fes_cycle_control.supervision.start_windows import StartWindows
from fes_cycle_core.devices import MOTOR, STIMULATOR
from fes_cycle_description.config.dose import dose_data, dose_rows
from fes_cycle_description.config.marks import unfit_in_words
from fes_cycle_description.config.schema import Config
from fes_cycle_description.config.yaml_reader import Settings
from fes_cycle_description.model.muscles import spoken
from fes_cycle_description.model.regions import Region, epsilon, regions, uncontrolled_fraction


def check(arguments: Namespace) -> Outcome:
    settings = given_settings(arguments.config, arguments.set)
    config = checked_config(settings)
    require_conditions_met(settings)
    # Before the certificate, so that a refusal does not wait for it.
    prepared = prepare_hardware(settings) if arguments.hardware else None
    parts = [_dose(settings, config), _geometry(config), check_certificate(config)]
    if config.motor.kind:
        parts.insert(2, check_motor(config))
    if arguments.evidence:
        parts.append(check_evidence(config))
    else:
        parts.append(Outcome({}, "Add --evidence to simulate the realistic rider's limit cycle."))
    if prepared:
        parts.append(_devices(*prepared))
    return Outcome(
        {key: value for part in parts for key, value in part.data.items()},
        "\n\n".join(part.text for part in parts),
        all(part.succeeded for part in parts),
    )


def _dose(settings: Settings, config: Config) -> Outcome:
    warnings = []
    # A file that names a port is meant for a person.
    if config.stimulator.port:
        warnings = unfit_in_words(settings) + hardware_warnings(settings)
    data = dose_data(config)
    lines = ["The configuration is valid.", labelled(dose_rows(data))]
    lines += [f"Warning: {warning}" for warning in warnings]
    return Outcome(data | {"warnings": warnings}, "\n".join(lines))


def _devices(graph: Graph, config: Config) -> Outcome:
    found = try_devices(config, local_ports(graph, config))
    lines: list[str] = []
    for role, (health, _, in_words) in found.items():
        lines += filter(None, [health.message or f"The {role} answers.", in_words])
    lines.append("Once the ride is up, zero the crank and make the turn check. A start needs both.")
    data = {role: it.health._asdict() | it.figures for role, it in found.items()}
    if config.motor_is_behind_stimulator and (stimulator := found.get(STIMULATOR.role)):
        data[MOTOR.role] = stimulator.health._asdict()
        if stimulator.health.level != "error":
            lines.insert(-1, "The MOTOmed answers through the stimulator, and is stopped.")
    usable = all(it.health.level != "error" for it in found.values())
    return Outcome({"devices": data}, "\n".join(lines), usable)


def _geometry(config: Config) -> Outcome:
    linkage, arcs, starts = config.linkage, regions(config), StartWindows(config).windows
    dead_deg = [math.degrees(angle_rad) for angle_rad in linkage.dead_points_rad]
    knee_deg = sorted(np.degrees(linkage.pose(linkage.dead_points_rad).knee_flexion_rad).tolist())
    uncontrolled = uncontrolled_fraction(arcs.values())
    rows = {
        "Knee flexion": "{:.0f}° to {:.0f}°".format(*knee_deg),
        "Dead points": "{:.1f}° and {:.1f}°".format(*dead_deg),
        "ε": f"{epsilon(config):.4f}, of a peak B_k of {linkage.peak_knee_ratio:.4f}",
        **{spoken(name).capitalize(): _span(arc) for name, arc in arcs.items()},
        "Between regions": f"{uncontrolled:.0%} of the turn, where the flywheel carries the crank",
        "Start from": ", or ".join(map(_span, starts)),
    }
    if config.motor.kind:
        del rows["Between regions"]
        rows["Start from"] = "any angle"
        starts = [Region(0.0, math.tau)]
    data = {
        "epsilon": epsilon(config),
        "dead_points_deg": dead_deg,
        "regions": {name: _ends_deg(arc) for name, arc in arcs.items()},
        "knee_flexion_deg": knee_deg,
        "uncontrolled_fraction": uncontrolled,
        "start_windows": [_ends_deg(window) for window in starts],
    }
    return Outcome(data, labelled(rows))


def _ends_deg(arc: Region) -> dict[str, float]:
    off_rad = arc.off_rad if arc.width_rad < math.tau else math.tau
    return {"on_deg": math.degrees(arc.on_rad), "off_deg": math.degrees(off_rad)}


def _span(arc: Region) -> str:
    return "{on_deg:.1f}° to {off_deg:.1f}°".format_map(_ends_deg(arc))
