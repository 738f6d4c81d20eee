"""Which of a project's layers and fields a parameter probably means. Only dialogs ask."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterDefinition, QgsProject, QgsVectorLayer, QgsWkbTypes

from ..processing_provider import parameters as p
from ..processing_provider.presenting import provenance
from ..processing_provider.reading.origins import file_of
from ..qanat_engine.reading import field_names
from ..qanat_engine.reading.text import fold
from ..qanat_engine.translation import tr

_MOST_BYTES = 20_000_000


def is_optional(parameter: Any) -> bool:
    return bool(parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional)


def is_advanced(parameter: Any) -> bool:
    return bool(parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced)


def field_parameters(algorithm: Any, layer_parameter: str) -> list[Any]:
    """A layer's field parameters. Advanced ones are left out: nobody would see a guess there."""
    return [
        parameter
        for parameter in algorithm.parameterDefinitions()
        if parameter.type() == "field"
        and parameter.parentLayerParameterName() == layer_parameter
        and not is_advanced(parameter)
    ]


def likely_fields(parameter: Any, layer: QgsVectorLayer) -> list[str]:
    """The layer's fields that bear a likely name or its parts, likeliest first. A row number never does."""
    found = field_names.likely_fields(parameter.metadata().get(p.LIKELY) or [], layer.fields().names())
    return found if parameter.allowMultiple() else found[:1]


def likely_layer(algorithm: Any, parameter: Any, active: Any) -> QgsVectorLayer | None:
    """The main input is judged by its shape and fields. Any other layer must bear a likely name."""
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    # Of two that fit alike, the later result is the step that the user is following on from.
    layers = sorted(
        (node.layer() for node in nodes if _fits(parameter, node.layer())), key=_made, reverse=True
    )
    if parameter.name() != "INPUT" or is_optional(parameter):
        named = [layer for layer in layers if _name_score(parameter, layer)]
        return max(named, key=lambda layer: (_made(layer), _name_score(parameter, layer)), default=None)
    fields = field_parameters(algorithm, "INPUT")
    points = parameter.description() in (tr("Break points"), tr("Plants or pump stations"))

    def fitness(layer: QgsVectorLayer) -> tuple[bool, int, int]:
        found = [field for field in fields if likely_fields(field, layer)]
        right_shape = _kind(layer) == (p.POINTS if points else p.LINES)
        return right_shape, sum(not is_optional(field) for field in found), len(found)

    best = max(layers, key=lambda layer: (fitness(layer), _name_score(parameter, layer)), default=None)
    if best is None or active not in layers:
        return best
    # The active layer is the user's hint, and the last step's result. But sewers are no guess for mains.
    any_pipes = parameter.description() == tr("Pipes")
    if not any_pipes and _name_score(parameter, best) > _name_score(parameter, active):
        return best
    shape, needed, found = fitness(best)
    return active if fitness(active) >= (shape, needed, found / 2 if any_pipes else found) else best


def likely_file(parameter: Any, layer: QgsVectorLayer | None) -> str:
    """The model that made the input `layer`, or the one file of its kind in the project's folder."""
    patterns = parameter.fileFilter()
    if parameter.name() == "MODEL" and "*.json" in patterns:
        made_with = layer.metadata().keywords(provenance.FORECAST) if layer is not None else []
        return next((path for path in made_with if Path(path).is_file()), "")
    home, found = QgsProject.instance().homePath(), []
    if home and parameter.name() == "MODEL" and "*.inp" in patterns:
        section = b"[CONDUITS]" if "SWMM" in parameter.description() else b"[PIPES]"
        found = [path for path in Path(home).glob("*.inp") if _holds(path, section)]
    elif home and parameter.name() == "FOLDER":  # QGIS 3.22 cannot preselect a list of files.
        found = [Path(home)] * any(next(Path(home).glob(name), None) for name in ("*cctv*.xml", "*.ribx"))
    return str(found[0]) if len(found) == 1 else ""


def _holds(path: Path, section: bytes) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return section in file.read(_MOST_BYTES).upper()
    return False


def _made(layer: QgsVectorLayer) -> str:
    """When an analysis made it, as its history begins; "" for any other layer."""
    is_result = layer.metadata().keywords(provenance.ALGORITHM) not in ([], ["qanat:sampledata"])
    return "".join(layer.metadata().history()[-1:])[:19] if is_result else ""


def _name_score(parameter: Any, layer: QgsVectorLayer) -> int:
    """0 if neither the layer nor its table bears a likely name; else the higher the likelier."""
    by_label = {
        tr("Pipes"): ["sewers", "pipes", tr("Surveyed pipes")],
        tr("Mains"): ["mains", "water mains"],
        tr("Break points"): ["breaks"],
        tr("Plants or pump stations"): ["plants"],
    }
    by_name = {
        "BREAKS": [tr("Linked breaks")],
        "EVENTS": ["fault_tree"],
        "ROADS": ["streets"],
        "STREETS": ["roads"],
    }
    label, name = parameter.description(), parameter.name()
    names = [label, name, *by_label.get(label, []), *by_name.get(name, [])]
    own = {fold(re.sub(r" \(\d+\)$", "", layer.name())), fold(file_of(layer)[1])}
    return max((score for score, likely in enumerate(names, 1) if fold(likely) in own), default=0)


def _kind(layer: QgsVectorLayer) -> Any:
    shapes = QgsWkbTypes.GeometryType
    kinds = {shapes.PointGeometry: p.POINTS, shapes.LineGeometry: p.LINES, shapes.PolygonGeometry: p.POLYGONS}
    return kinds.get(layer.geometryType(), p.TABLE)


def _fits(parameter: Any, layer: Any) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid() or layer.featureCount() == 0:
        return False
    kinds = [p.TABLE, _kind(layer), *([p.ANY_GEOMETRY] if layer.isSpatial() else [])]
    return bool(set(map(int, kinds)) & set(map(int, parameter.dataTypes())))
