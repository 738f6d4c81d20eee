"""The table of judgements, with each criterion's weight beside its row."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QHeaderView, QProgressBar, QTableWidget, QTableWidgetItem

from ...qanat_engine.classes import CLASS_COLOURS
from ...qanat_engine.consequence import ahp
from ...qanat_engine.translation import tr
from ..widgets import keep_left_to_right
from .judgements import Judgements

WORST_COLOUR = CLASS_COLOURS[1]


class JudgementGrid(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def show_judgements(self, judgements: Judgements, result: ahp.Priorities) -> None:
        size = len(judgements.names)
        if size != self.rowCount():
            self.clear()
            self.setRowCount(size)
            self.setColumnCount(size + 1)
        self.setHorizontalHeaderLabels(
            [*(text.replace(" ", "\n") for text in judgements.titles), tr("Weight")]
        )
        self.setVerticalHeaderLabels(judgements.titles)
        for row, cells in enumerate(judgements.matrix):
            self.verticalHeaderItem(row).setToolTip(f"<p>{escape(judgements.names[row])}</p>")
            for column, value in enumerate(cells):
                worst = result.worst in ((row, column), (column, row))
                self._show_cell(row, column, ahp.as_fraction(value), worst)
            self._show_weight(row, result.weights[row], max(result.weights))

    def _show_cell(self, row: int, column: int, text: str, worst: bool) -> None:
        item = QTableWidgetItem(text)
        item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
        if row == column:
            item.setFlags(Qt.ItemFlag.NoItemFlags)
        if worst:
            font = item.font()
            font.setBold(True)  # The colour alone is lost while the cell is selected.
            item.setFont(font)
            item.setBackground(QColor(WORST_COLOUR))
            item.setForeground(QColor("black"))
        self.setItem(row, column, item)

    def _show_weight(self, row: int, weight: float, largest: float) -> None:
        bar: Any = self.cellWidget(row, self.rowCount())
        if bar is None:
            bar = QProgressBar()
            keep_left_to_right(bar)
            self.setCellWidget(row, self.rowCount(), bar)
        bar.setValue(round(100 * weight / largest))
        bar.setFormat(f"{weight:.3f}")
