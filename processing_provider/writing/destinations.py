"""Where each output goes, and the refusal of places that would do harm or fail."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from ...qanat_engine import files
from ...qanat_engine.errors import OutputError
from ...qanat_engine.translation import tr
from ..reading.origins import unwrap
from ..reading.snapshot import Input
from ..values import Values
from . import geopackage, postgis
from .access import check_folder, check_replaceable, check_writable
from .formats import table_name
from .layer_files import own_sidecars


@dataclass(frozen=True)
class Place:
    """A whole file, a `table` inside a GeoPackage, or a `table` of the PostGIS `database`."""

    path: Path | None = None
    table: str = ""
    database: QgsDataSourceUri | None = None

    def overlaps(self, other: Place) -> bool:
        if self.database is not None and other.database is not None:
            return postgis.identity(self.database) == postgis.identity(other.database)
        if not (self.path and other.path and _same_file(self.path, other.path)):
            return False
        return not (self.table and other.table) or self.table.casefold() == other.table.casefold()

    def __str__(self) -> str:
        if self.database is not None:
            return postgis.describe(self.database)
        return f"{self.path} ({self.table})" if self.table else str(self.path)


def layer_place(values: Values, name: str) -> Place | None:
    """None for what only QGIS can write: memory, other databases, and appending to a layer."""
    definition = values.parameters[name]
    text = str(unwrap(definition, values.context))
    if text == QgsProcessing.TEMPORARY_OUTPUT or (
        hasattr(definition, "useRemapping") and definition.useRemapping()
    ):
        return None
    provider, colon, rest = text.partition(":")
    if colon and provider in ("postgis", "postgres"):
        uri = QgsDataSourceUri(rest.removeprefix("//"))
        return Place(table=uri.table(), database=uri)
    if colon and provider == "ogr":
        uri = QgsDataSourceUri(rest)
        file, table = uri.database() or rest, uri.table()
    elif colon and provider in QgsProviderRegistry.instance().providerList():
        return None
    else:
        file, _, table = text.partition("|layername=")
    path = _with_known_suffix(Path(os.path.realpath(file)))
    if table and path.suffix.lower() != ".gpkg":
        return None if provider == "ogr" else Place(path)
    return Place(path, table)


def check_destinations(values: Values, inputs: Mapping[str, Input]) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input or output."""
    taken = None
    for name, place in _output_places(values):
        taken = list(_input_places(values, inputs)) if taken is None else taken
        for other, used in taken:
            if place.overlaps(used):
                raise OutputError(
                    tr(
                        "“{output}” would overwrite {place}, which is also “{other}”. Choose another name.",
                        output=values.label(name),
                        place=place,
                        other=values.label(other),
                    )
                )
        taken.append((name, place))
        _check_access(place)


def _check_access(place: Place) -> None:
    if place.database is not None:
        postgis.check_access(place.database)
    elif place.path:
        check_folder(place.path.parent, place.path)
        if table := place.table or sole_table_if_open(place.path):
            check_writable(place.path)
            geopackage.check_access(place.path, [table])
        else:
            for path in (place.path, *own_sidecars(place.path)):
                check_replaceable(path)


def sole_table_if_open(path: Path) -> str:
    """Windows cannot swap a GeoPackage that QGIS shows. But one with just our result can be written into."""
    if path.suffix.lower() == ".gpkg" and files.is_held_open(path):
        return table_name(path) if geopackage.tables_in(path) == [table_name(path)] else ""
    return ""


def _output_places(values: Values) -> Iterator[tuple[str, Place]]:
    for definition in values.algorithm.destinationParameterDefinitions():
        name = definition.name()
        if not values.given(name):
            continue
        text = str(unwrap(values.parameters[name], values.context))
        if definition.type() == "sink":
            if place := layer_place(values, name):
                yield name, place
        elif text != QgsProcessing.TEMPORARY_OUTPUT and definition.type() == "folderDestination":
            check_folder(Path(os.path.abspath(text)), Path(text))
        elif text != QgsProcessing.TEMPORARY_OUTPUT:
            yield name, Place(Path(os.path.realpath(text)))


def _input_places(values: Values, inputs: Mapping[str, Input]) -> Iterator[tuple[str, Place]]:
    for definition in values.algorithm.parameterDefinitions():
        name = definition.name()
        if definition.type() == "file" and values.given(name):
            yield name, Place(Path(values.path(name) or ""))
        elif name in inputs:
            origin, layer = inputs[name].origin, inputs[name].layer
            if layer and layer.provider == "postgres":
                yield name, Place(database=QgsDataSourceUri(layer.source))
            elif origin.path:
                yield name, Place(origin.path, origin.table if origin.path.suffix.lower() == ".gpkg" else "")


def _with_known_suffix(path: Path) -> Path:
    if path.suffix.lower() == ".shp":  # GDAL writes it in lower case, whatever was asked.
        return path.with_suffix(".shp")
    if path.suffix and QgsVectorFileWriter.driverForExtension(path.suffix):
        return path
    return Path(f"{path}.{QgsProcessingUtils.defaultVectorExtension()}")


def _same_file(first: Path, second: Path) -> bool:
    if os.path.exists(first) and os.path.exists(second) and first.samefile(second):
        return True
    # A shapefile's attributes are its .dbf.
    names = [os.path.normcase(os.path.realpath(path)) for path in (first, second)]
    return len({name[:-4] + ".shp" if name.lower().endswith(".dbf") else name for name in names}) == 1
