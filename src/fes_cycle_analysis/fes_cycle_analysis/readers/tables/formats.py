"""Tells by a file's first bytes how to find its tables."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from fes_cycle_analysis.readers.tables import labview
from fes_cycle_analysis.readers.tables.sheet import Sheet
from fes_cycle_analysis.readers.tables.text_rows import text_sheet
from fes_cycle_core.errors import InputError
from fes_cycle_core.files.text_decoding import NOT_TEXT, decoded

_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 file",
    b"TDSm": "a TDMS file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF file",
}
_SNIFFED_CHARACTERS = 2000


def sheets_in(path: Path, data: bytes) -> dict[str, Callable[[], Sheet]]:
    """What finds each table, by its name. A text file's has none."""
    # These libraries are slow to load, and most files need neither.
    if data.startswith(b"PK\3\4"):
        from fes_cycle_analysis.readers.tables.workbook import workbook_rows

        return {name: partial(Sheet, rows) for name, rows in workbook_rows(path).items()}
    if data.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")) or _is_version_4(path, data):
        from fes_cycle_analysis.readers.tables.matlab import matlab_rows

        return {name: partial(Sheet, rows) for name, rows in matlab_rows(path).items()}
    for magic, kind in _UNREAD.items():
        if data.startswith(magic):
            raise InputError(f"It is {kind}. Save the table as CSV or .xlsx.")
    text = decoded(data)
    # A logger that loses power leaves zeros at the end.
    beginning = text[:_SNIFFED_CHARACTERS].rstrip("\0")
    if beginning.count("\0") > len(beginning) / 100:
        raise InputError(f"It is no bag, workbook or MAT file, and {NOT_TEXT}")
    find = labview.labview_sheet if beginning.startswith(labview.MAGIC) else text_sheet
    return {"": partial(find, partial(_lines, text.encode()))}


def _is_version_4(path: Path, data: bytes) -> bool:
    """Such a MAT file has no mark of its own."""
    return path.suffix.lower() == ".mat" and b"\0" in data[:4]


def _lines(utf_8: bytes) -> Iterator[str]:
    """StringIO would take four bytes for each character."""
    lines = io.TextIOWrapper(io.BytesIO(utf_8), "utf-8")
    # Some Windows tools end a file with Ctrl-Z.
    return (line.replace("\0", "").rstrip("\x1a \t\n") for line in lines)
