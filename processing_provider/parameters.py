"""A request's parameters as QGIS's own."""

from __future__ import annotations

from typing import Any

from qgis import core

from ..qanat_engine.parameters import Parameter
from ..qanat_engine.translation import translated

TABLE = core.QgsProcessing.SourceType.TypeVector
ANY_GEOMETRY = core.QgsProcessing.SourceType.TypeVectorAnyGeometry
POINTS = core.QgsProcessing.SourceType.TypeVectorPoint
LINES = core.QgsProcessing.SourceType.TypeVectorLine
POLYGONS = core.QgsProcessing.SourceType.TypeVectorPolygon
LIKELY = "qanat_likely"

_SHAPES = {"table": TABLE, "any": ANY_GEOMETRY, "point": POINTS, "line": LINES, "polygon": POLYGONS}


def definition(parameter: Parameter) -> Any:
    made, flag = _make(parameter), core.QgsProcessingParameterDefinition.Flag
    # The modeler calls a saved model invalid for lacking a newer parameter, unless that one is optional.
    if parameter.optional or parameter.imported or parameter.default is not None:
        made.setFlags(made.flags() | flag.FlagOptional)
    if parameter.advanced:
        made.setFlags(made.flags() | flag.FlagAdvanced)
    if parameter.minimum is not None:
        made.setMinimum(parameter.minimum)
    if parameter.maximum is not None:
        made.setMaximum(parameter.maximum)
    if parameter.layer:
        made.setMetadata({LIKELY: list(parameter.likely)})
        offer_no_first_field(made)
    made.setHelp(translated(parameter.help))
    return made


def offer_no_first_field(parameter: Any) -> None:
    """QGIS's own dialogs and batch runs would fill a required field with the layer's first, such as `fid`."""
    optional = parameter.flags() & core.QgsProcessingParameterDefinition.Flag.FlagOptional
    if parameter.type() == "field" and not (optional or parameter.allowMultiple()):
        parameter.setGuiDefaultValueOverride(next(iter(parameter.metadata().get(LIKELY) or []), ""))


def _make(parameter: Parameter) -> Any:
    named, default = (parameter.name.upper(), translated(parameter.label)), parameter.default
    shape, layer, extension = _SHAPES[parameter.shape], parameter.layer.upper(), parameter.extension
    pattern, number = f"{extension.upper()} (*.{extension}", core.QgsProcessingParameterNumber
    file, choices = core.QgsProcessingParameterFile, list(map(translated, parameter.choices.values()))
    makers = {
        "layer": lambda: core.QgsProcessingParameterFeatureSource(*named, [shape]),
        "field": lambda: core.QgsProcessingParameterField(*named, None, layer),
        "fields": lambda: core.QgsProcessingParameterField(*named, None, layer, allowMultiple=True),
        "number": lambda: number(*named, number.Type.Double, default),
        "integer": lambda: number(*named, number.Type.Integer, default),
        "text": lambda: core.QgsProcessingParameterString(*named, default),
        "choice": lambda: core.QgsProcessingParameterEnum(*named, choices, False, default),
        "switch": lambda: core.QgsProcessingParameterBoolean(*named, default),
        "crs": lambda: core.QgsProcessingParameterCrs(*named),
        "file": lambda: file(*named, fileFilter=f"{pattern} *.{extension.upper()});;* (*.*)"),
        "files": lambda: core.QgsProcessingParameterMultipleLayers(
            *named, core.QgsProcessing.SourceType.TypeFile
        ),
        "folder": lambda: file(*named, file.Behavior.Folder),
        "output layer": lambda: core.QgsProcessingParameterFeatureSink(
            *named, shape, createByDefault=parameter.by_default
        ),
        "output file": lambda: core.QgsProcessingParameterFileDestination(
            *named, f"{pattern})", None, parameter.optional, parameter.by_default
        ),
        "output folder": lambda: core.QgsProcessingParameterFolderDestination(*named),
    }
    return makers[parameter.kind]()
