"""The parameters of `renewalplan`."""

from __future__ import annotations

import datetime

from .. import parameters as p
from ..actions.requests import Priced, describes_pipe
from ..request import Request
from ..translation import msg

USUAL_LEAST_M = 100.0
PIPES_ON_A_SHEET = 24
_FOUND_BY_NAME = ("action", "act_cost", "act_why", "act_urgent", "film_rank", "renew_cost")


@p.frozen
class RenewalPlan(Priced, Request):
    TITLE = msg("Plan renewal within a budget")
    HELP = (
        msg(
            "Joins adjoining sewers or mains into projects, and picks those to build in each year so as to "
            "remove the most risk within the yearly budget. Urgent work comes first."
        ),
        msg(
            "Give each pipe's risk, and a cost field, a table of costs or a cost per metre. With act_cost as "
            "the cost, only the pipes to repair, line or replace are planned."
        ),
        msg(
            "project is the project's number, cal_year its calendar year and plan_year its year of the plan. "
            "They are empty for pipes that are not planned. The work list is an Excel workbook to sign."
        ),
    )
    NUMBERS = {
        "GAP": msg("Optimality gap"),
        "RISK_WITHOUT": msg("Risk without the plan"),
        "RISK_WITH": msg("Risk with the plan"),
        "GAIN": msg("Gain over the ranking"),
        "SPENT": msg("Cost"),
    }
    TEXTS = {"TRUST": msg("How far to trust it")}

    input: p.Layer = p.layer(msg("Pipes"), geometry="wanted")
    risk_field: str = p.field(msg("Risk"), likely=["risk", "exp_breaks"])
    cost_field: str | None = p.field(
        msg("Cost of renewing the whole pipe"), likely=["act_cost", "renew_cost", "cost"], optional=True
    )
    urgent_field: str | None = p.field(
        msg("Urgent (1 yes, 0 no)"),
        likely=["act_urgent", "urgent"],
        optional=True,
        help=msg("These pipes come before all others, even if the money would remove more risk elsewhere."),
    )
    action_field: str | None = p.field(
        msg("Action"),
        optional=True,
        advanced=True,
        help=msg("Only pipes to repair, line or replace are planned. The cost act_cost brings it by itself."),
    )
    street_field: str | None = p.field(
        msg("Street, for the work list"),
        likely=["street"],
        optional=True,
        advanced=True,
        help=msg("Without it, each pipe takes the name of the nearest line in the layer of streets."),
    )
    group_field: str | None = p.field(
        msg("Your own projects, such as whole streets"),
        optional=True,
        advanced=True,
        help=msg(
            "Pipes with the same value are renewed together, unless that costs more than a year's budget."
        ),
    )
    streets: p.OptionalLayer = p.streets()
    cost_per_metre: float | None = p.number(
        msg("Cost per metre, for pipes with no cost"), None, 0, optional=True
    )
    budget: float | None = p.number(
        msg("Budget for each year"),
        None,
        0,
        optional=True,
        help=msg("Left empty, it is 1% of the cost of renewing every pipe, or 10% of the actions' cost."),
    )
    years: int = p.integer(msg("Years to plan"), 5, 1, 100)
    min_length: float | None = p.number(
        msg("Least length of a project (m; empty: 100)"),
        None,
        0,
        optional=True,
        help=msg(
            "Left empty, it does not apply to your own projects, to a table without lines, or to a shorter "
            "run that adjoins nothing to plan. 0 plans pipe by pipe."
        ),
    )
    setup_cost: float = p.number(msg("Set-up cost of each project"), 0, 0)
    start_year: int | None = p.integer(
        msg("First calendar year (empty: next year)"), None, 1000, 3000, optional=True, advanced=True
    )
    tolerance: float = p.number(
        msg("Joining distance (m)"),
        0.1,
        0,
        50,
        advanced=True,
        help=msg("Two pipes adjoin when one ends this near to the other."),
    )
    goal: p.Choice[str] = p.choice(
        msg("Goal"),
        {"most": msg("Most risk removed by the end"), "soonest": msg("Least risk carried over the years")},
        advanced=True,
    )
    max_gap: float = p.number(msg("Optimality gap to reach (%)"), 1, 0, 100, advanced=True)
    time_limit: float = p.number(msg("Time limit of the search (s)"), 60, 1, advanced=True)
    output: p.Output = p.output_layer(msg("Pipes with renewal years"))
    summary: p.Output = p.output_layer(msg("Plan by year"), by_default=False, optional=True)
    work_list: p.Output = p.output_file(msg("Work list"), "xlsx", optional=True)
    atlas: p.Output = p.output_file(
        msg("Atlas, with a sheet for each project"),
        "pdf",
        by_default=False,
        optional=True,
        help=msg("Only QGIS can draw it."),
    )
    report: p.Output = p.report()

    @property
    def first_year(self) -> int:
        return self.start_year or datetime.date.today().year + 1

    def geometry(self, layer: str) -> p.Geometry:
        if (self.atlas or self.work_list) and layer == "streets":
            return "wanted"
        # Lengths that the user relies on must not be lost to a wrong coordinate system with only a warning.
        measures = (self.cost_per_metre or self.min_length) and not self.length_field
        return "needed" if layer == "input" and measures else super().geometry(layer)

    def also_reads(self, field: str) -> bool:
        return field.lower() in _FOUND_BY_NAME or describes_pipe(field)
