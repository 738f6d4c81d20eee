"""The pages of docs/, shown inside QGIS so that help works offline."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextDocument
from qgis.PyQt.QtWidgets import QDialog, QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from ..qanat_engine.translation import tr
from .widgets import adopt, button, keep_left_to_right

_WIDTH, _MARGINS = 980, 70


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl) -> Any:
        """A picture that is wider than the window would be cut off."""
        if kind == QTextDocument.ResourceType.ImageResource:
            picture = QImage(self.source().resolved(name).toLocalFile())
            if picture.width() > _WIDTH - _MARGINS:
                return picture.scaledToWidth(_WIDTH - _MARGINS, Qt.TransformationMode.SmoothTransformation)
        return super().loadResource(kind, name)


class Manual(QDialog):
    def __init__(self, page: Path, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        adopt(self)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(tr("Qanat's manual"))
        self.browser = _Pages()
        keep_left_to_right(self.browser)  # The manual is in English.
        self.browser.setOpenLinks(False)
        self.browser.anchorClicked.connect(self.follow)
        self.browser.setSource(QUrl.fromLocalFile(str(page)))
        back = button(tr("Back"), self.browser.backward)
        back.setEnabled(False)
        self.browser.backwardAvailable.connect(back.setEnabled)
        row = QHBoxLayout()
        row.addWidget(back)
        row.addStretch()
        row.addWidget(button(tr("Close"), self.close))
        column = QVBoxLayout(self)
        column.addWidget(self.browser)
        column.addLayout(row)
        self.resize(_WIDTH, 700)

    def follow(self, link: QUrl) -> None:
        target = self.browser.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.browser.setSource(target)
        else:
            QDesktopServices.openUrl(target)


def show_manual(page: Path, parent: QWidget) -> Manual:
    manual = Manual(page, parent)
    manual.show()
    return manual
