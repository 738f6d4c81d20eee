"""What made a result layer, recorded in its metadata."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from qgis.core import QgsLayerMetadata, QgsProcessingFeatureSourceDefinition, QgsVectorLayer

from ...qanat_engine import __version__
from ...qanat_engine.translation import tr
from ..reading.origins import find_origin, unwrap
from ..redaction import without_passwords
from ..values import Values

# Keyword vocabularies of the metadata.
VERSION, ALGORITHM, SEED, PARAMETERS = "qanat:version", "qanat:algorithm", "qanat:seed", "qanat:parameters"
ID_FIELD, FIELDS_USED, REPORT = "qanat:id_field", "qanat:fields_used", "qanat:report"
# The saved model that can carry the layer's forecast into later years.
FORECAST = "qanat:forecast_model"
_FORECAST_OUTPUTS = {
    "qanat:breakrate": "MODEL",
    "qanat:condition": "MODEL",
    "qanat:sewerrisk": "CONDITION_MODEL",
}


@dataclass
class Provenance:
    """`inherited` and `aliases` are the main input's: a chain keeps its history, credits and units."""

    algorithm: str
    title: str
    parameters: dict[str, str] = field(default_factory=dict)
    fields_used: list[str] = field(default_factory=list)
    inherited: QgsLayerMetadata = field(default_factory=QgsLayerMetadata)
    aliases: dict[str, str] = field(default_factory=dict)
    outputs: dict[str, Any] = field(default_factory=dict)

    def metadata(self, layer: QgsVectorLayer) -> QgsLayerMetadata:
        settings = [f"{name}={value}" for name, value in self.parameters.items()]
        made = datetime.now().astimezone().isoformat(" ", "seconds")
        step = f"{made} Qanat {__version__} {self.algorithm} {'; '.join(settings)}".strip()
        metadata = QgsLayerMetadata()
        metadata.setTitle(self.title)
        metadata.setType("dataset")
        metadata.setCrs(layer.crs())
        metadata.setAbstract(self._abstract())
        metadata.setHistory([*self.inherited.history(), step])
        metadata.setRights(self.inherited.rights())
        metadata.setLicenses(self.inherited.licenses())
        for vocabulary, words in self._keywords(layer, settings).items():
            if words:
                metadata.addKeywords(vocabulary, words)
        return metadata

    def _abstract(self) -> str:
        text = tr(
            "Made by “{title}” in Qanat {version}. The history lists each step with its parameters.",
            title=self.title,
            version=__version__,
        )
        seed = self.parameters.get("SEED")
        return text if seed is None else f"{text} {tr('The random seed was {seed}.', seed=seed)}"

    def _keywords(self, layer: QgsVectorLayer, settings: list[str]) -> dict[str, list[str]]:
        def present(names: list[str]) -> list[str]:
            return [name for name in dict.fromkeys(names) if layer.fields().lookupField(name) >= 0]

        report, model = self.outputs.get("REPORT"), _FORECAST_OUTPUTS.get(self.algorithm, "")
        return {
            VERSION: [__version__],
            ALGORITHM: [self.algorithm],
            SEED: [self.parameters["SEED"]] if "SEED" in self.parameters else [],
            PARAMETERS: settings,
            REPORT: [report] if report else self.inherited.keywords(REPORT),
            FORECAST: list(filter(None, [self.outputs.get(model)]))
            if model
            else self.inherited.keywords(FORECAST),
            ID_FIELD: present([self.parameters.get("ID_FIELD", ""), *self.inherited.keywords(ID_FIELD)])[:1],
            FIELDS_USED: present([*self.inherited.keywords(FIELDS_USED), *self.fields_used]),
        }


def describe_run(values: Values) -> Provenance:
    """Call it before the run leaves the main thread, which owns the project's layers."""
    provenance = Provenance(f"qanat:{values.algorithm.name()}", values.algorithm.displayName())
    for parameter in values.algorithm.parameterDefinitions():
        name = parameter.name()
        text = "" if parameter.isDestination() else _value_text(values, parameter)
        if text:
            provenance.parameters[name] = without_passwords(text)
        if parameter.type() == "field" and parameter.parentLayerParameterName() == "INPUT":
            provenance.fields_used += [] if name.endswith("ID_FIELD") else values.fields(name)
    layer = _layer(values, "INPUT")
    if layer is not None:
        layer = _as_a_user_sees_it(layer, values.context)
        provenance.inherited, provenance.aliases = (
            QgsLayerMetadata(layer.metadata()),
            layer.attributeAliases(),
        )
    return provenance


def _as_a_user_sees_it(layer: QgsVectorLayer, context: Any) -> QgsVectorLayer:
    """Processing opens a path without the style and metadata that are stored with it."""
    by_path = layer.providerType() == "ogr" and context.temporaryLayerStore().mapLayer(layer.id())
    if not by_path:
        return layer
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=True)
    options.skipCrsValidation = True
    opened = QgsVectorLayer(layer.source(), "", "ogr", options)
    if not opened.metadata().history():
        opened.loadDefaultMetadata()
    return opened


def _value_text(values: Values, parameter: Any) -> str:
    """The value in force, which is the default where none was given."""
    name, kind = parameter.name(), parameter.type()
    if kind == "source":
        return _source_text(values, name)
    if kind == "field":
        return ",".join(values.fields(name))
    if kind == "boolean":
        return str(values.switch(name)).lower()
    if kind == "number":
        number = values.number(name)
        return "" if number is None else f"{number:.15g}"
    if kind == "crs":
        return values.crs(name).authid() or values.crs(name).toProj()
    return values.text(name)


def _source_text(values: Values, name: str) -> str:
    layer, given = _layer(values, name), values.parameters.get(name)
    if layer is None:
        return str(unwrap(given, values.context)) if values.given(name) else ""
    in_memory = layer.providerType() == "memory"
    text = f"memory:{layer.name()}" if in_memory else layer.source()
    limits = [f"filter: {layer.subsetString()}"] if in_memory and layer.subsetString() else []
    if isinstance(given, QgsProcessingFeatureSourceDefinition):
        limits += [f"{layer.selectedFeatureCount()} selected"] if given.selectedFeaturesOnly else []
        limits += [f"first {given.featureLimit}"] if given.featureLimit >= 0 else []
        limits += [f"filter: {given.filterExpression}"] if getattr(given, "filterExpression", "") else []
    return f"{text} ({', '.join(limits)})" if limits else text


def _layer(values: Values, name: str) -> QgsVectorLayer | None:
    origin = find_origin(values.parameters[name], values.context) if values.given(name) else None
    return origin.layer if origin else None
