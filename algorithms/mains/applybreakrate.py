from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from ._shared import log_arguments, log_parameters, main_fields, main_parameters


class ApplyBreakRate(QanatAlgorithm):
    ID = "applybreakrate"

    def displayName(self) -> str:
        return tr("Apply a break-rate model")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Forecasts breaks with a saved model, for the same mains, an edited copy or another "
                "district. Fields are found by the names that the model was trained on, unless you choose "
                "others."
            ),
            tr(
                "The model remembers the break history of the mains that it was trained on. Give a break "
                "log to use newer breaks, or those of other mains: the forecast then starts where that log "
                "ends."
            ),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", tr("Mains")),
            p.file("MODEL", tr("Break-rate model"), "json"),
            p.integer("HORIZON", tr("Years to forecast (else the model's)"), None, 1, 50, optional=True),
            *main_parameters(needs_id=False),
            *log_parameters(optional=True),
            p.output_layer("OUTPUT", tr("Mains with break rates")),
            p.report(),
            p.number_output("EXPECTED_BREAKS", tr("Expected breaks")),
        ]

    def analyse(self, run: Run) -> None:
        result = run.engine(
            "mains.jobs.breakrate:applybreakrate",
            pipes=run.table("INPUT", geometry=run.can_measure("INPUT")),
            model_path=run.path("MODEL"),
            fields=main_fields(run),
            **log_arguments(run),
            horizon=run.integer("HORIZON"),
            report=run.given("REPORT"),
        )
        run.add_fields(result, styles.graduated("rate"))
