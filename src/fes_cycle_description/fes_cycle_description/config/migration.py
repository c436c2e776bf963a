"""What a configuration of format 1 means in format 2. No other module knows format 1.

Its files stay as they were written, so the values here never follow the schema's.
"""

from fes_cycle_description.config.yaml_reader import MarkedFile, Settings

_VERSION, _LAW = "format_version", "controller.law"
REMOVED_KEYS = {"safety.require_turn_check": "Every hardware ride needs the turn check"}
# A ride saved every key, and nobody writes both of these.
_SAVED_WHOLE = {"sim.seed", "certificate.uncertainty"}
_REHEARSAL_HEADER = "# A REHEARSAL on a simulated rider. Never ride a person on these values."
_DEFAULT_LENGTHS = {
    "rider.thigh_length_m": "0.456",
    "rider.shank_length_m": "0.55",
    "cycle.crank_length_m": "0.17",
    "cycle.seat_x_m": "0.7632",
    "cycle.seat_y_m": "0.1346",
}
_DEFAULT_DOSE = {"current_ma": "100.0", "max_pulse_width_us": "400.0"}


def migrated(settings: Settings, file_name: str, text: str) -> Settings:
    """One file's settings, in format 2. A file that names no version is of format 1."""
    values = {key: setting.value for key, setting in settings.items()}
    version = values.get(_VERSION, "1")
    if version != "2":
        settings = without_removed_keys(settings) | _marks(settings, file_name, text)
        # The paper's law was the default with a motor too, so a saved one was no choice.
        if values.keys() >= {*_SAVED_WHOLE, _VERSION} and values.get(_LAW) == "sliding_mode":
            settings[_LAW] = settings[_LAW]._replace(value=None)
    # Any other version stays for the schema to refuse, and so no later file can hide it.
    return {key: it for key, it in settings.items() if key != _VERSION or version not in ("1", "2")}


def without_removed_keys(settings: Settings) -> Settings:
    return {key: setting for key, setting in settings.items() if key not in REMOVED_KEYS}


def _marks(settings: Settings, file_name: str, text: str) -> Settings:
    """Format 1 began without `not_for_hardware`. Gives the settings that should have had it."""
    if _REHEARSAL_HEADER in text:
        mark, keys = "rehearsal", list(without_removed_keys(settings))
    else:
        mark, keys = "simulation", _unchosen_by_a_simulation(settings)
    return {key: settings[key]._replace(marked_file=MarkedFile(file_name, mark)) for key in keys}


def _unchosen_by_a_simulation(settings: Settings) -> list[str]:
    """What differs from a default is the user's own.

    So are all the lengths if any of them differs, since cranks come in standard sizes.
    """
    values = {key: setting.value for key, setting in settings.items()}
    # The mark came with `rider.id`. Before that, only a simulation saved no real port.
    if not values.keys() >= {*_SAVED_WHOLE, "stimulator.port"} or "rider.id" in values:
        return []
    if values["stimulator.port"] and values.get("encoder.topic") != "emulator/crank":
        return []
    keys = [
        key
        for key, value in values.items()
        if key.startswith("muscles.") and (key.rpartition(".")[2], value) in _DEFAULT_DOSE.items()
    ]
    if all(values.get(key) == length for key, length in _DEFAULT_LENGTHS.items()):
        keys += _DEFAULT_LENGTHS
    return [*keys, "controller.learned"] if values.get("controller.learned") else keys
