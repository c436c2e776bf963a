"""Reads a text file as an editor or a spreadsheet saved it."""

import math
from pathlib import Path

from fes_cycle_core.errors import InputError

# UTF-16 and UTF-32 need their byte-order mark. Latin-1 takes any bytes, such as a port's noise.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252", "latin_1"]
NOT_TEXT = "is not a text file. If it is meant to be one, save it as UTF-8."


def decoded(data: bytes) -> str:
    """In the first encoding that fits. Given more to weigh, the library can misread valid UTF-8."""
    # Imported only now, since every node imports this module as it starts.
    from charset_normalizer import from_bytes

    unweighed = from_bytes(
        data,
        cp_isolation=_ENCODINGS,
        steps=1,
        chunk_size=1,
        threshold=math.inf,
        preemptive_behaviour=False,
    )
    return str(unweighed[0])


def read_text(path: Path, limit_bytes: int) -> str:
    text = decoded(read_bytes(path, limit_bytes))
    if "\0" in text:
        raise InputError(f"{path} {NOT_TEXT}")
    # Some Windows tools end a file with Ctrl-Z.
    return text.rstrip("\x1a")


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        too_large = path.stat().st_size > limit_bytes
        with path.open("rb") as file:
            data = b"" if too_large else file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if too_large or len(data) > limit_bytes:
        raise InputError(f"{path} is larger than the limit of {limit_bytes / 1e6:g} MB.")
    return data
