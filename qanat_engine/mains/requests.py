"""The parameters of `linkbreaks`, `breakrate`, `applybreakrate` and `timing`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .. import parameters as p
from ..errors import InputError
from ..reading.coordinates import coordinate_fields
from ..reading.field_names import best_field, has_role
from ..reading.text import fold
from ..request import Request
from ..translation import msg, tr

_IDS = ["main_id", "pipe_id", "watmainid", "asset_id", "id"]
_MATERIALS = ["material", "mat"]
_DIAMETERS = ["diameter", "diam", "dn", "pipe_size", "size"]
BREAK_DATES = (
    *(
        "date",
        "break_date",
        "date_of_break",
        "incident date",
        "failure_date",
        "repair_date",
        "datum",
        "تاریخ",
    ),
    *("break_year", "year", "سال"),
)
ZONES = ("zone", "pressure_zone", "pressurezone", "press_zone", "pzone", "dma", "district", "منطقه", "زون")
STREETS = ("street", "street_name", "streetname", "road", "road_name", "roadsegmentid", "خیابان")
STATUSES = ("status", "lifecycle", "lifecyclestatus", "lifecycle_status", "life_cycle_status", "وضعیت")
# Fields that are read, or that prompt a hint, without being chosen.
_NOTICED = {fold(name) for name in (*ZONES, *STREETS, *STATUSES, "is_retired", "exp_breaks")}
_TOTALS = {
    "EXPECTED_BREAKS": msg("Expected breaks"),
    "EXPECTED_LOW": msg("Breaks, lower limit"),
    "EXPECTED_HIGH": msg("Breaks, upper limit"),
}


def marks_retirement(field: str) -> bool:
    return has_role("retired", field) or fold(field) in ("retired", "abandoned", "removed")


@p.frozen
class Inventory:
    """Which fields of the mains hold what."""

    id_field: str | None = p.field(msg("Id of each main"), likely=_IDS, optional=True)
    length_field: str | None = p.field(
        msg("Length (else the line is measured)"),
        likely=["length_m", "length", "shape__length"],
        optional=True,
    )
    length_unit: p.Choice[str] = p.length_unit(msg("Unit of the length"))
    installed_field: str | None = p.field(
        msg("Year or date of laying"),
        likely=["laid", "installed", "installation_date", "year"],
        optional=True,
    )
    retired_field: str | None = p.field(
        msg("Year of retirement, or status"),
        likely=["retired", "abandoned"],
        optional=True,
        help=msg(
            "A year or date, yes or no, or a word such as “abandoned”. Retired mains lend their history."
        ),
    )

    def also_reads(self, field: str) -> bool:
        return fold(field) in _NOTICED or marks_retirement(field)

    def lines_use(self) -> p.Geometry:
        """With a length field the lines only find neighbours and draw the map."""
        return "wanted" if self.length_field else "needed"


@p.frozen
class BreakLog:
    """The break log, and its first and last year if the user knows them."""

    breaks: p.OptionalLayer = p.layer(msg("Break log"), optional=True)
    break_id_field: str = p.field(msg("Id of each break's main"), "breaks", likely=["pipe_id", "main_id"])
    date_field: str = p.field(msg("Date of each break"), "breaks", likely=BREAK_DATES)
    from_year: int | None = p.integer(
        msg("First year of records"),
        optional=True,
        help=msg("Gregorian or Solar Hijri. Left empty, it is judged from the break log."),
    )
    to_year: int | None = p.integer(
        msg("Last year of records to use"),
        optional=True,
        help=msg("Gregorian or Solar Hijri. Left empty, it is judged from the break log."),
    )


@p.frozen
class LinkBreaks(Request):
    TITLE = msg("Link breaks to mains")
    HELP = (
        msg(
            "Ties each break to a main: by the id in the log where there is one, else to the nearest main "
            "within the tolerance. A main with the break's material or diameter is preferred to a nearer "
            "one."
        ),
        msg(
            "A main that was in service on the day of the break comes first. A table without geometry is "
            "placed by its X and Y, or longitude and latitude. Usual names of these fields are found by "
            "themselves."
        ),
        msg(
            "Every break is kept. pipe_id is its main, dist_m the distance to it, and link_note says how it "
            "was linked. Check the breaks marked ambiguous or unmatched before forecasting."
        ),
    )
    NUMBERS = {
        "LINKED": msg("Breaks linked"),
        "AMBIGUOUS": msg("Ambiguous breaks"),
        "UNMATCHED": msg("Unmatched breaks"),
    }
    ADVANCED = ("break_diameter_field", "diameter_field")

    input: p.Layer = p.layer(msg("Break points"))
    pipes: p.Layer = p.layer(msg("Mains"))
    id_field: str = p.field(msg("Id of each main"), "pipes", likely=_IDS)
    break_id_field: str | None = p.field(
        msg("Id of each break's main"), likely=["main_id", "related asset id"], optional=True
    )
    date_field: str | None = p.field(msg("Date of each break"), likely=BREAK_DATES, optional=True)
    installed_field: str | None = p.field(
        msg("Year or date of laying"), "pipes", likely=["laid"], optional=True
    )
    retired_field: str | None = p.field(
        msg("Year of retirement, or status"), "pipes", optional=True, advanced=True
    )
    x_field: str | None = p.field(msg("X or longitude of each break"), optional=True, advanced=True)
    y_field: str | None = p.field(msg("Y or latitude of each break"), optional=True, advanced=True)
    crs: str = p.crs(
        msg("Coordinate system of X and Y"),
        optional=True,
        advanced=True,
        help=msg("Left empty, it is that of the mains, or WGS 84 for degrees."),
    )
    tolerance: float = p.number(msg("Tolerance (m)"), 20, 0, 1000)
    break_material_field: str | None = p.field(msg("Material in the break log"), optional=True)
    material_field: str | None = p.field(msg("Material of each main"), "pipes", optional=True)
    break_diameter_field: str | None = p.field(msg("Diameter in the break log"), optional=True)
    diameter_field: str | None = p.field(msg("Diameter of each main"), "pipes", optional=True)
    diameter_unit: p.Choice[str] = p.diameter_unit()
    break_diameter_unit: p.Choice[str] = p.choice(
        msg("Unit of the diameter in the break log"),
        {
            "same": msg("as for the mains"),
            "mm": msg("millimetres"),
            "cm": msg("centimetres"),
            "m": msg("metres"),
            "in": msg("inches"),
        },
        advanced=True,
    )
    margin: float = p.number(
        msg("Ambiguous if a second main is within this much further (m)"), 0.5, 0, advanced=True
    )
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Linked breaks"))
    report: p.Output = p.report()

    def geometry(self, layer: str) -> p.Geometry:
        """Ids alone can link breaks whose points cannot be trusted."""
        if layer == "streets":
            return super().geometry(layer)
        return "wanted" if self.break_id_field else "needed"

    def point_fields(self, layer: str, present: Sequence[str], drawn: bool) -> tuple[str, str] | None:
        if layer != "input":
            return None
        if self.x_field and self.y_field:
            return self.x_field, self.y_field
        if self.x_field or self.y_field:
            raise InputError(tr("Choose the fields of both X and Y, or neither."))
        return None if drawn else coordinate_fields(present)

    def columns(self, layer: str, present: Sequence[str]) -> list[str]:
        if layer == "input":
            dates = [name for name in present if fold(name) in map(fold, BREAK_DATES)]
        else:
            dates = [name for role in ("laid", "retired") if (name := best_field(role, present))]
        return list(dict.fromkeys([*super().columns(layer, present), *dates]))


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
        **_TOTALS,
        "CAPTURE_10": msg("Back-test: share of breaks on the worst 10% of length"),
        "CAPTURE_20": msg("Back-test: share of breaks on the worst 20% of length"),
    }
    TEXTS = {"METHOD_USED": msg("Method used"), "TRUST": msg("How far to trust it")}
    WHOLE_INPUT = True
    ADVANCED = ("from_year", "to_year", "method")
    REQUIRED = ("id_field", "breaks")

    input: p.Layer = p.layer(msg("Mains"))
    factors: Sequence[str] = p.fields(
        msg("Factors besides length and age"), likely=[*_DIAMETERS, *_MATERIALS, "pressure"], optional=True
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
    NUMBERS = _TOTALS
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
        *("streets", "id_field", "length_field", "installed_field", "retired_field", "material_field"),
        *("breaks", "break_id_field", "date_field", "from_year", "to_year"),
        *("fit", "a", "b", "interest", "discount_rate"),
    )

    input: p.OptionalLayer = p.layer(msg("Mains"), optional=True)
    model: p.File = p.file(msg("Break-rate model"), "json", optional=True)
    material_field: str | None = p.field(msg("Material of each main"), likely=_MATERIALS, optional=True)
    diameter_field: str | None = p.field(msg("Diameter of each main"), likely=_DIAMETERS, optional=True)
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
