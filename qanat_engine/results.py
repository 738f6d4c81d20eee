"""What a job hands back to QGIS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass
class Column:
    """A result field with its alias. NaN and None become NULL.

    `kind` is "real", "integer" or "text". Left empty it follows the values, so give it for whole numbers
    with gaps (held as floats) and for columns that may be empty.
    """

    values: Any
    alias: str = ""
    kind: str = ""


@dataclass
class ResultTable:
    """A new table or layer. Columns are `Column`s or plain sequences; geometries are shapely objects.

    Many points take less memory as an array of x and y, with NaN for none. `systems` names each row's
    coordinate system, where they differ from the result's.
    """

    columns: Mapping[str, Any]
    geometries: Any = None
    systems: Sequence[str] | None = None

    def shapes(self, rows: slice = slice(None)) -> np.ndarray:
        import shapely

        chosen = self.geometries[rows]
        if getattr(chosen, "ndim", 1) == 1:
            return np.array(chosen, dtype=object)
        return np.where(np.isnan(chosen).any(axis=1), np.array(None), shapely.points(chosen))


@dataclass
class Result:
    """`fields` has one value per input feature. `tables`, `values` and `files` are keyed by output name."""

    fields: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    files: dict[str, str | bytes] = field(default_factory=dict)


def column_values(column: Any) -> np.ndarray:
    """The values of a `Column` or of a plain sequence."""
    values = column.values if isinstance(column, Column) else column
    if isinstance(values, (list, tuple)) and any(isinstance(value, str) for value in values):
        return np.array(values, dtype=object)
    return np.asarray(values)
