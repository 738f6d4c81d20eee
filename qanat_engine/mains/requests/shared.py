"""The parameters and field names that the analyses of mains share."""

from __future__ import annotations

from ... import parameters as p
from ...reading.field_names import has_role
from ...reading.text import fold
from ...translation import msg

IDS = ["main_id", "pipe_id", "watmainid", "asset_id", "id"]
MATERIALS = ["material", "mat"]
DIAMETERS = ["diameter", "diam", "dn", "pipe_size", "size"]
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
TOTALS = {
    "EXPECTED_BREAKS": msg("Expected breaks"),
    "EXPECTED_LOW": msg("Breaks, lower limit"),
    "EXPECTED_HIGH": msg("Breaks, upper limit"),
}


def marks_retirement(field: str) -> bool:
    return has_role("retired", field) or fold(field) in ("retired", "abandoned", "removed")


@p.frozen
class Inventory:
    """Which fields of the mains hold what."""

    id_field: str | None = p.field(msg("Id of each main"), likely=IDS, optional=True)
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
