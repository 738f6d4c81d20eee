"""Tables and results as the JSON that crosses the process boundary."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result, ResultTable, column_values

_CASTS = {"real": float, "integer": int, "text": str}


def decode(arguments: dict[str, Any], feedback: Feedback) -> dict[str, Any]:
    """A request's arguments, with its layers as `Table`s."""
    return {
        name: Table(**value["$table"], feedback=feedback)
        if isinstance(value, dict) and "$table" in value
        else value
        for name, value in arguments.items()
    }


def encode(result: Result) -> Iterator[dict[str, Any]]:
    """A message per result field, so that neither side holds the text of them all, then the rest."""
    for name, column in result.fields.items():
        yield {"kind": "field", "column": _encode_column(name, column, pack=True)}
    yield {
        "kind": "result",
        "tables": {name: _encode_table(table) for name, table in result.tables.items()},
        "values": plain(result.values),
        "files": {name: _encode_file(content) for name, content in result.files.items()},
    }


def typed_values(column: Any) -> tuple[str, list[Any]]:
    """A column's kind, and its values as Python's own with None for NULL."""
    array, kind = column_values(column), _kind(column)
    return kind, [None if _is_null(value) else _CASTS[kind](value) for value in array.tolist()]


def _encode_file(content: str | bytes) -> Any:
    return content if isinstance(content, str) else {"base64": base64.b64encode(content).decode()}


def _encode_table(table: ResultTable) -> dict[str, Any]:
    wkb = None
    if table.geometries is not None:
        import shapely

        wkb = shapely.to_wkb(np.array(table.geometries, dtype=object), hex=True).tolist()
    return {"columns": [_encode_column(*item) for item in table.columns.items()], "wkb": wkb}


def _encode_column(name: str, column: Any, pack: bool = False) -> dict[str, Any]:
    array, kind = column_values(column), _kind(column)
    values: Any
    if pack and kind != "text" and array.dtype.kind == "f":
        values = base64.b64encode(
            np.where(np.isfinite(array), array, np.nan).astype(float).tobytes()
        ).decode()
    else:
        values = typed_values(column)[1]
    return {"name": name, "alias": getattr(column, "alias", ""), "kind": kind, "values": values}


def _is_null(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not math.isfinite(value))


def _kind(column: Any) -> str:
    if isinstance(column, Column) and column.kind:
        return column.kind
    array = column_values(column)
    if array.dtype == object:
        present = [value for value in array.tolist() if not _is_null(value)]
        if not present or any(isinstance(value, str) for value in present):
            return "text"
        array = np.array(present)
    return {"b": "integer", "i": "integer", "u": "integer", "f": "real"}.get(array.dtype.kind, "text")


def plain(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    return None if _is_null(value) else value
