"""The base of every Qanat algorithm."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingOutputDefinition
from qgis.PyQt.QtGui import QIcon

from ..qanat_engine.errors import QanatError
from ..qanat_engine.translation import tr
from .data_algorithm import DataAlgorithm
from .paths import DOCS, ICONS
from .presenting.provenance import Provenance, describe_run
from .reading.crs_cache import lasting_crs
from .run import Run
from .values import Values

# The page of the manual for each group, and for the algorithms that have one of their own.
_PAGES = {
    "start": "walkthrough.md",
    "setup": "install.md",
    "checkdata": "data.md",
    "sewers": "probability.md",
    "sewerrisk": "sewer-risk.md",
    "consequence": "consequence.md",
    "planning": "sewer-risk.md",
    "renewalplan": "renewal-plan.md",
    "resilience": "resilience.md",
    "swmmlayers": "swmm-models.md",
    "buildswmm": "swmm-models.md",
    "fault_trees": "fault-trees.md",
    "mains": "break-rates.md",
    "timing": "timing.md",
}


def group_titles() -> dict[str, str]:
    """Toolbox groups, by their folder under `algorithms/`."""
    return {
        "start": tr("Getting started"),
        "sewers": tr("Sewer failure"),
        "consequence": tr("Consequence"),
        "planning": tr("Risk and renewal"),
        "resilience": tr("Resilience (SWMM)"),
        "fault_trees": tr("Fault trees"),
        "mains": tr("Water mains"),
    }


class QanatAlgorithm(DataAlgorithm):
    """Subclasses set `ID` and write `displayName`, `help_paragraphs`, `declare` and `analyse`."""

    ID = ""
    provenance: Provenance | None = None

    def help_paragraphs(self) -> list[str]:
        """Plain text: what it does, what it needs, how to read the result."""
        raise NotImplementedError

    def declare(self) -> list[Any]:
        """Parameters and extra outputs, made with the builders in `parameters`."""
        raise NotImplementedError

    def analyse(self, run: Run) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def groupId(self) -> str:
        return type(self).__module__.split(".")[-2]

    def group(self) -> str:
        return group_titles()[self.groupId()]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(text, quote=False) for text in self.help_paragraphs())

    def help_page(self) -> Path:
        return DOCS / _PAGES.get(self.ID, _PAGES.get(self.groupId(), "parameters.md"))

    def helpUrl(self) -> str:
        return self.help_page().as_uri()

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.groupId()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        try:
            from ..ui.algorithm_dialog import QanatAlgorithmDialog
        except ImportError:  # It builds on Processing's own dialog, which is not a stable API.
            return None
        return QanatAlgorithmDialog(self.create(), parent)

    def createInstance(self) -> QanatAlgorithm:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        for item in self.declare():
            if isinstance(item, QgsProcessingOutputDefinition):
                self.addOutput(item)
            else:
                self.addParameter(item)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self.provenance = describe_run(Values(self, parameters, context))
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            with lasting_crs(), Run(self, parameters, context, feedback) as run:
                self.analyse(run)
                return run.finish()
        except QanatError as error:
            raise QgsProcessingException(str(error)) from None
