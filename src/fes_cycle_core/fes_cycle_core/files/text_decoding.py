"""Reads a text file however an editor or a spreadsheet saved it."""

import codecs
import io
import itertools
import re
from pathlib import Path
from typing import TextIO

from fes_cycle_core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western, Cyrillic, Greek, Hebrew, Arabic, Japanese, Chinese, Korean and traditional Chinese.
_CODE_PAGES = ["cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


class TextFile:
    """A file's bytes and their encoding, for reading a large one line by line."""

    def __init__(self, data: bytes) -> None:
        self._data, self._encoding = data, _encoding(data)
        try:
            data.decode(self._encoding)
        except UnicodeDecodeError:
            self._encoding = _code_page(data)

    def open(self) -> TextIO:
        return io.TextIOWrapper(io.BytesIO(self._data), self._encoding, errors="replace")


def read_text(path: Path, limit_bytes: int) -> str:
    text = TextFile(read_bytes(path, limit_bytes)).open().read()
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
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


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each Latin letter.
    if data[1:4:2] == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if data[0:3:2] == b"\0\0" else "utf-8-sig"


def _code_page(data: bytes) -> str:
    """A file does not say which. A few accents are too little to go on, but whole words are not."""
    if not re.search(rb"[\x80-\xff]{3}", data):
        return _CODE_PAGES[0]
    # Imported only now, since every node reads this module as it starts.
    from charset_normalizer import from_bytes

    words = itertools.islice(re.finditer(rb"[\x80-\xff][\x40-\xff]{0,99}", data), 500)
    guess = from_bytes(b" ".join(word[0] for word in words), cp_isolation=_CODE_PAGES).best()
    return guess.encoding if guess else _CODE_PAGES[0]
