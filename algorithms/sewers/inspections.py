from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from . import _survey


class Inspections(QanatAlgorithm):
    ID = "inspections"

    def displayName(self) -> str:
        return tr("Defects from CCTV observations")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Joins a table of CCTV observations to the pipes by id, and sorts their codes into four "
                "defects. It adds blockage, leakage, erosion, deform and failed (any of them): 1 if seen, 0 "
                "if not, and empty for a pipe that was not inspected."
            ),
            tr(
                "The log counts unknown codes and ids that match no pipe. To check or change how codes are "
                "sorted, save “Codes seen”, edit it, and give it back as your own code table."
            ),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", tr("Pipes")),
            *_survey.declare(),
            p.output_layer("OUTPUT", tr("Pipes with defects")),
            p.output_layer("CODES_SEEN", tr("Codes seen"), by_default=False, optional=True),
            p.number_output("UNKNOWN_CODES", tr("Observations with an unknown code")),
            p.number_output("UNMATCHED", tr("Observations that match no pipe")),
        ]

    def analyse(self, run: Run) -> None:
        pipes = run.table("INPUT", [run.field("ID_FIELD")])
        result = run.engine("inspections.jobs:inspections", pipes=pipes, survey=_survey.read(run))
        run.add_fields(
            result, styles.categories("failed", {0: tr("Sound"), 1: tr("With a defect")}, tr("Not inspected"))
        )
        run.add_table(result, "CODES_SEEN")
