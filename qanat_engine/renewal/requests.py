"""The parameters of `renewalplan`."""

from __future__ import annotations

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class RenewalPlan(Request):
    TITLE = msg("Plan renewal within a budget")
    HELP = (
        msg(
            "Picks the sewers or mains to renew in each year so as to remove the most risk within the yearly "
            "budget. This beats going down the risk ranking, which spends too much on a few dear pipes."
        ),
        msg(
            "Give each pipe's risk and its whole renewal cost, or a cost per metre. Pipes with the same "
            "value in the project field, such as a street, are renewed together or not at all."
        ),
        msg(
            "plan_year is 1 for the first year, and empty for pipes that are not planned. The optimality gap "
            "is the most by which the plan can fall short of the best possible one."
        ),
    )
    NUMBERS = {
        "GAP": msg("Optimality gap"),
        "RISK_WITHOUT": msg("Risk without the plan"),
        "RISK_WITH": msg("Risk with the plan"),
        "GAIN": msg("Gain over the ranking"),
        "SPENT": msg("Cost"),
    }

    input: p.Layer = p.layer(msg("Pipes"), geometry="for the report")
    risk_field: str = p.field(msg("Risk"), likely=["risk", "exp_breaks"])
    cost_field: str | None = p.field(msg("Cost of renewing the whole pipe"), likely=["cost"], optional=True)
    group_field: str | None = p.field(msg("Project, such as a street"), optional=True)
    id_field: str | None = p.field(
        msg("Id, to name pipes in the report"), likely=["pipe_id", "main_id", "id"], optional=True
    )
    cost_per_metre: float | None = p.number(
        msg("Cost per metre, for pipes with no cost"), None, 0, optional=True
    )
    budget: float = p.number(msg("Budget for each year"), None, 0)
    years: int = p.integer(msg("Years to plan"), 5, 1, 100)
    goal: p.Choice[str] = p.choice(
        msg("Goal"),
        {"most": msg("Most risk removed by the end"), "soonest": msg("Least risk carried over the years")},
        advanced=True,
    )
    max_gap: float = p.number(msg("Optimality gap to reach (%)"), 1, 0, 100, advanced=True)
    time_limit: float = p.number(msg("Time limit of the search (s)"), 60, 1, advanced=True)
    output: p.Output = p.output_layer(msg("Pipes with renewal years"))
    summary: p.Output = p.output_layer(msg("Plan by year"), by_default=False, optional=True)
    report: p.Output = p.report()

    def geometry(self, layer: str) -> p.Geometry:
        return "needed" if self.cost_per_metre else super().geometry(layer)
