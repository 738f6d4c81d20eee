"""The parameters of `strategy`."""

from __future__ import annotations

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class Strategy(Request):
    TITLE = msg("Compare long-term budgets")
    HELP = (
        msg(
            "Follows a network year by year under several budgets, and with none. Each year the money renews "
            "the pipes with the most benefit per cost, and the rest grow older. It finds the steady budget: "
            "the least at which the last year is no worse than the first."
        ),
        msg(
            "Choose the result of a break forecast for mains, or of a condition forecast for sewers, and the "
            "model that it saved. Give each pipe's cost, or a table of costs per metre."
        ),
        msg(
            "level is the breaks in that year, or the share of the sewers' length that is poor. Nine "
            "outcomes "
            "in ten lie between level_lo and level_hi. A year's work shows in the next year's level."
        ),
    )
    NUMBERS = {
        "STEADY_BUDGET": msg("Yearly budget that holds today's level"),
        "STEADY_LOW": msg("Steady budget, lower limit"),
        "STEADY_HIGH": msg("Steady budget, upper limit"),
    }
    TEXTS = {"TRUST": msg("How far to trust it")}

    input: p.Layer = p.layer(msg("Pipes"), geometry="wanted", whole=True)
    model: p.File = p.file(msg("Model of break rates or of condition"), "json")
    cost_field: str | None = p.field(
        msg("Cost of renewing the whole pipe"), likely=["renew_cost", "cost"], optional=True
    )
    diameter_field: str | None = p.field(
        msg("Diameter, for the table of costs"), likely=["diameter"], optional=True
    )
    diameter_unit: p.Choice[str] = p.diameter_unit()
    depth_field: str | None = p.field(
        msg("Depth (m), if the costs go by depth"), optional=True, advanced=True
    )
    length_field: str | None = p.field(msg("Length (else the line is measured)"), optional=True)
    length_unit: p.Choice[str] = p.length_unit(msg("Unit of the length"))
    costs: p.OptionalLayer = p.layer(
        msg("Table of costs per metre"),
        whole=True,
        optional=True,
        help=msg(
            "With the fields action, diameter and cost. It prices the pipes that have no cost of their own."
        ),
    )
    action: p.Choice[str] = p.choice(
        msg("Rows of the table to use"), {"replace": msg("Replace"), "line": msg("Line")}, advanced=True
    )
    budgets: str = p.text(
        msg("Yearly budgets to compare"),
        optional=True,
        help=msg("Such as 500000,1000000. Left empty, they are half, once and twice the steady budget."),
    )
    years: int = p.integer(msg("Years to look ahead"), 30, 2, 100)
    currency: str = p.text(msg("Name of the currency"), optional=True)
    start_year: int | None = p.integer(
        msg("First year of spending"),
        optional=True,
        advanced=True,
        help=msg("Left empty, it is the first year of the forecast."),
    )
    output: p.Output = p.output_layer(msg("The network by budget and year"))
    report: p.Output = p.report()
