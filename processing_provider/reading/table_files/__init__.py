"""Our own reader of CSV and XLSX files, for the many that QGIS loads wrongly or not at all.

It uses the standard library alone. Cells keep their text: the engine decides what they mean.
"""

from __future__ import annotations

from pathlib import Path

from ....qanat_engine.errors import InputError, LimitError
from ....qanat_engine.translation import tr
from .delimited import read_delimited
from .layout import Grid
from .workbook import read_workbook

__all__ = ["SUFFIXES", "Grid", "read_table_file"]

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
MAX_BYTES = 1_000_000_000


def read_table_file(path: Path, sheet: str = "", encoding: str = "") -> Grid:
    """`encoding` is the user's choice, which counts unless the file is Unicode."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise LimitError(
                tr("The file {path} is over the limit of {size} MB.", path=path, size=MAX_BYTES // 10**6)
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(tr("Cannot read {path}: {reason}", path=path, reason=error.strerror)) from error
    if data.startswith(b"PK\x03\x04") or path.suffix.lower().startswith(".xls"):
        return read_workbook(data, path.name, sheet)
    return read_delimited(data, path.name, encoding)
