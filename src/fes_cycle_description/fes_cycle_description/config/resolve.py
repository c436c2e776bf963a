"""Turns users' settings into a Config, with errors that say what to mend, and writes one back."""

import difflib
import hashlib
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.text_decoding import read_text
from fes_cycle_description.config.keys import keys, limits, values_of
from fes_cycle_description.config.marks import MARK_KEY, with_marks
from fes_cycle_description.config.migration import REMOVED_KEYS, migrated
from fes_cycle_description.config.parameter_names import is_plumbing
from fes_cycle_description.config.saved_files import with_ridden_law, without_unchosen_law
from fes_cycle_description.config.schema import (
    FORMAT_VERSION,
    LAW_KEY,
    RIDE_LENGTH_KEYS,
    Config,
    Mark,
)
from fes_cycle_description.config.yaml_reader import Setting, Settings, parse_yaml

LARGEST_FILE_BYTES = 100_000
_PARAMETERS = ".ros__parameters."
_LENGTH_UNITS = {"cm": 100, "mm": 1000}
_FIELDS = {key: field for key, field, _ in keys(Config())}


def read_settings(path: Path) -> Settings:
    text = read_text(path, LARGEST_FILE_BYTES)
    return as_meant(_as_configuration(parse_yaml(text, str(path))), str(path), text)


def as_meant(settings: Settings, file_name: str, text: str) -> Settings:
    """What one file says of a ride that is still to come."""
    return with_marks(without_unchosen_law(migrated(settings, file_name, text)), file_name)


def recorded_config(text: str, name: str) -> Config:
    """The configuration of a ride that is over, from its bag."""
    return resolve(with_ridden_law(migrated(parse_yaml(text, name), name, text)))


def _as_configuration(settings: Settings) -> Settings:
    """`ros2 param dump` writes the keys under one node's name, among that node's other values."""
    prefixes = {key.partition(_PARAMETERS)[0] + _PARAMETERS for key in settings}
    if len(prefixes) != 1 or f"{(prefix := prefixes.pop())}graph.ride_id" not in settings:
        return settings
    named = {key.removeprefix(prefix): setting for key, setting in settings.items()}
    return {key: setting for key, setting in named.items() if not is_plumbing(key)}


def merge(layers: Iterable[Settings]) -> Settings:
    """Later layers win. One that says how long to ride replaces any earlier length."""
    length_keys = {f"ride.{key}" for key in RIDE_LENGTH_KEYS}
    merged: Settings = {}
    for layer in layers:
        stages = layer.get("programme.stages")
        if length_keys & layer.keys() or (stages and stages.value):
            merged = {key: setting for key, setting in merged.items() if key not in length_keys}
        merged.update(layer)
    return merged


def resolve(settings: Settings) -> Config:
    values = {}
    for key, (value, origin, _) in settings.items():
        if key in _FIELDS:
            values[key] = "" if value is None and _FIELDS[key].annotation is str else value
        elif value is not None or not _members(key):
            raise InputError(f"{origin}: {_explain_unknown(key)}")
    try:
        return Config.model_validate(_nested(values))
    except ValidationError as error:
        problems = [_explain(problem, settings) for problem in error.errors()]
        raise InputError("\n".join(problems)) from None


def located(message: str, settings: Settings, section: str = "") -> str:
    """Puts before a message where the user wrote each key that it names."""
    named = [key for key in settings if key.removeprefix(f"{section}.") in message]
    origins = "; ".join(dict.fromkeys(settings[key].origin for key in named))
    return ": ".join(filter(None, (origins, section, message)))


def settings_of(config: Config, origin: str) -> Settings:
    """A law that was not given is left out, so that a copy with a motor gets a motor's."""
    values = values_of(config)
    if "law" not in config.controller.model_fields_set:
        del values[LAW_KEY]
    return {key: Setting(value, origin) for key, value in values.items()}


def given_values(settings: Settings) -> dict[str, Any]:
    """For a rider's file. No default goes in, since it would come to look like a choice."""
    given = {key for key, setting in settings.items() if setting.value not in (None, "")}
    return {key: value for key, value in values_of(resolve(settings)).items() if key in given}


def with_values(config: Config, values: Mapping[str, Any]) -> Config:
    """A validated copy, with these dotted keys changed."""
    changes = {key: Setting(value, "the changed keys") for key, value in values.items()}
    return resolve(merge([settings_of(config, "the configuration"), changes]))


def dump_config(config: Config) -> str:
    """Every resolved value, as a ROS 2 parameter file."""
    return dump_values(values_of(config))


def marked(config: Config, mark: Mark | None) -> Config:
    """A copy whose saved file says whether it is for hardware."""
    return config.model_copy(update={MARK_KEY: mark})


def fingerprint(config: Config) -> str:
    """The same for equal configurations. A port is left out: only its own node needs it."""
    shared = {
        key: value
        for key, value in values_of(config).items()
        if not key.endswith(".port") and key != MARK_KEY
    }
    return hashlib.sha256(dump_values(shared).encode()).hexdigest()[:16]


def dump_values(values: Mapping[str, Any]) -> str:
    """These dotted keys alone, so that no default comes to look like a measurement."""
    quoted = {key: _Quoted(it) if isinstance(it, str) else it for key, it in values.items()}
    tree = {"/**": {"ros__parameters": _nested({"format_version": FORMAT_VERSION, **quoted})}}
    return yaml.dump(tree, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10_000)


def _nested(values: Mapping[str, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for key, value in values.items():
        *sections, name = key.split(".")
        branch = tree
        for section in sections:
            branch = branch.setdefault(section, {})
        branch[name] = value
    return tree


def _members(section: str) -> list[str]:
    return [key for key in _FIELDS if key.startswith(f"{section}.")]


def _explain_unknown(key: str) -> str:
    if members := _members(key):
        return (
            f"{key} is a section, not a value. Under it, write lines such as "
            f"`{members[0].removeprefix(f'{key}.')}: …`, with a space after the colon."
        )
    if key in REMOVED_KEYS:
        return f"there is no longer a key {key}. {REMOVED_KEYS[key]}."
    if "ros__parameters" in key:
        return "write the parameters under `/**:`, so that every node gets the same values."
    close = difflib.get_close_matches(key.lower(), _FIELDS, n=1, cutoff=0.7)
    close = close or [known for known in _FIELDS if known.endswith(f".{key.split('.')[-1]}")]
    return f"there is no key {key}." + (f" Did you mean {close[0]}?" if close else "")


def _explain(problem: Mapping[str, Any], settings: Settings) -> str:
    key = ".".join(map(str, problem["loc"]))
    message: str = problem["msg"].removeprefix("Value error, ")
    if key not in settings:
        return located(message, settings, key)
    value, origin, _ = settings[key]
    if value is None:
        return f"{origin}: {key} has no value. Give one, or remove the key."
    if re.fullmatch(r"-?\d+,\d+", str(value)):
        message = "write a decimal point, not a comma"
    elif problem["type"] in ("less_than_equal", "greater_than_equal") and (
        bounds := limits(_FIELDS[key])
    ):
        message = f"it must be from {bounds[0]:g} to {bounds[1]:g}"
        for unit, in_a_metre in _LENGTH_UNITS.items() if key.endswith("_m") else ():
            if bounds[0] <= (length_m := float(value) / in_a_metre) <= bounds[1]:
                message += f". Lengths are in metres: for {value} {unit} write {length_m:g}"
                break
    message = message.replace("Input should", "it must").split(", unable to")[0].rstrip(".")
    return f"{origin}: {key} is {str(value)[:60]}, but {message}."


class _Quoted(str):
    """Text that is written in quotes.

    ROS 2 guesses the type of a bare word, and would read a note of `1e3` as a number.
    """


class _Dumper(yaml.SafeDumper):
    """Writes YAML with every _Quoted text in quotes."""


_Dumper.add_representer(
    _Quoted, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, '"')
)
