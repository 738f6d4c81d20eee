"""Tables and results as the JSON that crosses the process boundary."""

from __future__ import annotations

import base64
import json
import math
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result, ResultTable, column_values

_PART_ROWS = 50_000
_CASTS = {"real": float, "integer": int, "text": str}


def decode(arguments: dict[str, Any], feedback: Feedback) -> dict[str, Any]:
    """A request's arguments, with its layers as `Table`s."""
    return {
        name: _table(value["$table"], feedback) if isinstance(value, dict) and "$table" in value else value
        for name, value in arguments.items()
    }


def _table(parts: dict[str, Any], feedback: Feedback) -> Table:
    for cells in parts["columns"].values():
        # JSON gives every cell a text of its own, though codes and dates repeat by the thousand.
        shared: dict[str, str] = {}
        cells[:] = [shared.setdefault(cell, cell) if type(cell) is str else cell for cell in cells]
    return Table(**parts, feedback=feedback)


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
    cast, cells = _CASTS[kind], array.tolist()
    if kind == "text" and set(map(type, cells)) <= {str, type(None)}:
        return kind, cells
    return kind, [None if _is_null(value) else cast(value) for value in cells]


def _encode_file(content: str | bytes) -> Any:
    return content if isinstance(content, str) else {"base64": base64.b64encode(content).decode()}


def _encode_table(table: ResultTable) -> dict[str, Any]:
    encoded = {"columns": [_encode_column(*item) for item in table.columns.items()], "wkb": None}
    if table.geometries is not None:
        import shapely

        encoded["wkb"] = _in_parts(
            len(table.geometries), lambda rows: shapely.to_wkb(table.shapes(rows), hex=True).tolist()
        )
    return {**encoded, "systems": table.systems}


def _encode_column(name: str, column: Any, pack: bool = False) -> dict[str, Any]:
    array, kind = column_values(column), _kind(column)
    values: Any
    if pack and kind != "text" and array.dtype.kind == "f":
        values = base64.b64encode(
            np.where(np.isfinite(array), array, np.nan).astype(float).tobytes()
        ).decode()
    else:
        values = _in_parts(len(array), lambda rows: typed_values(Column(array[rows], kind=kind))[1])
    return {"name": name, "alias": getattr(column, "alias", ""), "kind": kind, "values": values}


def _in_parts(count: int, cells: Callable[[slice], list[Any]]) -> Any:
    """A long column goes in compressed parts, so that neither side holds millions of cells as objects."""
    if count <= _PART_ROWS:
        return cells(slice(None))
    texts = (json.dumps(cells(slice(start, start + _PART_ROWS))) for start in range(0, count, _PART_ROWS))
    return {
        "count": count,
        "parts": [base64.b64encode(zlib.compress(text.encode(), 1)).decode() for text in texts],
    }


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
