"""The parameters of `actions`, and those for pricing pipes that `renewalplan` shares."""

from __future__ import annotations

from .. import parameters as p
from ..reading.field_names import has_role
from ..request import Request
from ..translation import msg

# Result fields of other analyses that tell the kind of network, or that a pipe is out of use.
MAINS_FIELDS = ("exp_breaks", "econ_year", "rate_now")
_FOUND_BY_NAME = (*MAINS_FIELDS, "is_retired", "in_use", "street")


@p.frozen
class Priced:
    costs: p.OptionalLayer = p.layer(
        msg("Table of costs per metre"),
        whole=True,
        optional=True,
        help=msg(
            "Fields: action, diameter (mm, up to and including), cost, and optionally depth. Without any "
            "costs, examples in US dollars are used."
        ),
    )
    length_field: str | None = p.field(
        msg("Length, if not that of the line"), likely=["length"], optional=True
    )
    diameter_field: str | None = p.field(msg("Diameter"), likely=["diameter"], optional=True, advanced=True)
    depth_field: str | None = p.field(msg("Depth"), likely=["depth"], optional=True, advanced=True)
    retired_field: str | None = p.field(
        msg("Year of retirement, or status"), likely=["retired"], optional=True, advanced=True
    )
    id_field: str | None = p.field(
        msg("Id, to name pipes in the report"),
        likely=["pipe_id", "main_id", "id"],
        optional=True,
        advanced=True,
    )
    network: p.Choice[str] = p.choice(
        msg("Kind of network"),
        {"": msg("Tell from the fields"), "sewers": msg("Sewers"), "mains": msg("Water mains")},
        advanced=True,
    )
    currency: str = p.text(msg("Currency, such as EUR"), optional=True, advanced=True)
    length_unit: p.Choice[str] = p.length_unit(msg("Unit of the length"))
    diameter_unit: p.Choice[str] = p.diameter_unit()
    depth_unit: p.Choice[str] = p.length_unit(msg("Unit of the depth"))


def describes_pipe(field: str) -> bool:
    """Whether a job that prices pipes may look for this field by its name."""
    roles = ("pipe_id", "length", "diameter", "depth", "material")
    return field.lower() in _FOUND_BY_NAME or any(has_role(role, field) for role in roles)


@p.frozen
class Actions(Priced, Request):
    TITLE = msg("Choose an action for each pipe")
    HELP = (
        msg(
            "Says for each sewer or main whether to inspect, clean, repair, line or replace it, or do "
            "nothing, with the cost and the reason. Give it a result of the sewer risk, condition or break "
            "rate analyses."
        ),
        msg(
            "The pipes to inspect are those where a survey could most change the decision, and film_rank "
            "puts them in order."
        ),
        msg(
            "The built-in rules and costs are examples that no engineer has reviewed. Save them with the "
            "last two outputs, edit them, and give them back as tables."
        ),
    )
    NUMBERS = {
        "WORK_COST": msg("Cost of repairs, lining and replacement"),
        "SURVEY_COST": msg("Cost of inspections"),
        "CLEAN_COST": msg("Cost of cleaning"),
    }
    TEXTS = {"TRUST": msg("How far to trust it")}

    input: p.Layer = p.layer(msg("Pipes with their condition or break rate"), geometry="wanted", whole=True)
    cof_field: str | None = p.field(
        msg("Consequence of failure"), likely=["cof", "supply_cof"], optional=True
    )
    rules: p.OptionalLayer = p.layer(
        msg("Table of rules"),
        whole=True,
        optional=True,
        help=msg("Fields: action, when and why. Each pipe gets the action of the first rule that fits it."),
    )
    streets: p.OptionalLayer = p.streets()
    year: int | None = p.integer(
        msg("Year of the decision (empty: this year)"), None, 1900, 2300, optional=True, advanced=True
    )
    output: p.Output = p.output_layer(msg("Pipes with actions"))
    report: p.Output = p.report()
    rules_used: p.Output = p.output_layer(msg("Rules, to edit"), by_default=False, optional=True)
    costs_used: p.Output = p.output_layer(msg("Costs, to edit"), by_default=False, optional=True)
