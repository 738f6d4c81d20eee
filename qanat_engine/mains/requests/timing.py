"""The parameters of `timing`."""

from __future__ import annotations

from ... import parameters as p
from ...reading.text import fold
from ...request import Request
from ...translation import msg
from .shared import DIAMETERS, MATERIALS, BreakLog, Inventory


@p.frozen
class Timing(Inventory, BreakLog, Request):
    TITLE = msg("Time leak detection and renewal")
    HELP = (
        msg(
            "Gives each main its economic year, econ_year: the first in which its forecast breaks, less "
            "those of a new main, cost more than the yearly payment for replacing it. Choose the result of "
            "“Forecast break rates” and the model that it saved."
        ),
        msg(
            "For each material, it also finds the ages at which leak detection and renewal start to pay, "
            "from the line r = A + B T of breaks against age. Under Advanced, a break log, or A and B, can "
            "take the model's place. The costs start as the Chalus study's, in rials: type your own."
        ),
        msg(
            "leak_age and renew_age are the material's ages, and leak_year and renew_year the years in which "
            "each main reaches them. leak_due is 1 where leak detection pays now. The notes say why an "
            "answer is missing."
        ),
    )
    NUMBERS = {
        "LEAK_AGE": msg("Age to start leak detection (years)"),
        "RENEW_AGE": msg("Age to start renewal (years)"),
    }
    WHOLE_INPUT = True
    ADVANCED = (
        *("id_field", "length_field", "installed_field", "retired_field", "material_field"),
        *("breaks", "break_id_field", "date_field", "from_year", "to_year"),
        *("fit", "a", "b", "interest", "discount_rate"),
    )

    input: p.OptionalLayer = p.layer(msg("Mains"), optional=True)
    model: p.File = p.file(msg("Break-rate model"), "json", optional=True)
    material_field: str | None = p.field(msg("Material of each main"), likely=MATERIALS, optional=True)
    diameter_field: str | None = p.field(msg("Diameter of each main"), likely=DIAMETERS, optional=True)
    diameter_unit: p.Choice[str] = p.diameter_unit()
    depth_field: str | None = p.field(
        msg("Depth (m), if the costs go by depth"), optional=True, advanced=True
    )
    costs: p.OptionalLayer = p.layer(
        msg("Table of costs per metre"),
        whole=True,
        optional=True,
        help=msg("With the fields action, diameter and cost. Its rows for “replace” are used."),
    )
    fit: p.Choice[str] = p.choice(
        msg("Fit the line to"),
        {
            "totals": msg("Yearly totals against mean age (the study's)"),
            "own age": msg("Each main's own age"),
        },
    )
    a: float | None = p.number(msg("A, instead of a break log"), optional=True)
    b: float | None = p.number(msg("B, instead of a break log"), optional=True)
    lines: p.OptionalLayer = p.layer(
        msg("Table of material, a and b, instead of a break log"), whole=True, optional=True, advanced=True
    )
    currency: str = p.text(msg("Name of the currency"), optional=True)
    repair_cost: float = p.number(msg("Cost of one repair"), 5120000, 0)
    damage_cost: float = p.number(
        msg("Damage and disruption of one break"),
        0,
        0,
        help=msg("Roads, flooding, traffic and lost supply. It often exceeds the repair itself."),
    )
    water_price: float = p.number(msg("Cost of 1 m³ of water"), 500, 0)
    survey_cost: float = p.number(msg("Cost of leak detection per km and year"), 1000000, 0)
    renewal_cost: float = p.number(msg("Cost of renewing 1 km of 150 mm main"), 200000000, 0)
    interest: float = p.number(msg("Yearly interest on the whole renewal cost (%)"), 25, 0)
    discount_rate: float = p.number(msg("Discount rate (%)"), 0, 0, 100)
    annuity_rate: float | None = p.number(
        msg("Cost of money for the economic year (%)"),
        None,
        0,
        100,
        optional=True,
        advanced=True,
        help=msg("Left empty, it is the discount rate, or 3% if that is 0."),
    )
    service_life: float = p.number(msg("Life of a new main (years)"), 80, 1, 300, advanced=True)
    water_loss: float = p.number(msg("Water that a break loses in a year (m³)"), 6240, 0, advanced=True)
    unreported_years: float = p.number(msg("Years that a break goes unreported"), 1, 0, 50, advanced=True)
    loss_share: float = p.number(msg("Share of the loss left under detection"), 0.5, 0, 1, advanced=True)
    renewal_years: float = p.number(
        msg("Years over which the mains are replaced"), 6, 0.1, 100, advanced=True
    )
    payback_years: float = p.number(msg("Years over which renewal is paid back"), 15, 0.1, 100, advanced=True)
    renewal_repair_cost: float | None = p.number(
        msg("Cost of one repair when weighing renewal"),
        None,
        0,
        optional=True,
        advanced=True,
        help=msg("Only if it differs. The study leaves out the fittings here."),
    )
    network_start: int | None = p.integer(
        msg("Year in which the network began, for undated mains"), optional=True, advanced=True
    )
    growth: float = p.number(
        msg("Yearly growth in the length of undated mains (%)"), 2.5, 0, 50, advanced=True
    )
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Mains with starting years"))
    materials: p.Output = p.output_layer(msg("Starting ages by material"), optional=True)
    report: p.Output = p.report()

    def geometry(self, layer: str) -> p.Geometry:
        return self.lines_use() if layer == "input" else super().geometry(layer)

    def also_reads(self, field: str) -> bool:
        """A model finds its own fields."""
        return (
            bool(self.model)
            or fold(field) in ("rate_now", "rate_new", "fc_year")
            or super().also_reads(field)
        )
