"""True metres for any layer, whatever its CRS, and the refusal of a CRS that is plainly wrong."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterable
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
    QgsWkbTypes,
)

from ...qanat_engine.errors import InputError
from ...qanat_engine.translation import tr
from .sources import Source

_SAMPLE = 200
_FAR_METRES, _ELSEWHERE_METRES = 10_000, 100_000
_AREA_OF_USE_MARGIN_DEGREES = 5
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
        centre = self._centre_in_degrees(source, present)
        if not self.crs.isValid():
            self.crs = QgsCoordinateReferenceSystem.fromProj(
                f"+proj=tmerc +lat_0={centre.y():.2f} +lon_0={centre.x():.2f} +k=1 +datum=WGS84 +units=m"
            )
        project = _Projector(self.transform(source.crs, self.crs))
        texts = [project(shape) for shape in shapes]
        self._check_nearness(
            source, [shape for shape, text in zip(shapes, texts) if text and text != _UNPROJECTABLE]
        )
        return texts

    def check(self, source: Source) -> None:
        """Raise what `hex_wkb` would about the layer's own CRS."""
        shapes = (feature.geometry() for feature in source.features)
        if present := [shape for shape in shapes if not shape.isEmpty()]:
            self._centre_in_degrees(source, present)

    def transform(self, origin: Any, target: Any) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(origin, target, self._transform_context)

    def _centre_in_degrees(self, source: Source, shapes: list[QgsGeometry]) -> QgsPointXY:
        crs, boxes = source.crs, [shape.boundingBox() for shape in _sample(shapes)]
        to_degrees = self.transform(crs, QgsCoordinateReferenceSystem("EPSG:4326"))
        # A local or “undefined” system is valid to QGIS, but is nowhere on Earth.
        if not (crs.toProj() and to_degrees.isValid()) or crs.description().startswith("Undefined"):
            raise InputError(
                tr(
                    "Layer “{layer}” has no coordinate system, so distances cannot be measured. "
                    "Assign the right one in the layer's properties.",
                    layer=source.name,
                )
            )
        # The median ignores a few features digitised far away.
        x, y = (statistics.median_low(box.center()[axis] for box in boxes) for axis in (0, 1))
        slots = {"layer": source.name, "crs": crs.authid() or crs.description(), "x": x, "y": y}
        try:
            centre = to_degrees.transform(QgsPointXY(x, y))
        except QgsCsException:
            centre = QgsPointXY(math.inf, math.inf)
        if not (abs(centre.x()) <= 360 and abs(centre.y()) < 89) or (
            not crs.isGeographic() and _are_degrees(boxes)
        ):
            raise InputError(
                tr(
                    "The coordinates of layer “{layer}”, such as {x:.8g}, {y:.8g}, do not fit its coordinate "
                    "system, {crs}. Assign the right one in the layer's properties.",
                    **slots,
                )
            )
        if _is_outside(crs.bounds(), centre) or (crs.isGeographic() and _are_metres(boxes)):
            self._warn(
                tr(
                    "The coordinates of layer “{layer}”, such as {x:.8g}, {y:.8g}, are unusual for its "
                    "coordinate system, {crs}. If that is the wrong one, all distances are wrong.",
                    **slots,
                )
            )
        return centre

    def _check_nearness(self, source: Source, projected: list[QgsGeometry]) -> None:
        if self._first is None:
            self._first = source.name, projected
            return
        name, first = self._first
        gap = _gap(_sample(first), _sample(projected))
        if gap > _FAR_METRES:
            gap = _gap(first, projected)
        slots = {
            "layer": source.name,
            "crs": source.crs.authid(),
            "other": name,
            "km": min(gap / 1000, 20_000),
        }
        if gap > _ELSEWHERE_METRES:
            raise InputError(
                tr(
                    "Layer “{layer}” ({crs}) lies nowhere near “{other}”: about {km:,.0f} km away. One of "
                    "the two has the wrong coordinate system or swapped coordinates. Assign the right one.",
                    **slots,
                )
            )
        if gap > _FAR_METRES:
            self._warn(
                tr(
                    "No feature of layer “{layer}” ({crs}) is within {km:,.0f} km of “{other}”. Check that "
                    "it is the right layer, in the right coordinate system.",
                    **slots,
                )
            )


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


def _sample(shapes: list[QgsGeometry]) -> list[QgsGeometry]:
    return shapes[:: len(shapes) // _SAMPLE + 1]


def _size(box: QgsRectangle) -> float:
    return max(box.width(), box.height())


def _around(boxes: Iterable[QgsRectangle]) -> QgsRectangle:
    # QgsRectangle.combineExtentWith would pass over a point at the origin.
    west, south, east, north = zip(*((b.xMinimum(), b.yMinimum(), b.xMaximum(), b.yMaximum()) for b in boxes))
    return QgsRectangle(min(west), min(south), max(east), max(north))


def _are_degrees(boxes: list[QgsRectangle]) -> bool:
    """Whether features that claim to be in metres all lie on a spot too small for a network."""
    whole = _around(boxes)
    on_the_globe = QgsRectangle(-180, -90, 180, 90).contains(whole)
    return on_the_globe and 0 < _size(whole) < 10 and statistics.median(map(_size, boxes)) < 0.1


def _are_metres(boxes: list[QgsRectangle]) -> bool:
    """Whether features that claim to be in degrees are each the size of a country."""
    return statistics.median(map(_size, boxes)) > 3


def _is_outside(area: QgsRectangle, point: QgsPointXY) -> bool:
    # An area that crosses the 180th meridian has its sides swapped, and says nothing about longitude.
    if area.width() <= 0 or area.height() <= 0 or area.width() > 180:
        return False
    return not area.buffered(_AREA_OF_USE_MARGIN_DEGREES).contains(point)


def _gap(first: list[QgsGeometry], second: list[QgsGeometry]) -> float:
    """Metres from the box around the first shapes to the nearest box of the second."""
    if not first or not second:
        return math.inf
    area = _around(shape.boundingBox() for shape in first)
    return min(
        math.hypot(
            max(area.xMinimum() - box.xMaximum(), box.xMinimum() - area.xMaximum(), 0),
            max(area.yMinimum() - box.yMaximum(), box.yMinimum() - area.yMaximum(), 0),
        )
        for box in map(QgsGeometry.boundingBox, second)
    )
