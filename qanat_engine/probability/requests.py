"""The parameters of `pof` and `applypof`."""

from __future__ import annotations

from collections.abc import Sequence

from .. import parameters as p
from ..inspections.requests import CCTV_FIELDS
from ..reading.field_names import has_role
from ..request import Request
from ..translation import msg

DEFECT_FIELDS = ("blockage", "leakage", "erosion", "deform")


def is_earlier_result(field: str) -> bool:
    """Whether a step that fits a model needs this field of an earlier step."""
    return field.lower() in (*CCTV_FIELDS, "graded_by", "pof_now")


@p.frozen
class Ageing:
    """The year that ages are counted to, and the layer's units."""

    year: int | None = p.integer(
        msg("Year of the results (empty: this year)"), None, 1900, 2200, optional=True
    )
    diameter_unit: p.Choice[str] = p.diameter_unit()
    depth_unit: p.Choice[str] = p.length_unit(msg("Unit of the depth"))


@p.frozen
class Describing(Ageing):
    """The pipes' factors and dates, which every model learns from."""

    installed_field: str | None = p.field(
        msg("Laying year or date"),
        likely=["laid"],
        imported="laid",
        optional=True,
    )
    material_field: str | None = p.field(
        msg("Material"), likely=["material"], imported="material", optional=True
    )
    diameter_field: str | None = p.field(
        msg("Diameter"), likely=["diameter"], imported="diameter", optional=True
    )
    depth_field: str | None = p.field(msg("Depth"), likely=["depth"], imported="depth", optional=True)
    length_field: str | None = p.field(
        msg("Length"),
        likely=["length"],
        imported="length",
        optional=True,
        help=msg("A longer pipe has more room for a defect."),
    )
    factors: Sequence[str] = p.fields(msg("Other factors (numbers or text)"), optional=True)
    inspected_field: str | None = p.field(
        msg("Inspection year or date"),
        likely=["inspected"],
        imported="inspected",
        optional=True,
        help=msg("Each pipe ages on from its inspection. Without dates, all are of the year of the results."),
    )
    lined_field: str | None = p.field(
        msg("Lining year or date"),
        likely=["lined"],
        optional=True,
        help=msg("A lined pipe starts anew in that year."),
    )
    group_field: str | None = p.field(
        msg("Group for testing"),
        optional=True,
        advanced=True,
        help=msg("Rows with the same value, such as inspections of one pipe, are tested together."),
    )
    seed: int = p.seed()

    @property
    def roles(self) -> dict[str, str | None]:
        fields = (
            self.installed_field,
            self.material_field,
            self.diameter_field,
            self.depth_field,
            self.length_field,
        )
        return dict(zip(("age", "material", "diameter", "depth", "length"), fields))


@p.frozen
class Learning(Describing):
    """What the Bayesian network learns, and how."""

    failed_field: str | None = p.field(
        msg("Failed"),
        optional=True,
        help=msg("1 for failed, 0 for sound, empty for not inspected. Use it instead of the four defects."),
    )
    failed_values: str = p.text(
        msg("Values that count as failed"),
        optional=True,
        help=msg("For a field of grades, such as 4,5 or poor,very poor. Other values count as sound."),
    )
    blockage_field: str | None = p.field(msg("Blockage seen"), likely=["blockage"], optional=True)
    leakage_field: str | None = p.field(msg("Leakage seen"), likely=["leakage"], optional=True)
    erosion_field: str | None = p.field(msg("Erosion seen"), likely=["erosion"], optional=True)
    deform_field: str | None = p.field(msg("Deformation seen"), likely=["deform"], optional=True)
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
    study_network: bool = p.switch(
        msg("The study's network"),
        advanced=True,
        help=msg("Its edges, by which cracks depend on age alone, and ageing by classes of age."),
    )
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
            "pof is for a pipe like this one. pof_now also knows the pipe's own inspection, aged to today. "
            "For grades, “Condition and remaining life” tells more."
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
    WHOLE_INPUT = True
    ADVANCED = ("year", "length_field", *(f"{name}_field" for name in DEFECT_FIELDS))

    input: p.Layer = p.layer(msg("Pipes"), geometry="for the report")
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Pipes with probability"))

    def also_reads(self, field: str) -> bool:
        return field.lower() in DEFECT_FIELDS or is_earlier_result(field) or has_role("pipe_id", field)


@p.frozen
class ApplyPof(Ageing, Request):
    TITLE = msg("Apply a saved probability model")
    HELP = (
        msg(
            "Gives pipes their probability of failure from a model saved by “Probability of failure”, "
            "“Condition and remaining life” or “Sewer risk”. Use it for a district without inspections, or "
            "set a later year to look ahead."
        ),
        msg("The layer needs the fields that the model was trained on. One that it lacks is averaged over."),
    )

    input: p.Layer = p.layer(msg("Pipes"), whole=True)
    model: p.File = p.file(msg("Trained model"), "json")
    diameter_unit: p.Choice[str] = p.choice(
        msg("Unit of the diameter"), {**p.DIAMETER_UNITS, "model": msg("as in the model")}, 4, advanced=True
    )
    depth_unit: p.Choice[str] = p.choice(
        msg("Unit of the depth"),
        {"m": msg("metres"), "ft": msg("feet"), "model": msg("as in the model")},
        2,
        advanced=True,
    )
    renamed: str = p.text(
        msg("Renamed fields"),
        optional=True,
        help=msg("The model's field, then this layer's. For example: material=MAT, laid=YEAR."),
    )
    output: p.Output = p.output_layer(msg("Pipes with probability"))
