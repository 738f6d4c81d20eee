"""The base of every Qanat algorithm."""

from __future__ import annotations

import html
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Generic, TypeVar

from qgis.core import (
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
)
from qgis.PyQt.QtGui import QIcon

from ..qanat_engine.errors import QanatError
from ..qanat_engine.request import Request
from ..qanat_engine.translation import tr, translated
from .data_algorithm import DataAlgorithm
from .parameters import definition
from .paths import DOCS, ICONS
from .presenting.provenance import Provenance, describe_run
from .presenting.styles import Style
from .reading.crs_cache import lasting_crs
from .run import Run
from .values import Values

R = TypeVar("R", bound=Request)
Looks = Mapping[str, Style]

# The page of the manual for each group, and for the algorithms that have one of their own.
_PAGES = {
    "start": "walkthrough.md",
    "setup": "install.md",
    "checkdata": "data.md",
    "importcctv": "cctv.md",
    "sewers": "probability.md",
    "inspections": "inspections.md",
    "condition": "condition.md",
    "sewerrisk": "sewer-risk.md",
    "consequence": "consequence.md",
    "planning": "sewer-risk.md",
    "actions": "actions.md",
    "renewalplan": "renewal-plan.md",
    "resilience": "resilience.md",
    "swmmlayers": "swmm-models.md",
    "buildswmm": "swmm-models.md",
    "fault_trees": "fault-trees.md",
    "mains": "break-rates.md",
    "timing": "timing.md",
    "shutoff": "supply.md",
    "outage": "supply.md",
    "strategy": "strategy.md",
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


class QanatAlgorithm(DataAlgorithm, Generic[R]):
    """A subclass names its request, and says how its layers look."""

    REQUEST: type[R]
    provenance: Provenance | None = None

    def looks(self, request: R) -> Looks:
        """The style of each output layer, by name."""
        return {}

    def analyse(self, run: Run, request: R) -> None:
        run.add_result(request, run.engine(request), self.looks(request))

    def name(self) -> str:
        return self.REQUEST.id()

    def displayName(self) -> str:
        return translated(self.REQUEST.TITLE)

    def help_paragraphs(self) -> list[str]:
        return list(map(translated, self.REQUEST.HELP))

    def groupId(self) -> str:
        return type(self).__module__.split(".")[-2]

    def group(self) -> str:
        return group_titles()[self.groupId()]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(text, quote=False) for text in self.help_paragraphs())

    def help_page(self) -> Path:
        return DOCS / _PAGES.get(self.name(), _PAGES.get(self.groupId(), "parameters.md"))

    def helpUrl(self) -> str:
        return self.help_page().as_uri()

    def svgIconPath(self) -> str:
        return str(ICONS / f"{self.groupId()}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return self.provider().make_dialog(self.create(), parent) if self.provider() else None

    def createInstance(self) -> QanatAlgorithm[R]:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in self.REQUEST.parameters().values():
            self.addParameter(definition(parameter))
        for name, label in self.REQUEST.NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, translated(label)))
        for name, label in self.REQUEST.TEXTS.items():
            self.addOutput(QgsProcessingOutputString(name, translated(label)))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self.provenance = describe_run(Values(self, parameters, context))
        return super().prepareAlgorithm(parameters, context, feedback)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            with lasting_crs(), Run(self, parameters, context, feedback) as run:
                self.analyse(run, run.request(self.REQUEST))
                return run.finish()
        except QanatError as error:
            raise QgsProcessingException(str(error)) from None
