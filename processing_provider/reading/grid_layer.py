"""A table that our own reader found, as fields and features."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsFields, QgsGeometry, QgsWkbTypes

from ...qanat_engine.translation import tr
from ..fields import make_field
from .sources import Source
from .table_files import Grid

_CASTS: dict[str, Callable[[Any], Any]] = {"integer": int, "real": float, "text": str}
_DECLARED_KINDS = {"integer": "integer", "integer64": "integer", "real": "real", "wkt": "wkt"}
_PLAIN = {"integer": re.compile(r"-?\d{1,18}"), "real": re.compile(r"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")}


class GridLayer:
    """As in QGIS, a CSV's fields are text unless a .csvt file types them, and a WKT field is the geometry."""

    def __init__(
        self, grid: Grid, path: Path, warn: Callable[[str], None], drawn: Source | None = None
    ) -> None:
        """`drawn` is QGIS's reading of the same rows, to take the geometry from."""
        declared = _declared_kinds(path, len(grid.names))
        self._shapes: list[QgsGeometry] = []
        self._crs, self._wkb_type = QgsCoordinateReferenceSystem(), QgsWkbTypes.Type.NoGeometry
        wkt = next((index for index, name in enumerate(grid.names) if name.upper() == "WKT"), None)
        if drawn is not None:
            self._shapes = [feature.geometry() for feature in drawn.features]
            self._crs, self._wkb_type = drawn.crs, drawn.wkb_type
        elif wkt is not None:
            self._shapes = _parse_shapes(grid.columns[wkt], path, warn)
            self._crs = QgsCoordinateReferenceSystem.fromWkt(_sidecar_text(path, ".prj"))
            self._wkb_type = _common_type(self._shapes)
        kept = [index for index in range(len(grid.names)) if index != wkt or declared[index] != "wkt"]
        self.columns = [grid.columns[index] for index in kept]
        self._kinds = [_kind(grid.columns[index], declared[index]) for index in kept]
        self._fields = QgsFields()
        for index, kind in zip(kept, self._kinds):
            self._fields.append(make_field(grid.names[index], kind))

    def fields(self) -> QgsFields:
        return self._fields

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return self._crs

    def wkbType(self) -> Any:
        return self._wkb_type

    def features(self) -> Iterator[QgsFeature]:
        typed = [
            [cell if cell is None else cast(cell) for cell in column]
            for column, cast in zip(self.columns, map(_CASTS.__getitem__, self._kinds))
        ]
        rows = zip(*typed) if typed else repeat((), len(self._shapes))
        for number, row in enumerate(rows, 1):
            feature = QgsFeature(self._fields, number)
            feature.setAttributes(list(row))
            if self._shapes:
                feature.setGeometry(self._shapes[number - 1])
            yield feature


def _sidecar_text(path: Path, suffix: str) -> str:
    try:
        return path.with_suffix(suffix).read_text("utf-8-sig", "replace").strip()
    except OSError:
        return ""


def _declared_kinds(path: Path, count: int) -> list[str]:
    first_line = _sidecar_text(path, ".csvt").splitlines()[:1] if path.suffix.lower() == ".csv" else []
    types = [name.partition("(")[0].strip().lower() for name in next(csv.reader(first_line), [])]
    return [_DECLARED_KINDS.get(name, "") for name in types] if len(types) == count else [""] * count


def _kind(column: list[Any], declared: str) -> str:
    if declared in _PLAIN and all(_PLAIN[declared].fullmatch(str(cell)) for cell in set(column) - {None}):
        return declared
    types = set(map(type, column)) - {type(None)}
    return "text" if str in types or not types else "real" if float in types else "integer"


def _parse_shapes(column: list[Any], path: Path, warn: Callable[[str], None]) -> list[QgsGeometry]:
    shapes = [QgsGeometry.fromWkt(str(cell or "")) for cell in column]
    if unread := sum(cell is not None and shape.isNull() for cell, shape in zip(column, shapes)):
        warn(tr("{file}: {count} rows have a WKT text that is no geometry.", file=path.name, count=unread))
    return shapes


def _common_type(shapes: list[QgsGeometry]) -> Any:
    types = {shape.wkbType() for shape in shapes if not shape.isNull()}
    if len(types) > 1:
        types = set(map(QgsWkbTypes.multiType, types))
    if len(types) > 1:
        return QgsWkbTypes.Type.Unknown
    return types.pop() if types else QgsWkbTypes.Type.NoGeometry
