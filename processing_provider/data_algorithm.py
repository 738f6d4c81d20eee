"""What an algorithm needs from QGIS before and after its run, for its data to be read and shown rightly."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsVectorLayer
from qgis.PyQt.QtCore import QThread

from ..qanat_engine.errors import InputError
from .reading.origins import file_of, table_file, unwrap
from .reading.snapshot import Input, take_inputs
from .values import Values


class DataAlgorithm(QgsProcessingAlgorithm):
    # Each file that the run replaced, with "" or the one table in it that was.
    written_files: frozenset[tuple[Path, str]] = frozenset()

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """QGIS would turn down the table files that it cannot open, and pass values that it misreads."""
        try:
            Values(self, parameters, context).check()
        except InputError as error:
            return False, str(error)
        stand_in = QgsVectorLayer("None", "", "memory")
        files = {
            definition.name(): stand_in
            for definition in self.parameterDefinitions()
            if definition.type() == "source"
            and table_file(unwrap(parameters.get(definition.name()), context))
        }
        return super().checkParameterValues({**parameters, **files}, context)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """QGIS calls it on the thread that owns the project's layers."""
        self._inputs = take_inputs(Values(self, parameters, context))
        return True

    def hand_over_inputs(self) -> dict[str, Input]:
        return self.__dict__.pop("_inputs", {})

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """QGIS answers a path with any layer that has it open, so such layers must see the new file."""
        stores = [context.temporaryLayerStore(), *([context.project()] if context.project() else [])]
        for layer in (layer for store in stores for layer in store.mapLayers().values()):
            if layer.providerType() == "ogr" and layer.thread() == QThread.currentThread():
                self._reopen_if_written(layer)
        return {}

    def _reopen_if_written(self, layer: QgsVectorLayer) -> None:
        path, table = file_of(layer)
        if (
            path
            and not layer.isEditable()
            and {(path.resolve(), ""), (path.resolve(), table)} & self.written_files
        ):
            layer.reload()
            layer.setDataSource(layer.source(), layer.name(), "ogr", layer.dataProvider().ProviderOptions())
            layer.triggerRepaint()
