"""Gathers the settings that a command line or a launch file gives."""

from collections.abc import Iterable
from pathlib import Path

from fes_cycle_control._laws import make_law
from fes_cycle_description._config import Config
from fes_cycle_description._config_files import located, merge, read_settings, resolve
from fes_cycle_description._errors import InputError
from fes_cycle_description._settings import Settings, parse_pairs
from fes_cycle_description._share import share_folder


def given_settings(files: Iterable[str], pairs: Iterable[str] = ()) -> Settings:
    return merge([*(read_settings(_locate(name)) for name in files), parse_pairs(list(pairs))])


def checked_config(settings: Settings) -> Config:
    """The schema cannot know which laws are installed, nor what they refuse."""
    config = resolve(settings)
    try:
        make_law(config)
    except InputError as error:
        raise InputError(located(str(error), settings)) from None
    return config


def _locate(name: str) -> Path:
    """A bare word that is no file here may name a bundled configuration."""
    if name.isidentifier() and not Path(name).is_file():
        bundled = share_folder("fes_cycle_bringup") / "config" / f"{name}.yaml"
        if bundled.is_file():
            return bundled
    return Path(name).expanduser()
