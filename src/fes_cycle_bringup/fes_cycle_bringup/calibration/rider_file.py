"""The file that a calibration writes, and that `fes-cycle ride` takes."""

from pathlib import Path
from typing import Any

from fes_cycle_bringup.calibration.dialogue import Choices, Dialogue, Field, Prompt
from fes_cycle_description.config.marks import MARK_KEY, REHEARSAL_HEADER
from fes_cycle_description.config.resolve import dump_values, given_values, merge, resolve
from fes_cycle_description.config.yaml_reader import Setting, Settings

_RENAME = "Save under another name"
_HEADER = "# From `fes-cycle calibrate`. Calibrate again when electrodes or currents change.\n"
# What an earlier calibration found, or a ride learned. A new calibration outdates them.
_OUTDATED = (
    "threshold_us",
    "delay_s",
    "calibrated_at_ma",
    "calibrated_at_hz",
    "controller.learned",
)


def rider_file_text(settings: Settings, found: dict[str, float], emulated: bool) -> str:
    header = REHEARSAL_HEADER if emulated else _HEADER
    return header + dump_values(_values(settings, found, emulated))


def without_earlier_results(settings: Settings) -> Settings:
    return {
        key: setting
        for key, setting in settings.items()
        if key.startswith("sim.") or not key.endswith(_OUTDATED)
    }


def calibrated(settings: Settings, found: dict[str, float]) -> Settings:
    """What was given or found, with the conditions under which it was found."""
    # The widest pulse to try is no comfort ceiling. Without one, a hardware ride is refused.
    kept = {
        key: setting
        for key, setting in without_earlier_results(settings).items()
        if not key.endswith(".max_pulse_width_us")
    }
    values = dict(found)
    config = resolve(settings)
    for name, muscle in config.stimulated.items():
        if any(key.startswith(f"muscles.{name}.") for key in found):
            values[f"muscles.{name}.calibrated_at_ma"] = muscle.current_ma
            values[f"muscles.{name}.calibrated_at_hz"] = config.stimulation.frequency_hz
    return merge([kept, {key: Setting(value, "the calibration") for key, value in values.items()}])


def _values(settings: Settings, found: dict[str, float], emulated: bool) -> dict[str, Any]:
    """A rehearsal is marked, and names no port."""
    kept = {key: it for key, it in settings.items() if not (emulated and key.endswith(".port"))}
    mark = {MARK_KEY: Setting("rehearsal" if emulated else None, "the calibration")}
    return given_values(calibrated(kept, found) | mark)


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
