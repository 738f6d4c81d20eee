"""What Qanat's windows have in common."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QApplication, QLabel, QPushButton, QWidget

from ..processing_provider.paths import ICONS
from ..qanat_engine.translation import RIGHT_TO_LEFT, language

_OWNED = "qanatWindow"


def icon(name: str = "qanat") -> QIcon:
    return QIcon(str(ICONS / f"{name}.svg"))


def right_to_left() -> bool:
    return language() in RIGHT_TO_LEFT


def set_direction(widget: QWidget) -> None:
    if right_to_left():
        widget.setLayoutDirection(Qt.LayoutDirection.RightToLeft)


def keep_left_to_right(*widgets: QWidget) -> None:
    """For paths and logs, and for progress bars, whose text Qt garbles when they are mirrored."""
    for widget in widgets:
        widget.setLayoutDirection(Qt.LayoutDirection.LeftToRight)


def adopt(window: QWidget) -> None:
    """Give a window Qanat's icon and reading direction, and have it closed when the plugin unloads."""
    window.setProperty(_OWNED, True)
    window.setWindowIcon(icon())
    set_direction(window)


def close_windows() -> None:
    # From QGIS 4.2 an algorithm's dialog is a widget inside a window, which only `forceClose` closes.
    for window in [widget for widget in QApplication.allWidgets() if widget.property(_OWNED)]:
        if hasattr(window, "abandon_run"):
            window.abandon_run()
        window.setWindowModified(False)
        getattr(window, "forceClose", window.close)()
        window.deleteLater()


def paragraph(text: str = "") -> QLabel:
    """A wrapping label in which users' text is never taken for HTML."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def button(text: str, on_click: Callable[[], object]) -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: on_click())
    return made


def tell(
    bar: QgsMessageBar, text: str, *buttons: QPushButton, warning: bool = False, seconds: int = 0
) -> Any:
    """Show a message until it is closed, or for `seconds`. Returns its item."""
    # A Latin title would make the whole line read from the left.
    item = bar.createMessage("" if right_to_left() else "Qanat", html.escape(text))
    for widget in buttons:
        item.layout().addWidget(widget)
    set_direction(item)
    return bar.pushWidget(item, Qgis.MessageLevel.Warning if warning else Qgis.MessageLevel.Info, seconds)
