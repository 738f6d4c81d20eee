"""The parameters of `sewerrisk`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .. import parameters as p
from ..condition.requests import Grading
from ..consequence.requests import Roads, Scoring, distances, is_grade_field
from ..inspections.requests import Observing
from ..probability.requests import DEFECT_FIELDS, Learning, is_earlier_result
from ..reading.field_names import STREET_NAMES
from ..reading.text import fold
from ..request import Request
from ..risk.requests import Combining
from ..translation import msg

if TYPE_CHECKING:
    from qanat_engine.reading.table import Table


def is_status_field(name: str) -> bool:
    return any(word in name.lower() for word in ("status", "lifecycle"))


@p.frozen
class SewerRisk(Observing, Grading, Learning, Roads, Scoring, Combining, Request):
    TITLE = msg("Sewer risk (all steps)")
    HELP = (
        msg(
            "Ranks every sewer by risk, from its CCTV observations or grades and whichever city layers you "
            "have. A filmed pipe has the condition that was seen, aged to today, and worse grades weigh "
            "more. The others are estimated from filmed pipes of their kind."
        ),
        msg(
            "The consequence comes from each pipe's size, depth and surroundings. Every city layer is "
            "optional: an absent one drops out and the other weights are rescaled."
        ),
        msg(
            "Sort the result by risk_rank; 1 is the worst. The field reason says why a pipe ranks there. The "
            "fields rank_lo and rank_hi say how far its rank could move with a new inspection and other "
            "weights."
        ),
        msg("Read the report's first lines before you act: they say whether the data support the ranking."),
    )
    NUMBERS = {
        "AUC": msg("AUC on unseen pipes"),
        "AUC_LOGISTIC": msg("AUC of logistic regression"),
        "AUC_BOOSTING": msg("AUC of boosting"),
        "RPS": msg("Ranked probability score on unseen pipes"),
        "CR": msg("Consistency ratio"),
    }
    WHOLE_INPUT = True
    ADVANCED = (
        "high",
        "medium",
        "low",
        "distances",
        "method",
        "failed_field",
        "failed_values",
        "year",
        "length_field",
        "by",
        *(f"{name}_field" for name in DEFECT_FIELDS),
    )

    input: p.Layer = p.layer(msg("Pipes"), geometry="for the report")
    health: p.OptionalLayer = p.layer(msg("Health centres"), "any", optional=True)
    schools: p.OptionalLayer = p.layer(msg("Schools"), "any", optional=True)
    housing: p.OptionalLayer = p.layer(msg("Dense housing"), "any", optional=True)
    streams: p.OptionalLayer = p.layer(msg("Streams"), "any", optional=True)
    parks: p.OptionalLayer = p.layer(msg("Parks"), "any", optional=True)
    water: p.OptionalLayer = p.layer(msg("Water installations"), "any", optional=True)
    matrix: p.OptionalLayer = p.layer(
        msg("Pairwise judgements, instead of weights"), whole=True, optional=True, advanced=True
    )
    distances: str = distances()
    diameter_breaks: str = p.text(
        msg("Diameters graded low, medium and high from (mm)"), "250,400,600", advanced=True
    )
    depth_breaks: str = p.text(
        msg("Depths graded low, medium and high from (m)"), "1.7,2.5,3.5", advanced=True
    )
    own_cctv: bool = p.switch(
        msg("Use each pipe's own inspection"),
        True,
        advanced=True,
        help=msg(
            "Switched off, pipes rank by their factors alone, whatever the camera saw, as in the study."
        ),
    )
    draws: int = p.integer(msg("Trials for the rank range"), 100, 10, 2000, advanced=True)
    weight_spread: float = p.number(
        msg("Uncertainty of the weights"),
        0.25,
        0,
        2,
        advanced=True,
        help=msg("For the rank range, each weight is varied by about this share of itself."),
    )
    output: p.Output = p.output_layer(msg("Sewer risk"))
    model: p.Output = p.output_file(msg("Trained model"), "json", by_default=False, optional=True)
    condition_model: p.Output = p.output_file(msg("Condition model"), "json", optional=True)

    @property
    def places(self) -> dict[str, Table | None]:
        """The layer of each criterion that is graded by distance."""
        layers = (self.health, self.schools, self.housing, self.streams, self.parks, self.water)
        return dict(zip(("health", "school", "housing", "stream", "park", "water"), layers))

    def geometry(self, layer: str) -> p.Geometry:
        measures = any(other is not None for other in (self.roads, *self.places.values()))
        return "needed" if layer == "input" and measures else super().geometry(layer)

    def also_reads(self, field: str) -> bool:
        return (
            field.lower() in DEFECT_FIELDS
            or is_grade_field(field)
            or is_earlier_result(field)
            or is_status_field(field)
        )

    def columns(self, layer: str, present: Sequence[str]) -> list[str]:
        names = super().columns(layer, present) + self.characterisations(layer, present)
        if layer == "roads" and self.report:
            names += [name for name in present if fold(name) in map(fold, STREET_NAMES)]
        return list(dict.fromkeys(names))
