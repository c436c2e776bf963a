"""The calibrate command."""

import signal
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from fes_cycle_description._anatomy import spoken
from fes_cycle_description._config_files import dump_values, merge, resolve
from fes_cycle_description._errors import InputError, RefusedError
from fes_cycle_description._keys import keys
from fes_cycle_description._ports import QUIETLY, ros_running
from fes_cycle_description._settings import Setting, Settings

from ._calibration._commander import Commander
from ._calibration._dialogue import Dialogue, Field, Prompt
from ._calibration._forms import ask_all
from ._calibration._steps import Steps
from ._children import Children
from ._configuring import checked_config, given_settings
from ._outcome import Outcome
from ._plan import Plan
from ._preparing import WARNING, prepare_hardware, prepare_sim
from ._printing import table

_HEADER = "# From `fes-cycle calibrate`. Calibrate again when electrodes or currents change.\n"
_REHEARSAL = "# A REHEARSAL on a simulated rider. Never ride a person on these values.\n"
_COLUMNS = {
    "threshold_us": "Threshold (µs)",
    "max_pulse_width_us": "Ceiling (µs)",
    "delay_s": "Delay (s)",
}


def calibrate(arguments: Namespace) -> Outcome:
    given = given_settings(arguments.config, arguments.set)
    config = checked_config(given)
    if config.network.hosts:
        raise InputError("A calibration runs on one computer. Leave network.hosts out.")
    print(WARNING, file=sys.stderr)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    port = None if arguments.no_dashboard else config.dashboard.port
    dialogue = Dialogue(port, "emulated" if arguments.emulate else "hardware")
    settings = ask_all(dialogue, given, None if arguments.emulate else prepare_hardware)
    found, failure, folder = _measure(dialogue, settings, arguments)
    results = _results(list(resolve(settings).stimulated), found)
    data: dict[str, Any] = {"found": found, "rider": None, "folder": str(folder)}
    if failure:
        dialogue.finish(
            Prompt("The calibration is not complete", "No rider file is written.", problem=failure)
        )
        return Outcome(
            data | {"reason": failure}, f"{results}\n{failure} No rider file is written.", False
        )
    header = _REHEARSAL if arguments.emulate else _HEADER
    text = header + dump_values(_values(settings, found, arguments.emulate))
    # Beside the bag first, so that nothing is lost while a name is settled.
    (folder / "rider.yaml").write_text(text, encoding="utf-8")
    path = _save(dialogue, arguments.rider, text)
    command = "sim --emulate" if arguments.emulate else "ride"
    ending = f"Saved in {path}. To use it: fes-cycle {command} --config {path}"
    dialogue.finish(Prompt("The calibration is complete", f"{_in_words(found)}\n{ending}"))
    return Outcome(data | {"rider": str(path)}, f"{results}\n{ending}")


def _measure(
    dialogue: Dialogue, settings: Settings, arguments: Namespace
) -> tuple[dict[str, float], str, Path]:
    """What was found, why it is not all, and where the bag is."""
    graph, config = prepare_sim(settings, True) if arguments.emulate else prepare_hardware(settings)
    plan = Plan(graph.calibrating(), config, arguments.out, arguments.namespace)
    children, idle = Children(plan), dialogue.keep_alive
    try:
        with ros_running(QUIETLY):
            commander = Commander(plan, children)
            dialogue.keep_alive = commander.keep_alive
            steps = Steps(config, dialogue, commander, arguments.emulate)
            try:
                steps.run()
            except (RefusedError, KeyboardInterrupt) as error:
                return steps.found, str(error) or "Interrupted.", plan.folder
            return steps.found, "", plan.folder
    finally:
        dialogue.keep_alive = idle
        children.leader.terminate()
        while children.leader.poll() is None:
            dialogue.refresh("waiting")
        children.end()


def _values(settings: Settings, found: dict[str, float], emulated: bool) -> dict[str, Any]:
    """What was given or found, and no default. A rehearsal names no port, so it cannot ride."""
    stale = ("threshold_us", "delay_s", "controller.learned")
    kept = {
        key: setting
        for key, setting in settings.items()
        if (key.startswith("sim.") or not key.endswith(stale))
        and not (emulated and key.endswith(".port"))
    }
    whole = merge([kept, {key: Setting(value, "the calibration") for key, value in found.items()}])
    return {key: it for key, _, it in keys(resolve(whole)) if key in whole and it is not None}


def _save(dialogue: Dialogue, path: Path, text: str) -> Path:
    replace = False
    while True:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w" if replace else "x", encoding="utf-8") as file:
                file.write(text)
            return path
        except (OSError, ValueError) as error:
            exists = isinstance(error, FileExistsError) and path.is_file()
            problem = f"{path} exists already." if exists else f"Cannot write {path}."
        choices = ("Save under another name", *["Replace it"] * exists)
        replace = (
            dialogue.ask(Prompt("Save the rider's file", "", choices, problem=problem)).choice
            != choices[0]
        )
        if not replace:
            prompt = Prompt("Save the rider's file", "", ("Save",), (Field("name", "File name"),))
            path = Path(dialogue.ask(prompt).values["name"])


def _results(muscles: list[str], found: dict[str, float]) -> str:
    rows = [
        [
            name,
            *(
                f"{found[key]:g}" if (key := f"muscles.{name}.{it}") in found else ""
                for it in _COLUMNS
            ),
        ]
        for name in muscles
    ]
    return table([["", *_COLUMNS.values()], *rows])


def _in_words(found: dict[str, float]) -> str:
    muscles: dict[str, list[str]] = {}
    for key, value in found.items():
        _, name, column = key.split(".")
        what, unit = _COLUMNS[column].lower().rstrip(")").split(" (")
        muscles.setdefault(spoken(name).capitalize(), []).append(f"{what} {value:g} {unit}")
    return "\n".join(f"{name}: {', '.join(parts)}." for name, parts in muscles.items())
