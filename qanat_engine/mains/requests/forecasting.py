"""The parameters of `breakrate` and `applybreakrate`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ... import parameters as p
from ...request import Request
from ...translation import msg
from .shared import DIAMETERS, MATERIALS, STREETS, TOTALS, ZONES, BreakLog, Inventory


@p.frozen
class BreakRate(Inventory, BreakLog, Request):
    TITLE = msg("Forecast break rates")
    HELP = (
        msg(
            "Learns from a break log which mains break next. It uses each main's length, age and factors, "
            "its own breaks and those of its neighbours. If the log does not name the mains, link it first."
        ),
        msg(
            "Choose factors such as diameter, material and pressure. Leave out anything worked out from the "
            "breaks, such as a condition score: it would make the back-test look better than the forecast "
            "is."
        ),
        msg(
            "By default every method foretells the last recorded years from the earlier ones, and the best "
            "is then trained on all the years. The report shows how well it did."
        ),
        msg(
            "rate is breaks per km and year, exp_breaks the number expected in the years to forecast, and "
            "pof the probability of at least one. Use pof as the probability when working out risk."
        ),
        msg(
            "The level of breaks is that of recent years, and each main ages from there. Save the model if "
            "you want each main's economic year, or a long-term budget."
        ),
    )
    NUMBERS = {
        **TOTALS,
        "CAPTURE_10": msg("Back-test: share of breaks on the worst 10% of length"),
        "CAPTURE_20": msg("Back-test: share of breaks on the worst 20% of length"),
    }
    TEXTS = {"METHOD_USED": msg("Method used"), "TRUST": msg("How far to trust it")}
    WHOLE_INPUT = True
    ADVANCED = ("from_year", "to_year", "method")
    REQUIRED = ("id_field", "breaks")

    input: p.Layer = p.layer(msg("Mains"))
    factors: Sequence[str] = p.fields(
        msg("Factors besides length and age"), likely=[*DIAMETERS, *MATERIALS, "pressure"], optional=True
    )
    zone_field: str | None = p.field(msg("Pressure zone or district"), likely=ZONES, optional=True)
    street_field: str | None = p.field(
        msg("Street or block, whose mains are neighbours"), likely=STREETS, optional=True
    )
    horizon: int = p.integer(msg("Years to forecast"), 5, 1, 50)
    method: p.Choice[str] = p.choice(
        msg("Method"),
        {
            "best": msg("Best by back-test"),
            "neural": msg("Neural network (genetic)"),
            "regression": msg("History-updated regression"),
            "boosting": msg("Boosting"),
            "blend": msg("Blend of the best two"),
        },
    )
    generations: int = p.integer(msg("Most generations of the genetic search"), 1200, 1, 20000, advanced=True)
    population: int = p.integer(msg("Networks in each generation"), 200, 20, 2000, advanced=True)
    refine: bool = p.switch(msg("Refine the best networks by gradient steps"), True, advanced=True)
    seed: int = p.seed()
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Mains with break rates"))
    model: p.Output = p.output_file(msg("Break-rate model"), "json", optional=True)
    report: p.Output = p.report()
    # Settings of the genetic search that no dialog shows.
    tuning: Mapping[str, int] | None = None

    def geometry(self, layer: str) -> p.Geometry:
        return self.lines_use() if layer == "input" else super().geometry(layer)


@p.frozen
class ApplyBreakRate(Inventory, BreakLog, Request):
    TITLE = msg("Apply a break-rate model")
    HELP = (
        msg(
            "Forecasts breaks with a saved model, for the same mains, an edited copy or another district. "
            "Fields are found by the names that the model was trained on, unless you choose others."
        ),
        msg(
            "The model remembers the break history of the mains that it was trained on. Give a break log to "
            "use newer breaks, or those of other mains: the forecast then starts where that log ends."
        ),
    )
    NUMBERS = TOTALS
    TEXTS = {"TRUST": msg("How far to trust it")}
    WHOLE_INPUT = True
    ADVANCED = ("id_field", "length_field", "installed_field", "retired_field", "from_year", "to_year")

    input: p.Layer = p.layer(msg("Mains"), geometry="wanted", whole=True)
    model: p.File = p.file(msg("Break-rate model"), "json")
    horizon: int | None = p.integer(msg("Years to forecast (else the model's)"), None, 1, 50, optional=True)
    length_unit: p.Choice[str] = p.choice(
        msg("Unit of the length"),
        {"m": msg("metres"), "ft": msg("feet"), "model": msg("as in the model")},
        2,
        advanced=True,
    )
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Mains with break rates"))
    report: p.Output = p.report()
