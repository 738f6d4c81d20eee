"""Where an input parameter's data is kept."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from .table_files import SUFFIXES


@dataclass
class Origin:
    """`layer` is None for a table file given by its path, which QGIS is not asked to load.

    `passed_over` lists a file's other tables, when the parameter did not say which one to read.
    """

    layer: QgsVectorLayer | None
    path: Path | None = None
    table: str = ""
    limited: bool = False
    passed_over: list[str] = field(default_factory=list)


def unwrap(value: Any, context: Any) -> Any:
    """A parameter's value without the definitions and properties around it."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    return value.value(context.expressionContext())[0] if isinstance(value, QgsProperty) else value


def table_file(value: Any) -> Origin | None:
    """The CSV or XLSX file that a parameter names by path alone, or with a sheet."""
    if not isinstance(value, str):
        return None
    name, _, sheet = value.partition("|layername=")
    if "|" in sheet or not name.lower().endswith(SUFFIXES) or not os.path.isfile(name):
        return None
    return Origin(None, Path(os.path.abspath(name)), sheet)


def find_origin(value: Any, context: Any) -> Origin | None:
    """None when the value is no vector layer."""
    limited = False
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        filtered = bool(getattr(value, "filterExpression", ""))
        limited = value.selectedFeaturesOnly or value.featureLimit >= 0 or filtered
    layer = unwrap(value, context)
    if isinstance(layer, str):
        hint = QgsProcessingUtils.LayerHint.Vector
        file = None if limited else table_file(layer)
        # A project's layer can be named like a file in the working folder.
        known = QgsProcessingUtils.mapLayerFromString(layer, context, file is None, hint)
        if file and not (known and layer == known.name()):
            return file
        layer = known
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return None
    origin = Origin(layer, *file_of(layer), limited)
    if not origin.table and layer.storageType() in ("GPKG", "XLSX"):
        origin.table, *origin.passed_over = _tables_in(layer) or [""]
    return origin


def _tables_in(layer: Any) -> list[str]:
    """The tables or sheets in a layer's file. Where its source names none, QGIS has opened the first."""
    found = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(layer.source())
    return [item.name() for item in found if item.name() != "layer_styles"]


def file_of(layer: Any) -> tuple[Path | None, str]:
    """The file behind a layer, and the table or sheet in it where one is named."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = parts.get("path")
    return Path(os.path.abspath(path)) if path else None, parts.get("layerName") or ""
