"""Reads cells as numbers, whichever marks and units were written with them."""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from fes_cycle_analysis.readers.samples import Mask
from fes_cycle_analysis.readers.tables.cells import Cells, shown
from fes_cycle_analysis.readers.tables.titles import is_unit
from fes_cycle_core.arrays import Array
from fes_cycle_core.errors import InputError

_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]{1,12}(?:/\w+)?|°(?:/\w+)?)")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_MISSING = re.compile(r"|nan|n/?a|null|none|-?inf(inity)?|ovf|[-–?]+|#[a-z/0]+[!?]?", re.I)
# What only a decimal mark does, and what only a mark between thousands does.
_IS_DECIMAL = {
    mark: re.compile(rf"(?m)^[ +−-]*(0?|\d{{4,}})[{mark}]\d|[{mark}](\d{{1,2}}|\d{{4,}})(?![\d.,])")
    for mark in ".,"
}
_IS_THOUSANDS = {mark: re.compile(rf"\d[{mark}]\d{{3}}[.,]\d") for mark in ".,"}
_OTHER_MARK = {".": ",", ",": "."}
# Not 0, 1 or 999, which a logger may write for "none" among its decimals.
_SMALL_AND_WHOLE = re.compile(r"(?m)^[ +−-]*(?!(0|1|99|999)\b)\d{1,3}(?![\d.,])")


def number(cell: str, decimal_mark: str | None = None, unit: str | None = None) -> float:
    """NaN for a cell that holds none. Without `unit`, any known unit may follow it."""
    cell = _plain(cell).replace("−", "-")
    if match := _WITH_UNIT.fullmatch(cell):
        if not (is_unit(match[2]) if unit is None else match[2] == unit):
            return math.nan
        cell = match[1]
    decimal_mark = decimal_mark or ("," if cell.rfind(",") > cell.rfind(".") else ".")
    thousands_mark = _OTHER_MARK[decimal_mark]
    if cell.count(decimal_mark) > 1:
        decimal_mark, thousands_mark = thousands_mark, decimal_mark
    cell = re.sub(rf"(?<=\d)[{thousands_mark}](?=\d{{3}}(?!\d))", "", cell)
    try:
        value = float(_THOUSANDS_SPACE.sub("", cell).replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell.replace("º", "°")).strip()


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip()))


def unit_in(cells: Iterable[str]) -> str:
    """The unit that most of these cells have after their number, if any."""
    matches = (_WITH_UNIT.fullmatch(cell) for cell in map(_plain, cells) if cell)
    units = [match[2] if match else "" for match in matches]
    unit = max(dict.fromkeys(units), key=units.count, default="")
    return unit if is_unit(unit) else ""


def decimal_mark_in(cells: Cells) -> str | None:
    """None if the cells do not show it, as `1,200` does not."""
    for mark in ".,":
        blocks = [block for block in cells.blocks if mark in block]
        if any(map(_IS_THOUSANDS[mark].search, blocks[:1] + blocks[-1:])):
            return _OTHER_MARK[mark]
    # By the greater number, so that one garbled cell cannot decide.
    for block in cells.blocks:
        counts = {it: len(_IS_DECIMAL[it].findall(block)) for it in ".," if it in block}
        mark = max(counts, key=counts.__getitem__, default=".")
        if counts.get(mark, 0) > 0.001 * block.count(mark):
            return mark
    return None


def numbers(cells: Cells, tables_mark: str | None = ".", unit: str = "") -> Array:
    """`tables_mark` is the decimal mark that the rest of the table has."""
    mark = decimal_mark_in(cells) or _unshown_mark(cells, tables_mark)

    def read_block(block: str) -> list[float]:
        if _OTHER_MARK[mark] in block:
            return [number(cell, mark, unit) for cell in block.split("\n")]
        plain = (block.replace(unit, "") if unit.isalpha() else block).replace(",", ".")
        try:
            return list(map(float, plain.split("\n")))
        except ValueError:
            return [number(cell, mark, unit) if cell else math.nan for cell in block.split("\n")]

    return cells.read(read_block)


def _unshown_mark(cells: Cells, tables_mark: str | None) -> str:
    """Of a column in which any mark has three digits after it."""
    counts = {mark: sum(block.count(mark) for block in cells.blocks) for mark in ".,"}
    used = max(counts, key=counts.__getitem__)
    if not counts[used]:
        return "."
    # In 980, 992, 1.004 the numbers under a thousand show what the mark is.
    if cells.at(0).strip() == "0" or any(map(_SMALL_AND_WHOLE.search, cells.blocks)):
        return _OTHER_MARK[used]
    if tables_mark or used == ".":
        return tables_mark or "."
    cell = next(cell for cell in cells if used in cell)
    raise InputError(
        f"The comma in {shown(cell)} could mark decimals or thousands. Save the table with "
        "decimal points, and with nothing between thousands."
    )


def usable_rows(columns: dict[str, tuple[Cells, Array]], warnings: list[str]) -> Mask:
    """Those with a value in each of these columns, which are by title. It warns of the rest."""
    usable = np.logical_and.reduce([~np.isnan(values) for _, values in columns.values()])
    for title, (cells, values) in columns.items():
        if not (count := np.isnan(values).sum()):
            continue
        row = int(np.argmax(np.isnan(values)))
        cell = cells.at(row).strip()
        place = f"row {row + 1} of the data" + (f", with {shown(cell)}" if cell else "")
        # Empty cells are usual where several sensors share a table, but so much text is not.
        if count > len(values) / 2 and count - sum(map(is_missing, cells)) > len(values) / 2:
            text = next(it for it, value in zip(cells, values, strict=True) if _is_text(it, value))
            raise InputError(
                f"{shown(text)}, in column {shown(title)}, is no number, date or time."
            )
        warnings.append(
            f"{count} rows have no value for {shown(title)}, and are left out; "
            f"the first is {place}."
        )
    return np.asarray(usable)


def _is_text(cell: str, value: float) -> bool:
    return math.isnan(value) and not is_missing(cell)
