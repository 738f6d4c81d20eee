from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from . import _shared


class Cof(QanatAlgorithm):
    ID = "cof"

    def displayName(self) -> str:
        return tr("Consequence of failure")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Combines the grades on the pipes into one consequence, cof, from 0 to 1. Grade the pipes "
                "first, by distance, road or value, with the criteria named as in the weights."
            ),
            tr(
                "Data envelopment analysis (DEA) finds what each grade is worth, and the weights combine the "
                "criteria. NAME_v is each criterion's part; the parts add up to cof."
            ),
            tr(
                "A criterion that is absent, or on which all pipes tie, is left out and the other weights "
                "are rescaled. A pipe that lacks one grade gets the network's average for it."
            ),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", tr("Graded pipes")),
            _shared.weights_table(),
            _shared.absolute_scale(),
            p.output_layer("OUTPUT", tr("Pipes with consequence")),
            _shared.grade_weights_output(),
        ]

    def analyse(self, run: Run) -> None:
        result = run.engine(
            "consequence.jobs:cof",
            pipes=run.table("INPUT", _shared.grade_fields(run)),
            weight_table=run.table("WEIGHTS"),
            absolute=run.switch("ABSOLUTE"),
        )
        run.add_fields(result, styles.graduated("cof"))
        run.add_table(result, "GRADE_WEIGHTS")
