"""Reads the storage files of a bag, whatever their container and compression."""

import re
import tempfile
from pathlib import Path

import zstandard

from fes_cycle_analysis.bags import mcap_file, ros1_file, sqlite_file
from fes_cycle_analysis.bags.contents import ZSTD_MAGIC, BagContents
from fes_cycle_core.errors import InputError

LARGEST_BAG_BYTES = 4_000_000_000
_STORAGE_NAME = r"\.(mcap|db3|bag)(\.zstd|\.active)?$"
_MAGICS = (mcap_file.MAGIC, sqlite_file.MAGIC, ros1_file.MAGIC, ZSTD_MAGIC)


def is_bag(path: Path) -> bool:
    if path.is_dir() or re.search(_STORAGE_NAME, path.name, re.I):
        return True
    with path.open("rb") as file:
        return file.read(16).startswith(_MAGICS)


def holds_storage(folder: Path) -> bool:
    return any(re.search(_STORAGE_NAME, it.name, re.I) and it.is_file() for it in folder.iterdir())


def read_bag(path: Path) -> BagContents:
    contents = BagContents()
    paths = _storage_files(path, contents) if path.is_dir() else [path]
    if sum(each.stat().st_size for each in paths) > LARGEST_BAG_BYTES:
        raise _too_large(path.name)
    for each in paths:
        _read_file(each, each.name, contents)
    return contents


def _storage_files(folder: Path, contents: BagContents) -> list[Path]:
    names = {path.name for path in folder.iterdir() if re.search(_STORAGE_NAME, path.name, re.I)}
    # Playing a compressed bag leaves an unpacked copy beside it. macOS leaves hidden files.
    names = {name for name in names if f"{name}.zstd" not in names and not name.startswith(".")}
    if not names:
        raise InputError(f"{folder} is no ride and no bag: it holds no .mcap, .db3 or .bag file.")
    if (metadata := folder / "metadata.yaml").is_file():
        # Only the names of the files are needed, so any version, or a cut one, will do.
        with metadata.open(errors="replace") as file:
            listed = re.findall(r"[^\s/\"']+\.(?:mcap|db3)(?:\.zstd)?", file.read(10_000_000))
        for name in dict.fromkeys(listed):
            if not any(
                found.removesuffix(".zstd").endswith(name.removesuffix(".zstd")) for found in names
            ):
                contents.warnings.append(f"{name} is listed in metadata.yaml, but is missing.")
    elif not all(".bag" in name for name in names):
        contents.warnings.append("metadata.yaml is missing, so the bag was probably never closed.")
    in_order = sorted(names, key=lambda name: re.sub(r"\d+", lambda it: it[0].zfill(20), name))
    return [folder / name for name in in_order]


def _read_file(path: Path, name: str, contents: BagContents, unpacked: bool = False) -> None:
    with path.open("rb") as file:
        head = file.peek(16)
        if head.startswith(mcap_file.MAGIC):
            mcap_file.read_mcap(file, name, contents)
        elif head.startswith(sqlite_file.MAGIC):
            sqlite_file.read_sqlite(path, name, contents)
        elif head.startswith(ros1_file.MAGIC):
            ros1_file.read_ros1(file, name, contents)
        elif head.startswith(ZSTD_MAGIC) and not unpacked:
            with tempfile.NamedTemporaryFile() as copy:
                try:
                    for piece in zstandard.ZstdDecompressor().read_to_iter(file):
                        if copy.write(piece) and copy.tell() > LARGEST_BAG_BYTES:
                            raise _too_large(name)
                except zstandard.ZstdError:
                    contents.warnings.append(f"The compression of {name} is damaged.")
                copy.flush()
                _read_file(Path(copy.name), name, contents, unpacked=True)
        else:
            contents.warnings.append(f"{name} is empty, or is not a bag.")


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is larger than the limit of {LARGEST_BAG_BYTES / 1e9:g} GB. Keep only the "
        "crank's topic with `ros2 bag convert`, or give one file of a split bag."
    )
