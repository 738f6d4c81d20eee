from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from . import _network


class ApplyPof(QanatAlgorithm):
    ID = "applypof"

    def displayName(self) -> str:
        return tr("Apply a saved probability model")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Gives pipes their probability of failure from a model saved by “Probability of failure” or "
                "“Sewer risk”. Use it for a district without inspections, or set a later year to look "
                "ahead."
            ),
            tr(
                "The layer needs the fields that the model was trained on. One that it lacks is averaged "
                "over."
            ),
        ]

    def declare(self) -> list[Any]:
        renamed_help = tr("The model's field, then this layer's. For example: material=MAT, laid=YEAR.")
        return [
            p.layer("INPUT", tr("Pipes")),
            p.file("MODEL", tr("Trained model"), "json"),
            p.text("RENAMED", tr("Renamed fields"), optional=True, help=renamed_help),
            *_network.declare_reading(),
            p.output_layer("OUTPUT", tr("Pipes with probability")),
        ]

    def analyse(self, run: Run) -> None:
        result = run.engine(
            "probability.jobs:applypof",
            pipes=run.table("INPUT"),
            model=run.path("MODEL"),
            renamed=run.text("RENAMED"),
            reading=_network.read_reading(run),
        )
        run.add_fields(result, styles.graduated("pof"))
