"""The dialog that sets the engine up on first use, and repairs or updates it later."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from ..processing_provider.engine import libraries, settings
from ..processing_provider.engine.interpreter import download_page, no_python_advice
from ..processing_provider.engine.proxy import proxy_address
from ..processing_provider.engine.requirements import distribution, requirements
from ..qanat_engine.translation import tr
from .background import BackgroundRun
from .widgets import adopt, button, keep_left_to_right, paragraph


def engine_is_ready() -> bool:
    return settings.environment().state() == "ready"


def ensure_engine(parent: QWidget) -> bool:
    """Offer to set the engine up if it is not ready. Returns whether it is ready now."""
    if not engine_is_ready():
        dialog = SetupDialog(parent)
        dialog.exec()
        dialog.deleteLater()
    return engine_is_ready()


def state_sentence() -> str:
    return {
        "missing": tr("Before the first analysis, Qanat needs to download its Python libraries once."),
        "outdated": tr("This version of Qanat needs other libraries than those installed."),
        "ready": tr("The engine is set up. You can check it here, and it is repaired if it is damaged."),
    }[settings.environment().state()]


def _what_is_downloaded() -> list[str]:
    names = ", ".join(dict.fromkeys(map(distribution, requirements())))
    return [
        tr(
            "These open-source libraries, and those that they need, come from the Python Package Index or "
            "your organisation's mirror of it: {libraries}.",
            libraries=names,
        ),
        tr(
            "They take about 700 MB on disk and a few minutes. QGIS's own libraries are not touched, and "
            "none of your data is sent. They go into this folder:"
        ),
        str(settings.environment().home),
    ]


class SetupDialog(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        adopt(self)
        self.setWindowTitle(tr("Set up or repair the engine"))
        self._run: BackgroundRun | None = None
        self.headline, self.status = paragraph(state_sentence()), paragraph()
        for label in (self.headline, self.status):
            label.setStyleSheet("font-weight: bold")
        self.progress = QProgressBar()
        self.log = QPlainTextEdit()
        self.log.setReadOnly(True)
        keep_left_to_right(self.log, self.progress)
        self.options = self._make_options()
        self.start_button = button(tr("Check and repair") if engine_is_ready() else tr("Install"), self.start)
        self.start_button.setDefault(True)
        self.close_button = button(tr("Close"), self.reject)
        self.python_button = button(
            tr("Get Python…"), lambda: QDesktopServices.openUrl(QUrl(download_page()))
        )
        self._lay_out()

    def _make_options(self) -> QgsCollapsibleGroupBoxBasic:
        self.python, self.wheels = QgsFileWidget(), QgsFileWidget()
        self.python.setFilePath(settings.python_override())
        self.python.lineEdit().setPlaceholderText(tr("Found automatically"))
        self.wheels.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.cluster = QCheckBox(tr("Also install Dask, to run simulations on a cluster"))
        box = QgsCollapsibleGroupBoxBasic(tr("Options"))
        form = QFormLayout(box)
        form.addRow(tr("Python 3.10 or later"), self.python)
        form.addRow(tr("Folder of wheels, to install offline"), self.wheels)
        form.addRow(self.cluster)
        box.setCollapsed(not self.python.filePath())
        return box

    def _lay_out(self) -> None:
        texts = _what_is_downloaded()
        if proxy_address():
            texts.append(tr("The download goes through QGIS's proxy, {address}.", address=proxy_address()))
        column = QVBoxLayout(self)
        column.setSpacing(10)
        for widget in (self.headline, *map(paragraph, texts), self.options, self.status, self.progress):
            column.addWidget(widget)
        column.addWidget(self.log, 100)
        column.addStretch(1)
        row = QHBoxLayout()
        row.addWidget(self.python_button)
        row.addStretch()
        row.addWidget(self.start_button)
        row.addWidget(self.close_button)
        column.addLayout(row)
        for widget in (self.status, self.progress, self.log, self.python_button):
            widget.hide()
        self._fit()

    def _fit(self) -> None:
        width = max(self.width(), 90 * self.fontMetrics().averageCharWidth())
        self.layout().activate()
        self.resize(width, self.layout().totalHeightForWidth(width))

    def start(self) -> None:
        python = self.python.filePath().strip()
        other_python = python != settings.python_override()
        if not python:
            settings.remember_python("")
        self._run = BackgroundRun("qanat:setup", self._ended)
        self._run.feedback.progressChanged.connect(self._show_progress)
        self._run.feedback.stage.connect(self.status.setText)
        self._run.feedback.line.connect(self.log.appendPlainText)
        self.log.clear()
        self.status.setText(tr("Checking the libraries") if engine_is_ready() else tr("Looking for Python"))
        self._set_busy(True)
        parameters = {"PYTHON": python, "WHEELS": self.wheels.filePath() or None, "REBUILD": other_python}
        self._run.start({**parameters, "CLUSTER": self.cluster.isChecked()})

    def reject(self) -> None:
        """While it runs, closing means Cancel. The dialog stays until the set-up has cleaned up."""
        if self._run is None:
            super().reject()
        else:
            self._run.cancel()

    def _show_progress(self, percent: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(round(percent))

    def _set_busy(self, busy: bool) -> None:
        self.python_button.hide()
        self.options.setEnabled(not busy)
        self.start_button.setEnabled(not busy)
        self.close_button.setText(tr("Cancel") if busy else tr("Close"))
        self.progress.setRange(0, 0)
        self.progress.setVisible(busy)
        if self.log.isHidden():
            self.status.show()
            self.log.show()
            self._fit()

    def _ended(self, results: dict[str, Any] | None) -> None:
        run, self._run = self._run, None
        self._set_busy(False)
        if results is not None:
            self.headline.hide()
            lacking = libraries.known_problems(settings.environment().ready_python())
            partly = tr("The engine is ready, but not for every analysis. The lines below say why.")
            self.status.setText(partly if lacking else tr("The engine is ready."))
            self.python_button.setVisible(bool(lacking and download_page()))
            self.start_button.setVisible(bool(lacking))
            self.close_button.setDefault(True)
            self.close_button.setFocus()
        elif run is None or run.feedback.isCanceled():
            self.status.setText(tr("Cancelled. Nothing was changed."))
        else:
            cause, _, details = run.error().partition("\n")
            self.status.setText(cause)
            self.log.appendPlainText(details)
            self.python_button.setVisible(cause == no_python_advice() and bool(download_page()))
            self.start_button.setText(tr("Try again"))
            self.options.setCollapsed(False)
            self._fit()
