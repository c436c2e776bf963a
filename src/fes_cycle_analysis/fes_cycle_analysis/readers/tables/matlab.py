"""Reads a MAT file as tables: one for each length of its vectors."""

import functools
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io
from numpy.typing import NDArray

from fes_cycle_analysis.readers.tables.cells import as_cell
from fes_cycle_analysis.readers.tables.sheet import Row, Rows
from fes_cycle_core.errors import InputError

_Columns = dict[str, NDArray[Any]]
_MOST_MATRIX_COLUMNS = 200
_ROWS_AT_ONCE = 4096
_ADVICE = (
    "Save time and angle as plain vectors, or as a CSV with writetable. MATLAB's table, "
    "timeseries and datetime objects cannot be read."
)


def matlab_rows(path: Path) -> dict[str, Rows]:
    """Each table is named after its first variable."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            variables = _load(path)
    # Damage raises whatever the parser meets first.
    except Exception as error:
        raise InputError(f"It is a MAT file, but cannot be read ({error}). {_ADVICE}") from None
    by_length: dict[int, _Columns] = {}
    for name, vector in _vectors("", variables):
        by_length.setdefault(len(vector), {})[name] = vector
    tables = [columns for columns in by_length.values() if len(columns) > 1]
    if not tables:
        raise InputError(f"It is a MAT file with no two vectors of one length. {_ADVICE}")
    return {next(iter(it)).partition("(")[0]: functools.partial(_rows, it) for it in tables}


def _load(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        if scipy.io.matlab.matfile_version(file)[0] < 2:
            return dict(scipy.io.loadmat(file, simplify_cells=True))
    # Version 7.3 is HDF5.
    with h5py.File(path, "r") as group:
        return _unpacked(group)


def _unpacked(group: Any) -> dict[str, Any]:
    return {
        name: _unpacked(item) if isinstance(item, h5py.Group) else np.squeeze(item[()])
        for name, item in group.items()
        # These are MATLAB's own, and its objects.
        if not name.startswith("#") and "MATLAB_object_decode" not in item.attrs
    }


def _vectors(name: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    if isinstance(value, list) and value and all(isinstance(it, dict) for it in value):
        # An array of structs, with a sample in each.
        value = {key: np.array([as_cell(it.get(key)) for it in value]) for key in value[0]}
    if isinstance(value, dict):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _vectors(f"{name}.{key}".lstrip("."), inner)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "iufUO" and value.size > 1:
        if value.ndim == 1:
            yield name, value
        elif value.ndim == 2 and min(value.shape) <= _MOST_MATRIX_COLUMNS:
            columns = value if len(value) < len(value.T) else value.T
            yield from ((f"{name}({place})", it) for place, it in enumerate(columns, 1))


def _rows(columns: _Columns) -> Iterator[Row]:
    # One matrix alone has no titles: its name says nothing of its columns.
    if len({name.partition("(")[0] for name in columns}) > 1:
        yield list(columns)
    for first in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        parts = (
            map(as_cell, it[first : first + _ROWS_AT_ONCE].tolist()) for it in columns.values()
        )
        yield from map(list, zip(*parts, strict=True))
