"""The scale that turns experts' words into fuzzy numbers, and the tables shipped with Qanat."""

from __future__ import annotations

import csv
import re
from pathlib import Path

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale, read_estimates
from qanat_engine.fault_tree.tables.corners import corner_fields, read_corner_estimates
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr


def shipped_table(name: str) -> Table:
    """A table from the `fault_tree/data` folder."""
    with (Path(__file__).parent.parent / "data" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return Table(name, {field: [row[index] or None for row in rows] for index, field in enumerate(header)})


def read_scale(table: Table | None = None) -> Scale:
    """A scale from fields `word` (synonyms separated by commas) and its fuzzy number; by default Qanat's."""
    table = shipped_table("scale") if table is None else table
    words = table.require("word", "words", "term", "واژه", "عبارت")
    if corner_fields(table):
        estimates = read_corner_estimates(table)
    else:
        estimates = read_estimates(table, table.require("value", "probability", "مقدار", "احتمال"), Scale())
    scale = Scale()
    for row, (text, estimate) in enumerate(zip(table.texts(words), estimates, strict=True)):
        spellings = [word.strip() for word in re.split("[,;،؛]", text or "") if word.strip()]
        if not spellings and estimate is None:
            continue
        if not spellings or estimate is None:
            raise InputError(
                tr("{place}: a level of the scale needs both a word and a value.", place=table.where(row))
            )
        for word in spellings:
            if scale.by_key.setdefault(fold(word), estimate) != estimate:
                raise InputError(
                    tr(
                        "{place}: “{word}” already has another value. Keep one.",
                        place=table.where(row, words),
                        word=word,
                    )
                )
        scale.levels[spellings[0]] = estimate
    return scale
