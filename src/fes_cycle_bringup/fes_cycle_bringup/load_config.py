"""Gathers the settings that a command line or a launch file gives."""

from collections.abc import Iterable
from pathlib import Path

from fes_cycle_core.files.package_share import share_folder
from fes_cycle_description.config.resolve import merge, read_settings
from fes_cycle_description.config.yaml_reader import Settings, parse_pairs


def given_settings(files: Iterable[str], pairs: Iterable[str] = ()) -> Settings:
    return merge([*(read_settings(_locate(name)) for name in files), parse_pairs(list(pairs))])


def _locate(name: str) -> Path:
    """A bare word that is no file here may name a bundled configuration."""
    if name.isidentifier() and not Path(name).is_file():
        bundled = share_folder("fes_cycle_bringup") / "config" / f"{name}.yaml"
        if bundled.is_file():
            return bundled
    return Path(name).expanduser()
