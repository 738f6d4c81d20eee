"""How a result layer looks and describes itself, whether it is loaded now or opened later."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsVectorLayer

from .provenance import Provenance
from .stacking import make_room, recolour
from .styles import Style

# Called with the main result layer that QGIS has just added to the project.
loaded_listeners: list[Callable[[QgsVectorLayer], None]] = []


@dataclass
class Presentation:
    style: Style | None
    aliases: dict[str, str]
    provenance: Provenance | None = None
    leads: bool = True  # It is the run's main result.

    def apply(self, layer: QgsVectorLayer) -> None:
        inherited = self.provenance.aliases if self.provenance else {}
        for name, alias in (*inherited.items(), *self.aliases.items()):
            if alias:
                layer.setFieldAlias(layer.fields().lookupField(name), alias)
        if self.style and layer.isSpatial() and layer.renderer():
            self.style(layer)
            recolour(layer, self.provenance.algorithm if self.provenance else "")
        if self.provenance:
            layer.setMetadata(self.provenance.metadata(layer))

    def attach(self, identifier: str, context: Any) -> None:
        """Apply to a layer in memory now, and to one that QGIS loads when the run ends."""
        layer = context.temporaryLayerStore().mapLayer(identifier)
        if layer is not None:
            self.apply(layer)
        if context.willLoadLayerOnCompletion(identifier):
            context.layerToLoadOnCompletionDetails(identifier).setPostProcessor(_OnLoad(self))

    def save_with(self, path: Path, layer_name: str) -> None:
        """Store it as the file's default style and metadata: inside a GeoPackage, beside any other file."""
        in_geopackage = path.suffix.lower() == ".gpkg"
        options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
        options.skipCrsValidation = True
        source = f"{path}|layername={layer_name}" if in_geopackage else str(path)
        layer = QgsVectorLayer(source, "", "ogr", options)
        if not layer.isValid():  # Some formats cannot be opened when they are empty.
            return
        self.apply(layer)
        # A style that read the features left the file open, and Windows cannot rename an open file.
        layer.dataProvider().reloadData()
        if in_geopackage:
            layer.saveStyleToDatabase(layer_name, "", True, "")
        else:
            layer.saveNamedStyle(str(path.with_suffix(".qml")))
        if self.provenance and in_geopackage:
            layer.saveDefaultMetadata()
        elif self.provenance:
            layer.saveNamedMetadata(str(path.with_suffix(".qmd")))


class _OnLoad(QgsProcessingLayerPostProcessorInterface):
    # QGIS does not keep the Python half of a post-processor alive.
    _waiting: list[_OnLoad] = []

    def __init__(self, presentation: Presentation) -> None:
        super().__init__()
        self._presentation = presentation
        self._waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._presentation.apply(layer)
        make_room(layer, self._presentation.leads)
        layer.triggerRepaint()
        for listener in loaded_listeners if self._presentation.leads else ():
            listener(layer)
        self._waiting[:] = [other for other in self._waiting if other is not self]
