"""The parameters of `linkbreaks`."""

from __future__ import annotations

from collections.abc import Sequence

from ... import parameters as p
from ...errors import InputError
from ...reading.coordinates import coordinate_fields
from ...reading.field_names import best_field
from ...reading.text import fold
from ...request import Request
from ...translation import msg, tr
from .shared import BREAK_DATES, IDS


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
    id_field: str = p.field(msg("Id of each main"), "pipes", likely=IDS)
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
