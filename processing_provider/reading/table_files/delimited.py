"""CSV and its relatives, with any separator and line end."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from itertools import islice

from ....qanat_engine.errors import InputError
from ....qanat_engine.reading.encodings import decode
from ....qanat_engine.translation import tr
from .layout import Grid, Row, find_table

# Between equally good separators the comma comes last, because it is also a decimal mark.
_SEPARATORS = "\t;|؛,"
_HINT = re.compile(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)
_FORMULA = re.compile(r"(?![-+]?[\d.,]*(?:[eE][-+]?\d+)?\Z)[ \t\r\n]*[-+=@]")
_GUARDED = re.compile(r"'[ \t\r\n]*[-+=@]")
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 100, 100_000
_LONGEST_CELL = 2**30


def guard_formula(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. `read_delimited` removes the guard."""
    return "'" + text if _FORMULA.match(text) else text


def read_delimited(data: bytes, file: str, encoding: str = "") -> Grid:
    text, warnings = decode(data, file, encoding)
    text = text.replace("\0", "").rstrip("\x1a")
    hint = _HINT.match(text)
    if hint:
        text = text[hint.end() :]
    # A geometry as WKT can pass the module's limit, which is shared and therefore only ever raised.
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    rows = _rows(text, hint[1] if hint else _separator(text), file)
    if _GUARDED.search(text):
        rows = [[cell[1:] if _GUARDED.match(cell) else cell for cell in row] for row in rows]
    grid = find_table(rows, file, ragged=False)
    grid.warnings[:0] = warnings
    return grid


def _separator(text: str) -> str:
    def score(separator: str) -> float:
        sample = io.StringIO(text[:_SAMPLE_CHARACTERS], newline="")
        rows = islice(csv.reader(sample, delimiter=separator, skipinitialspace=True), _SAMPLE_ROWS)
        widths = Counter(len(row) for row in rows if row and not (row[0].startswith("# ") and ":" in row[0]))
        split = [count for width, count in widths.items() if width > 1]
        return (sum(split) + max(split)) / sum(widths.values()) if split else 0

    return max(_SEPARATORS, key=score)


def _rows(text: str, separator: str, file: str) -> list[Row]:
    def read(strict: bool) -> list[Row]:
        lines = io.StringIO(text, newline="")
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict))

    try:
        return read(strict=True)
    except csv.Error:
        rows = read(strict=False)
    # A space after a closing quote is harmless. A quote that never closes swallows the rows below it.
    for number, row in enumerate(rows, 1):
        if any("\n" in cell or "\r" in cell for cell in row):
            raise InputError(
                tr(
                    "{file}, row {row}: a quotation mark opens and does not close. Remove it or close it.",
                    file=file,
                    row=number,
                )
            )
    return rows
