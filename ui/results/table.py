"""Ranked rows for a table view, which asks only for those that are on screen."""

from __future__ import annotations

from html import escape
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt

from .rankings import Row, shown

_TEXT_ROLES = (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole)


class RankedRows(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._headers: list[str] = []

    def replace(self, rows: list[Row], headers: list[str]) -> None:
        """`headers` name the rank, the id, the value and, if there is one, the reason."""
        self.beginResetModel()
        self.rows, self._headers = rows, headers
        self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self._headers)

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role not in _TEXT_ROLES:
            return None
        row = self.rows[index.row()]
        return _for_role((str(row.rank), row.name, shown(row.value), row.reason)[index.column()], role)

    def headerData(self, section: int, orientation: Any, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        wanted = role in _TEXT_ROLES and orientation == Qt.Orientation.Horizontal
        return _for_role(self._headers[section], role) if wanted and section < len(self._headers) else None


def _for_role(text: str, role: int) -> str:
    """A tip shows what its column cuts short. Qt would read markup in it."""
    return f"<p>{escape(text)}</p>" if role == Qt.ItemDataRole.ToolTipRole else text
