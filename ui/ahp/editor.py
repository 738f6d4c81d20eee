"""The AHP editor's window."""

from __future__ import annotations

import html
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QInputDialog,
    QMessageBox,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from ...qanat_engine.consequence import ahp
from ...qanat_engine.errors import QanatError
from ...qanat_engine.translation import tr
from ..background import BackgroundRun
from ..setup_dialog import ensure_engine
from ..widgets import adopt, button, paragraph, tell
from . import files
from .grid import JudgementGrid
from .judgements import SCALE, Judgements, nearest_step


def _row(*widgets: QWidget | None) -> QHBoxLayout:
    """None is a gap that takes the spare room."""
    row = QHBoxLayout()
    for widget in widgets:
        row.addStretch() if widget is None else row.addWidget(widget)
    return row


class AhpEditor(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        adopt(self)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"{tr('AHP editor')}[*]")
        self.judgements = Judgements.of_study()
        self._loading: BackgroundRun | None = None
        self.messages, self.grid = QgsMessageBar(), JudgementGrid()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, len(SCALE) - 1)
        self.slider.setPageStep(1)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.first, self.second, self.sentence = paragraph(), paragraph(), paragraph()
        self.verdict, self.advice = paragraph(), paragraph()
        self.go_to_worst = button(tr("Go to it"), self._select_worst)
        self._lay_out()
        self.grid.currentCellChanged.connect(lambda *_: self._show_pair())
        self.slider.valueChanged.connect(self._slid)
        self._refresh()

    def _lay_out(self) -> None:
        intro = tr(
            "Each cell says how many times as much its row matters as its column. Click a cell, then move "
            "the slider towards the criterion that matters more. It starts with the Tehran study's "
            "judgements."
        )
        for label in (self.first, self.second, self.sentence):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            label.setMinimumWidth(14 * self.fontMetrics().averageCharWidth())
        self.verdict.setStyleSheet("font-weight: bold")
        criteria = _row(
            button(tr("Add a criterion…"), self._add),
            button(tr("Rename this row…"), self._rename),
            button(tr("Remove this row"), self._remove),
            button(tr("Make all equal"), lambda: self.change(self.judgements.level)),
            None,
        )
        advice = _row(self.advice, self.go_to_worst)
        advice.setStretch(0, 1)
        actions = _row(
            button(tr("Load…"), self._ask_to_load),
            button(tr("Save…"), self._ask_to_save),
            None,
            button(tr("Add the weights to the project"), self.add_weights),
            button(tr("Close"), self.close),
        )
        column = QVBoxLayout(self)
        slider = _row(self.first, self.slider, self.second)
        parts = (self.messages, paragraph(intro), criteria, self.grid, slider, self.sentence, self.verdict)
        for part in (*parts, advice, actions):
            column.addLayout(part) if isinstance(part, QHBoxLayout) else column.addWidget(part)
        self.resize(150 * self.fontMetrics().averageCharWidth(), 34 * self.fontMetrics().height())

    def change(self, edit: Callable[[], None]) -> None:
        if self._attempt(edit):
            self.setWindowModified(True)
            self._refresh()

    def load(self, path: Path) -> None:
        def loaded(results: dict[str, Any] | None) -> None:
            self._loading = None
            self.setEnabled(True)
            if results is not None:
                self.judgements = Judgements(results["criteria"], results["matrix"])
                self.setWindowModified(False)
                self._refresh()
            for text in (*run.feedback.warnings, *run.feedback.errors):
                tell(self.messages, text, warning=True)

        self.messages.clearWidgets()
        self.setEnabled(False)
        self._loading = run = BackgroundRun(files.ReadJudgements(), loaded)
        run.start({"MATRIX": str(path)})

    def save(self, path: Path) -> None:
        if self._attempt(lambda: files.save(self.judgements, path)):
            self.setWindowModified(False)
            tell(self.messages, tr("Saved as {path}.", path=path), seconds=5)

    def add_weights(self) -> None:
        layer = files.add_weights(self.judgements)
        text = tr("Added as “{layer}”. Choose it as the weights of an analysis.", layer=layer.name())
        tell(self.messages, text, seconds=8)

    def reject(self) -> None:
        if self._may_discard():
            if self._loading:
                self._loading.abandon()
            super().reject()

    def _attempt(self, action: Callable[[], None]) -> bool:
        try:
            action()
        except QanatError as error:
            tell(self.messages, str(error), warning=True, seconds=10)
            return False
        return True

    def _may_discard(self) -> bool:
        if not self.isWindowModified():
            return True
        question = html.escape(tr("The judgements are not saved. Discard the changes?"))
        return QMessageBox.question(self, tr("AHP editor"), question) == QMessageBox.StandardButton.Yes

    def _pair(self) -> tuple[int, int] | None:
        row, column = self.grid.currentRow(), self.grid.currentColumn()
        return (
            (row, column) if row != column and row >= 0 and 0 <= column < len(self.judgements.names) else None
        )

    def _refresh(self) -> None:
        self.priorities = result = ahp.priorities(self.judgements.matrix)
        self.grid.show_judgements(self.judgements, result)
        if self._pair() is None:
            self.grid.setCurrentCell(0, 1)
        ratio = result.consistency_ratio
        self.verdict.setText(
            tr("Consistent enough: the consistency ratio is {ratio:.3f}, under 0.1.", ratio=ratio)
            if ratio < ahp.ACCEPTABLE_RATIO
            else tr(
                "Not consistent: the consistency ratio is {ratio:.3f} and should be under 0.1.", ratio=ratio
            )
        )
        self.advice.setText(self._advice(*result.worst) if result.worst else tr("All judgements agree."))
        self.go_to_worst.setEnabled(result.worst is not None)
        self._show_pair()

    def _advice(self, row: int, column: int) -> str:
        return tr(
            "The most inconsistent judgement is “{first}” against “{second}”: it is {given}, while the "
            "weights imply about {implied}.",
            first=self.judgements.titles[row],
            second=self.judgements.titles[column],
            given=ahp.as_fraction(self.judgements.matrix[row][column]),
            implied=ahp.as_fraction(self.priorities.weights[row] / self.priorities.weights[column]),
        )

    def _show_pair(self) -> None:
        pair = self._pair()
        self.slider.setEnabled(pair is not None)
        if pair is not None:
            self.first.setText(self.judgements.titles[pair[0]])
            self.second.setText(self.judgements.titles[pair[1]])
            self.sentence.setText(self.judgements.in_words(*pair))
            self.slider.blockSignals(True)
            self.slider.setValue(nearest_step(self.judgements.matrix[pair[0]][pair[1]]))
            self.slider.blockSignals(False)

    def _slid(self, step: int) -> None:
        if pair := self._pair():
            self.change(lambda: self.judgements.judge(*pair, SCALE[step]))

    def _select_worst(self) -> None:
        if self.priorities.worst:
            self.grid.setCurrentCell(*self.priorities.worst)

    def _ask_name(self, name: str = "") -> str:
        label = tr("Name of the criterion (up to 8 letters)")
        text, accepted = QInputDialog.getText(self, tr("AHP editor"), label, text=name)
        return text if accepted else ""

    def _add(self) -> None:
        if name := self._ask_name():
            self.change(lambda: self.judgements.add(name))

    def _rename(self) -> None:
        row = self.grid.currentRow()
        if name := self._ask_name(self.judgements.names[row]):
            self.change(lambda: self.judgements.rename(row, name))

    def _remove(self) -> None:
        self.change(lambda: self.judgements.remove(self.grid.currentRow()))

    def _ask_to_load(self) -> None:
        if self._may_discard() and ensure_engine(self):
            kinds = f"{tr('Tables')} (*.csv *.txt *.xlsx *.ods *.gpkg *.dbf);;* (*.*)"
            home = QgsProject.instance().homePath()
            path, _ = QFileDialog.getOpenFileName(self, tr("Pairwise judgements"), home, kinds)
            if path:
                self.load(Path(path))

    def _ask_to_save(self) -> None:
        dialog = QFileDialog(self, tr("Pairwise judgements"), QgsProject.instance().homePath(), "CSV (*.csv)")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("csv")
        if dialog.exec():
            self.save(Path(dialog.selectedFiles()[0]))
