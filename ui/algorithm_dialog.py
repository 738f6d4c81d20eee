"""Processing's own dialog, with likely layers and fields preselected and the engine set up on first use."""

from __future__ import annotations

import time
from functools import partial
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEventLoop, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QMainWindow, QProgressBar, QWidget

from ..processing_provider.reading.origins import unwrap
from ..qanat_engine.translation import tr
from . import guessing
from .manual import show_manual
from .sections import regroup
from .setup_dialog import ensure_engine
from .stock_dialog import StockDialog
from .town import open_town
from .widgets import adopt, button, keep_left_to_right, tell

_CANCEL_SECONDS = 10
_TO_READ = (".html", ".htm", ".xlsx", ".pdf")
_UTILITY_ENTRY = ("qanat", "utility")  # In the project, so that no other client's name reaches a report.


class QanatAlgorithmDialog(StockDialog):
    def __init__(self, algorithm: Any, parent: QWidget | None = None) -> None:
        window = utils.iface.mainWindow() if utils.iface else parent
        super().__init__(algorithm, parent=window if isinstance(window, QMainWindow) else None)
        adopt(self)
        keep_left_to_right(*self.findChildren(QProgressBar))
        self._layers: dict[str, str] = {}
        self._files: dict[str, Any] = {}
        self._guessed: set[str] = set()
        self._restoring = False
        regroup(self)
        self._preselect()
        if self._guessed:
            tell(self.messageBar(), tr("Likely layers and fields are preselected. Check them."))
        if self.algorithm().parameterDefinition("UTILITY"):
            self.set_value("UTILITY", QgsProject.instance().readEntry(*_UTILITY_ENTRY)[0])
        if hasattr(algorithm, "help_page"):
            page = algorithm.help_page()
            self.buttonBox().helpRequested.disconnect()
            self.buttonBox().helpRequested.connect(lambda: show_manual(page, self))
        self.algorithmFinished.connect(self._offer_next_step)

    def setParameters(self, parameters: dict[str, Any]) -> None:
        """Values from the history or a script are shown as they were given, with no guess among them."""
        self._restoring = True
        try:
            if parameters:
                definitions = map(self.algorithm().parameterDefinition, self._guessed)
                super().setParameters(
                    {item.name(): None for item in definitions if guessing.is_optional(item)}
                )
            super().setParameters(parameters)
        finally:
            self._restoring = False

    def runAlgorithm(self) -> None:
        if self.algorithm().name() == "setup" or ensure_engine(self):
            if self.algorithm().parameterDefinition("UTILITY"):
                QgsProject.instance().writeEntry(
                    *_UTILITY_ENTRY, self.wrapper("UTILITY").parameterValue() or ""
                )
            super().runAlgorithm()

    def abandon_run(self) -> None:
        """Cancel and wait, since the run reports back to this dialog and needs its provider."""
        if self.feedback is not None:
            self.feedback.cancel()
        deadline = time.monotonic() + _CANCEL_SECONDS
        while self.cancelButton().isEnabled() and time.monotonic() < deadline:
            QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            time.sleep(0.01)

    def _preselect(self) -> None:
        active = utils.iface.activeLayer() if utils.iface else None
        for parameter in self.algorithm().parameterDefinitions():
            name, shown = parameter.name(), not guessing.is_advanced(parameter)
            if parameter.type() == "source":
                if shown and (layer := guessing.likely_layer(self.algorithm(), parameter, active)):
                    self._guess(name, layer.id())
                self._layer_changed(name)
                self.wrapper(name).widgetValueHasChanged.connect(
                    lambda _, name=name: self._layer_changed(name)
                )
        if "INPUT" not in self._layers or not QgsProject.instance().mapLayer(self._layers["INPUT"]):
            self._guess_files(None)

    def _guess_files(self, layer: Any) -> None:
        for parameter in self.algorithm().parameterDefinitions():
            if parameter.type() != "file" or guessing.is_advanced(parameter):
                continue
            name, path = parameter.name(), guessing.likely_file(parameter, layer)
            shown = self.wrapper(name).parameterValue()
            if (path or shown) and (not shown or shown == self._files.get(name)):
                self._guess(name, path)
                self._files[name] = self.wrapper(name).parameterValue()

    def _layer_changed(self, name: str) -> None:
        value = str(unwrap(self.wrapper(name).parameterValue(), self.value_context()))
        # The signal also comes when a result is added to the project, which must not undo the user's choices.
        unchanged, self._layers[name] = self._layers.get(name) == value, value
        layer = QgsProject.instance().mapLayer(value)
        if unchanged or self._restoring or layer is None:
            return
        if name == "INPUT":
            self._guess_files(layer)
        for parameter in guessing.field_parameters(self.algorithm(), name):
            fields = guessing.likely_fields(parameter, layer)
            if fields:
                self._guess(parameter.name(), fields if parameter.allowMultiple() else fields[0])
            elif not guessing.is_optional(parameter):
                # QGIS would pick the first field, and an analysis of row numbers looks like any other.
                self.set_value(parameter.name(), None)

    def _guess(self, name: str, value: Any) -> None:
        self.set_value(name, value)
        self._guessed.add(name)

    def _offer_next_step(self, succeeded: bool, results: dict[str, Any]) -> None:
        self.messageBar().clearWidgets()
        if not succeeded:
            return
        reports = [
            button(output.description(), partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path)))
            for output in self.algorithm().outputDefinitions()
            if isinstance(path := results.get(output.name()), str)
            and path.lower().endswith(_TO_READ)
            and output.type() in ("outputHtml", "outputFile")
            and Path(path).is_file()
        ]
        if reports:
            tell(self.messageBar(), tr("Read the report before you act on the result."), *reports)
        if "TOWN" in results and utils.iface:
            opener = button(
                tr("Open it as a project"), partial(open_town, utils.iface, Path(results["TOWN"]))
            )
            tell(self.messageBar(), tr("The town is ready."), opener)
