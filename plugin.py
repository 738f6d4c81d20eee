"""What QGIS loads and unloads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication

from .processing_provider.engine.process import spare
from .processing_provider.language import load_language
from .processing_provider.provider import QanatProvider


def _make_dialog(algorithm: Any, parent: Any) -> Any:
    try:
        from .ui.algorithm_dialog import QanatAlgorithmDialog
    except ImportError:  # It builds on Processing's own dialog, which is not a stable API.
        return None
    return QanatAlgorithmDialog(algorithm, parent)


class QanatPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: QanatProvider | None = None
        self.desktop: Any = None

    def initProcessing(self) -> None:
        if self.provider is None:
            load_language()
            self.provider = QanatProvider(_make_dialog)
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .ui.desktop import Desktop  # Here, so that qgis_process never pays for the widgets.

        self.initProcessing()
        self.desktop = Desktop(self.iface)
        spare.allow(True)

    def unload(self) -> None:
        spare.allow(False)
        if self.desktop is not None:
            self.desktop.remove()
            self.desktop = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
