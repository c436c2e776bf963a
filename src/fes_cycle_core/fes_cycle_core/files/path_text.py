"""Paths, which are bytes in the locale's encoding or in none, as text that is valid anywhere."""

import os
from pathlib import Path
from urllib.parse import unquote_to_bytes

_URI = "file://"


def path_as_text(path: Path) -> str:
    """For a node's command line, which must be UTF-8. Beyond ASCII it is a file URI."""
    absolute = path.resolve()
    return str(absolute) if str(absolute).isascii() else absolute.as_uri()


def path_from_text(text: str) -> Path:
    """From `path_as_text`, or as a user wrote it."""
    if text.startswith(_URI):
        return Path(os.fsdecode(unquote_to_bytes(text.removeprefix(_URI))))
    try:
        os.fsencode(text)
    except UnicodeError:
        # The locale lacks these letters, so the file can only have been named in UTF-8.
        return Path(os.fsdecode(text.encode()))
    return Path(text)


def readable(text: str) -> str:
    """A path or an argument with the letters that the locale could not decode, taken as UTF-8."""
    return text.encode(errors="surrogateescape").decode(errors="replace")
