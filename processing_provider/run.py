"""One run of an algorithm: read, call the engine, write."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingFeedback,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread

from ..qanat_engine.errors import InputError, QanatError
from ..qanat_engine.imported import with_imported_fields
from ..qanat_engine.reading.encodings import checked_encoding
from ..qanat_engine.request import Request
from ..qanat_engine.translation import active_catalogue, tr
from .engine.launcher import EngineProcess
from .engine.memory import release_freed_memory
from .engine.settings import environment
from .presenting.presentation import Presentation
from .presenting.styles import Style
from .reading.opening import Opener
from .reading.points import as_points
from .reading.projection import LocalFrame
from .reading.snapshot import take_inputs
from .reading.sources import Source
from .values import Values
from .writing import content
from .writing.content import EngineResult
from .writing.destinations import check_destinations
from .writing.outputs import Outputs

R = TypeVar("R", bound=Request)
_GEOMETRY_TYPES = {"point": "Point", "line": "LineString", "lines": "MultiLineString", "polygon": "Polygon"}


class Run(Values):
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        super().__init__(algorithm, parameters, context)
        self.feedback = feedback or QgsProcessingFeedback()
        self.outputs = Outputs(self, self.warn, self.check_cancel)
        self._frame = LocalFrame(context, self.warn)
        self._inputs = algorithm.hand_over_inputs() or take_inputs(self)
        self._sources: dict[str, Source] = {}
        self._warnings: list[str] = []
        self._assumptions: list[str] = []
        self._written_ids: set[int] | None = None
        self._stage = ""

    def __enter__(self) -> Run:
        check_destinations(self, self._inputs)
        given = self._inputs.get("INPUT")
        if self.algorithm.REQUEST.WHOLE_INPUT and given and given.layer:
            self._written_ids = given.layer.read_beyond_selection()
        if self._written_ids is not None:
            self._assume(
                tr(
                    "The whole layer was analysed, and its {count} selected features were written. Ranks, "
                    "totals and the report are the whole layer's. To analyse a part alone, filter the layer.",
                    count=len(self._written_ids),
                )
            )
        return self

    def __exit__(self, *_: object) -> None:
        self.outputs.discard()
        self._inputs, self._sources = {}, {}  # They hold their files open.

    def check_cancel(self) -> None:
        if self.feedback.isCanceled():
            raise QanatError(tr("Cancelled. No result was written."))

    def warn(self, text: str) -> None:
        """A warning for the log. Given before the engine starts, it reaches the report too."""
        if text not in self._warnings:
            self._warnings.append(text)
            self.feedback.pushWarning(text)

    def _assume(self, text: str) -> None:
        self._assumptions.append(text)
        self.feedback.pushInfo(text)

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

    def request(self, kind: type[R]) -> R:
        request = kind(**{name: self.read(parameter) for name, parameter in kind.parameters().items()})
        request = with_imported_fields(
            request,
            lambda layer: self.source(layer.upper()).fields.names(),
            lambda layer, field: any(
                cell not in (None, "") for cell in self.source(layer.upper()).columns([field])[field]
            ),
            self._assume,
        )
        request.check()
        return request

    def selected_ids(self) -> list[int]:
        """Of the input's features that are selected, whether or not the run is limited to them."""
        given = self._inputs.get("INPUT")
        return given.layer.selected_ids if given and given.layer else []

    def engine(self, request: Request) -> EngineResult:
        job = f"{request.subject()}.requests:{type(request).__name__}"
        with EngineProcess(environment().ready_python(), job) as process:
            tables = {name: {"$table": self._table(request, name)} for name in request.layers()}
            settings = {
                "catalogue": active_catalogue(),
                "warnings": self._warnings,
                "assumptions": self._assumptions,
            }
            process.send({"arguments": {**vars(request), **tables}, **settings})
            del tables
            release_freed_memory()
            answer = process.answer(self._relay, self._while_waiting)
        files = {
            name: file if isinstance(file, str) else base64.b64decode(file["base64"])
            for name, file in answer["files"].items()
        }
        return EngineResult(answer["fields"], answer["tables"], answer["values"], files)

    def add_result(self, request: Request, result: EngineResult, looks: Mapping[str, Style]) -> None:
        """The result's fields, tables, values and files become the outputs of the same names."""
        returned = {**request.NUMBERS, **request.TEXTS}
        self.outputs.results.update({name: result.values[name] for name in returned if name in result.values})
        files = dict(result.files)
        if self._frame.crs.isValid() and self.given("INPUT"):
            crs = self.source("INPUT").crs
            back = self._frame.transform(self._frame.crs, crs)
            files.update(request.located_files(result.values, back.transform, crs.isGeographic()))
        for name, file in files.items():
            self.outputs.add_file(name, file)
        if self.algorithm.provenance:
            self.algorithm.provenance.outputs = dict(self.outputs.results)
        for parameter in request.parameters().values():
            name = parameter.name.upper()
            if name == "OUTPUT" and self.given("INPUT") and result.fields:
                self.add_fields(result, looks.get(name))
            elif name in result.tables and self.given(name):
                geometry = _GEOMETRY_TYPES.get(parameter.drawn, "")
                crs, transform = self._crs_of_new(parameter.measured, result) if geometry else (None, None)
                layer = content.new_table(
                    result.tables[name], geometry, crs or QgsCoordinateReferenceSystem(), transform
                )
                look = Presentation(
                    looks.get(name), layer.aliases, self.algorithm.provenance, name == "OUTPUT"
                )
                self.outputs.add_layer(name, layer, look)

    def add_fields(
        self, result: EngineResult, style: Style | None = None, source: str = "INPUT", output: str = "OUTPUT"
    ) -> None:
        """Write the input's features with the result's fields added."""
        layer = content.with_result_fields(self.source(source), result.fields, self._written_ids)
        if replaced := content.replaced_names(self.source(source), result.fields):
            self.feedback.pushInfo(
                tr("These fields are replaced in the result: {fields}.", fields=", ".join(replaced))
            )
        self.outputs.add_layer(output, layer, Presentation(style, layer.aliases, self.algorithm.provenance))

    def finish(self) -> dict[str, Any]:
        self.outputs.commit()
        self.algorithm.written_files = self.outputs.written()
        self.feedback.setProgress(100)
        return self.outputs.results

    def _open(self, name: str) -> Source:
        opener = Opener(self.warn, self.check_cancel, checked_encoding(self.text("ENCODING")))
        if name not in self._inputs:
            raise InputError(self.algorithm.invalidSourceError(self.parameters, name))
        origin, layer = self._inputs[name].origin, self._inputs[name].layer
        return (
            opener.layer(origin, layer) if layer else opener.table_file(origin.path or Path(), origin.table)
        )

    def _table(self, request: Request, name: str) -> dict[str, Any]:
        source, use = self.source(name.upper()), request.geometry(name)
        shapes, drawn = source, source.wkb_type != QgsWkbTypes.Type.NoGeometry
        if fields := request.point_fields(name, source.fields.names(), drawn):
            beside = self.source(request.layers()[1].upper())
            shapes = as_points(source, fields, self.crs("CRS"), beside.crs, self.warn)
        measure = use == "needed" or (use == "wanted" and self._can_measure(shapes))
        table = {
            "name": source.name,
            "columns": source.columns(request.columns(name, source.fields.names())),
            "feature_ids": source.feature_ids(),
            "decimal_mark": source.decimal_mark,
            "geometries": self._frame.hex_wkb(shapes) if measure else None,
        }
        if use == "as drawn":
            table["geometries"] = self._frame.hex_wkb_in(source, self.crs("CRS"))
        if name != "input":
            source.forget_features()
        return table

    def _can_measure(self, source: Source) -> bool:
        if source.wkb_type == QgsWkbTypes.Type.NoGeometry:
            return False
        try:
            self._frame.check(source)
        except InputError as error:
            self.warn(str(error))
            return False
        return True

    def _crs_of_new(self, measured: bool, result: EngineResult) -> tuple[Any, QgsCoordinateTransform | None]:
        """A new layer's system, and the way there from the engine's coordinates."""
        if measured:
            crs = self.source("INPUT").crs
            return crs, self._frame.transform(self._frame.crs, crs)
        if result.values.get("crs"):
            return QgsCoordinateReferenceSystem(result.values["crs"]), None
        return self._crs_of_model(result.values.get("bounds", [None])), None

    def _crs_of_model(self, bounds: list[Any]) -> QgsCoordinateReferenceSystem:
        """The stated system, else that of the user's pipes if the model's coordinates lie among them."""
        crs = self.crs("CRS")
        if None in bounds:
            return crs
        if not crs.isValid() and self.given("INPUT"):
            boxes = (feature.geometry().boundingBox() for feature in self.source("INPUT").features)
            if any(not box.isNull() and box.intersects(QgsRectangle(*bounds)) for box in boxes):
                return self.source("INPUT").crs
        if not crs.isValid():
            self.warn(tr("The model's coordinate system was not given, so layers drawn from it have none."))
        elif crs.isGeographic() and max(map(abs, bounds)) > 360:
            self.warn(
                tr(
                    "The model's coordinates are not degrees, so {crs} is the wrong system for it.",
                    crs=crs.authid(),
                )
            )
        return crs

    def _while_waiting(self) -> None:
        """Batch runs and older QGIS's models hold the window's thread, where Cancel would go unheard."""
        if QThread.currentThread() == QCoreApplication.instance().thread():
            QCoreApplication.processEvents()
        self.check_cancel()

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
