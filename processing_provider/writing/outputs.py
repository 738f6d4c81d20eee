"""An algorithm's layers and files, on their way to where the user asked."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...qanat_engine.errors import OutputError
from ..presenting.presentation import Presentation
from ..values import Values
from . import geopackage
from .content import LayerContent
from .destinations import layer_place, sole_table_if_open
from .formats import table_name
from .keeping import kept_on_failure
from .layer_files import fill, settle_sidecars, write_layer_file
from .postgis import StagedTables
from .staging import Staging


class Outputs:
    """Collects outputs. None is visible to the user until `commit`."""

    def __init__(self, values: Values, warn: Callable[[str], None], check_cancel: Callable[[], None]) -> None:
        self._values, self._warn, self._check_cancel = values, warn, check_cancel
        self._staging, self._tables = Staging(), StagedTables(warn, check_cancel)
        self._file_destinations: dict[str, Path] = {}
        self._shared_geopackages: set[Path] = set()
        self._sinks: list[tuple[str, LayerContent, Presentation]] = []
        self._staged_layers: list[tuple[str, str, str, Presentation]] = []
        self._layer_files: dict[Path, set[str]] = {}
        self._refilled: set[Path] = set()
        self._all_files: dict[str, str | bytes] = {}
        self._all_layers: dict[str, tuple[LayerContent, Presentation]] = {}
        self._failure: OutputError | None = None
        self.results: dict[str, Any] = {}

    def add_file(self, name: str, text: str | bytes) -> None:
        if self._values.given(name):
            path = self.file_destination(name)
            self._all_files[f"{name.lower()}{path.suffix}"] = text
            self._attempt(lambda: self.write_file(path, text))
            self.results[name] = str(path)

    def write_file(self, path: Path, text: str | bytes) -> None:
        self._staging.write_text(path, text)

    def file_destination(self, name: str) -> Path:
        # QGIS makes up a new temporary name each time that it is asked.
        if name not in self._file_destinations:
            values = self._values
            text = values.algorithm.parameterAsFileOutput(values.parameters, name, values.context)
            self._file_destinations[name] = Path(os.path.realpath(text))
        return self._file_destinations[name]

    def add_layer(self, name: str, content: LayerContent, presentation: Presentation) -> None:
        if self._values.given(name):
            self._all_layers[name.lower()] = content, presentation
            self._attempt(lambda: self._stage_layer(name, content, presentation))

    def _attempt(self, stage: Callable[[], None]) -> None:
        """A failure waits for `commit`, by when every result is known and can be kept."""
        try:
            if self._failure is None:
                stage()
        except OutputError as error:
            self._failure = error

    def _stage_layer(self, name: str, content: LayerContent, presentation: Presentation) -> None:
        place = layer_place(self._values, name)
        if place is None:
            self._sinks.append((name, content, presentation))
        elif place.path is None:
            source = self._tables.write(place.database, content)
            self._staged_layers.append((name, source, "postgres", presentation))
        else:
            path = self.write_layer(place.path, place.table or table_name(place.path), content, presentation)
            if place.table:
                self._shared_geopackages.add(path)
            elif sole_table_if_open(path):
                self._refilled.add(path)
            source = f"{path}|layername={place.table}" if place.table else str(path)
            self._staged_layers.append((name, source, "ogr", presentation))

    def write_layer(
        self, path: Path, layer_name: str, content: LayerContent, presentation: Presentation
    ) -> Path:
        """Stage a layer file with its style, and return its path. A GeoPackage takes several layers."""
        staged = self._staging.path_for(path)
        write_layer_file(
            staged, path, layer_name, content, self._values.context, self._warn, self._check_cancel
        )
        written = staged if staged.exists() else staged.with_suffix(".dbf")  # A shapefile without shapes.
        presentation.save_with(written, layer_name)
        if path.suffix.lower() == ".gpkg":
            geopackage.close_journal(staged, path)
        self._staging.check_room(path)
        self._staging.retire(path, settle_sidecars(staged, path, self._warn))
        self._layer_files.setdefault(path, set()).add(layer_name)
        return path.with_name(written.name)

    def commit(self) -> None:
        has_results = self._all_files or self._all_layers
        with kept_on_failure(self._values.algorithm.name(), self._write_all if has_results else None):
            if self._failure:
                raise self._failure
            self._deliver()
        for staged_layer in self._staged_layers:
            self._announce(*staged_layer)

    def _write_all(self, folder: Path) -> None:
        elsewhere = Outputs(self._values, lambda text: None, lambda: None)
        try:
            for name, text in self._all_files.items():
                elsewhere.write_file(folder / name, text)
            for name, layer in self._all_layers.items():
                elsewhere.write_layer(folder / f"{name}.gpkg", name, *layer)
            elsewhere.commit()
        finally:
            elsewhere.discard()

    def _deliver(self) -> None:
        """Each step that can be undone comes before those that cannot."""
        merging = frozenset(self._shared_geopackages | self._refilled)
        with contextlib.ExitStack() as undo:
            for name, content, presentation in self._sinks:
                self._fill_sink(name, content, presentation, undo)
            with contextlib.ExitStack() as steps:
                self._check_cancel()
                steps.enter_context(self._staging.placed(withheld=merging))
                for path in sorted(merging):
                    tables = sorted(self._layer_files[path])
                    steps.enter_context(geopackage.merged(self._staging.path_for(path), path, tables))
                self._tables.commit()
            undo.pop_all()

    def written(self) -> frozenset[tuple[Path, str]]:
        """Each layer file, with "" if all of it is new, or else each table that is."""
        return frozenset(
            (path, table if path in self._shared_geopackages else "")
            for path, tables in self._layer_files.items()
            for table in tables
        )

    def discard(self) -> None:
        self._staging.discard()
        self._tables.discard()
        self._all_layers.clear()  # They hold the inputs' files open.
        self._sinks.clear()

    def _fill_sink(
        self, name: str, content: LayerContent, presentation: Presentation, undo: contextlib.ExitStack
    ) -> None:
        values, context = self._values, self._values.context
        known = set(context.temporaryLayerStore().mapLayers())
        sink, identifier = values.algorithm.parameterAsSink(
            values.parameters, name, context, _unlabelled(content.fields), content.wkb_type, content.crs
        )
        undo.callback(self._forget, identifier, identifier not in known)
        try:
            fill(sink, content, values.label(name), self._check_cancel)
        finally:
            sip.delete(sink)
        self.results[name] = identifier
        presentation.attach(identifier, context)

    def _forget(self, identifier: str, is_ours: bool) -> None:
        context = self._values.context
        to_load = context.layersToLoadOnCompletion()
        if to_load.pop(identifier, None):
            context.setLayersToLoadOnCompletion(to_load)
        if is_ours:
            context.temporaryLayerStore().removeMapLayer(identifier)

    def _announce(self, name: str, source: str, provider: str, presentation: Presentation) -> None:
        context, definition = self._values.context, self._values.parameters[name]
        if provider != "ogr":  # As from QGIS's own algorithms, a table comes back as a layer.
            layer = QgsVectorLayer(source, self._values.label(name), provider)
            source = context.temporaryLayerStore().addMapLayer(layer).id()
        self.results[name] = source
        if isinstance(definition, QgsProcessingOutputLayerDefinition) and definition.destinationProject:
            title = definition.destinationName or self._values.label(name)
            hint = QgsProcessingUtils.LayerHint.Vector
            details = QgsProcessingContext.LayerDetails(title, definition.destinationProject, name, hint)
            context.addLayerToLoadOnCompletion(source, details)
        presentation.attach(source, context)


def _unlabelled(fields: QgsFields) -> QgsFields:
    """Newer QGIS warns of every alias that a temporary layer is made with. They are set afterwards."""
    plain = QgsFields()
    for field in map(QgsField, fields):
        field.setAlias("")
        field.setComment("")
        plain.append(field)
    return plain
