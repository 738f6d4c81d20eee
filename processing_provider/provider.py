"""The Processing provider."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterator
from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..qanat_engine import __version__
from .algorithm import QanatAlgorithm
from .paths import ICONS, PLUGIN_ROOT


def algorithm_classes() -> Iterator[type[QanatAlgorithm]]:
    """The algorithms defined in `algorithms/GROUP/`. Files named `_*.py` hold shared parts."""
    for path in sorted(PLUGIN_ROOT.glob("algorithms/*/[a-z]*.py")):
        module = importlib.import_module(f"..algorithms.{path.parent.name}.{path.stem}", __package__)
        for value in vars(module).values():
            defined_here = isinstance(value, type) and value.__module__ == module.__name__
            if defined_here and issubclass(value, QanatAlgorithm):
                yield value


class QanatProvider(QgsProcessingProvider):
    def __init__(self, make_dialog: Callable[[Any, Any], Any] = lambda algorithm, parent: None) -> None:
        super().__init__()
        self.make_dialog = make_dialog

    def id(self) -> str:
        return "qanat"

    def name(self) -> str:
        return "Qanat"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(ICONS / "qanat.svg")

    def loadAlgorithms(self) -> None:
        for algorithm in algorithm_classes():
            self.addAlgorithm(algorithm())
