"""A table's rows as points, from its X and Y fields."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsPointXY, QgsWkbTypes

from ...qanat_engine.reading import coordinates
from .sources import Source


def as_points(
    source: Source, fields: tuple[str, str], stated: Any, beside: Any, warn: Callable[[str], None]
) -> Source:
    """For measuring only. `stated` is the user's coordinate system, and `beside` that of the other layer."""
    cells = source.columns(fields)
    points = coordinates.read_points(source.name, fields, cells[fields[0]], cells[fields[1]], warn)
    placed = copy(source)
    placed.wkb_type, placed.crs = QgsWkbTypes.Type.Point, stated
    if not stated.isValid():
        alike = coordinates.fit_beside(
            source.name, points, beside.isGeographic() if beside.isValid() else None
        )
        placed.crs = beside if alike else QgsCoordinateReferenceSystem(coordinates.DEGREES)
    placed.features = [QgsFeature() for _ in points]
    for feature, point in zip(placed.features, points):
        if point:
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*point)))
    return placed
