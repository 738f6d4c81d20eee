from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.translation import tr
from ._shared import (
    DIAMETER_NAMES,
    MATERIAL_NAMES,
    log_arguments,
    log_parameters,
    main_fields,
    main_parameters,
    mains_table,
)

METHODS = ("best", "neural", "regression", "boosting", "blend")


class BreakRate(QanatAlgorithm):
    ID = "breakrate"

    def displayName(self) -> str:
        return tr("Forecast break rates")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Learns from a break log which mains break next. It uses each main's length, age and "
                "factors, its own breaks and those of its neighbours. If the log does not name the mains, "
                "link it first."
            ),
            tr(
                "Choose factors such as diameter, material and pressure. Leave out anything worked out from "
                "the breaks, such as a condition score: it would make the back-test look better than the "
                "forecast is."
            ),
            tr(
                "By default every method foretells the last recorded years from the earlier ones, and the "
                "best is then trained on all the years. The report shows how well it did."
            ),
            tr(
                "rate is breaks per km and year, exp_breaks the number expected in the years to forecast, "
                "and pof the probability of at least one. Use pof as the probability when working out risk."
            ),
        ]

    def declare(self) -> list[Any]:
        methods = [
            tr("Best by back-test"),
            tr("Neural network (genetic)"),
            tr("History-updated regression"),
            tr("Boosting"),
            tr("Blend of the best two"),
        ]
        return [
            p.layer("INPUT", tr("Mains")),
            *main_parameters(),
            p.field(
                "FACTORS",
                tr("Factors besides length and age"),
                multiple=True,
                likely=[*DIAMETER_NAMES, *MATERIAL_NAMES, "pressure"],
                optional=True,
            ),
            p.field(
                "STREET_FIELD",
                tr("Street or block, whose mains are neighbours"),
                optional=True,
                advanced=True,
            ),
            *log_parameters(),
            p.integer("HORIZON", tr("Years to forecast"), 5, 1, 50),
            p.choice("METHOD", tr("Method"), methods),
            p.integer(
                "GENERATIONS", tr("Most generations of the genetic search"), 1200, 1, 20_000, advanced=True
            ),
            p.integer("POPULATION", tr("Networks in each generation"), 200, 20, 2000, advanced=True),
            p.switch("REFINE", tr("Refine the best networks by gradient steps"), True, advanced=True),
            p.seed(),
            p.output_layer("OUTPUT", tr("Mains with break rates")),
            p.output_file("MODEL", tr("Break-rate model"), "json", optional=True, by_default=False),
            p.report(),
            p.number_output("EXPECTED_BREAKS", tr("Expected breaks")),
            p.text_output("METHOD_USED", tr("Method used")),
            p.number_output("CAPTURE_10", tr("Back-test: share of breaks on the worst 10% of length")),
            p.number_output("CAPTURE_20", tr("Back-test: share of breaks on the worst 20% of length")),
        ]

    def analyse(self, run: Run) -> None:
        fields = {**main_fields(run), "street": run.field("STREET_FIELD"), "factors": run.fields("FACTORS")}
        sent = [fields[role] for role in ("id", "length", "installed", "street")] + fields["factors"]
        evolution = {"generations": run.integer("GENERATIONS"), "population": run.integer("POPULATION")}
        if not run.switch("REFINE"):
            evolution["refine_every"] = 0
        result = run.engine(
            "mains.jobs.breakrate:breakrate",
            pipes=mains_table(run, sent),
            fields=fields,
            **log_arguments(run),
            method=run.choice("METHOD", METHODS),
            horizon=run.integer("HORIZON"),
            seed=run.integer("SEED"),
            evolution=evolution,
            report=run.given("REPORT"),
            save_model=run.given("MODEL"),
        )
        run.add_fields(result, styles.graduated("rate"))
