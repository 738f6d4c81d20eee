"""What each file format needs so that names and values arrive unharmed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsField, QgsFields, QgsVectorFileWriter, QgsWkbTypes

from ...qanat_engine.translation import tr
from ..reading.table_files.delimited import guard_formula
from .content import LayerContent

Warn = Callable[[str], None]

_SHAPEFILE_NAME_BYTES, _SHAPEFILE_TEXT_BYTES = 10, 254
_SHAPEFILE_SMALLEST = 1e-10  # It keeps 15 decimals.
_LONGEST_NAME_BYTES = 1000
_WITH_CURVES = ("GPKG", "CSV", "GML", "SQLite", "FlatGeobuf", "XLSX", "ODS")
_WITHOUT_GEOMETRY = ("XLSX", "ODS")


def fit(content: LayerContent, driver: str, path: Path, warn: Warn) -> tuple[LayerContent, list[str]]:
    """The content as this driver can hold it, and the driver's layer options."""
    options = dict(item.split("=", 1) for item in QgsVectorFileWriter.defaultLayerOptions(driver))
    spatial = content.wkb_type != QgsWkbTypes.Type.NoGeometry
    is_shapefile = driver == "ESRI Shapefile"
    reserved = {"wkt"} if driver == "CSV" and spatial else set()
    content = with_distinct_names(
        content, _SHAPEFILE_NAME_BYTES if is_shapefile else _LONGEST_NAME_BYTES, path, warn, reserved
    )
    if QgsWkbTypes.isCurvedType(content.wkb_type) and driver not in _WITH_CURVES:
        warn(tr("{file} cannot hold curves, so any were written as short straight lines.", file=path.name))
        content = replace(
            content, wkb_type=QgsWkbTypes.linearType(content.wkb_type), features=_straightened(content)
        )
    names = {name.casefold() for name in content.fields.names()}
    if driver == "GPKG":
        options.update(
            FID=content.key_field() or free_name("fid", names), GEOMETRY_NAME=free_name("geom", names)
        )
    elif driver == "CSV":
        content = _renamed(content, [guard_formula(name) for name in content.fields.names()])
        content = replace(content, features=_with_guarded_text(content))
        if spatial:
            options.update(GEOMETRY="AS_WKT", CREATE_CSVT="YES")
    elif driver == "FlatGeobuf":
        options.update(SPATIAL_INDEX="NO")  # The index would reorder the features.
    elif is_shapefile:
        options.update(RESIZE="YES")
        content = replace(content, features=_watched_for_losses(content, path, warn))
    elif driver in _WITHOUT_GEOMETRY and spatial:
        warn(tr("{file} cannot hold geometry, so only the fields were written.", file=path.name))
    return content, [f"{key}={value}" for key, value in options.items()]


def table_name(path: Path) -> str:
    """The name of a file's one layer. A GeoPackage's may start neither with a sign nor with “gpkg”."""
    fits = path.stem[:1].isalnum() and not path.stem.lower().startswith(("gpkg", "sqlite_", "layer_styles"))
    return path.stem if fits else f"result_{path.stem}"


def free_name(name: str, taken: set[str], most_bytes: int = _LONGEST_NAME_BYTES) -> str:
    """`name`, cut to size and numbered if need be. `taken` holds names in lower case."""
    number = 0
    while True:
        ending = f"_{number}" if number else ""
        candidate = name.encode()[: most_bytes - len(ending)].decode(errors="ignore").rstrip() + ending
        if candidate.casefold() not in taken:
            return candidate
        number += 1


def with_distinct_names(
    content: LayerContent, most_bytes: int, place: object, warn: Warn, reserved: set[str]
) -> LayerContent:
    """Left to itself, GDAL would give a result's name to the input field whose name is cut to the same."""
    old = content.fields.names()
    new, taken = list(old), set(reserved)
    first_result = len(old) - content.result_count
    for index in sorted(
        range(len(old)), key=lambda at: (len(old[at].encode()) > most_bytes, at < first_result)
    ):
        new[index] = free_name(old[index], taken, most_bytes)
        taken.add(new[index].casefold())
    if changes := [f"{before} → {after}" for before, after in zip(old, new) if before != after]:
        warn(tr("Fields were renamed to fit {place}: {names}.", place=place, names=", ".join(changes)))
    return _renamed(content, new)


def _renamed(content: LayerContent, names: list[str]) -> LayerContent:
    if names == content.fields.names():
        return content
    fields = QgsFields()
    for field, name in zip(content.fields, names):
        renamed = QgsField(field)
        renamed.setName(name)
        fields.append(renamed)
    return replace(content, fields=fields)


def _straightened(content: LayerContent) -> Iterator[QgsFeature]:
    for feature in content.features:
        shape = feature.geometry()
        shape.convertToStraightSegment()
        feature.setGeometry(shape)
        yield feature


def _with_guarded_text(content: LayerContent) -> Iterator[QgsFeature]:
    for feature in content.features:
        feature.setAttributes([guard_formula(c) if type(c) is str else c for c in feature.attributes()])
        yield feature


def _watched_for_losses(content: LayerContent, path: Path, warn: Warn) -> Iterator[QgsFeature]:
    names, harmed = content.fields.names(), {}
    for feature in content.features:
        for name, cell in zip(names, feature.attributes()):
            if _is_beyond_shapefile(cell):
                harmed[name] = True
        yield feature
    if harmed:
        warn(
            tr(
                "{file} cannot hold the long texts or very small numbers in: {fields}. Use a GeoPackage to "
                "keep them whole.",
                file=path.name,
                fields=", ".join(harmed),
            )
        )


def _is_beyond_shapefile(cell: Any) -> bool:
    if type(cell) is float:
        return 0 < abs(cell) < _SHAPEFILE_SMALLEST
    return type(cell) is str and len(cell.encode(errors="replace")) > _SHAPEFILE_TEXT_BYTES
