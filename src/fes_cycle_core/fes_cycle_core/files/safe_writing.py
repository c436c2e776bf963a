"""Writes files so that a kill or a power cut leaves either the old one or the new, whole."""

import itertools
import os
import secrets
from pathlib import Path

# What a kill may leave behind begins with this.
UNFINISHED = ".unfinished-"


def write_whole(path: Path, content: str | bytes) -> None:
    draft = path.with_name(UNFINISHED + secrets.token_hex(8))
    try:
        with draft.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        move_whole(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def move_whole(source: Path, target: Path) -> None:
    """A new name is on the disk only once its folder is."""
    source.replace(target)
    folder = os.open(target.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def free_name(folder: Path, stem: str, suffix: str = "") -> Path:
    """`stem`, or else `stem-2` and so on."""
    names = (f"{stem}-{number}" if number > 1 else stem for number in itertools.count(1))
    return next(path for name in names if not os.path.lexists(path := folder / f"{name}{suffix}"))


def write_keeping_earlier(path: Path, text: str) -> Path | None:
    """Gives the new name of a different file that was there, if one was."""
    kept = None
    if path.is_file() and path.read_bytes() != text.encode(errors="replace"):
        kept = path.rename(free_name(path.parent, f"{path.stem}-earlier", path.suffix))
    write_whole(path, text)
    return kept
