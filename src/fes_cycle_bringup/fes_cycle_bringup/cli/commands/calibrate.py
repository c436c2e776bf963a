"""The calibrate command."""

import shlex
import signal
import sys
from argparse import Namespace
from typing import Any

from fes_cycle_bringup.calibration.dialogue import Dialogue, Prompt
from fes_cycle_bringup.calibration.forms import ask_all
from fes_cycle_bringup.calibration.measurements import (
    COLUMNS,
    by_key,
    earlier_measurements,
    in_words,
)
from fes_cycle_bringup.calibration.procedure import measure
from fes_cycle_bringup.calibration.rider_file import (
    rider_file_text,
    save_rider_file,
    without_earlier_results,
)
from fes_cycle_bringup.launching.preflight import WARNING, prepare_hardware
from fes_cycle_bringup.load_config import given_settings
from fes_cycle_bringup.outcome import Outcome
from fes_cycle_bringup.terminal.briefing import show_warnings
from fes_cycle_bringup.terminal.text import table
from fes_cycle_control.laws.registry import checked_config
from fes_cycle_control.ride_conditions import require_conditions_met
from fes_cycle_core.causes import FOR_THE_ENGINEER
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.marks import unfit_for_hardware, unfit_in_words
from fes_cycle_description.config.yaml_reader import Settings


def calibrate(arguments: Namespace) -> Outcome:
    given = given_settings(arguments.config, arguments.set)
    config = checked_config(given)
    if config.network.hosts:
        raise InputError("A calibration runs on one computer. Leave network.hosts out.")
    # No form asks for the frequency, so nothing could mend it later.
    require_conditions_met(without_earlier_results(given))
    print(WARNING, file=sys.stderr)
    if not arguments.emulate:
        given = _fit_for_a_person(given)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    port = None if arguments.no_dashboard else config.dashboard.port
    dialogue = Dialogue(port, "emulated" if arguments.emulate else "hardware")
    check_devices = None if arguments.emulate else prepare_hardware
    settings = ask_all(dialogue, without_earlier_results(given), check_devices)
    measured = earlier_measurements(given, settings)
    failure, folder = measure(
        dialogue, settings, measured, arguments.emulate, arguments.out, arguments.namespace
    )
    found = by_key(measured)
    results = _results(list(measured), found)
    data: dict[str, Any] = {
        "found": found,
        "rider": None,
        "folder": str(folder),
        "unfinished": None,
    }
    text = rider_file_text(settings, found, arguments.emulate)
    if failure:
        (unfinished := folder / "unfinished.yaml").write_text(text, encoding="utf-8")
        emulate = " --emulate" if arguments.emulate else ""
        advice = (
            f"To carry on: fes-cycle calibrate{emulate} --config {shlex.quote(str(unfinished))}"
        )
        words = f"{in_words(measured)}\nThis is kept. {FOR_THE_ENGINEER} {advice}"
        dialogue.finish(Prompt("The calibration is not complete", words, problem=failure))
        data |= {"unfinished": str(unfinished), "reason": failure}
        return Outcome(data, f"{results}\n{failure} What was measured is kept. {advice}", False)
    # A copy goes beside the bag first, in case the operator quits while choosing a name.
    (folder / "rider.yaml").write_text(text, encoding="utf-8")
    path = save_rider_file(dialogue, arguments.rider, text)
    command = "sim --emulate" if arguments.emulate else "ride"
    ending = f"Saved in {path}. To use it: fes-cycle {command} --config {shlex.quote(str(path))}"
    words = f"{in_words(measured)}\n{FOR_THE_ENGINEER} {ending}"
    dialogue.finish(Prompt("The calibration is complete", words))
    return Outcome(data | {"rider": str(path)}, f"{results}\n{ending}")


def _fit_for_a_person(given: Settings) -> Settings:
    """An example's or a simulated rider's values must never be offered for a person."""
    unfit = unfit_for_hardware(given)
    show_warnings([f"{paragraph}\nThey are left out." for paragraph in unfit_in_words(given)])
    return {key: setting for key, setting in given.items() if key not in unfit}


def _results(muscles: list[str], found: dict[str, float]) -> str:
    rows = [["", *(f"{what.capitalize()} ({unit})" for what, unit in COLUMNS.values())]]
    for name in muscles:
        values = (found.get(f"muscles.{name}.{key}") for key in COLUMNS)
        rows.append([name, *("" if value is None else f"{value:g}" for value in values)])
    return table(rows)
