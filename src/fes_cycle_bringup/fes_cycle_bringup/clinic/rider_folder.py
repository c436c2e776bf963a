"""One rider's folder. Every file in it is written whole, and none is ever lost to a newer one."""

import contextlib
import fcntl
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from fes_cycle_analysis.history import is_recording
from fes_cycle_core.files.safe_writing import free_name, write_whole
from fes_cycle_description.config.resolve import read_settings
from fes_cycle_description.config.yaml_reader import Settings

TIME_IN_A_NAME = "%Y-%m-%d_%H-%M-%S"


class RiderFolder:
    """Its name is the clinic's own choice, so nothing that is typed becomes a path."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.file = path / "rider.yaml"
        self.learned = path / "learned.yaml"
        self.learned_up_to = path / "learned_up_to.json"
        self.unfinished = path / "unfinished.yaml"  # a calibration to carry on with
        self.rides = path / "rides"
        self.not_started = path / "not_started"
        self.calibrations = path / "calibrations"
        self._earlier = path / "earlier"

    def settings(self) -> Settings:
        return read_settings(self.file)

    def ride_folders(self) -> list[Path]:
        found = sorted(self.rides.iterdir()) if self.rides.is_dir() else []
        return [it for it in found if not it.name.startswith(".") and is_recording(it)]

    def save(self, file: Path, text: str) -> None:
        if file.exists():
            if (earlier := file.read_bytes()) == text.encode():
                return
            # A copy, so that there is no moment without the file.
            write_whole(self._place_for_earlier(file), earlier)
        write_whole(file, text)

    def put_away(self, file: Path) -> None:
        if file.exists():
            shutil.move(file, self._place_for_earlier(file))

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Waits for any other process that works in it. The kernel frees it after a kill."""
        folder = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            yield
        finally:
            os.close(folder)

    def _place_for_earlier(self, file: Path) -> Path:
        return named_for_now(self._earlier, f"_{file.name}")


def named_for_now(folder: Path, suffix: str = "") -> Path:
    folder.mkdir(mode=0o700, exist_ok=True)
    return free_name(folder, time.strftime(TIME_IN_A_NAME), suffix)
