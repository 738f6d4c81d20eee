"""The parameters of `pof` and `applypof`."""

from __future__ import annotations

from collections.abc import Sequence

from .. import parameters as p
from ..request import Request
from ..translation import msg

DEFECT_FIELDS = ("blockage", "leakage", "erosion", "deform")


@p.frozen
class Ageing:
    """The year that ages are counted to, and the layer's units."""

    year: int | None = p.integer(
        msg("Year to count ages to (empty: this year)"), None, 1900, 2200, optional=True, advanced=True
    )
    diameter_unit: p.Choice[str] = p.diameter_unit()
    depth_unit: p.Choice[str] = p.length_unit(msg("Unit of the depth"))


@p.frozen
class Learning(Ageing):
    """What the Bayesian network learns from, and how."""

    installed_field: str | None = p.field(
        msg("Laying year or date"),
        likely=["laid", "installed", "installation_date", "install_year", "year"],
        optional=True,
    )
    material_field: str | None = p.field(msg("Material"), likely=["material", "mat"], optional=True)
    diameter_field: str | None = p.field(
        msg("Diameter"), likely=["diameter", "pipe_size", "height_mm", "dn"], optional=True
    )
    depth_field: str | None = p.field(msg("Depth"), likely=["depth", "depth_avg"], optional=True)
    factors: Sequence[str] = p.fields(msg("Other factors (numbers or text)"), optional=True)
    failed_field: str | None = p.field(
        msg("Failed"),
        optional=True,
        help=msg("1 for failed, 0 for sound, empty for not inspected. Use it instead of the four defects."),
    )
    blockage_field: str | None = p.field(msg("Blockage seen"), likely=["blockage"], optional=True)
    leakage_field: str | None = p.field(msg("Leakage seen"), likely=["leakage"], optional=True)
    erosion_field: str | None = p.field(msg("Erosion seen"), likely=["erosion"], optional=True)
    deform_field: str | None = p.field(msg("Deformation seen"), likely=["deform"], optional=True)
    group_field: str | None = p.field(
        msg("Group for testing"),
        optional=True,
        advanced=True,
        help=msg("Rows with the same value, such as inspections of one pipe, are tested together."),
    )
    inspected_field: str | None = p.field(
        msg("Inspection year or date"),
        optional=True,
        advanced=True,
        help=msg("Lets the network learn from the age that each pipe had when it was filmed."),
    )
    classes: p.Choice[str] = p.choice(
        msg("Classes of numeric factors"),
        {"automatic": msg("Automatic"), "kulkarni": msg("Kulkarni's index")},
        advanced=True,
    )
    kulkarni_classes: int = p.integer(msg("Number of Kulkarni classes"), 4, 2, 8, advanced=True)
    cuts: str = p.text(
        msg("Own cuts between classes"),
        optional=True,
        advanced=True,
        help=msg("For example: age: 5,8,12,20; depth: 1.7,2.5,3.5. Diameters are in mm and depths in m."),
    )
    edges: str = p.text(
        msg("Own edges"),
        optional=True,
        advanced=True,
        help=msg("For example: age -> leakage, material -> leakage, leakage -> blockage."),
    )
    learn_edges: bool = p.switch(msg("Learn the edges from the data"), advanced=True)
    smoothing: float | None = p.number(
        msg("Smoothing (empty: automatic)"),
        None,
        0,
        optional=True,
        advanced=True,
        help=msg("Count plainly, with this many average pipes added to each cell of a table."),
    )
    seed: int = p.seed()
    report: p.Output = p.report()
    model: p.Output = p.output_file(msg("Trained model"), "json", optional=True)
    bif: p.Output = p.output_file(
        msg("Network for other programs (BIF)"), "bif", by_default=False, optional=True
    )

    @property
    def outcome_fields(self) -> dict[str, str | None]:
        chosen = (self.blockage_field, self.leakage_field, self.erosion_field, self.deform_field)
        return {"failed": self.failed_field, **dict(zip(DEFECT_FIELDS, chosen))}


@p.frozen
class Pof(Learning, Request):
    TITLE = msg("Probability of failure")
    HELP = (
        msg(
            "Learns from the inspected pipes how failure depends on age, material and other factors, with a "
            "Bayesian network, and gives every pipe its probability of failure, pof."
        ),
        msg(
            "Choose one field that marks failed pipes, or the four defect fields of “Defects from CCTV "
            "observations”. With defects you also get the probability of each, and of hydraulic and "
            "structural failure. A pipe with a missing factor is still predicted, from its other factors."
        ),
        msg(
            "Read the AUC before you use the result. It is measured on pipes that the network has not seen: "
            "0.5 is guessing, 0.7 useful and 0.8 good."
        ),
    )
    NUMBERS = {
        "AUC": msg("AUC on unseen pipes"),
        "AUC_LOGISTIC": msg("AUC of logistic regression"),
        "AUC_BOOSTING": msg("AUC of boosting"),
    }

    input: p.Layer = p.layer(msg("Pipes"))
    output: p.Output = p.output_layer(msg("Pipes with probability"))

    def also_reads(self, field: str) -> bool:
        return field.lower() in DEFECT_FIELDS


@p.frozen
class ApplyPof(Ageing, Request):
    TITLE = msg("Apply a saved probability model")
    HELP = (
        msg(
            "Gives pipes their probability of failure from a model saved by “Probability of failure” or "
            "“Sewer risk”. Use it for a district without inspections, or set a later year to look ahead."
        ),
        msg("The layer needs the fields that the model was trained on. One that it lacks is averaged over."),
    )

    input: p.Layer = p.layer(msg("Pipes"), whole=True)
    model: p.File = p.file(msg("Trained model"), "json")
    renamed: str = p.text(
        msg("Renamed fields"),
        optional=True,
        help=msg("The model's field, then this layer's. For example: material=MAT, laid=YEAR."),
    )
    output: p.Output = p.output_layer(msg("Pipes with probability"))
