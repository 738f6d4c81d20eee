"""What a run needs of its input layers, taken on the thread that owns them.

The run then never touches a project's layer, which the user may edit or remove meanwhile.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from qgis.core import (
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...qanat_engine.errors import InputError
from ...qanat_engine.feedback import examples
from ...qanat_engine.translation import tr
from ..values import Values
from .origins import Origin, find_origin

_CHECKS = QgsFeatureRequest.InvalidGeometryCheck


class Snapshot:
    """A layer as a parameter asks for it: selected, filtered, limited, or without invalid geometry."""

    def __init__(self, layer: QgsVectorLayer, value: Any, context: Any) -> None:
        self.name, self.source = layer.name(), layer.source()
        self.provider, self.storage = layer.providerType(), layer.storageType()
        self.encoding, self.subset = layer.dataProvider().encoding(), layer.subsetString()
        self.is_modified, self.is_spatial = layer.isModified(), layer.isSpatial()
        self.own_field_count = len(layer.dataProvider().fields())
        self.count = layer.featureCount() if self.provider in ("ogr", "delimitedtext", "spatialite") else -1
        self.selected_ids = list(layer.selectedFeatureIds())
        self._fields, self._crs, self._wkb_type = layer.fields(), layer.crs(), layer.wkbType()
        self._features = QgsVectorLayerFeatureSource(layer)
        self._request, self._only_selected, self._most = QgsFeatureRequest(), False, None
        # Stopping is QGIS's default, and real networks have invalid shapes. So only a choice of it is obeyed.
        self._skips, self._stops = context.invalidGeometryCheck() == _CHECKS.GeometrySkipInvalid, False
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            self._follow(value, layer, context)

    def _follow(self, value: Any, layer: QgsVectorLayer, context: Any) -> None:
        self._only_selected = value.selectedFeaturesOnly
        self._most = value.featureLimit if value.featureLimit >= 0 else None
        if getattr(value, "filterExpression", ""):
            scopes = QgsExpressionContext(context.expressionContext())
            scopes.appendScope(layer.createExpressionContextScope())
            self._request.setFilterExpression(value.filterExpression).setExpressionContext(scopes)
        elif self._only_selected:
            self._request.setFilterFids(self.selected_ids)
        if value.flags & QgsProcessingFeatureSourceDefinition.Flag.FlagOverrideDefaultGeometryCheck:
            self._skips = value.geometryCheck == _CHECKS.GeometrySkipInvalid
            self._stops = value.geometryCheck == _CHECKS.GeometryAbortOnInvalid

    def read_beyond_selection(self) -> set[int] | None:
        """Give the unselected features too. Returns the selection, if it was limited to one."""
        if not self._only_selected:
            return None
        self._only_selected = False
        if self._request.filterType() == QgsFeatureRequest().setFilterFids([]).filterType():
            self._request = QgsFeatureRequest()
        return set(self.selected_ids)

    def fields(self) -> Any:
        return self._fields

    def sourceCrs(self) -> Any:
        return self._crs

    def wkbType(self) -> Any:
        return self._wkb_type

    def has_added_fields(self) -> bool:
        """Whether joins or expressions add to the file's own fields."""
        return len(self._fields) > self.own_field_count

    def may_skip(self) -> bool:
        return self._skips and self.is_spatial

    def read(self, warn: Callable[[str], None]) -> Iterator[QgsFeature]:
        features: Iterable[QgsFeature] = self._features.getFeatures(self._request)
        if self._only_selected:  # A selection comes in no particular order.
            chosen = set(self.selected_ids)
            features = sorted((feature for feature in features if feature.id() in chosen), key=QgsFeature.id)
        features = islice(features, self._most)
        return self._valid(features, warn) if self._skips or self._stops else features

    def _valid(self, features: Iterable[QgsFeature], warn: Callable[[str], None]) -> Iterator[QgsFeature]:
        invalid = []
        for feature in features:
            if feature.hasGeometry() and not feature.geometry().isGeosValid():
                invalid.append(feature.id())
            else:
                yield feature
        slots = {"layer": self.name, "count": len(invalid), "features": examples(invalid)}
        if invalid and self._stops:
            raise InputError(
                tr(
                    "Layer “{layer}”: {count} features have invalid geometry: {features}. Fix them, or set "
                    "this input's invalid feature filtering to “Do not filter”, and Qanat repairs them.",
                    **slots,
                )
            )
        if invalid:
            warn(
                tr(
                    "Layer “{layer}”: {count} features with invalid geometry were left out, as QGIS's "
                    "invalid feature filtering asks: {features}. With “Do not filter”, Qanat repairs and "
                    "uses them.",
                    **slots,
                )
            )


@dataclass
class Input:
    """`origin` has let go of its layer. `layer` is None for a table file that Qanat reads itself."""

    origin: Origin
    layer: Snapshot | None


def take_inputs(values: Values) -> dict[str, Input]:
    """By parameter. One that is no vector layer is left out."""
    inputs = {}
    for definition in values.algorithm.parameterDefinitions():
        name = definition.name()
        is_given = definition.type() == "source" and values.given(name)
        if is_given and (origin := find_origin(values.parameters[name], values.context)):
            value = values.parameters[name]
            layer = None if origin.layer is None else Snapshot(origin.layer, value, values.context)
            limited = origin.limited or bool(layer and layer.may_skip())
            inputs[name] = Input(replace(origin, layer=None, limited=limited), layer)
    return inputs
