"""Everything that Qanat adds to the QGIS window."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QMenu

from ..processing_provider.algorithm import group_titles
from ..processing_provider.paths import DOCS
from ..processing_provider.presenting.presentation import loaded_listeners
from ..qanat_engine.translation import tr
from . import models
from .ahp.editor import AhpEditor
from .background import BackgroundRun
from .manual import show_manual
from .results.panel import ResultsPanel
from .results.rankings import rankings_of
from .setup_dialog import SetupDialog, engine_is_ready, state_sentence
from .town import open_sample_town
from .widgets import button, close_windows, icon, set_direction, tell

_PANEL_PIXELS = 460


def _add(menu: QMenu, picture: Any, text: str, on_click: Callable[[], object]) -> None:
    action = menu.addAction(picture, text)
    action.setMenuRole(action.MenuRole.NoRole)  # macOS would move “Set up…” to the application menu.
    action.triggered.connect(lambda: on_click())


class Desktop:
    def __init__(self, iface: Any) -> None:
        self.iface, self.window = iface, iface.mainWindow()
        self.panel = ResultsPanel(iface.mapCanvas(), self.window)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.hide()
        loaded_listeners.append(self._result_loaded)
        self.menu = self._make_menu()
        iface.pluginMenu().addMenu(self.menu)
        self._notice = None
        if not engine_is_ready():
            opener = button(tr("Set up…"), self.set_up)
            self._notice = tell(iface.messageBar(), state_sentence(), opener)
            # Set-up can also be done from an analysis, the toolbox or another QGIS.
            watch = QTimer(self._notice)
            watch.timeout.connect(lambda: self._remove_notice() if engine_is_ready() else None)
            watch.start(500)

    def remove(self) -> None:
        for run in list(BackgroundRun.running):
            run.abandon()
        close_windows()
        self._remove_notice()
        loaded_listeners.remove(self._result_loaded)
        self.iface.pluginMenu().removeAction(self.menu.menuAction())
        self.menu.deleteLater()
        self.panel.release()
        self.iface.removeDockWidget(self.panel)
        self.panel.deleteLater()

    def set_up(self) -> None:
        dialog = SetupDialog(self.window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.show()
        self._remove_notice()

    def open_dialog(self, algorithm: Any) -> Any:
        try:
            from .algorithm_dialog import QanatAlgorithmDialog
        except ImportError:  # It builds on Processing's own dialog, which is not a stable API.
            from qgis import processing

            return processing.execAlgorithmDialog(algorithm)
        dialog = QanatAlgorithmDialog(algorithm.create())
        dialog.open_window()
        return dialog

    def _make_menu(self) -> QMenu:
        menu = QMenu("&Qanat", self.window)
        menu.setIcon(icon())
        _add(menu, icon("start"), tr("Open the sample town"), partial(open_sample_town, self.iface))
        menu.addSeparator()
        self._add_algorithms(menu)
        self._add_models(menu)
        menu.addSeparator()
        _add(menu, icon("planning"), tr("Results panel"), partial(self.panel.setUserVisible, True))
        _add(menu, icon("consequence"), tr("AHP editor…"), lambda: AhpEditor(self.window).show())
        menu.addSeparator()
        _add(menu, icon(), tr("Set up or repair the engine") + "…", self.set_up)
        help_icon = QgsApplication.getThemeIcon("mActionHelpContents.svg")
        _add(menu, help_icon, tr("Help"), partial(show_manual, DOCS / "walkthrough.md", self.window))
        for part in (menu, *menu.findChildren(QMenu)):
            set_direction(part)
        return menu

    def _add_algorithms(self, menu: QMenu) -> None:
        registry = QgsApplication.processingRegistry()

        def add(target: QMenu, algorithm: Any) -> None:
            name = algorithm.id()  # The provider makes its algorithms anew whenever it is refreshed.
            title = f"{algorithm.displayName()}…"
            _add(target, algorithm.icon(), title, lambda: self.open_dialog(registry.algorithmById(name)))

        add(menu, registry.algorithmById("qanat:sewerrisk"))
        algorithms = sorted(registry.providerById("qanat").algorithms(), key=lambda item: item.displayName())
        for group, title in group_titles().items():
            submenu = menu.addMenu(icon(group), title)
            for algorithm in algorithms:
                if algorithm.groupId() == group and algorithm.name() != "setup":
                    add(submenu, algorithm)

    def _add_models(self, menu: QMenu) -> None:
        picture = QgsApplication.getThemeIcon("processingModel.svg")
        running, editing = menu.addMenu(picture, tr("Ready models")), QMenu(tr("Open in the modeler"), menu)
        for path in models.model_files():
            model = models.load_model(path)
            _add(running, picture, f"{model.name()}…", partial(self.open_dialog, model))
            _add(editing, picture, model.name(), partial(models.open_in_modeler, path))
        running.addSeparator()
        running.addMenu(editing)

    def _result_loaded(self, layer: QgsVectorLayer) -> None:
        # QGIS makes whichever layer it loads last the active one.
        QTimer.singleShot(0, lambda: None if sip.isdeleted(layer) else self.iface.setActiveLayer(layer))
        if layer.isSpatial() and rankings_of(layer):
            self._share_room_with_reports()
            opening = self.panel.isHidden()
            self.panel.show_layer(layer)
            if opening and self.panel.width() < _PANEL_PIXELS:
                self.window.resizeDocks([self.panel], [_PANEL_PIXELS], Qt.Orientation.Horizontal)

    def _share_room_with_reports(self) -> None:
        """Processing opens its list of reports at the same moment, and would leave the panel a few rows."""
        reports = self.window.findChild(QDockWidget, "ResultsViewer")
        if reports is None or any(dock.isFloating() for dock in (reports, self.panel)):
            return
        if self.window.dockWidgetArea(reports) == self.window.dockWidgetArea(self.panel):
            self.window.tabifyDockWidget(reports, self.panel)

    def _remove_notice(self) -> None:
        if self._notice is not None and not sip.isdeleted(self._notice):
            self.iface.messageBar().popWidget(self._notice)
        self._notice = None
