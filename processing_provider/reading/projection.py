"""True metres for any layer, whatever its CRS."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsRectangle,
    QgsWkbTypes,
)

from ...qanat_engine.reading import placement
from .sources import Source

_UNPROJECTABLE = "00"  # Not WKB, so the engine counts the feature as broken.


class LocalFrame:
    """A transverse Mercator projection centred on the first layer that is measured."""

    def __init__(self, context: Any, warn: Callable[[str], None]) -> None:
        self._transform_context, self._warn = context.transformContext(), warn
        self.crs = QgsCoordinateReferenceSystem()
        self._first: tuple[str, list[QgsGeometry]] | None = None

    def hex_wkb(self, source: Source) -> list[str | None]:
        """Each feature's geometry in local metres: flat, without curves, None where missing."""
        shapes = [feature.geometry() for feature in source.features]
        present = [shape for shape in shapes if not shape.isEmpty()]
        if not present:
            return [None] * len(shapes)
        placed = self._placed(source)
        projection = placed.local_projection([*map(_box, placement.sample(present))], self._warn)
        if not self.crs.isValid():
            self.crs = QgsCoordinateReferenceSystem.fromProj(projection)
        project = _Projector(self.transform(source.crs, self.crs))
        texts = [project(shape) for shape in shapes]
        projected = [shape for shape, text in zip(shapes, texts) if text and text != _UNPROJECTABLE]
        if self._first:
            placed.check_nearness(projected, *self._first, _box, self._warn)
        self._first = self._first or (source.name, projected)
        return texts

    def hex_wkb_in(self, source: Source, crs: QgsCoordinateReferenceSystem) -> list[str | None]:
        """The same in another system. Unless both systems are known, the coordinates stay as they are."""
        project = _Projector(self.transform(source.crs, crs))
        return [project(feature.geometry()) for feature in source.features]

    def check(self, source: Source) -> None:
        """Raise what `hex_wkb` would about the layer's own CRS."""
        shapes = (feature.geometry() for feature in source.features)
        if present := [shape for shape in shapes if not shape.isEmpty()]:
            self._placed(source).local_projection([*map(_box, placement.sample(present))], self._warn)

    def transform(self, origin: Any, target: Any) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(origin, target, self._transform_context)

    def _placed(self, source: Source) -> placement.Placed:
        crs, transform = source.crs, self.transform(source.crs, QgsCoordinateReferenceSystem("EPSG:4326"))
        # A local or “undefined” system is valid to QGIS, but is nowhere on Earth.
        if not (crs.toProj() and transform.isValid()) or crs.description().startswith("Undefined"):
            raise placement.no_crs(source.name)

        def to_degrees(x: float, y: float) -> Sequence[float]:
            try:
                return tuple(transform.transform(x, y))
            except QgsCsException:
                return math.inf, math.inf

        name = crs.authid() or crs.description()
        return placement.Placed(source.name, name, crs.isGeographic(), _edges(crs.bounds()), to_degrees)


class _Projector:
    """Projects a geometry in place and returns its WKB."""

    def __init__(self, transform: QgsCoordinateTransform) -> None:
        self._transform = transform
        self._simple_types: set[Any] = set()

    def __call__(self, shape: QgsGeometry) -> str | None:
        if shape.isEmpty():
            return None
        if shape.wkbType() not in self._simple_types:
            self._simplify(shape)
        try:
            shape.transform(self._transform)
        except QgsCsException:
            return _UNPROJECTABLE
        return shape.asWkb().data().hex()

    def _simplify(self, shape: QgsGeometry) -> None:
        kind = shape.wkbType()
        if QgsWkbTypes.coordDimensions(kind) > 2:
            shape.get().dropZValue()
            shape.get().dropMValue()
        if (
            QgsWkbTypes.isCurvedType(kind)
            or QgsWkbTypes.flatType(kind) == QgsWkbTypes.Type.GeometryCollection
        ):
            shape.fromWkb(shape.constGet().segmentize().asWkb())
        elif shape.wkbType() == kind:
            self._simple_types.add(kind)


def _box(shape: QgsGeometry) -> placement.Box:
    return _edges(shape.boundingBox())


def _edges(box: QgsRectangle) -> placement.Box:
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
