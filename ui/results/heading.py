"""The top of the results panel: how far to trust the list, and the ways to take it elsewhere."""

from __future__ import annotations

from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QLabel

from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import provenance
from ...processing_provider.run import Run
from ...qanat_engine.listing.requests import RankedList
from ...qanat_engine.translation import tr
from ...qanat_engine.verdict import read_verdict
from ..background import BackgroundRun
from ..setup_dialog import ensure_engine
from ..widgets import button
from .history import cell
from .rankings import Ranking, id_field

_TINTS = {"good": "#eaf4fa", "untested": "#fdf6e6", "weak": "#fdf6e6", "none": "#fdeee3"}
_MOST_LETTERS = 260


class Heading(QLabel):
    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.buttons = (
            button(tr("Report"), self._open_report),
            button(tr("To Excel…"), self._ask_for_workbook),
        )
        self.describe(None, None)

    def describe(self, layer: QgsVectorLayer | None, ranking: Ranking | None) -> None:
        self._layer, self._ranking = layer, ranking
        self._report = "".join(layer.metadata().keywords(provenance.REPORT)[:1]) if layer is not None else ""
        self.buttons[0].setEnabled(bool(self._report))
        self.buttons[1].setEnabled(ranking is not None)
        trust = read_verdict(_AsTable(layer)) if layer is not None else None
        if trust is None:
            self._say("", "good")
        else:
            doubted = trust.level == "good" and trust.doubts
            self._say(" ".join([trust.sentence(), *trust.doubts]), "weak" if doubted else trust.level)

    def save_workbook(self, path: Path) -> BackgroundRun | None:
        if self._layer is None or self._ranking is None:
            return None

        def ended(results: dict[str, Any] | None) -> None:
            if results is not None:
                QDesktopServices.openUrl(QUrl.fromLocalFile(results["WORKBOOK"]))
            elif run.error():
                self._say(run.error(), "none")

        run = BackgroundRun(_SaveList(self._layer, self._ranking), ended)
        run.start({"INPUT": self._layer.id(), "WORKBOOK": str(path)})
        return run

    def _say(self, text: str, level: str) -> None:
        self.setText(text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…")
        self.setToolTip(f"<p>{escape(text)}</p>")
        self.setStyleSheet(f"QLabel {{ background: {_TINTS[level]}; color: #1d262d; padding: 4px; }}")
        self.setVisible(bool(text))

    def _open_report(self) -> None:
        # The path comes from the layer's file, which must not be able to start a program.
        if self._report.lower().endswith((".html", ".htm")) and Path(self._report).is_file():
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._report))
        else:
            self._say(
                tr("The report is no longer at {path}. Run the analysis again.", path=self._report), "weak"
            )

    def _ask_for_workbook(self) -> None:
        path, _ = QFileDialog.getSaveFileName(self, tr("To Excel…"), "", "XLSX (*.xlsx)")
        if path and ensure_engine(self):
            self.save_workbook(Path(path if path.lower().endswith(".xlsx") else f"{path}.xlsx"))


class _AsTable:
    """Enough of a table for `read_verdict`."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        self._layer, self._request = layer, request

    def find(self, *names: str) -> str | None:
        return next((name for name in names if self._layer.fields().lookupField(name) >= 0), None)

    def raw(self, field: str) -> list[Any]:
        self._request.setSubsetOfAttributes([field], self._layer.fields())
        return [cell(feature, field) for feature in self._layer.getFeatures(self._request)]


class _SaveList(QanatAlgorithm[RankedList]):
    """Not in the toolbox. Being an algorithm, it runs in the background and writes all or nothing."""

    REQUEST = RankedList

    def __init__(self, layer: QgsVectorLayer, ranking: Ranking) -> None:
        super().__init__()
        self._arguments = layer, ranking
        first = [id_field(layer), ranking.key, ranking.value, ranking.reason]
        places = dict.fromkeys([*map(layer.fields().lookupField, first), *layer.attributeList()])
        titles = {layer.fields()[i].name(): layer.attributeDisplayName(i) for i in places if i >= 0}
        key = layer.fields().field(layer.fields().lookupField(ranking.key)).name()
        self._choices: dict[str, Any] = {"titles": titles, "key": key, "rising": ranking.rising}

    def createInstance(self) -> _SaveList:
        return _SaveList(*self._arguments)

    def analyse(self, run: Run, request: RankedList) -> None:
        super().analyse(run, replace(request, **self._choices))
