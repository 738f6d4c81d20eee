"""One run of an algorithm: read, call the engine, write."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProcessingFeedback, QgsWkbTypes

from ..qanat_engine.errors import InputError, QanatError
from ..qanat_engine.translation import active_catalogue, tr
from .engine.launcher import EngineProcess
from .engine.settings import environment
from .presenting.presentation import Presentation
from .presenting.styles import Style
from .reading.opening import Opener
from .reading.origins import find_origin
from .reading.projection import LocalFrame
from .reading.sources import Source, TableRequest
from .values import Values
from .writing import content
from .writing.content import EngineResult
from .writing.destinations import check_destinations
from .writing.outputs import Outputs


class Run(Values):
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        super().__init__(algorithm, parameters, context)
        self.feedback = feedback or QgsProcessingFeedback()
        self.outputs = Outputs(self, self.warn, self.check_cancel)
        self._frame = LocalFrame(context, self.warn)
        self._sources: dict[str, Source] = {}
        self._warnings: list[str] = []
        self._stage = ""

    def __enter__(self) -> Run:
        check_destinations(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.outputs.discard()

    def check_cancel(self) -> None:
        if self.feedback.isCanceled():
            raise QanatError(tr("Cancelled. No result was written."))

    def warn(self, text: str) -> None:
        """A warning for the log. Given before the engine starts, it reaches the report too."""
        if text not in self._warnings:
            self._warnings.append(text)
            self.feedback.pushWarning(text)

    def source(self, name: str) -> Source:
        if name not in self._sources:
            self._sources[name] = self._open(name)
        return self._sources[name]

    def fields(self, name: str) -> list[str]:
        """A script may also list several fields with commas, like any other typed list."""
        names, definition = super().fields(name), self.algorithm.parameterDefinition(name)
        if len(names) == 1 and "," in names[0] and definition.allowMultiple():
            known = self.source(definition.parentLayerParameterName()).fields.names()
            return (
                names if names[0] in known else [part.strip() for part in names[0].split(",") if part.strip()]
            )
        return names

    def can_measure(self, name: str) -> bool:
        """For geometry that an analysis can do without: a missing or wrong CRS is then only a warning."""
        source = self.source(name)
        if source.wkb_type == QgsWkbTypes.Type.NoGeometry:
            return False
        try:
            self._frame.check(source)
        except InputError as error:
            self.warn(str(error))
            return False
        return True

    def from_local(self, crs: QgsCoordinateReferenceSystem) -> QgsCoordinateTransform:
        """From the local metres in which the engine got this run's geometry, to `crs`."""
        return self._frame.transform(self._frame.crs, crs)

    def table(
        self, name: str, fields: Iterable[str | None] | None = None, geometry: bool = False
    ) -> TableRequest | None:
        """A layer as an argument for `engine`, or None when it was not given.

        `fields` limits what is sent (None among them is ignored). Geometry arrives in true local metres.
        """
        if not self.given(name):
            return None
        return TableRequest(name, None if fields is None else [field for field in fields if field], geometry)

    def engine(self, job: str, **arguments: Any) -> EngineResult:
        """Run `job`, such as "risk.jobs:risk". Its values and files become the outputs of the same name."""
        with EngineProcess(environment().ready_python(), job) as process:
            settings = {"catalogue": active_catalogue(), "warnings": self._warnings}
            process.send({"arguments": self._resolve(arguments), **settings})
            answer = process.answer(self._relay, self.check_cancel)
        result = EngineResult(answer["fields"], answer["tables"], answer["values"], answer["files"])
        for name, value in result.values.items():
            is_destination = (
                self.algorithm.parameterDefinition(name) in self.algorithm.destinationParameterDefinitions()
            )
            if self.algorithm.outputDefinition(name) and not is_destination:
                self.outputs.results[name] = value
        for name, text in result.files.items():
            self.outputs.add_file(name, text)
        return result

    def add_fields(
        self, result: EngineResult, style: Style | None = None, source: str = "INPUT", output: str = "OUTPUT"
    ) -> None:
        """Write the input's features with the result's fields added."""
        layer = content.with_result_fields(self.source(source), result.fields)
        if replaced := content.replaced_names(self.source(source), result.fields):
            self.feedback.pushInfo(
                tr("These fields are replaced in the result: {fields}.", fields=", ".join(replaced))
            )
        self.outputs.add_layer(output, layer, Presentation(style, layer.aliases, self.algorithm.provenance))

    def add_table(
        self,
        result: EngineResult,
        name: str,
        geometry: str = "",
        style: Style | None = None,
        crs: QgsCoordinateReferenceSystem | None = None,
        measured: bool = False,
    ) -> None:
        """Write `result.tables[name]` to the output of that name, if it is wanted.

        `geometry` is a type such as "Point". Coordinates are taken to be in `crs` already, unless
        `measured` says that they are in the local metres of this run's inputs.
        """
        if not self.given(name):
            return
        crs = crs or QgsCoordinateReferenceSystem()
        transform = self.from_local(crs) if measured else None
        layer = content.new_table(result.tables[name], geometry, crs, transform)
        self.outputs.add_layer(name, layer, Presentation(style, layer.aliases, self.algorithm.provenance))

    def finish(self) -> dict[str, Any]:
        self.outputs.commit()
        self.algorithm.written_files = self.outputs.written()
        self.feedback.setProgress(100)
        return self.outputs.results

    def _open(self, name: str) -> Source:
        opener, origin = (
            Opener(self.warn, self.check_cancel),
            find_origin(self.parameters.get(name), self.context),
        )
        if origin and origin.path and origin.layer is None:
            return opener.table_file(origin.path, origin.table)
        features = self._get("Source", name)
        if origin is None or features is None:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        return opener.layer(origin, origin.layer, features)

    def _resolve(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self._resolve(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self._resolve(item) for item in value]
        if not isinstance(value, TableRequest):
            return value
        source = self.source(value.parameter)
        table = {
            "name": source.name,
            "columns": source.columns(value.fields),
            "feature_ids": source.feature_ids(),
            "decimal_mark": source.decimal_mark,
            "geometries": self._frame.hex_wkb(source) if value.geometry else None,
        }
        if value.parameter != "INPUT":
            source.forget_features()
        return {"$table": table}

    def _relay(self, message: dict[str, Any]) -> None:
        if message["kind"] == "warning":
            self.feedback.pushWarning(message["text"])
        elif message["kind"] == "info":
            self.feedback.pushInfo(message["text"])
        else:
            self.feedback.setProgress(95 * message["fraction"])
            if message["text"] not in ("", self._stage):
                self._stage = message["text"]
                self.feedback.setProgressText(self._stage)
