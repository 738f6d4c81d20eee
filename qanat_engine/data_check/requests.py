"""The parameters of `checkdata`."""

from __future__ import annotations

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class CheckData(Request):
    TITLE = msg("Check a pipe layer")
    HELP = (
        msg(
            "Shows the state of a layer of sewers or water mains before any analysis. It reads the fields as "
            "the analyses do, and notes on each pipe what is missing, implausible or unreadable."
        ),
        msg(
            "A field that you leave empty is looked for under its usual names. The report says which fields "
            "were checked, and which analyses the layer can support."
        ),
        msg(
            "In the result, check_lvl is 0 for no doubt, 1 for a missing value, 2 for a doubtful one and 3 "
            "for one that cannot be used. check_note says why. Your layer is not changed."
        ),
    )
    NUMBERS = {"DOUBTFUL": msg("Pipes with a finding")}
    TEXTS = {"SUPPORTED": msg("Analyses that the layer supports")}

    input: p.Layer = p.layer(msg("Pipes"), geometry="wanted", whole=True)
    id_field: str | None = p.field(msg("Pipe id"), likely=["pipe_id"], optional=True)
    material_field: str | None = p.field(msg("Material"), likely=["material"], optional=True)
    diameter_field: str | None = p.field(msg("Diameter"), likely=["diameter"], optional=True)
    installed_field: str | None = p.field(msg("Year or date laid"), likely=["laid"], optional=True)
    length_field: str | None = p.field(msg("Length"), likely=["length"], optional=True)
    depth_field: str | None = p.field(msg("Depth"), likely=["depth"], optional=True)
    diameter_unit: p.Choice[str] = p.diameter_unit()
    length_unit: p.Choice[str] = p.length_unit(msg("Unit of the length"))
    depth_unit: p.Choice[str] = p.length_unit(msg("Unit of the depth"))
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Checked pipes"))
    report: p.Output = p.report()
