"""The folder that holds one ride's bag, configuration and report."""

import os
import secrets
import time
from pathlib import Path

from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import dump_config
from fes_cycle_description.config.schema import Config

_RIDE_FILES = ("bag", "config.yaml", "report.html")


def make_ride_folder(out: Path | None, config: Config) -> Path:
    """Makes the folder with its config.yaml. It never takes one that holds an earlier ride."""
    folder = out or _fresh_folder()
    try:
        if any(os.path.lexists(folder / name) for name in _RIDE_FILES):
            raise InputError(f"{folder} already holds a ride. Give --out another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / "config.yaml").open("x", encoding="utf-8") as file:
            file.write(dump_config(config))
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    return folder


def _fresh_folder() -> Path:
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    folder = Path("rides", name)
    while True:
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            folder = Path("rides", f"{name}_{secrets.token_hex(2)}")
        else:
            return folder
