"""The folder that holds one ride's bag, configuration and report."""

import contextlib
import os
import secrets
import time
from pathlib import Path

from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import dump_config
from fes_cycle_description.config.schema import Config

CONFIG_FILE = "config.yaml"
_RECORDED_FILES = ("bag", "report.html")


def make_ride_folder(out: Path | None, config: Config, record: bool = True) -> Path:
    """Makes the folder with its config.yaml. It never takes one that holds an earlier ride."""
    folder, saved = out or _fresh_folder(), dump_config(config).encode()
    try:
        is_recorded = any(os.path.lexists(folder / name) for name in _RECORDED_FILES)
        if not (is_recorded or record) and _holds(folder / CONFIG_FILE, saved):
            # This ride would leave that same file, and no other.
            return folder
        if is_recorded or os.path.lexists(folder / CONFIG_FILE):
            raise InputError(f"{folder} already holds a ride. Give --out another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / CONFIG_FILE).open("xb") as file:
            file.write(saved)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None
    return folder


def _holds(file: Path, content: bytes) -> bool:
    with contextlib.suppress(OSError):
        return file.stat().st_size == len(content) and file.read_bytes() == content
    return False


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
