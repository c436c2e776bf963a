"""The folder of all riders."""

import fcntl
import itertools
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from fes_cycle_bringup.clinic.rider_folder import RiderFolder
from fes_cycle_bringup.clinic.settings import ClinicSettings, code_of, is_rehearsal
from fes_cycle_bringup.learned_file import LEARNED_BEGINS
from fes_cycle_core.errors import InputError, RefusedError
from fes_cycle_core.files.safe_writing import UNFINISHED, move_whole, write_whole
from fes_cycle_description.config.marks import LEARNED_KEY, MARK_KEY
from fes_cycle_description.config.resolve import dump_values
from fes_cycle_description.config.yaml_reader import Settings

_LONGEST_CODE = 40
_DAY = re.compile(r"\d{4}-\d\d-\d\d")


class Register:
    """A rehearsal sees only its own riders, and a clinic on hardware only people."""

    def __init__(self, folder: Path, clinic: ClinicSettings) -> None:
        """Holds the folder until this process ends."""
        self._folder, self._clinic = folder.resolve(), clinic
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            fcntl.flock(
                os.open(folder, os.O_RDONLY | os.O_DIRECTORY), fcntl.LOCK_EX | fcntl.LOCK_NB
            )
        except BlockingIOError:
            raise RefusedError(f"A clinic is open on {folder} already. Use its page.") from None
        for pattern in (f"{UNFINISHED}*", f"*/rides/{UNFINISHED}*"):
            for leftover in folder.glob(pattern):
                shutil.rmtree(leftover, ignore_errors=True)

    def listing(self) -> list[dict[str, Any]]:
        """It reads no ride. A rider whose file is damaged is listed with what is wrong."""
        rows = []
        for rider in self._all():
            row: dict[str, Any] = {"rider": rider.path.name, "code": rider.path.name, "problem": ""}
            try:
                if is_rehearsal(own := rider.settings()) != self._clinic.emulate:
                    continue
                row["code"] = code_of(own) or row["code"]
            except InputError as error:
                row["problem"] = str(error)
            names = [ride.name for ride in rider.ride_folders()]
            days = (day[0] for name in names if (day := _DAY.match(name)))
            rows.append(row | {"rides": len(names), "last_day": max(days, default=None)})
        return sorted(rows, key=lambda row: _in_natural_order(row["code"]))

    def paths(self) -> list[Path]:
        return [self._folder / row["rider"] for row in self.listing()]

    def find(self, name: str) -> RiderFolder:
        for rider in self._all():
            if rider.path.name == name and is_rehearsal(rider.settings()) == self._clinic.emulate:
                return rider
        raise InputError("There is no such rider. Go back to the list.")

    def add(self, code: str, taken_in: Settings) -> RiderFolder:
        """The folder appears whole, or not at all."""
        own = self._clinic.new_rider(self._checked_code(code, code_of(taken_in)), taken_in)
        draft = RiderFolder(Path(tempfile.mkdtemp(prefix=UNFINISHED, dir=self._folder)))
        if (learned := own.pop(LEARNED_KEY, None)) and learned.value:
            values = {"controller.law": "learning", LEARNED_KEY: learned.value}
            mark = {MARK_KEY: "simulation"} if self._clinic.emulate else {}
            write_whole(draft.learned, LEARNED_BEGINS + dump_values(mark | values))
        write_whole(draft.file, self._clinic.rider_file_text(own))
        paths = (self._folder / f"rider-{number:03}" for number in itertools.count(1))
        path = next(it for it in paths if not os.path.lexists(it))
        move_whole(draft.path, path)
        return RiderFolder(path)

    def _all(self) -> list[RiderFolder]:
        folders = (it for it in sorted(self._folder.iterdir()) if not it.name.startswith("."))
        return [rider for rider in map(RiderFolder, folders) if os.path.isfile(rider.file)]  # noqa: PTH113

    def _checked_code(self, typed: str, in_the_file: str) -> str:
        code = typed or in_the_file
        if not code or len(code) > _LONGEST_CODE or not code.isprintable():
            raise InputError(
                f"Give a study code, such as P07, of up to {_LONGEST_CODE} characters."
            )
        if in_the_file not in ("", code):
            raise InputError(f"That file is for {in_the_file}, and not for {code}.")
        if code.casefold() in (row["code"].casefold() for row in self.listing()):
            raise InputError(f"{code} is in the list already. Choose them there.")
        return code


def _in_natural_order(code: str) -> str:
    """So that P2 comes before P10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(_LONGEST_CODE), code.casefold())
