from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.renewal.periods import periods
from ...qanat_engine.translation import tr


class RenewalPlan(QanatAlgorithm):
    ID = "renewalplan"

    def displayName(self) -> str:
        return tr("Plan renewal within a budget")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Picks the sewers or mains to renew in each year so as to remove the most risk within the "
                "yearly budget. This beats going down the risk ranking, which spends too much on a few dear "
                "pipes."
            ),
            tr(
                "Give each pipe's risk and its whole renewal cost, or a cost per metre. Pipes with the same "
                "value in the project field, such as a street, are renewed together or not at all."
            ),
            tr(
                "plan_year is 1 for the first year, and empty for pipes that are not planned. The "
                "optimality gap is the most by which the plan can fall short of the best possible one."
            ),
        ]

    def declare(self) -> list[Any]:
        goals = [tr("Most risk removed by the end"), tr("Least risk carried over the years")]
        return [
            p.layer("INPUT", tr("Pipes")),
            p.field("RISK_FIELD", tr("Risk"), likely=["risk", "exp_breaks"]),
            p.field("COST_FIELD", tr("Cost of renewing the whole pipe"), likely=["cost"], optional=True),
            p.number(
                "COST_PER_METRE", tr("Cost per metre, for pipes with no cost"), minimum=0, optional=True
            ),
            p.number("BUDGET", tr("Budget for each year"), minimum=0),
            p.integer("YEARS", tr("Years to plan"), 5, 1, 100),
            p.field("GROUP_FIELD", tr("Project, such as a street"), optional=True),
            p.field(
                "ID_FIELD",
                tr("Id, to name pipes in the report"),
                likely=["pipe_id", "main_id", "id"],
                optional=True,
            ),
            p.choice("GOAL", tr("Goal"), goals, advanced=True),
            p.number("MAX_GAP", tr("Optimality gap to reach (%)"), 1, 0, 100, advanced=True),
            p.number("TIME_LIMIT", tr("Time limit of the search (s)"), 60, 1, advanced=True),
            p.output_layer("OUTPUT", tr("Pipes with renewal years")),
            p.output_layer("SUMMARY", tr("Plan by year"), optional=True, by_default=False),
            p.report(),
            p.number_output("GAP", tr("Optimality gap")),
            p.number_output("RISK_WITHOUT", tr("Risk without the plan")),
            p.number_output("RISK_WITH", tr("Risk with the plan")),
            p.number_output("GAIN", tr("Gain over the ranking")),
            p.number_output("SPENT", tr("Cost")),
        ]

    def analyse(self, run: Run) -> None:
        fields = {
            f"{role}_field": run.field(f"{role.upper()}_FIELD") for role in ("risk", "cost", "group", "id")
        }
        cost_per_metre, years = run.number("COST_PER_METRE"), run.integer("YEARS")
        measure = bool(cost_per_metre) or (run.given("REPORT") and run.can_measure("INPUT"))
        result = run.engine(
            "renewal.jobs:renewalplan",
            pipes=run.table("INPUT", fields.values(), geometry=measure),
            **fields,
            cost_per_metre=cost_per_metre,
            budget=run.number("BUDGET"),
            years=years,
            soonest=run.choice("GOAL", (False, True)),
            gap=run.number("MAX_GAP") / 100,
            seconds=run.number("TIME_LIMIT"),
            report=run.given("REPORT"),
        )
        classes = [
            (f'"plan_year" >= {first} AND "plan_year" <= {last}', label)
            for first, last, label in periods(years)
        ]
        run.add_fields(result, styles.rules([('"plan_year" IS NULL', tr("Not planned")), *classes[::-1]]))
        run.add_table(result, "SUMMARY")
