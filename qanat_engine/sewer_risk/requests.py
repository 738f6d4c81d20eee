"""The parameters of `sewerrisk`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import parameters as p
from ..consequence.requests import Roads, Scoring, distances, is_grade_field
from ..inspections.requests import Observing
from ..probability.requests import DEFECT_FIELDS, Learning
from ..request import Request
from ..risk.requests import Combining
from ..translation import msg

if TYPE_CHECKING:
    from qanat_engine.reading.table import Table


@p.frozen
class SewerRisk(Observing, Learning, Roads, Scoring, Combining, Request):
    TITLE = msg("Sewer risk (all steps)")
    HELP = (
        msg(
            "Ranks every sewer by risk, from the pipes, their CCTV observations and whichever city layers "
            "you have. It learns the probability of failure from the inspected pipes, scores the consequence "
            "from each pipe's size, depth and surroundings, and combines the two."
        ),
        msg(
            "Every city layer is optional: an absent one drops out and the other weights are rescaled. "
            "Without a table of observations, choose a field that marks failed pipes under the advanced "
            "parameters."
        ),
        msg(
            "Sort the result by risk_rank; 1 is the worst. The field reason says what raises a pipe's risk "
            "most. The fields rank_lo and rank_hi say how far its rank could move with other inspections and "
            "weights."
        ),
        msg("Read the report's first lines before you act: they say whether the data support the ranking."),
    )
    NUMBERS = {
        "AUC": msg("AUC on unseen pipes"),
        "AUC_LOGISTIC": msg("AUC of logistic regression"),
        "AUC_BOOSTING": msg("AUC of boosting"),
        "CR": msg("Consistency ratio"),
    }
    ADVANCED = (
        "high",
        "medium",
        "low",
        "distances",
        "method",
        "failed_field",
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

    @property
    def places(self) -> dict[str, Table | None]:
        """The layer of each criterion that is graded by distance."""
        layers = (self.health, self.schools, self.housing, self.streams, self.parks, self.water)
        return dict(zip(("health", "school", "housing", "stream", "park", "water"), layers))

    def geometry(self, layer: str) -> p.Geometry:
        measures = any(other is not None for other in (self.roads, *self.places.values()))
        return "needed" if layer == "input" and measures else super().geometry(layer)

    def also_reads(self, field: str) -> bool:
        return field.lower() in DEFECT_FIELDS or is_grade_field(field)
