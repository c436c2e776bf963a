"""Reads the sheets of an Excel workbook (.xlsx) as rows of cells."""

import contextlib
import functools
import warnings
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import openpyxl

from fes_cycle_analysis.readers.tables.cells import as_cell
from fes_cycle_analysis.readers.tables.sheet import Row, Rows
from fes_cycle_core.errors import InputError


def workbook_rows(path: Path) -> dict[str, Rows]:
    with _opened(path) as workbook:
        return {it.title: functools.partial(_rows, path, it.title) for it in workbook.worksheets}


def _rows(path: Path, title: str) -> Iterator[Row]:
    with _opened(path) as workbook:
        sheet = workbook[title]
        # Some programs state a size that is too small, which would hide rows.
        sheet.reset_dimensions()
        for row in sheet.iter_rows(values_only=True):
            yield list(map(_cell, row))


def _cell(value: object) -> str:
    return f"{value.total_seconds():.6f} s" if isinstance(value, timedelta) else as_cell(value)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[Any]:
    # It warns of styles and charts that it leaves out.
    warnings.filterwarnings("ignore", module="openpyxl")
    with path.open("rb") as file:
        try:
            yield openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        # Damage raises whatever the zip, XML or number parser meets first.
        except Exception as error:
            raise InputError(
                f"It is a zip file, but no whole .xlsx workbook ({error}). Unpack it, or save the "
                "table as .xlsx or CSV."
            ) from None
