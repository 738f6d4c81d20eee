"""A main's shut-off on the map: its segment, what that cuts off, and the valves to close."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from qgis.core import QgsExpression, QgsFeature, QgsFeatureRequest, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

from ...processing_provider.fields import is_null
from ...qanat_engine.translation import tr
from .rankings import read_columns

_SEGMENT, _BEYOND, _OPEN_VALVE, _CLOSED_VALVE = "#b0d55e00", "#90f0c419", "#ffd55e00", "#ff333333"
# A layer comes from the same run as the main if the two agree in these.
_OF_THE_RUN = ("valves", "valve_ids", "cut_off_m", "customers", "unserved", "out_rank")
_MOST_SEGMENTS_DRAWN = 5000


class ShutOffMarks:
    """Layers are known by their fields, so that any copy of a result works too."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: dict[str, QgsRubberBand] = {}

    def clear(self) -> None:
        for band in self.bands.values():
            if not sip.isdeleted(band):
                sip.delete(band)
        self.bands = {}

    def show(self, layer: QgsVectorLayer, main: QgsFeature) -> str:
        """Returns a legend in words, which is empty for a feature that has no shut-off."""
        self.clear()
        if not _has(layer, "segment", "valves") or not main.isValid() or is_null(main["segment"]):
            return ""
        legend = [tr("Orange shows what is shut for its repair.")]
        segments, segment = _own_segment(main)
        if segments is None:
            self._draw("segment", layer, _where(layer, "segment", main["segment"]), _SEGMENT)
        else:
            if beyond := _beyond(segments, segment):
                self._draw("beyond", segments, beyond, _BEYOND)
                legend.append(tr("Yellow is cut off with it."))
            self._draw("segment", segments, [segment], _SEGMENT)
        valves, around = _own_valves(main)
        if valves is not None:
            self._draw("closed", valves, [v for v in around if v["role"] == "closed"], _CLOSED_VALVE)
            self._draw("valves", valves, [v for v in around if v["role"] != "closed"], _OPEN_VALVE)
            legend.append(tr("Orange squares are the valves to close, and black ones are closed already."))
        elif not is_null(main["valves"]) and main["valves"]:
            legend.append(tr("To see its valves, add the layer of valves from the same run to the project."))
        return " ".join(legend)

    def extent(self) -> Any:
        """Of the segment in the map's system, or None."""
        return self.bands["segment"].asGeometry().boundingBox() if "segment" in self.bands else None

    def _draw(self, name: str, layer: QgsVectorLayer, features: list[QgsFeature], colour: str) -> None:
        shapes = [feature.geometry() for feature in features if feature.hasGeometry()]
        if not shapes:
            return
        self.bands[name] = band = QgsRubberBand(self._canvas, layer.geometryType())
        band.setColor(QColor(colour))
        band.setWidth(7)
        if name in ("valves", "closed"):
            band.setIcon(QgsRubberBand.IconType.ICON_FULL_BOX)
            band.setIconSize(12)
            band.setWidth(2)
            band.setStrokeColor(QColor("white"))
        band.setToGeometry(QgsGeometry.collectGeometry(shapes), layer)


def _own_segment(main: QgsFeature) -> tuple[Any, Any]:
    """The layer of segments and the main's own, or None twice."""
    for layer in _layers_with("segment", "valves"):
        # Only the segments of `shutoff` have fed_by, and only the mains of `outage` have epanet_id.
        if _has(layer, "fed_by") or (_has(layer, "dry_m3") and not _has(layer, "epanet_id")):
            shared = [
                name for name in _OF_THE_RUN if _has(layer, name) and main.fields().lookupField(name) >= 0
            ]
            for segment in _where(layer, "segment", main["segment"]):
                if all(_same(segment[name], main[name]) for name in shared):
                    return layer, segment
    return None, None


def _own_valves(main: QgsFeature) -> tuple[Any, list[QgsFeature]]:
    segment = QgsExpression.quotedString(str(main["segment"]))
    test = f"array_contains(string_to_array(bounds, ', '), {segment})"
    listed = str(main["valve_ids"]) if main.fields().lookupField("valve_ids") >= 0 else ""
    for layer in _layers_with("bounds", "role"):
        around = list(layer.getFeatures(QgsFeatureRequest().setFilterExpression(test)))
        to_close = [valve for valve in around if valve["role"] != "closed"]
        named = not (to_close and listed and _has(layer, "valve_id")) or to_close[0]["valve_id"] in listed
        if around and len(to_close) == main["valves"] and named:
            return layer, around
    return None, []


def _beyond(segments: QgsVectorLayer, segment: QgsFeature) -> list[QgsFeature]:
    if not _has(segments, "fed_by", "length_m") or segment["cut_off_m"] < segment["length_m"] + 0.001:
        return []
    fed_by = defaultdict(list)
    for feature_id, (number, through) in read_columns(segments, ["segment", "fed_by"]).items():
        fed_by[through].append((feature_id, number))
    zone = fed_by.pop(segment["segment"], [])
    for _, number in zone:
        zone += fed_by.pop(number, [])
    if len(zone) > _MOST_SEGMENTS_DRAWN:
        return []
    return list(
        segments.getFeatures(QgsFeatureRequest().setFilterFids([feature_id for feature_id, _ in zone]))
    )


def _layers_with(*fields: str) -> Iterator[QgsVectorLayer]:
    layers = (node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers())
    return (layer for layer in layers if isinstance(layer, QgsVectorLayer) and _has(layer, *fields))


def _has(layer: QgsVectorLayer, *fields: str) -> bool:
    return all(layer.fields().lookupField(name) >= 0 for name in fields)


def _where(layer: QgsVectorLayer, field: str, value: Any) -> list[QgsFeature]:
    test = QgsExpression.createFieldEqualityExpression(field, value)
    return [f for f in layer.getFeatures(QgsFeatureRequest().setFilterExpression(test)) if f[field] == value]


def _same(first: Any, second: Any) -> bool:
    """Some file formats round."""
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) < 0.01
    return bool(first == second) or (is_null(first) and is_null(second))
