"""The file that a calibration writes, and that `fes-cycle ride` takes."""

from pathlib import Path
from typing import Any

from fes_cycle_bringup.calibration.dialogue import Choices, Dialogue, Field, Prompt
from fes_cycle_description.config.keys import keys
from fes_cycle_description.config.resolve import dump_values, merge, resolve
from fes_cycle_description.config.yaml_reader import Setting, Settings

_RENAME = "Save under another name"
_HEADER = "# From `fes-cycle calibrate`. Calibrate again when electrodes or currents change.\n"
_REHEARSAL = "# A REHEARSAL on a simulated rider. Never ride a person on these values.\n"


def rider_file_text(settings: Settings, found: dict[str, float], emulated: bool) -> str:
    header = _REHEARSAL if emulated else _HEADER
    return header + dump_values(_values(settings, found, emulated))


def may_be_a_rehearsal(settings: Settings) -> bool:
    """Of one file. A real calibration always writes its port beside its thresholds."""
    measured = any(key.startswith("muscles.") and key.endswith("threshold_us") for key in settings)
    return measured and "stimulator.port" not in settings


def _values(settings: Settings, found: dict[str, float], emulated: bool) -> dict[str, Any]:
    """What was given or found, and no default. A rehearsal names no port, so it cannot ride."""
    # The widest pulse to try is no comfort ceiling. Without one, a hardware ride is refused.
    stale = ("threshold_us", "max_pulse_width_us", "delay_s", "controller.learned")
    kept = {
        key: setting
        for key, setting in settings.items()
        if (key.startswith("sim.") or not key.endswith(stale))
        and not (emulated and key.endswith(".port"))
    }
    values = found | {"safety.require_turn_check": True}
    whole = merge([kept, {key: Setting(value, "the calibration") for key, value in values.items()}])
    return {key: it for key, _, it in keys(resolve(whole)) if key in whole and it is not None}


def save_rider_file(dialogue: Dialogue, path: Path, text: str) -> Path:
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
        choices = Choices(other="Replace it" if exists else "", keep=_RENAME)
        replace = (
            dialogue.ask(Prompt("Save the rider's file", "", choices, problem=problem)).choice
            != _RENAME
        )
        if not replace:
            prompt = Prompt(
                "Save the rider's file", "", Choices(keep="Save"), (Field("name", "File name"),)
            )
            path = Path(dialogue.ask(prompt).values["name"])
