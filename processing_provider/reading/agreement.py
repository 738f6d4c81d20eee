"""Comparing QGIS's reading of a table file with our own."""

from __future__ import annotations

import contextlib
import re
from typing import Any

from ...qanat_engine.reading.text import clean, fold
from .sources import Source
from .table_files import Grid

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def agreeing_columns(source: Source, grid: Grid, own_fields: int) -> dict[int, list[Any]] | None:
    """The file's columns by the layer's field index, or None if the layer shows what is not in the file."""
    by_name = {fold(name): column for name, column in reversed(list(zip(grid.names, grid.columns)))}
    by_name.update(zip(grid.names, grid.columns))
    columns = {}
    for index, name in enumerate(source.fields.names()[:own_fields]):
        column, shown = by_name.get(name, by_name.get(fold(name))), source.columns([name])[name]
        if column is None and not any(shown) and fold(name).startswith("field"):
            continue
        if column is None or not _comparable(shown, bool(grid.sheet)) <= _comparable(
            column, bool(grid.sheet)
        ):
            return None
        columns[index] = column
    # A text layer hides its WKT field.
    return columns if len(columns) >= len(grid.names) - 1 else None


def numbers_as_written(source: Source, columns: dict[int, list[Any]]) -> dict[int, list[Any]]:
    """The layer's number fields, with each number as the file spells it."""
    respelt = {}
    for index, column in columns.items():
        field = source.fields.at(index)
        if not field.isNumeric():
            continue
        spellings: dict[float, Any] = {}
        for text in (cell for cell in set(column) if isinstance(cell, str)):
            with contextlib.suppress(ValueError):
                number = float(text)
                spellings[number] = number if number in spellings else text
        respelt[index] = [spellings.get(cell, cell) for cell in source.columns([field.name()])[field.name()]]
    return respelt


def _comparable(cells: list[Any], with_days: bool) -> set[str]:
    """The words among the cells, since QGIS respells numbers. GDAL can also misplace a workbook's days."""
    found = set()
    for text in (clean(cell) for cell in set(cells) if isinstance(cell, str)):
        if with_days and (day := _ISO_DAY.match(text)):
            found.add(day[0])
        elif text and (not text.lstrip("-")[:1].isdigit() or "\n" in text):
            found.add(text)
    return found
