"""The engine's answer, and the layers made from it."""

from __future__ import annotations

import json
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)

from ..fields import is_nested, is_null, make_field
from ..reading.sources import Source

Columns = list[dict[str, Any]]


@dataclass
class EngineResult:
    """The engine's `Result`. Each column is a dict of `name`, `alias`, `kind` and `values`."""

    fields: Columns
    tables: dict[str, dict[str, Any]]
    values: dict[str, Any]
    files: dict[str, str | bytes]


@dataclass
class _Again:
    """Features that are made anew for each reading."""

    make: Callable[[], Iterator[QgsFeature]]

    def __iter__(self) -> Iterator[QgsFeature]:
        return self.make()


@dataclass
class LayerContent:
    """Everything needed to write one layer.

    The last `result_count` fields are Qanat's. `key_field()` names a field fit for a primary key, or "".
    """

    fields: QgsFields
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    features: Iterable[QgsFeature]
    aliases: dict[str, str]
    result_count: int = 0
    key_field: Callable[[], str] = str


def replaced_names(source: Source, columns: Columns) -> list[str]:
    new_names = {column["name"].casefold() for column in columns}
    return [name for name in source.fields.names() if name.strip().casefold() in new_names]


def with_result_fields(source: Source, columns: Columns, only: set[int] | None = None) -> LayerContent:
    """The source's features, or `only` these, with the columns added in place of any of the same name."""
    replaced = replaced_names(source, columns)
    kept = [index for index, field in enumerate(source.fields) if field.name() not in replaced]
    old_fields = [source.fields.at(index) for index in kept]
    # Few formats can hold lists and JSON objects as such.
    nested = [index for index in kept if is_nested(source.fields.at(index))]
    plain_fields = [make_field(field.name(), "text") if is_nested(field) else field for field in old_fields]
    fields = _fields(plain_fields, columns)
    if any(len(column["values"]) != len(source.features) for column in columns):
        raise ValueError("A result field must have one value per input feature")

    wkb_type = source.wkb_type
    if not QgsWkbTypes.isMultiType(wkb_type) and any(f.geometry().isMultipart() for f in source.features):
        wkb_type = QgsWkbTypes.multiType(wkb_type)
    widened = wkb_type != source.wkb_type

    def features() -> Iterator[QgsFeature]:
        for original, added in zip(source.features, _rows(columns)):
            if only is not None and original.id() not in only:
                continue
            cells = original.attributes()
            for index in nested:
                cells[index] = _as_json(cells[index])
            feature = QgsFeature(original)
            if widened and feature.hasGeometry():
                shape = feature.geometry()
                shape.convertToMultiType()
                feature.setGeometry(shape)
            feature.setFields(fields, False)
            feature.setAttributes([*(cells if len(kept) == len(cells) else [cells[i] for i in kept]), *added])
            yield feature

    aliases = {field.name(): field.alias() for field in old_fields} | _aliases(columns)
    return LayerContent(
        fields, wkb_type, source.crs, _Again(features), aliases, len(columns), lambda: _key_field(source)
    )


def new_table(table: dict[str, Any], geometry: str, crs: Any, transform: Any = None) -> LayerContent:
    """A layer of `geometry` ("Point", "LineString", ...; "" for none) from one of the engine's tables."""
    fields = _fields([], table["columns"])
    wkb_type = QgsWkbTypes.parseType(geometry or "NoGeometry")
    if geometry and any(map(_is_multipart, table["wkb"] or ())):
        wkb_type = QgsWkbTypes.multiType(wkb_type)

    def features() -> Iterator[QgsFeature]:
        shapes = table["wkb"] if geometry and table["wkb"] else repeat(None)
        for row, wkb, way in zip(_rows(table["columns"]), shapes, _ways(table, crs, transform)):
            feature = QgsFeature(fields)
            feature.setAttributes(list(row))
            if wkb:
                shape = QgsGeometry()
                shape.fromWkb(bytes.fromhex(wkb))
                if QgsWkbTypes.isMultiType(wkb_type):
                    shape.convertToMultiType()
                if way is not None:
                    shape.transform(way)
                feature.setGeometry(shape)
            yield feature

    return LayerContent(fields, wkb_type, crs, _Again(features), _aliases(table["columns"]))


def _ways(table: dict[str, Any], crs: Any, transform: Any) -> Iterator[Any]:
    """Each row's transformation into `crs`, or None."""
    if not table.get("systems"):
        return repeat(transform)
    context = QgsCoordinateTransformContext()
    ways = {
        name: QgsCoordinateTransform(QgsCoordinateReferenceSystem(name), crs, context)
        for name in set(table["systems"])
    }
    return map(ways.get, table["systems"])


def _is_multipart(wkb: str | None) -> bool:
    header = bytes.fromhex((wkb or "00")[:10])
    return int.from_bytes(header[1:], "little" if header[0] else "big") % 2**16 % 1000 in (4, 5, 6)


def _key_field(source: Source) -> str:
    """A `fid` field, if it is fit to order the output: merged layers repeat it and sorted ones shuffle it."""
    for index, name in enumerate(source.fields.names()):
        if re.fullmatch(r"fid(_\d+)?", name, re.IGNORECASE):
            keys = [feature.attribute(index) for feature in source.features]
            if set(map(type, keys)) <= {int} and all(map(operator.lt, [-1, *keys], keys)):
                return name
    return ""


def _as_json(cell: Any) -> str | None:
    if is_null(cell) or isinstance(cell, str):
        return cell or None
    return json.dumps(cell, ensure_ascii=False, default=lambda item: None if is_null(item) else str(item))


def _fields(existing: list[Any], columns: Columns) -> QgsFields:
    fields = QgsFields()
    for field in [*existing, *(make_field(column["name"], column["kind"]) for column in columns)]:
        if not fields.append(field):
            raise ValueError(f"Two fields are named {field.name()}")
    return fields


def _rows(columns: Columns) -> Iterator[tuple[Any, ...]]:
    return zip(*(column["values"] for column in columns))


def _aliases(columns: Columns) -> dict[str, str]:
    return {column["name"]: column["alias"] for column in columns}
