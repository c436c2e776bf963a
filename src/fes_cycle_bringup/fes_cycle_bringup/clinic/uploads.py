"""Receives the files that are taken in. Each is saved under a name of ours, whatever its own."""

import os
import tempfile
from pathlib import Path

from aiohttp import BodyPartReader, web

from fes_cycle_analysis.bags.storage import LARGEST_BAG_BYTES
from fes_cycle_analysis.bags.writer import BAG_FILE, BAG_INDEX
from fes_cycle_bringup.launching.ride_folder import CONFIG_FILE
from fes_cycle_core.errors import InputError
from fes_cycle_description.config.resolve import LARGEST_FILE_BYTES, read_settings, resolve
from fes_cycle_description.config.yaml_reader import Settings

_PARTS = {"bag": f"bag/{BAG_FILE}", "index": f"bag/{BAG_INDEX}", "config": CONFIG_FILE}
_PIECE_BYTES = 2**16
_NAME = "That file"


async def receive_settings(request: web.Request) -> Settings:
    with tempfile.NamedTemporaryFile() as file:
        async for piece in request.content.iter_chunked(_PIECE_BYTES):
            if file.tell() <= LARGEST_FILE_BYTES:
                file.write(piece)
        file.flush()
        try:
            settings = read_settings(Path(file.name))
        except InputError as error:
            raise InputError(str(error).replace(file.name, _NAME)) from None
    settings = {
        key: it._replace(origin=it.origin.replace(file.name, _NAME)) for key, it in settings.items()
    }
    resolve(settings)
    if not any(key.startswith(("rider.", "muscles.")) for key in settings):
        raise InputError(
            "That file says nothing of a rider. Choose the one that a calibration wrote."
        )
    return settings


async def receive_ride(request: web.Request, folder: Path) -> None:
    if request.content_type != "multipart/form-data":
        raise InputError(f"Send a form with the parts {', '.join(_PARTS)}.")
    (folder / "bag").mkdir()
    try:
        async for part in await request.multipart():
            if isinstance(part, BodyPartReader) and part.name in _PARTS:
                await _receive(part, folder / _PARTS[part.name])
    except ValueError:
        raise InputError("It did not arrive whole. Try again.") from None
    if not (folder / _PARTS["bag"]).exists():
        raise InputError("It holds no bag.")


async def _receive(part: BodyPartReader, path: Path) -> None:
    with path.open("wb") as file:
        while piece := await part.read_chunk(_PIECE_BYTES):
            file.write(piece)
            if file.tell() > LARGEST_BAG_BYTES:
                raise InputError(f"It is larger than the limit of {LARGEST_BAG_BYTES / 1e9:g} GB.")
        file.flush()
        os.fsync(file.fileno())
