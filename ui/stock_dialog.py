"""Processing's own dialog, which is no stable API, with one face for every QGIS.

From QGIS 4.2 it has another name, and is a widget that QGIS shows inside a window or a dock.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProject

try:
    from processing.gui.algorithm_widget import AlgorithmWidget as _Base
except ImportError:
    from processing.gui.AlgorithmDialog import AlgorithmDialog as _Base


class StockDialog(_Base):
    def open_window(self) -> None:
        self.showWidget() if hasattr(self, "showWidget") else self.show()

    def wrapper(self, name: str) -> Any:
        """A parameter's widget. Newer panels are written in C++, and have no dictionary of them."""
        panel = self.mainWidget()
        return panel.wrapper(name) if hasattr(panel, "wrapper") else panel.wrappers[name]

    def set_value(self, name: str, value: Any) -> None:
        self.wrapper(name).setParameterValue(value, self.value_context())

    def value_context(self) -> QgsProcessingContext:
        if not hasattr(self, "_value_context"):
            self._value_context = QgsProcessingContext()
            self._value_context.setProject(QgsProject.instance())
        return self._value_context
